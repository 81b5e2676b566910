//! Evidence in format 2.

use odecert_check::bundle::{Bundle, Certificate};
use odecert_check::evidence::{Record, Step};
use odecert_check::number::Size;
use odecert_check::{Result, Theorem};

use super::bundles::check_bytes;
use super::statements::inside;

/// The same evidence, where each stride states an error of 2^-20 in each component.
pub fn stating(bundle: &Bundle) -> Certificate {
    let Certificate { statement, plan, mut records, .. } = bundle.clone().into();
    for record in &mut records {
        if let Record::Step(step) = record {
            step.errors = step.strides.iter().map(|stride| vec![Size(1, -20); stride.slack.len()]).collect();
        }
    }
    Certificate::new(statement, plan, records)
}

/// Checks the bundle behind fresh digests.
pub fn check(bundle: &Certificate) -> Result<Theorem> {
    check_bytes(&bundle.to_bytes().unwrap())
}

/// The step that is record `number`.
pub fn step(bundle: &mut Certificate, number: usize) -> &mut Step {
    inside!(Record::Step, &mut bundle.records[number])
}
