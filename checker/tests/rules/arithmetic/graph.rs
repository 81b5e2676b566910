//! The rewriting of expressions, and their derivatives.

use odecert_check::Result;
use odecert_check::form::{Form, Shape};
use odecert_check::number::{Ball, Interval};
use odecert_check::statement::{Expr, Token};
use odecert_check::system::{Scope, Tape, Term};
use rug::{Float, Rational};

use crate::support::draw::{Draw, seeds};
use crate::support::parse::{expr, interval, list};
use crate::support::real::{evaluate, holds_real, taylor};
use crate::support::{refuses, rejects};

/// A scope whose two inputs are `x` and `y`.
pub fn plane() -> Scope {
    let mut scope = Scope::default();
    for name in ["x", "y"] {
        let input = scope.fresh().unwrap();
        scope.names.insert(name.into(), input);
    }
    scope
}

/// The value of `term` at a point, from the graph and then from a tape.
fn values(scope: &Scope, term: Term, point: &[Rational; 2]) -> [Result<Interval>; 2] {
    let (terms, shape) = ([term], Shape::new(0, 0, 61).unwrap());
    let inputs = point.each_ref().map(|value| Form::constant(shape, &Ball::of(value, 61).unwrap()).unwrap());
    let tape = Tape::<i64>::new(scope.graph.clone(), &terms, &[], 61);
    [
        scope.graph.enclose(&terms, &point.each_ref().map(Interval::point), 61).map(|mut all| all.remove(0)),
        tape.and_then(|tape| Ok(tape.evaluate(shape, &inputs)?[0].range())),
    ]
}

fn random_point(draw: &mut Draw) -> [Rational; 2] {
    [(); 2].map(|()| Rational::from((draw.rng.i32(-8..=16), 8)))
}

#[track_caller]
fn is_near(range: &Interval, value: &Float) {
    holds_real(range, value);
    assert!(range.width() <= (range.magnitude() + 1u32) >> 32u32, "{range} is loose");
}

#[test]
fn a_rewritten_expression_has_the_value_and_the_domain_of_the_written_one() {
    let (mut defined, mut undefined) = (0, 0);
    for mut draw in seeds(500) {
        let (mut scope, expr, point) = (plane(), draw.expr(3), random_point(&mut draw));
        println!("{expr} at {point:?}");
        let Ok(term) = scope.compile(&expr) else { continue };
        for result in values(&scope, term, &point) {
            match (result, evaluate(&expr, point.each_ref())) {
                (Ok(range), Some(value)) => {
                    is_near(&range, &value);
                    defined += 1;
                }
                (Ok(range), None) => assert!(range.magnitude() > 1u64 << 39, "{range} outside the domain"),
                (Err(_), _) => undefined += 1,
            }
        }
    }
    assert!(defined > 700 && undefined > 50, "{defined} defined, {undefined} undefined");
}

#[test]
fn a_derivative_agrees_with_a_difference_quotient() {
    let mut compared = 0;
    for mut draw in seeds(200) {
        let (mut scope, expr, point) = (plane(), draw.expr(3), random_point(&mut draw));
        println!("{expr} at {point:?}");
        let Ok(term) = scope.compile(&expr) else { continue };
        let (rates, rate) = match draw.rng.usize(..3) {
            2 => ([2, -3], scope.graph.derive(&[term], &[2, -3].map(Term::number))),
            input => ([[1, 0], [0, 1]][input], scope.graph.partial(&[term], input)),
        };
        let along =
            |s: &Rational| evaluate(&expr, [0, 1].map(|i| s.clone() * rates[i] + &point[i]).each_ref());
        if let ([Ok(range), _], Some(_)) = (values(&scope, rate.unwrap().remove(0), &point), along(&0.into()))
        {
            is_near(&range, &taylor(|s| along(s).unwrap(), &0.into(), 2)[1]);
            compared += 1;
        }
    }
    assert!(compared > 130, "{compared} compared");
}

#[test]
fn identities_become_equal_data() {
    let identities =
        "x*y = y*x; (x - y)*x = -x*(y - x); (-x)*(-y) = x*y; 2*(x + y) - x = x + y + y; x - x = 0;
        sin(-x) = -sin(x); cos(y - x) = cos(x - y); atan(-x) = -atan(x); 1/(-x) = -(1/x); x/4 = 0.25*x;
        1/(x - y) = -1/(y - x); 1/sqrt(x) = x^-0.5; x^3 = x*x*x; x^0 = 1; tanh(-x) = -tanh(x);
        x^-2 = 1/(x*x); x^y = exp(y*log(x));
        exp(0) = 1; log(1) = 0; sqrt(9/4) = 1.5; 2^-3 = 0.125; sinh(-x) = -sinh(x); tan(x) = sin(x)/cos(x)";
    let differences = "exp(-x) = exp(x); exp(-x) = -exp(x); cos(-x) = -cos(x); sin(-x) = sin(x); x*x = x*y";
    let equal = |equation: &str| {
        let (mut scope, (left, right)) = (plane(), equation.split_once('=').unwrap());
        (equation.to_owned(), scope.compile(&expr(left)).unwrap() == scope.compile(&expr(right)).unwrap())
    };
    list(identities, equal).iter().for_each(|(equation, equal)| assert!(equal, "{equation}"));
    list(differences, equal).iter().for_each(|(equation, equal)| assert!(!equal, "{equation}"));
}

#[test]
fn a_primitive_keeps_its_domain_when_its_value_cancels() {
    let at_zero =
        "0*log(x); sqrt(x) - sqrt(x); x/x; 0/x; 1/(1/x); 1/x^-0.5; log(x)^0; x^(1/3); x^y; sqrt(x)^2;
        exp(log(x)); 1/(y - y); 0*log(0); 0*sqrt(-1); 0*tan(pi/2); (-y)^0.5";
    for text in list(at_zero, str::to_owned) {
        let mut scope = plane();
        let term = scope.compile(&expr(&text)).unwrap();
        values(&scope, term, &[0.into(), 1.into()])
            .into_iter()
            .for_each(|value| rejects(value, "domain", ""));
    }
}

#[test]
fn a_whole_power_takes_a_negative_base() {
    for (text, value) in
        [("x^5", "-32"), ("x^-3", "-1/8"), ("1/x^-1", "-2"), ("x^(y + y - 2*y + 2)", "4"), ("y^16383", "-1")]
    {
        let mut scope = plane();
        let term = scope.compile(&expr(text)).unwrap();
        assert_eq!(
            values(&scope, term, &[(-2).into(), (-1).into()]),
            [Ok(interval(value)), Ok(interval(value))]
        );
    }
}

#[test]
fn only_a_primitive_of_a_later_input_spoils_a_polynomial() {
    let polynomial_in_y = |text| {
        let mut scope = plane();
        scope.compile(&expr(text)).unwrap();
        scope.graph.is_polynomial_from(1)
    };
    assert!(polynomial_in_y("sin(x)*y^3 + sqrt(2)"));
    assert!(!["sin(y)", "1/(x + y)", "exp(x*y)", "0*log(y*y)"].into_iter().any(polynomial_in_y));
}

#[test]
fn a_term_has_no_value_without_its_inputs() {
    let mut scope = plane();
    let term = scope.compile(&expr("sin(x*(y + 1))")).unwrap();
    rejects(scope.graph.enclose(&[term], &[interval("1")], 61), "constant", "");
}

#[test]
fn a_malformed_expression_is_unreadable() {
    use Token::*;
    for tokens in [vec![], vec![Neg], vec![Pi, Add], vec![Pi, Pi]] {
        refuses(plane().compile(&Expr(tokens)), "postfix");
    }
    refuses(plane().compile(&expr("z")), "no meaning");
    refuses(plane().compile(&Expr(vec![Pi, Pi, Pi, Fma])), "programs only");
    refuses(plane().compile(&Expr(vec![Pi, FloorTo(1)])), "programs only");
}
