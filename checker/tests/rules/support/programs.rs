//! Claims about programs, with evidence that needs no search.

use odecert_check::bundle::{Bundle, Plan, Reader, Record};
use odecert_check::claims::linear::{self, Cut};
use odecert_check::claims::scheme::{self, Entry, Strides};
use odecert_check::number::Interval;
use odecert_check::statement::scheme::{Format, Linear, Scheme};
use odecert_check::statement::{Claim, Statement, Value};
use rug::Rational;

use super::parse::{definitions, expr, value};
use super::real::constant;
use super::statements::{flow, inside};

/// Its unit round-off is 2^-8, its least subnormal 2^-13, and its largest number 1020.
pub const SMALL: Format = Format::Float { radix: 2, digits: 8, emin: -6, emax: 9 };

/// `count` steps of equations with constant rates, whose state has `components` components.
pub fn steps(count: u32, components: usize) -> Record {
    let each = Strides { strides: 1, order: 2, slack: vec![None; components] };
    Record::Scheme(Entry::Steps { count, each })
}

/// The claim that `program` follows the equations of `statement` for `count` steps of length 1.
pub fn running(statement: Statement, program: &str, format: Format, count: u32) -> Bundle {
    let (step, h, at_most) = (definitions(program, expr), expr("1"), Vec::new());
    let claim =
        Scheme { step, format, h, steps: count.into(), euclidean: false, exact_inputs: false, at_most };
    let plan = Plan::Scheme(scheme::Witness { precision: 61, degree: 2, cuts: Vec::new() });
    let records = vec![steps(count, statement.ode.len())];
    Bundle { statement: Statement { claim: Claim::Scheme(claim), ..statement }, plan, records }
}

pub fn scheme(bundle: &mut Bundle) -> &mut Scheme {
    inside!(Claim::Scheme, &mut bundle.statement.claim)
}

/// Each bound on the total error, the round-off and the method error, with its first and last step.
pub fn errors(bundle: &Bundle) -> Vec<([u64; 2], [Rational; 3])> {
    let (bytes, mut seen) = (bundle.to_bytes().unwrap(), Vec::new());
    let (mut reader, statement, plan) = Reader::open(&bytes[..]).unwrap();
    let parts = (&statement, inside!(Claim::Scheme, &statement.claim), inside!(Plan::Scheme, &plan));
    scheme::watch(parts, &mut reader, &Default::default(), &mut |steps, errors| {
        seen.push(([*steps.start(), *steps.end()], errors.clone()));
    })
    .unwrap();
    seen
}

/// A linear claim for representable `h`, with one leaf.
pub fn linear(program: &str, format: Format, h: &str, h_lambda: &str) -> Bundle {
    let [h, h_lambda] = [h, h_lambda].map(|range| match value(range) {
        Value::Range(low, high) => [low, high],
        Value::Point(point) => [point.clone(), point],
    });
    let step = definitions(program, expr);
    let claim = Claim::Linear(Linear { step, format, h, h_lambda, exact_h: true, at_most: Vec::new() });
    let plan = Plan::Linear(linear::Witness { cuts: vec![Cut::Leaf] });
    Bundle { statement: Statement { claim, ..flow("", "", "1") }, plan, records: Vec::new() }
}

pub fn cuts(bundle: &mut Bundle) -> &mut Vec<Cut> {
    &mut inside!(Plan::Linear, &mut bundle.plan).cuts
}

/// Asserts that `found` is within 2^-40 of a formula, in which `U`, `ETA` and `MAX` are those of [`SMALL`].
#[track_caller]
pub fn equals(found: &Rational, formula: &str, case: &str) {
    let text = formula.replace('U', "(1/256)").replace("ETA", "(2^-13)").replace("MAX", "1020");
    let near = Interval::around(&constant(&text).to_rational().unwrap(), &(Rational::from(1) >> 40u32));
    assert!(near.low <= *found && *found <= near.high, "{case}: {} is not {formula}", Interval::point(found));
}
