//! Taylor coefficients along solutions.

use odecert_check::Result;
use odecert_check::form::{Form, Shape};
use odecert_check::number::{Ball, Interval, Word};
use odecert_check::statement::Expr;
use odecert_check::system::{Table, Tape};
use rug::{Integer, Rational};

use super::graph::plane;
use crate::support::draw::seeds;
use crate::support::encloses;
use crate::support::parse::{expr, list, rational};
use crate::support::real::{evaluate, holds_real, taylor};

/// The coefficients of `output` to order 5, along the solution of these rates of `x` and `y` from `start`.
fn coefficients<W: Word>(rates: [&str; 2], start: [&Rational; 2], output: &Expr) -> Result<Vec<Interval>> {
    let (mut scope, shape) = (plane(), Shape::new(0, 0, 61)?);
    let rates = rates.map(|rate| scope.compile(&expr(rate)).unwrap());
    let output = scope.compile(output)?;
    let tape = Tape::<W>::new(scope.graph, &[output], &rates, 61)?;
    let inputs = start.map(|value| Form::constant(shape, &Ball::of(value, 61).unwrap()).unwrap());
    let mut table = Table::new(&tape);
    // The first expansion must leave nothing behind in the table.
    for (h, order) in [("1/3", 2), ("-1/2", 5)] {
        table.expand(shape, &inputs, &Ball::of(&rational(h), 61)?, order)?;
    }
    let unscaled =
        |k: usize| &table.output(0).ball(k).unwrap().range() * &Interval::point((-2i32).pow(k as u32));
    Ok((0..=5).map(unscaled).collect())
}

#[track_caller]
fn has_series(rates: [&str; 2], output: &str, series: &str) {
    println!("{output}");
    let (start, output) = ([&0.into(), &1.into()], expr(output));
    let found = coefficients::<i64>(rates, start, &output).unwrap();
    assert_eq!(found, coefficients::<Integer>(rates, start, &output).unwrap());
    for (found, known) in found.iter().zip(list(series, rational)) {
        encloses(found, &Interval::point(known), &rational("2^-48"));
    }
}

#[test]
fn every_function_has_its_known_series() {
    for (function, series) in [
        ("exp(x)", "1; 1; 1/2; 1/6; 1/24; 1/120"),
        ("log(1 + x)", "0; 1; -1/2; 1/3; -1/4; 1/5"),
        ("sin(x)", "0; 1; 0; -1/6; 0; 1/120"),
        ("cos(2*x)", "1; 0; -2; 0; 2/3; 0"),
        ("tan(x)", "0; 1; 0; 1/3; 0; 2/15"),
        ("atan(x)", "0; 1; 0; -1/3; 0; 1/5"),
        ("sinh(x)", "0; 1; 0; 1/6; 0; 1/120"),
        ("cosh(x)", "1; 0; 1/2; 0; 1/24; 0"),
        ("tanh(x)", "0; 1; 0; -1/3; 0; 2/15"),
        ("sqrt(1 + x)", "1; 1/2; -1/8; 1/16; -5/128; 7/256"),
        ("1/(1 - x)", "1; 1; 1; 1; 1; 1"),
        ("(1 + x)^5", "1; 5; 10; 10; 5; 1"),
        ("(1 + x)^-1.5", "1; -3/2; 15/8; -35/16; 315/128; -693/256"),
        ("(1 + x)^(1/3)", "1; 1/3; -1/9; 5/81; -10/243; 22/729"),
        ("exp(sin(x))", "1; 1; 1/2; 0; -1/8; -1/15"),
        ("sin(pi/6)*x*y + 3", "3; 1/2; 0; 0; 0; 0"),
    ] {
        has_series(["1", "0"], function, series);
    }
}

#[test]
fn solutions_have_their_known_series() {
    has_series(["0", "-2*y"], "y", "1; -2; 2; -4/3; 2/3; -4/15");
    has_series(["y", "-x"], "x", "0; 1; 0; -1/6; 0; 1/120");
    has_series(["y", "-x"], "x^2 + y^2", "1; 0; 0; 0; 0; 0");
    has_series(["1 + x^2", "0"], "x", "0; 1; 0; 1/3; 0; 2/15");
    has_series(["exp(-x)", "0"], "x", "0; 1; -1/2; 1/3; -1/4; 1/5");
    has_series(["1", "x*y"], "y", "1; 0; 1/2; 0; 1/8; 0");
}

#[test]
fn the_series_of_any_expression_agrees_with_its_differences() {
    let mut compared = 0;
    for mut draw in seeds(80) {
        let (output, [x, y]) = (draw.expr(3), [(); 2].map(|()| Rational::from((draw.rng.i32(3..16), 7))));
        println!("{output} at {x}, {y}");
        let along = |s: &Rational| evaluate(&output, [&(x.clone() + s), &(y.clone() - s.clone() / 2)]);
        if let (Ok(found), Some(_)) =
            (coefficients::<i64>(["1", "-1/2"], [&x, &y], &output), along(&0.into()))
        {
            let size: Rational = found.iter().map(Interval::magnitude).sum();
            for (found, expected) in found.iter().zip(taylor(|s| along(s).unwrap(), &0.into(), 6)) {
                holds_real(found, &expected);
                assert!(found.width() <= (size.clone() + 1u32) >> 24u32, "{found} is loose");
            }
            compared += 1;
        }
    }
    assert!(compared > 50, "{compared} compared");
}
