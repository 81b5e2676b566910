//! The range of a form, its halves, and trees of cuts.

use odecert_check::form::{Form, Shape, for_each_leaf};
use odecert_check::number::{Interval, Word};
use rug::{Integer, Rational};

use crate::support::draw::{Draw, on_both};
use crate::support::exact::{Exact, sum_of_sizes};
use crate::support::parse::{interval, list, vector};
use crate::support::{encloses, holds, rejects};

/// The smaller of the two upper bounds of `spec/arithmetic.md`, for `sign` times the form.
fn upper_bound(form: &Exact, sign: i32) -> Rational {
    let (basis, signed) =
        (form.shape.basis, Exact::zero(form.shape).add_scaled(&Interval::point(sign), form));
    let (monomials, generators) = signed.coefficients.split_at(basis.monomials.len());
    let terms = || monomials.iter().zip(&basis.monomials).skip(1);
    let may_add = terms().filter(|(term, powers)| **term > 0 || powers.iter().any(|power| power % 2 == 1));
    let termwise = sum_of_sizes(may_add.map(|(term, _)| term)) + &monomials[0] + &form.radius;

    let slopes = &form.coefficients[1..=basis.symbols];
    let corner: Vec<_> =
        slopes.iter().map(|slope| Rational::from(if *slope < 0 { -sign } else { sign })).collect();
    let adverse = slopes.iter().enumerate().map(|(i, slope)| {
        let bend: Rational =
            terms().skip(basis.symbols).map(|(term, powers)| term.clone().abs() * powers[i]).sum();
        (bend - slope.clone().abs()).max(Rational::new()) * 2
    });
    termwise.min(signed.at(&corner).high + adverse.sum::<Rational>()) + sum_of_sizes(generators)
}

#[test]
fn a_range_holds_every_value_and_is_the_specified_one() {
    fn case<W: Word>(draw: &mut Draw) {
        let shape = draw.shape();
        let mut form = draw.form_below::<W>(shape, 0);
        // Slopes of about the size at which the bound from a corner starts to win.
        for symbol in Form::symbols(shape).unwrap() {
            let scale = draw.rng.i32(0..6);
            form = form.add_scaled(&draw.ball_below(scale), &symbol).unwrap();
        }
        let (range, exact) = (form.range(), Exact::of(&form));
        assert_eq!(range, Interval { low: -upper_bound(&exact, -1), high: upper_bound(&exact, 1) });
        (0..4).for_each(|_| holds(&range, &exact.at(&draw.point(shape))));
        let termwise = Interval::around(
            &exact.coefficients[0],
            &(sum_of_sizes(&exact.coefficients[1..]) + &exact.radius),
        );
        encloses(&form.ball(0).unwrap().range(), &termwise, &draw.ulps(2, &exact.size()));
    }
    on_both(150, case::<i64>, case::<Integer>);
}

#[test]
fn a_range_is_sharp_for_a_monotone_form_and_for_a_square() {
    let range = |text| Form::<i64>::of_vector(Shape::new(1, 2, 61).unwrap(), &vector(text)).unwrap().range();
    assert_eq!(range("0; 4; 1; 0"), interval("[-3, 5]"));
    assert_eq!(range("0; 0; 1; 0"), interval("[0, 1]"));
    assert_eq!(range("0; 0; 0; 0"), interval("0"));
}

#[test]
fn a_half_takes_the_values_of_its_half_of_the_symbol() {
    fn case<W: Word>(draw: &mut Draw) -> Exact {
        let (symbols, degree) = draw.pick(&[(1, 1), (1, 24), (2, 3), (3, 2)]);
        let shape = Shape::new(symbols, degree, draw.precision).unwrap().with_generators(1).unwrap();
        let (form, symbol, upper) = (draw.form::<W>(shape), draw.rng.usize(..symbols), draw.rng.bool());
        let (half, form) = (Exact::of(&form.half(symbol, upper).unwrap()), Exact::of(&form));
        let mut point = draw.point(shape);
        let value = half.at(&point);
        point[symbol] = (point[symbol].clone() + if upper { 1 } else { -1 }) / 2;
        encloses(&value, &form.at(&point), &draw.ulps(shape.terms() + 1, &form.size()));
        half
    }
    on_both(100, case::<i64>, case::<Integer>);
}

#[test]
fn cuts_are_read_in_preorder_and_leaves_follow_their_end() {
    let leaves = |cuts: &[u8]| {
        let (symbols, mut ranges) =
            (Form::<i64>::symbols(Shape::new(2, 1, 61).unwrap()).unwrap(), Vec::new());
        let visited = for_each_leaf(cuts, symbols, |leaf| {
            ranges.extend(leaf.iter().map(Form::range));
            Ok(())
        });
        visited.map(|()| ranges)
    };
    assert_eq!(leaves(&[]).unwrap(), list("[-1, 1]; [-1, 1]", interval));
    assert_eq!(
        leaves(&[1, 2]).unwrap(),
        list("[-1, 0]; [-1, 0];  [-1, 0]; [0, 1];  [0, 1]; [-1, 1]", interval)
    );
    assert_eq!(
        leaves(&[2, 0, 2]).unwrap(),
        list("[-1, 1]; [-1, 0];  [-1, 1]; [0, 0.5];  [-1, 1]; [0.5, 1]", interval)
    );
    rejects(leaves(&[3]), "symbol", "");
}
