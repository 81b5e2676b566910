//! The table that gives each kind of claim its rules.

use super::conclusion::{Conclusion, at_precision};
use crate::bounds::Bound;
use crate::bundle::Reader;
use crate::error::{Result, require};
use crate::evidence::Plan;
use crate::statement::{Claim, Statement};
use crate::step::Options;

/// Checks the evidence for a valid statement without clauses, reading as many records as its rules need.
pub fn check(
    statement: &Statement,
    plan: &Plan,
    reader: &mut Reader,
    options: &Options,
) -> Result<Conclusion> {
    let conclusion: Conclusion = match (&statement.claim, plan) {
        (Claim::Flow(claim), Plan::Flow { precision }) => {
            let precision = options.raised(*precision);
            at_precision!(precision, options, flow, (statement, claim, precision, reader, options))
        }
        #[cfg(feature = "extended")]
        _ => super::leaves::check(statement, plan, reader, options),
        #[cfg(not(feature = "extended"))]
        _ => Err(crate::error::Error::rejected("plan", "the evidence is for another kind of claim")),
    }?;
    for Bound { name, .. } in &conclusion.bounds {
        let free = statement.constants.iter().all(|(constant, _)| constant != name);
        require(free, "bound names", || format!("{name} names both a constant and a bound"))?;
    }
    Ok(conclusion)
}
