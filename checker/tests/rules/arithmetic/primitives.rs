//! The primitive functions on balls and on forms.

use odecert_check::form::{Form, Shape};
use odecert_check::number::Primitive::{self, *};
use odecert_check::number::{Ball, Interval, Word};
use rug::{Integer, Rational};

use crate::support::draw::{Draw, on_both};
use crate::support::exact::Exact;
use crate::support::parse::{interval, rational};
use crate::support::real::{constant, holds_real, primitive, real, taylor};
use crate::support::{encloses, holds, rejects};

const ALL: [Primitive; 13] = [
    Exp,
    Log,
    Sin,
    Cos,
    Atan,
    Tanh,
    Power(-2),
    Power(1),
    Power(-1),
    Power(3),
    Power(-7),
    Power(9),
    Power(-11),
];

fn value(function: Primitive, u: &Rational) -> Rational {
    primitive(function, real(u)).to_rational().unwrap()
}

fn ball(text: &str) -> Ball<i64> {
    Ball::enclosing(&interval(text), 61).unwrap()
}

/// A number of size 1 to 2 in the domain.
fn argument(draw: &mut Draw, function: Primitive) -> Rational {
    let either_sign = function == Primitive::RECIPROCAL || !matches!(function, Log | Power(_));
    Rational::from((draw.rng.i32(1000..=2000), if either_sign && draw.rng.bool() { -1000 } else { 1000 }))
}

#[test]
fn pi_is_enclosed_to_two_ulps() {
    fn case<W: Word>(draw: &mut Draw) -> Interval {
        let pi = Ball::<W>::pi(draw.precision).unwrap().range();
        encloses(&pi, &Interval::point(constant("pi").to_rational().unwrap()), &draw.ulps(2, &4.into()));
        pi
    }
    on_both(5, case::<i64>, case::<Integer>);
}

#[test]
fn values_on_a_ball_are_enclosed_to_sixteen_ulps() {
    fn case<W: Word>(draw: &mut Draw) -> Interval {
        let function = draw.pick(&ALL);
        let scale = if function == Exp { draw.rng.i32(-80..8) } else { draw.scale() };
        let mut u = Ball::<W>::of(&(argument(draw, function) << scale), draw.precision).unwrap();
        u.radius = W::fitting(&(u.mid.exact().abs() >> draw.pick(&[1, 10, 20, 200])));
        let (result, range) = (function.over(&u, draw.precision).unwrap().range(), u.range());
        holds(&result, &Interval::point(value(function, &draw.inside(&range))));
        let expected = match function {
            Sin | Cos if range.width() >= 2 => interval("[-1, 1]"),
            Sin | Cos => Interval::around(&value(function, &range.middle()), &(range.width() / 2)),
            _ => Interval::between(value(function, &range.low), value(function, &range.high)),
        };
        encloses(&result, &expected, &draw.ulps(16, &expected.magnitude()));
        result
    }
    on_both(300, case::<i64>, case::<Integer>);
}

#[test]
fn exact_values_stay_exact() {
    for (function, u, value) in
        [(Exp, "0", "1"), (Log, "1", "0"), (Sin, "0", "0"), (Power(-3), "4", "1/8"), (Power(9), "9", "3^9")]
    {
        assert_eq!(function.over(&ball(u), 61).unwrap().range(), interval(value));
    }
}

#[test]
fn a_value_that_rounds_to_a_short_number_keeps_its_error() {
    let over = |function: Primitive, u| function.over(&ball(u), 61).unwrap().range();
    assert!(over(Exp, "2^-200").high > 1 && over(Cos, "2^-200").low < 1);
    assert!(over(Sin, "2^-200").low < rational("2^-200"));
    // The cube of this number is within 2^-34 of a square, relatively.
    assert!(Power(3).over(&Ball::<i64>::whole(8565924, 24).unwrap(), 24).unwrap().radius > 0);
}

#[test]
fn underflow_ends_in_the_radius_and_overflow_is_rejected() {
    for u in ["-20000", "-2^25", "-2^100"] {
        assert_eq!(Exp.over(&ball(u), 61).unwrap().range(), interval("[-2^-16384, 2^-16384]"));
    }
    for u in ["20000", "2^25", "2^100"] {
        rejects(Exp.over(&ball(u), 61), "size", "");
    }
}

#[test]
fn the_domain_is_open() {
    for function in [Log, Power(1), Power(-1), Power(9), Primitive::RECIPROCAL] {
        for u in ["0", "[0, 1]", "[-1, 0]", "[-1, 2]"] {
            rejects(function.over(&ball(u), 61), "domain", "");
        }
        assert!(function.over(&ball("[2^-50, 1]"), 61).is_ok());
        assert_eq!(function.over(&ball("[-2, -1]"), 61).is_ok(), function == Primitive::RECIPROCAL);
    }
}

#[test]
fn taylor_coefficients_hold_at_every_point_of_a_ball() {
    fn case<W: Word>(draw: &mut Draw) -> Vec<Interval> {
        let (function, radius) = (draw.pick(&ALL), Rational::from(1) >> draw.pick(&[10, 300]));
        let range = Interval::around(&argument(draw, function), &radius);
        let terms =
            function.taylor(&Ball::<W>::enclosing(&range, draw.precision).unwrap(), 5, draw.precision);
        let terms: Vec<_> = terms.unwrap().iter().map(Ball::range).collect();
        let expected = taylor(|u| primitive(function, real(u)), &draw.inside(&range), 6);
        assert_eq!(terms.len(), expected.len());
        for (term, expected) in terms.iter().zip(&expected) {
            holds_real(term, expected);
            assert!(term.width() <= (term.magnitude() + 1) * (draw.ulps(4, &1.into()) + &radius) * 64);
        }
        terms
    }
    on_both(100, case::<i64>, case::<Integer>);
}

#[test]
fn a_function_of_a_form_holds_the_function_of_each_value() {
    fn case<W: Word>(draw: &mut Draw) -> Exact {
        let (function, shape, scale) = (draw.pick(&ALL), draw.shape(), draw.pick(&[-4, -4, -12]));
        let centre = Ball::of(&argument(draw, function), draw.precision).unwrap();
        let u = draw.form_below::<W>(shape, scale).add_constant(&centre).unwrap();
        let result = Exact::of(&u.apply(function).unwrap());
        for _ in 0..3 {
            let point = draw.point(shape);
            let u = draw.inside(&Exact::of(&u).at(&point));
            holds_real(&result.at(&point), &primitive(function, real(&u)));
        }
        result
    }
    on_both(100, case::<i64>, case::<Integer>);
}

#[test]
fn a_function_of_a_symbol_errs_by_at_most_twice_the_next_taylor_term() {
    for (function, degree) in ALL.into_iter().flat_map(|function| [(function, 1), (function, 4)]) {
        let symbol = Form::<i64>::symbols(Shape::new(1, degree, 61).unwrap()).unwrap().remove(0);
        let u = symbol.spanning(&interval("[5/4 - 2^-8, 5/4 + 2^-8]")).unwrap();
        let next =
            taylor(|u| primitive(function, real(u)), &rational("5/4"), degree as u32 + 2).pop().unwrap();
        let (next, result) = (next.abs() >> (8 * (degree + 1)), Exact::of(&u.apply(function).unwrap()));
        assert!(result.radius >= next && result.radius <= next * 2u32, "{function:?} in degree {degree}");
    }
}

#[test]
fn the_reciprocal_of_a_wide_form_errs_by_the_tail_of_the_geometric_series() {
    let symbol = Form::<i64>::symbols(Shape::new(1, 3, 61).unwrap()).unwrap().remove(0);
    let result = symbol.spanning(&interval("[1, 7]")).unwrap().apply(Primitive::RECIPROCAL).unwrap();
    holds(&interval("[(3/4)^4, (3/4)^4 + 2^-50]"), &Interval::point(Exact::of(&result).radius));
}

#[test]
fn the_domain_of_a_form_is_tested_on_all_its_values() {
    let symbol = Form::<i64>::symbols(Shape::new(1, 3, 61).unwrap()).unwrap().remove(0);
    rejects(symbol.spanning(&interval("[0, 2]")).unwrap().apply(Log), "domain", "");
}
