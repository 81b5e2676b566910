//! The bound of a form by its coefficients in the Chebyshev polynomials.

use std::collections::BTreeMap;

use odecert_check::form::{Form, Shape};
use odecert_check::number::{Interval, Word};
use rug::{Integer, Rational};

use crate::support::draw::{Draw, on_both};
use crate::support::exact::{Exact, sum_of_sizes};
use crate::support::parse::{interval, vector};
use crate::support::{encloses, holds};

/// The bound of `spec/tubes.md` by another route: `x T_k` is the mean of `T_(k + 1)` and `T_|k - 1|`.
fn exact_bound(form: &Exact) -> Interval {
    let (basis, mut sum) = (form.shape.basis, BTreeMap::<Vec<u8>, Rational>::new());
    for (powers, coefficient) in basis.monomials.iter().zip(&form.coefficients) {
        let mut terms = BTreeMap::from([(vec![0u8; basis.symbols], coefficient.clone())]);
        for symbol in (0..basis.symbols).flat_map(|i| std::iter::repeat_n(i, powers[i].into())) {
            for (mut orders, term) in std::mem::take(&mut terms) {
                for order in [orders[symbol] + 1, orders[symbol].abs_diff(1)] {
                    orders[symbol] = order;
                    *terms.entry(orders.clone()).or_default() += term.clone() / 2;
                }
            }
        }
        terms.into_iter().for_each(|(orders, term)| *sum.entry(orders).or_default() += term);
    }
    let (middle, generators) = (sum.pop_first().unwrap().1, &form.coefficients[basis.monomials.len()..]);
    Interval::around(&middle, &(sum_of_sizes(sum.values().chain(generators)) + &form.radius))
}

#[test]
fn a_bound_holds_every_value_and_is_the_specified_one() {
    fn case<W: Word>(draw: &mut Draw) -> Interval {
        let (symbols, degree) =
            draw.pick(&[(0, 1), (1, 1), (1, 2), (1, 9), (1, 24), (2, 1), (2, 7), (3, 4), (5, 2)]);
        let shape = Shape::new(symbols, degree, draw.precision).unwrap();
        let shape = shape.with_generators(draw.rng.usize(..3)).unwrap();
        let form = draw.form::<W>(shape);
        let (bound, exact) = (form.bound().unwrap().range(), Exact::of(&form));
        (0..4).for_each(|_| holds(&bound, &exact.at(&draw.point(shape))));
        // Each symbol's rewriting rounds each term once.
        encloses(
            &bound,
            &exact_bound(&exact),
            &draw.ulps(2 * (symbols + 1) * (shape.terms() + 1), &exact.size()),
        );
        bound
    }
    on_both(400, case::<i64>, case::<Integer>);
}

#[test]
fn a_bound_is_sharp_for_a_chebyshev_polynomial() {
    let bound = |text| {
        Form::<i64>::of_vector(Shape::new(1, 5, 61).unwrap(), &vector(text)).unwrap().bound().unwrap().range()
    };
    assert_eq!(bound("0; 5; 0; -20; 0; 16; 0"), interval("[-1, 1]"));
    assert_eq!(bound("1; 0; -8; 0; 8; 0; 2"), interval("[-3, 3]"));
    assert_eq!(bound("0; 0; 1; 0; 0; 0; 0"), interval("[0, 1]"));
    assert_eq!(bound("0; 0; 0; 0; 0; 0; 0"), interval("0"));
}
