//! From the legs of an orbit to the theorem.

use super::{legs::Legs, shooting::Shooting};
use crate::bounds::{Bound, report, width_limits};
use crate::bundle::Reader;
use crate::claims::conclusion::Conclusion;
use crate::error::{Error, Result, require};
use crate::evidence::periodic::PeriodicWitness as Witness;
use crate::number::{Interval, Word, decimal};
use crate::statement::{Expr, Periodic, Statement, Value, list};
use crate::step::{Options, walk};
use crate::system::Scope;

type Parts<'a> = (&'a Statement, &'a Periodic, &'a Witness);

/// Shows that one piece has an orbit as claimed, given what all legs finish with.
///
/// Gives the ranges of its point and, if it has a section, of its period, with its shooting equations.
pub fn locate<W: Word>(
    (statement, claim, witness): Parts,
    (legs, finished): (&Legs<W>, &[Vec<Interval>]),
    piece: usize,
) -> Result<(Vec<Interval>, Shooting)> {
    let share = |all: usize| piece * all / legs.pieces.len()..(piece + 1) * all / legs.pieces.len();
    let (boxes, symbols) = (&legs.boxes[share(legs.boxes.len())], &legs.pieces[piece]);
    let shooting = Shooting::new(boxes, &finished[share(legs.boxes.len())], witness.precision)?;
    let offsets = shooting.krawczyk(&witness.inverse[share(witness.inverse.len())])?;
    let point =
        boxes[0].iter().zip(&offsets).map(|(own, offset)| &Interval::point(own.middle()) + &offset.range());
    let mut ranges = legs.state_in(symbols, &point.collect::<Vec<_>>())?;
    ranges.truncate(statement.ode.len());

    let mut constants = Scope::of_constants(statement)?;
    let mut enclose = |expr: &Expr| -> Result<Interval> {
        let term = constants.compile(expr)?;
        Ok(constants.graph.enclose(&[term], symbols, witness.precision)?.swap_remove(0))
    };
    let radius = enclose(&claim.radius)?.low;
    for ((name, guess), range) in statement.variables().zip(&statement.initial).zip(&ranges) {
        let Value::Point(guess) = guess else {
            return Err(Error::rejected("guess", format!("{name} is a range")));
        };
        let distance = (range - &enclose(guess)?).magnitude();
        require(distance <= radius, "radius", || {
            format!("{name} may be {} from the guess", decimal::brief(&distance))
        })?;
    }
    if claim.stable {
        shooting.contracts(witness.squarings)?;
    }
    if !legs.is_forced() {
        ranges.push(shooting.period(&offsets)?);
    }
    Ok((ranges, shooting))
}

/// Rounds what [`locate`] gives, and tests it against `width`.
pub(super) fn bounds((statement, claim, witness): Parts, ranges: &[Interval]) -> Result<Vec<Bound>> {
    let names: Vec<_> = statement.variables().cloned().chain(["period".into()]).take(ranges.len()).collect();
    let mut constants = Scope::of_constants(statement)?;
    let limits = width_limits(&claim.width, &names, |limit| constants.enclose(limit, witness.precision))?;
    report(&names, ranges, &limits)
}

/// Tests everything but the legs, given what they finish with, and gives the bounds.
pub fn close<W: Word>(parts: Parts, legs: &Legs<W>, finished: &[Vec<Interval>]) -> Result<Vec<Bound>> {
    let (ranges, shooting) = locate(parts, (legs, finished), 0)?;
    let bounds = bounds(parts, &ranges)?;
    let free = bounds.iter().enumerate().filter(|(i, _)| *i != parts.2.pivot as usize);
    let offsets =
        free.zip(&legs.boxes[0]).map(|((_, bound), own)| &bound.range - &Interval::point(own.middle()));
    shooting.isolate(&offsets.collect::<Vec<_>>())?;
    Ok(bounds)
}

/// The claim in words.
pub(super) fn text(statement: &Statement, claim: &Periodic, forced: bool, family: bool) -> String {
    let Periodic { section, returns, radius, width, stable } = claim;
    let (noun, others) = match forced {
        true => ("solution", "value at t = 0 of a solution with that period"),
        false => ("orbit", "point of the section that is back at that crossing"),
    };
    let exists = match forced {
        true => format!(
            "The equations have the period {} in t, and so has a solution with the value $p at t = 0.\n",
            section.right
        ),
        false => format!(
            "There is a periodic orbit through a point $p of the section\n  {section}\n\
             It is back at $p at its crossing number {returns}, after the time called period.\n"
        ),
    };
    let text = [
        exists,
        list(&format!("In each coordinate, $p is within {radius} of"), statement.initial_values()),
        match family {
            true => format!(
                "$p may depend on the constants, and the bounds hold it for all of them.\n\
                 Some neighbourhood of $p holds no other {others}.\n"
            ),
            false => format!("The bounds hold $p, and no other {others}.\n"),
        },
        if *stable { format!("The {noun} is asymptotically stable.\n") } else { String::new() },
        width.to_string(),
    ];
    text.concat()
}

/// Checks the steps of `legs`, and the claim that rests on them.
pub(super) fn conclude<W: Word>(
    parts: Parts,
    legs: &Legs<W>,
    reader: &mut Reader,
    options: &Options,
) -> Result<Conclusion> {
    let walked = walk(legs, reader, options)?;
    let (text, bounds) =
        (text(parts.0, parts.1, legs.is_forced(), false), close(parts, legs, &walked.bounds)?);
    Ok(Conclusion { text, bounds, steps: walked.steps, strides: walked.strides })
}

/// Checks a periodic claim.
pub fn check<W: Word>(
    statement: &Statement,
    claim: &Periodic,
    witness: &Witness,
    reader: &mut Reader,
    options: &Options,
) -> Result<Conclusion> {
    conclude((statement, claim, witness), &Legs::<W>::new(statement, claim, witness)?, reader, options)
}
