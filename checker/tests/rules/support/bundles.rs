//! Bundles to test with: the frozen fixtures, and plain evidence for small statements.

use std::path::PathBuf;

use odecert_check::bundle::{Bundle, Clock, End, NamedSet, Plan, Record, Step, Stride};
use odecert_check::claims::{condition::timed, trapping};
use odecert_check::number::Interval;
use odecert_check::statement::{Claim, Statement, Value};
use odecert_check::{Options, Result, Theorem};

use super::parse::{list, number, vector};
use super::refuses;
use super::statements::inside;

pub const FIXTURES: [&str; 4] = ["flow", "poincare", "periodic", "trapping"];

pub fn fixture_path(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", "fixtures", &format!("{name}.cert")].iter().collect()
}

pub fn fixture(name: &str) -> Bundle {
    Bundle::read(&std::fs::read(fixture_path(name)).unwrap()[..]).unwrap()
}

pub fn check_bytes(bytes: &[u8]) -> Result<Theorem> {
    let mut options = Options::default();
    options.jobs = 1;
    odecert_check::check(bytes, &options)
}

/// Asserts that the check is refused once it has done a hundred million units of work.
#[track_caller]
pub fn takes_much_work(bundle: &Bundle) {
    let mut options = Options::default();
    options.max_work = Some(100_000_000);
    refuses(
        odecert_check::check(&bundle.to_bytes().unwrap()[..], &options),
        "more than 100000000 units of work",
    );
}

pub fn bound<'a>(theorem: &'a Theorem, name: &str) -> &'a Interval {
    &theorem.bounds.iter().find(|bound| bound.name == name).unwrap().range
}

/// The number of components of the state, as `spec/steps.md` counts them.
fn dimension(statement: &Statement) -> usize {
    let n = statement.ode.len();
    let uncertain = statement.constants.iter().filter(|(_, value)| matches!(value, Value::Range(..))).count();
    let forced = statement.ode.iter().any(|(_, rate)| rate.mentions("t"));
    let (time, tangents) = match &statement.claim {
        Claim::Flow(claim) => {
            (forced || timed(&claim.always) || timed(&claim.finally), n * usize::from(claim.derivative))
        }
        Claim::Poincare(claim) => (true, n * usize::from(claim.derivative)),
        Claim::Periodic(_) => (true, n - 1),
        _ => (false, 1),
    };
    n + uncertain + usize::from(time) + n * tangents
}

/// Evidence that needs no search.
pub trait Evidence {
    /// One step that finishes after strides of these lengths, where `rest` is the rest of the span.
    fn over(&self, lengths: &str) -> Bundle;
}

impl Evidence for Statement {
    fn over(&self, lengths: &str) -> Bundle {
        let (n, precision) = (dimension(self), 61);
        let strides = list(lengths, |h| {
            let h = (h != "rest").then(|| number(h));
            Stride { h, order: 12, slack: vec![Some(-8); n], duration: None, cuts: Vec::new() }
        });
        let (plan, landing) = match self.claim {
            Claim::Flow(_) => (Plan::Flow { precision }, Vec::new()),
            Claim::Poincare(_) => (Plan::Poincare { precision }, vec![Some(-2); n]),
            _ => (
                Plan::Trapping(trapping::Witness { precision, weights: Vec::new(), saddle: None }),
                Vec::new(),
            ),
        };
        let step = Step { degree: 2, strides, end: End::Finish { landing, cuts: Vec::new() } };
        Bundle { statement: self.clone(), plan, records: vec![Record::Step(step.into())] }
    }
}

/// A set of degree 1 in one symbol. Each form lists its constant, slope, generators and radius.
pub fn named_set(clock: Clock, forms: &[&str]) -> NamedSet {
    let forms: Vec<_> = forms.iter().copied().map(vector).collect();
    NamedSet { clock, symbols: 1, degree: 1, generators: forms[0].mantissas.len() as u32 - 3, forms }
}

/// Checking a bundle, and the parts of it that tests change.
pub trait Proof {
    /// Checks the bundle behind fresh digests.
    fn check(&self) -> Result<Theorem>;
    /// Checks the premises that come before the first record.
    fn check_setting(&self) -> Result<()>;
    fn step(&mut self, number: usize) -> &mut Step;
    /// The first stride of the first step.
    fn stride(&mut self) -> &mut Stride;
    /// The landing slack and the cuts of the last step.
    fn finish(&mut self) -> (&mut Vec<Option<i16>>, &mut Vec<u8>);
}

impl Proof for Bundle {
    fn check(&self) -> Result<Theorem> {
        check_bytes(&self.to_bytes().unwrap())
    }

    fn check_setting(&self) -> Result<()> {
        let error = Bundle { records: Vec::new(), ..self.clone() }.check().unwrap_err();
        if error.premise() == Some("cover") { Ok(()) } else { Err(error) }
    }

    fn step(&mut self, number: usize) -> &mut Step {
        let mut steps = self.records.iter_mut().filter(|record| matches!(record, Record::Step(_)));
        inside!(Record::Step, steps.nth(number).unwrap())
    }

    fn stride(&mut self) -> &mut Stride {
        &mut self.step(0).strides[0]
    }

    fn finish(&mut self) -> (&mut Vec<Option<i16>>, &mut Vec<u8>) {
        match &mut inside!(Record::Step, self.records.last_mut().unwrap()).end {
            End::Finish { landing, cuts } => (landing, cuts),
            _ => panic!("the last step does not finish"),
        }
    }
}
