//! The `[flow]` claim: every solution exists over a span of time, and meets conditions.

use super::conclusion::Conclusion;
pub use super::journey::{Initial, Journey, Results, derivative_bounds};
use crate::bundle::Reader;
use crate::error::Result;
use crate::number::Word;
use crate::statement::{Flow, Statement, list};
use crate::step::Options;

/// Checks a flow claim.
pub fn check<W: Word>(
    statement: &Statement,
    claim: &Flow,
    precision: u32,
    reader: &mut Reader,
    options: &Options,
) -> Result<Conclusion> {
    let Flow { from, until, always, finally, width, derivative } = claim;
    let text = [
        list(&format!("For all initial values at t = {from}"), statement.initial_values()),
        format!(
            "The solution exists and is unique from t = {from} to t = {until}, and the equations are smooth along it.\n"
        ),
        list("At every such t", always),
        list(&format!("At t = {until}"), finally),
        format!("The bounds hold at t = {until}.\n"),
        if *derivative { "d$a/d$b is the derivative of the final $a by the initial $b.\n" } else { "" }
            .into(),
        width.to_string(),
    ];
    #[cfg(feature = "invariants")]
    match reader.next_record()? {
        Some(crate::evidence::Record::Invariants(listed)) => {
            let (rules, journey) =
                super::invariants::Invariants::new::<W>(statement, claim, precision, &listed)?;
            return journey.report(text.concat(), rules.walk(&journey, reader, options)?);
        }
        other => reader.put_back(other),
    }
    Journey::<W>::of_flow(statement, claim, precision)?.conclude(text.concat(), reader, options)
}
