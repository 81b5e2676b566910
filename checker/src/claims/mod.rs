//! The rules of each kind of claim, and the table that dispatches to them.

pub mod boundary;
pub mod condition;
pub mod flow;
pub mod linear;
pub mod periodic;
pub mod poincare;
pub mod scheme;
pub mod trapping;

use crate::Options;
use crate::bounds::Bound;
use crate::bundle::{Plan, Reader};
use crate::error::{Error, Result, require};
use crate::limits;
use crate::number::WORD_PRECISION;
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

/// Refuses a precision outside the limits, and tells whether to use machine words for it.
pub fn on_words(precision: u32, options: &Options) -> Result<bool> {
    limits::PRECISION.admit(precision as usize)?;
    require(precision >= 24, "precision", || format!("{precision} bits are fewer than 24"))?;
    Ok(precision <= WORD_PRECISION && !options.reference)
}

/// Checks the evidence for a valid statement, reading as many records as its rules need.
pub fn check(
    statement: &Statement,
    plan: &Plan,
    reader: &mut Reader,
    options: &Options,
) -> Result<Conclusion> {
    // Runs a rule on machine words where they suffice.
    macro_rules! at_precision {
        ($precision:expr, $rule:ident, $($argument:expr),*) => {
            if on_words($precision, options)? {
                $rule::check::<i64>(statement, $($argument,)* reader, options)
            } else {
                $rule::check::<rug::Integer>(statement, $($argument,)* reader, options)
            }
        };
    }
    let conclusion = match (&statement.claim, plan) {
        (Claim::Flow(claim), &Plan::Flow { precision }) => at_precision!(precision, flow, claim, precision),
        (Claim::Poincare(claim), &Plan::Poincare { precision }) => {
            at_precision!(precision, poincare, claim, precision)
        }
        (Claim::Periodic(claim), Plan::Periodic(witness)) => {
            at_precision!(witness.precision, periodic, claim, witness)
        }
        (Claim::Trapping(claim), Plan::Trapping(witness)) => {
            at_precision!(witness.precision, trapping, claim, witness)
        }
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
    }?;
    for Bound { name, .. } in &conclusion.bounds {
        let free = statement.constants.iter().all(|(constant, _)| constant != name);
        require(free, "bound names", || format!("{name} names both a constant and a bound"))?;
    }
    Ok(conclusion)
}
