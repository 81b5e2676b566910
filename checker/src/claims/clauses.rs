//! The table that gives a statement with clauses its rules.
//!
//! An arm must account for every clause. The last arm refuses any that is not of the setting.

use super::conclusion::{Conclusion, at_precision};
use crate::bundle::Reader;
use crate::error::{Error, Result, readable};
use crate::evidence::Plan;
use crate::feature::leaf;
use crate::statement::{Claim, Clause, Statement};
use crate::step::Options;

/// Applies `rule` to the statement with its `definitions` written out. They must be smooth.
#[cfg(feature = "models")]
fn with_definitions(
    (statement, definitions): (&Statement, &[Clause]),
    rule: impl FnOnce(&Statement) -> Result<Conclusion>,
) -> Result<Conclusion> {
    let setting = super::models::Setting::new(statement, definitions)?;
    setting.conclude(rule(&setting.inlined()?)?)
}

fn unplanned() -> Result<Conclusion> {
    Err(Error::rejected("plan", "the evidence is for another kind of claim"))
}

/// Checks a statement whose clauses `reader` holds.
pub(crate) fn check(
    statement: &Statement,
    plan: &Plan,
    reader: &mut Reader,
    options: &Options,
) -> Result<Conclusion> {
    let clauses = reader.clauses().to_vec();
    let are_read = options.with_clauses || clauses.is_empty();
    readable(are_read, || "the statement has clauses, which this program does not read".into())?;
    match (&statement.claim, &clauses[..]) {
        #[cfg(feature = "models")]
        (Claim::Poincare(_), [definitions @ .., Clause::Entropy(entropy)]) => {
            with_definitions((statement, definitions), |statement| {
                let (Claim::Poincare(claim), Plan::Poincare { precision }) = (&statement.claim, plan) else {
                    return unplanned();
                };
                let (parts, precision) = ((statement, claim, entropy), options.raised(*precision));
                leaf!("chaos", at_precision!(precision, options, chaos, (parts, precision, reader, options)))
            })
        }
        #[cfg(all(feature = "periodic", feature = "models"))]
        (
            Claim::Periodic(_),
            [definitions @ .., Clause::Forced, Clause::Family]
            | [definitions @ .., Clause::Forced | Clause::Family],
        ) => with_definitions((statement, definitions), |statement| {
            let (Claim::Periodic(claim), Plan::Periodic(mut witness)) = (&statement.claim, plan.clone())
            else {
                return unplanned();
            };
            witness.precision = options.raised(witness.precision);
            let (parts, precision) = ((statement, claim, &witness), witness.precision);
            if clauses.contains(&Clause::Family) {
                let forced = clauses.contains(&Clause::Forced);
                leaf!(
                    "family",
                    at_precision!(precision, options, periodic::family, (parts, forced, reader, options))
                )
            } else {
                leaf!("forced", at_precision!(precision, options, periodic::forced, (parts, reader, options)))
            }
        }),
        // These leaves look for their clause themselves.
        (Claim::Boundary(_), [Clause::Ends(_)]) => {
            leaf!("ends", super::dispatch::check(statement, plan, reader, options))
        }
        (Claim::Scheme(_) | Claim::Linear(_), [Clause::Average]) => {
            leaf!("average", super::dispatch::check(statement, plan, reader, options))
        }
        #[cfg(feature = "trapping")]
        (Claim::Trapping(claim), [Clause::Doubling(condition)]) => {
            let Plan::Trapping(mut witness) = plan.clone() else { return unplanned() };
            witness.precision = options.raised(witness.precision);
            let (parts, precision) = ((statement, claim, &witness, condition), witness.precision);
            leaf!("doubling", at_precision!(precision, options, trapping::doubling, (parts, reader, options)))
        }
        _ => leaf!("models", super::models::check((statement, &clauses), plan, reader, options)),
    }
}
