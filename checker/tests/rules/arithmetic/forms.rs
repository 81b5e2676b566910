//! Operations on single forms, and on the errors of a set.

use odecert_check::bundle::{Vector, Whole};
use odecert_check::form::{Errors, Form, Shape};
use odecert_check::number::{Ball, Interval, Word};
use rug::{Integer, Rational};

use crate::support::draw::{Draw, on_both};
use crate::support::exact::{Exact, sum_of_sizes};
use crate::support::parse::vector;
use crate::support::{encloses, holds, rejects};

#[test]
fn monomials_are_ordered_by_degree_and_then_by_falling_exponents() {
    let basis = Shape::new(2, 3, 61).unwrap().basis;
    let expected = [[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2], [3, 0], [2, 1], [1, 2], [0, 3]];
    assert_eq!(basis.monomials, expected);
    assert_eq!(Shape::products(2, 3), basis.products.iter().map(Vec::len).sum::<usize>());
}

#[test]
fn shapes_differ_in_each_of_their_parts() {
    let shapes = [(1, 1, 61, 0), (2, 1, 61, 0), (1, 2, 61, 0), (1, 1, 60, 0), (1, 1, 61, 1)].map(
        |(symbols, degree, bits, generators)| {
            Shape::new(symbols, degree, bits).unwrap().with_generators(generators).unwrap()
        },
    );
    assert_eq!(shapes.map(|shape| shape == shapes[0]), [true, false, false, false, false]);
}

#[test]
fn only_a_ball_has_degree_zero() {
    rejects(Shape::new(1, 0, 61), "lengths", "symbols");
    rejects(Shape::new(0, 0, 61).unwrap().with_generators(1), "lengths", "generators");
    assert_eq!(Shape::new(0, 0, 61).unwrap().with_generators(0).unwrap().terms(), 1);
}

#[test]
fn a_listed_form_has_one_number_for_each_term_and_the_radius() {
    for text in ["", "1; 2", "1; 2; 3; 4"] {
        rejects(Form::<i64>::of_vector(Shape::new(1, 1, 61).unwrap(), &vector(text)), "lengths", "numbers");
    }
}

#[test]
fn a_listed_form_is_shortened_by_an_ulp_for_each_term() {
    fn case<W: Word>(draw: &mut Draw) -> Exact {
        let (shape, bits) = (draw.shape(), draw.pick(&[10, 200]));
        let mantissas = (0..=shape.terms()).map(|_| Whole(draw.integer(bits))).collect();
        let listed = Vector { exponent: draw.pick(&[-100, -100, 0, 16000, -16384]), mantissas };
        let mut coefficients = listed.rationals().unwrap();
        let exact = Exact { shape, radius: coefficients.pop().unwrap().abs(), coefficients };
        let form = Exact::of(&Form::<W>::of_vector(shape, &listed).unwrap());
        form.rounds(&exact, &draw.ulps(shape.terms(), &exact.size()).max(draw.ulps(2, &exact.size())));
        form
    }
    on_both(100, case::<i64>, case::<Integer>);
}

#[test]
fn a_combination_errs_by_a_few_ulps_of_its_terms() {
    fn case<W: Word>(draw: &mut Draw) -> Exact {
        let (shape, count) = (draw.shape(), draw.pick(&[0, 1, 2, 2, 3, 9]));
        let mut terms: Vec<(Ball<W>, Form<W>)> =
            (0..count).map(|_| (draw.ball(), draw.form(shape))).collect();
        if count == 2 && draw.rng.bool() {
            terms[1] = (terms[0].0.negated(), terms[0].1.clone());
        }
        let result = Exact::of(&Form::combination(shape, terms.iter().map(|(a, b)| (a, b))).unwrap());
        let terms: Vec<_> = terms.iter().map(|(factor, form)| (factor.range(), Exact::of(form))).collect();
        let exact = terms.iter().fold(Exact::zero(shape), |sum, (factor, form)| sum.add_scaled(factor, form));
        let size = terms.iter().map(|(factor, form)| factor.magnitude() * form.size()).sum();
        result.rounds(&exact, &draw.ulps(shape.terms() + 8 * count, &size));
        let point = draw.point(shape);
        let value =
            terms.iter().fold(Interval::point(0), |sum, (factor, form)| &sum + &(factor * &form.at(&point)));
        holds(&result.at(&point), &value);
        result
    }
    on_both(150, case::<i64>, case::<Integer>);
}

#[test]
fn long_combinations_of_the_largest_words_do_not_overflow() {
    let (shape, largest) = (Shape::new(0, 0, 61).unwrap(), (1 << 61) - 1);
    let factor = Ball::<i64> { mid: largest, radius: 0, exponent: 0 };
    let form = Form::constant(shape, &factor).unwrap();
    for count in [7, 8, 15, 16, 1000] {
        let sum = Form::combination(shape, std::iter::repeat_n((&factor, &form), count)).unwrap();
        let exact = Rational::from(largest).square() * count;
        encloses(&sum.range(), &Interval::point(&exact), &((exact * count) >> 60u32));
    }
}

#[test]
fn sums_differences_and_spans_have_their_meaning() {
    fn case<W: Word>(draw: &mut Draw) {
        let (shape, one) = (draw.shape(), Interval::point(1));
        let (a, b, c) = (draw.form::<W>(shape), draw.form::<W>(shape), draw.ball::<W>());
        let (p, q) = (Exact::of(&a), Exact::of(&b));
        let excess = draw.ulps(shape.terms() + 16, &(p.size() + q.size()));
        Exact::of(&a.add(&b).unwrap()).rounds(&p.clone().add_scaled(&one, &q), &excess);
        Exact::of(&a.sub(&b).unwrap()).rounds(&p.clone().add_scaled(&-&one, &q), &excess);
        let (point, range) = (draw.point(shape), draw.interval());
        holds(&Exact::of(&a.add_constant(&c).unwrap()).at(&point), &(&p.at(&point) + &c.range()));
        for (symbol, e) in Form::<W>::symbols(shape).unwrap().iter().zip(&point) {
            let value = Interval::point(range.middle() + range.width() * e / 2);
            let spanned = Exact::of(&symbol.spanning(&range).unwrap());
            encloses(&spanned.at(&point), &value, &draw.ulps(32, &range.magnitude()));
        }
    }
    on_both(50, case::<i64>, case::<Integer>);
}

#[test]
fn a_product_errs_by_its_high_terms_and_an_ulp_for_each_term() {
    fn case<W: Word>(draw: &mut Draw) -> Exact {
        let (shape, scale) = (draw.shape(), draw.pick(&[0, 0, 0, 0, 0, 0, 16000, -16200]));
        let (a, b) = (draw.form_below::<W>(shape, scale), draw.form::<W>(shape));
        let (result, a, b) = (Exact::of(&a.mul(&b).unwrap()), Exact::of(&a), Exact::of(&b));
        let exact = Exact::zero(shape).add_product(&a, &b);
        result.rounds(&exact, &draw.ulps(shape.terms() + 1, &exact.size()));
        let point = draw.point(shape);
        holds(&result.at(&point), &(&a.at(&point) * &b.at(&point)));
        result
    }
    on_both(120, case::<i64>, case::<Integer>);
}

#[test]
fn a_change_of_degree_moves_only_the_terms_above_it_into_the_radius() {
    fn case<W: Word>(draw: &mut Draw) -> Exact {
        let shape = draw.shape();
        let form = draw.form::<W>(shape);
        let (old, new) = (Exact::of(&form), Exact::of(&form.with_degree(draw.rng.usize(1..5)).unwrap()));
        let lost = sum_of_sizes(old.coefficients[..shape.monomials()].iter().skip(new.shape.monomials()));
        assert!(new.radius <= lost + &old.radius + draw.ulps(shape.terms() + 1, &old.size()));
        let point = draw.point(shape);
        holds(&new.at(&point), &old.at(&point));
        new
    }
    on_both(100, case::<i64>, case::<Integer>);
}

#[test]
fn errors_are_gathered_and_scattered_without_wrapping() {
    fn case<W: Word>(draw: &mut Draw) -> Exact {
        let shape = draw.shape();
        let set: Vec<_> = (0..3).map(|_| draw.form::<W>(shape)).collect();
        let (errors, mut point) = (Errors::of(&set), draw.point(shape));
        let gathered = errors.gathered().unwrap();
        // The same point in (e, n) with a new generator for each radius, and in (e, d).
        let mut in_d = point[..shape.basis.symbols].to_vec();
        for (i, form) in set.iter().map(Exact::of).enumerate() {
            let (mut error, mut expected) = (form.clone(), Exact::zero(gathered[i].shape()));
            error.coefficients[..shape.monomials()]
                .swap_with_slice(&mut expected.coefficients[..shape.monomials()]);
            expected.coefficients[shape.monomials() + i] = error.size();
            Exact::of(&gathered[i]).rounds(&expected, &draw.ulps(shape.terms() + 1, &form.size()));

            let share = draw.unit();
            let value = error.at(&point).middle() + Rational::from(&share * &form.radius);
            in_d.push(if error.size() == 0 { Rational::new() } else { value / error.size() });
            point.extend((form.radius != 0).then_some(share));
        }
        let mapped = gathered[0].mul(&gathered[1]).unwrap().add_scaled(&draw.ball(), &gathered[2]).unwrap();
        let scattered = Exact::of(&errors.scattered(std::slice::from_ref(&mapped)).unwrap()[0]);
        assert_eq!(shape.basis.symbols + scattered.shape.generators, point.len());
        let mapped = Exact::of(&mapped);
        let excess = draw.ulps(2 * scattered.shape.terms() + 100, &mapped.size());
        encloses(&scattered.at(&point), &mapped.at(&in_d), &excess);
        scattered
    }
    on_both(100, case::<i64>, case::<Integer>);
}
