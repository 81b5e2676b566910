//! The leap of `spec/scheme.md`, on programs whose period is a known linear map.

use odecert_check::bundle::{Bundle, Record};
use odecert_check::claims::scheme::{Entry, Leap, Model, Norm, Period};
use odecert_check::form::{Form, Shape};
use odecert_check::statement::Claim;
use odecert_check::statement::scheme::Format;
use rug::Rational;

use crate::support::bundles::{Proof, bound};
use crate::support::parse::{interval, list, number, rational, vector};
use crate::support::programs::{equals, errors, running, steps};
use crate::support::statements::{Parts, flow, inside};
use crate::support::{With, rejects};

/// The norm with these rows, and a growth just above 1.
fn norm(rows: &[&str]) -> Norm {
    Norm { axes: rows.iter().copied().map(vector).collect(), growth: number("1 + 2^-20") }
}

fn leap(bundle: &mut Bundle) -> &mut Leap {
    inside!(Entry::Leap, inside!(Record::Scheme, &mut bundle.records[1]))
}

/// Halves x while the solution rests at 1: three steps, and then a leap to `last` with a period of 2.
///
/// The method error starts the leap at 7/64 of its region, and each period adds 3/16.
fn halving(last: u32) -> Bundle {
    let norms = [norm(&["2"]).with(|norm| norm.growth = number("0.3")), norm(&["8"]), norm(&["1"])];
    let leap = Leap { period: 2, degree: 1, centre: vector("0"), norms, finish: true };
    let records = vec![steps(3, 1), Record::Scheme(Entry::Leap(leap.into())), steps(2, 1)];
    Bundle { records, ..running(flow("x' = 0", "1", "1"), "x = x/2", Format::Exact, last) }
}

#[test]
fn the_region_must_last_until_the_last_period_starts() {
    assert_eq!(halving(13).check().err(), None);
    rejects(halving(14).check(), "invariant", "the method error");
}

#[test]
fn the_probe_bounds_every_later_step() {
    let seen = errors(&halving(13));
    assert_eq!(seen.iter().map(|(steps, _)| *steps).collect::<Vec<_>>()[3..], [[3, 3], [4, 13], [4, 13]]);
    equals(&seen[4].1[2], "8 + 1", "one step");
    equals(&seen[5].1[2], "8 + 3/2", "two steps");
}

#[test]
fn a_final_value_needs_the_exact_run() {
    assert_eq!(bound(&halving(13).check().unwrap(), "x"), &interval("2^-13"));
    let unfinished = halving(13).with(|b| leap(b).finish = false).check().unwrap();
    assert!(unfinished.bounds.iter().all(|bound| bound.name != "x"));
}

#[test]
fn the_state_before_the_leap_lies_in_the_regions() {
    // The one period shrinks the norm, and x is 1/8.
    let with_axis = |axis| halving(5).with(|b| leap(b).norms[0].axes = vec![vector(axis)]).check();
    assert_eq!(with_axis("0.126").err(), None);
    rejects(with_axis("0.124"), "invariant", "the ideal program");
}

#[test]
fn a_period_fits_in_the_steps_that_are_left_and_holds_no_leap() {
    assert_eq!(halving(5).check().err(), None);
    rejects(halving(4).check(), "cover", "");
    rejects(halving(5).with(|b| leap(b).period = 0).check(), "cover", "");
    rejects(halving(5).with(|b| b.records.insert(1, b.records[1].clone())).check(), "cover", "");
}

#[test]
fn a_period_is_the_linear_part_in_the_coordinates_and_the_norm_of_the_rest() {
    // In so long a format, rounding adds next to nothing.
    let format = Format::Float { radix: 2, digits: 100, emin: -99, emax: 99 };
    let start = flow("x' = 0; y' = 0", "2; 9/2", "1").constants("k = [0, 1]");
    let statement = running(start, "x = x/2 + y/4 + k; y = y/2", format, 9).statement;
    let model = Model::<i64>::new(&statement, inside!(Claim::Scheme, &statement.claim), 61).unwrap();
    let shape = Shape::new(1, 1, 61).unwrap();
    let from = model.start(shape, &Form::symbols(shape).unwrap()).unwrap();

    let norms = [norm(&["2", "1; 4"]), norm(&["8", "0; 8"]), norm(&["2", "0; 4"])];
    let leap = Leap { period: 1, degree: 2, centre: vector("1; 2"), norms, finish: false };
    let mut probe = leap.probe(&model, &from).unwrap();
    assert_eq!(probe.known, [None, None]);
    model.compute(&mut probe).unwrap();
    for (number, start, matrix, local) in [
        (0, "sqrt(1/2)", "5/8; 1/2; -1/32; 3/8", Some("5/8")),
        (1, "0", "1; 0; 0; 1", None),
        (2, "0", "1/2; 1/2; 0; 1/2", Some("0")),
    ] {
        let period = leap.period(number, &from, &probe).unwrap();
        equals(&period.start, start, "a");
        let entries = period.matrix.concat();
        assert_eq!(entries.len(), 4);
        entries.iter().zip(matrix.split(';')).for_each(|(found, entry)| equals(found, entry, "J"));
        local.iter().for_each(|local| equals(&period.local, local, "sigma"));
    }
}

fn period(start: &str, rows: &[&str], local: &str) -> Period {
    let matrix = rows.iter().map(|row| list(row, rational)).collect();
    Period { start: rational(start), matrix, local: rational(local) }
}

#[test]
fn the_growth_is_above_the_greatest_singular_value() {
    for (rows, below, above) in [
        (&["-3"][..], "3", "3.0001"),
        (&["1; 2", "0; 1"], "2.4142", "2.4143"),
        (&["1; 1; 1", "0; 0; 0", "0; 0; 0"], "1.732", "1.7321"),
    ] {
        let period = period("0", rows, "0");
        assert_eq!(period.require(&rational(above), 1), Ok(()));
        rejects(period.require(&rational(below), 1), "growth", "");
        rejects(period.require(&-rational(above), 1), "growth", "");
    }
}

#[test]
fn the_reach_is_that_of_one_period_after_another() {
    for growth in ["1/2", "1", "9/8"].map(rational) {
        let (period, mut size) = (period("1/8", &[], "1/4"), rational("1/8"));
        for periods in 0..12 {
            assert_eq!(period.reach(&growth, periods), Ok(size.clone()));
            size = size * &growth + Rational::from((1, 4));
        }
    }
}

#[test]
fn the_norm_may_reach_1_and_no_more() {
    let one = rational("1");
    assert_eq!(period("1/4", &["0"], "1/4").require(&one, 3), Ok(()));
    rejects(period("1/4 + 2^-100", &["0"], "1/4").require(&one, 3), "invariant", "");
    rejects(period("1 + 2^-100", &["0"], "0").require(&rational("1/2"), 3), "invariant", "");
}
