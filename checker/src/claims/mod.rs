//! The rules of each kind of claim, and the table that dispatches to them.

pub mod boundary;
pub mod linear;
pub mod scheme;

use crate::Options;
use crate::bounds::Bound;
use crate::bundle::{Plan, Reader};
use crate::error::{Error, Result};
use crate::statement::{Claim, Statement};

/// What the rules of a claim conclude.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Conclusion {
    /// The claim in words, as whole lines that follow [`Statement::setting`].
    pub text: String,
    /// The bounds that the text refers to.
    pub bounds: Vec<Bound>,
    /// The number of steps checked.
    pub steps: u64,
    /// The number of Taylor strides in those steps.
    pub strides: u64,
}

/// Checks the evidence for a valid statement, reading as many records as its rules need.
pub fn check(
    statement: &Statement,
    plan: &Plan,
    reader: &mut Reader,
    options: &Options,
) -> Result<Conclusion> {
    match (&statement.claim, plan) {
        (Claim::Scheme(claim), Plan::Scheme(witness)) => {
            scheme::check(statement, claim, witness, reader, options)
        }
        (Claim::Linear(claim), Plan::Linear(witness)) => {
            linear::check(statement, claim, witness, reader, options)
        }
        (Claim::Boundary(claim), Plan::Boundary(witness)) => {
            boundary::check(statement, claim, witness, reader, options)
        }
        _ => Err(Error::rejected("plan", "the evidence is for another kind of claim")),
    }
}
