//! The table of the claims past `[flow]`, each of which a build may leave out.

use super::conclusion::{Conclusion, at_precision};
use crate::bundle::Reader;
use crate::error::{Error, Result, readable};
use crate::evidence::Plan;
use crate::statement::{Claim, Statement};
use crate::step::Options;

/// Refuses `average` without its clause, which keeps it from readers that know only format 1.
#[cfg(feature = "scheme")]
fn admit_average(step: &[(String, crate::statement::Expr)], reader: &Reader) -> Result<()> {
    let calls = step.iter().any(|(_, value)| value.mentions(crate::statement::scheme::AVERAGE));
    let declared = !calls || !reader.clauses().is_empty();
    readable(declared, || "the program calls average, and the statement lacks that clause".into())
}

/// Checks a claim by its rules, with the extra bits added to the precision that its plan names.
pub(super) fn check(
    statement: &Statement,
    plan: &Plan,
    reader: &mut Reader,
    options: &Options,
) -> Result<Conclusion> {
    match (&statement.claim, plan.clone()) {
        #[cfg(feature = "poincare")]
        (Claim::Poincare(claim), Plan::Poincare { precision }) => {
            let precision = options.raised(precision);
            at_precision!(precision, options, poincare, (statement, claim, precision, reader, options))
        }
        #[cfg(feature = "periodic")]
        (Claim::Periodic(claim), Plan::Periodic(mut witness)) => {
            witness.precision = options.raised(witness.precision);
            at_precision!(witness.precision, options, periodic, (statement, claim, &witness, reader, options))
        }
        #[cfg(feature = "trapping")]
        (Claim::Trapping(claim), Plan::Trapping(mut witness)) => {
            witness.precision = options.raised(witness.precision);
            at_precision!(witness.precision, options, trapping, (statement, claim, &witness, reader, options))
        }
        #[cfg(feature = "scheme")]
        (Claim::Scheme(claim), Plan::Scheme(mut witness)) => {
            witness.precision = options.raised(witness.precision);
            admit_average(&claim.step, reader)?;
            super::scheme::check(statement, claim, &witness, reader, options)
        }
        #[cfg(feature = "linear")]
        (Claim::Linear(claim), Plan::Linear(witness)) => {
            admit_average(&claim.step, reader)?;
            super::linear::check(statement, claim, &witness, reader, options)
        }
        #[cfg(feature = "boundary")]
        (Claim::Boundary(claim), Plan::Boundary(mut witness)) => {
            witness.precision = options.raised(witness.precision);
            super::boundary::check(statement, claim, &witness, reader, options)
        }
        _ => Err(Error::rejected("plan", "the evidence is for another kind of claim")),
    }
}
