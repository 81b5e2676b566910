//! From the legs of an orbit to the theorem.

use super::{legs::Legs, shooting::Shooting};
use crate::bounds::{Bound, report, width_limits};
use crate::bundle::Reader;
use crate::claims::conclusion::Conclusion;
use crate::error::{Error, Result, require};
use crate::evidence::periodic::PeriodicWitness as Witness;
use crate::number::{Interval, Word, decimal};
use crate::statement::{Periodic, Statement, Value, list};
use crate::step::{Options, walk};
use crate::system::Scope;

/// Tests everything but the legs, given what they finish with, and gives the bounds.
pub fn close<W: Word>(
    (statement, claim, witness): (&Statement, &Periodic, &Witness),
    legs: &Legs<W>,
    finished: &[Vec<Interval>],
) -> Result<Vec<Bound>> {
    let (precision, mut constants) = (witness.precision, Scope::of_constants(statement)?);
    let shooting = Shooting::new(&legs.boxes, finished, precision)?;
    let offsets = shooting.krawczyk(&witness.inverse)?;
    let centre: Vec<_> = legs.boxes[0].iter().map(|range| Interval::point(range.middle())).collect();
    let mut ranges = legs.state_over(
        &centre.iter().zip(&offsets).map(|(c, offset)| c + &offset.range()).collect::<Vec<_>>(),
    )?;
    ranges.truncate(statement.ode.len());

    let radius = constants.enclose(&claim.radius, precision)?.low;
    for ((name, guess), range) in statement.variables().zip(&statement.initial).zip(&ranges) {
        let Value::Point(guess) = guess else {
            return Err(Error::rejected("guess", format!("{name} is a range")));
        };
        let distance = (range - &constants.enclose(guess, precision)?).magnitude();
        require(distance <= radius, "radius", || {
            format!("{name} may be {} from the guess", decimal::brief(&distance))
        })?;
    }
    if claim.stable {
        shooting.contracts(witness.squarings)?;
    }
    ranges.push(shooting.period(&offsets)?);
    let names: Vec<_> = statement.variables().cloned().chain(["period".into()]).collect();
    let bounds = report(
        &names,
        &ranges,
        &width_limits(&claim.width, &names, |limit| constants.enclose(limit, precision))?,
    )?;

    let free = bounds.iter().enumerate().filter(|(i, _)| *i != witness.pivot as usize);
    shooting
        .isolate(&free.zip(&centre).map(|((_, bound), centre)| &bound.range - centre).collect::<Vec<_>>())?;
    Ok(bounds)
}

/// Checks a periodic claim.
pub fn check<W: Word>(
    statement: &Statement,
    claim: &Periodic,
    witness: &Witness,
    reader: &mut Reader,
    options: &Options,
) -> Result<Conclusion> {
    let legs = Legs::<W>::new(statement, claim, witness)?;
    let walked = walk(&legs, reader, options)?;
    let bounds = close((statement, claim, witness), &legs, &walked.bounds)?;
    let Periodic { section, returns, radius, width, stable } = claim;
    let text = [
        format!("There is a periodic orbit through a point $p of the section\n  {section}\n"),
        format!("It is back at $p at its crossing number {returns}, after the time called period.\n"),
        list(&format!("In each coordinate, $p is within {radius} of"), statement.initial_values()),
        "The bounds hold $p, and no other point of the section that is back at that crossing.\n".into(),
        if *stable { "The orbit is asymptotically stable.\n" } else { "" }.into(),
        width.to_string(),
    ];
    Ok(Conclusion { text: text.concat(), bounds, steps: walked.steps, strides: walked.strides })
}
