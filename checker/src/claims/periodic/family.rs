//! Families of periodic orbits: Krawczyk's test on each piece of the uncertain constants.

use super::claim::{bounds, locate, text};
use super::legs::Legs;
use crate::bundle::Reader;
use crate::claims::conclusion::Conclusion;
use crate::error::{Error, Result, require};
use crate::evidence::Record;
use crate::evidence::periodic::PeriodicWitness as Witness;
use crate::feature::leaf;
use crate::form::{Form, Shape, for_each_leaf};
use crate::limits::{self, Limit};
use crate::number::Word;
use crate::statement::{Periodic, Statement};
use crate::step::{Options, include, walk};
use crate::system::Scope;

/// Each piece holds a range for each symbol, and has at least one leg.
const RANGES: Limit = Limit { what: "legs times uncertain constants", most: 1 << 18 };

/// Checks a periodic claim for every choice of the constants.
pub fn check<W: Word>(
    parts @ (statement, claim, witness): (&Statement, &Periodic, &Witness),
    forced: bool,
    reader: &mut Reader,
    options: &Options,
) -> Result<Conclusion> {
    let Some(Record::Pieces(cuts)) = reader.next_record()? else {
        return Err(Error::rejected("cover", "the proof lists no pieces"));
    };
    let (shape, mut pieces) =
        (Shape::new(Scope::of_constants(statement)?.inputs, 1, witness.precision)?, Vec::new());
    limits::LEGS.admit(witness.legs.len())?;
    RANGES.admit(witness.legs.len() * shape.basis.symbols)?;
    // Each end of a box may take the words of both its centre and its radius, above and below the line.
    let words = witness.legs.iter().map(|leg| 4 * (leg.centre.counted_words() + leg.radius.counted_words()));
    limits::WORDS.admit(words.sum())?;
    // The first form is there to refuse a cut even if there is no symbol.
    for_each_leaf(&cuts, [vec![Form::<W>::zero(shape)], Form::symbols(shape)?].concat(), |symbols| {
        pieces.push(symbols[1..].iter().map(Form::range).collect());
        require(pieces.len() <= witness.legs.len(), "lengths", || "a piece has no legs".into())
    })?;
    require(witness.legs.len() % pieces.len() == 0, "lengths", || {
        "the pieces do not share the legs equally".into()
    })?;
    let legs = witness.legs[..witness.legs.len() / pieces.len()].to_vec();
    let first = Witness { legs, inverse: Vec::new(), ..*witness };
    let legs = match forced {
        true => leaf!("forced", Legs::<W>::forced(statement, claim, &first)),
        false => Legs::<W>::new(statement, claim, &first),
    }?;
    let boxes = witness.legs.iter().map(|leg| leg.ranges(legs.boxes[0].len())).collect::<Result<_>>()?;
    let (legs, mut hull) = (Legs { boxes, pieces, ..legs }, Vec::new());

    let walked = walk(&legs, reader, options)?;
    for piece in 0..legs.pieces.len() {
        let found = locate(parts, (&legs, &walked.bounds), piece);
        include(&mut hull, found.map_err(|error| error.at(format_args!("piece {}", piece + 1)))?.0);
    }
    let (text, bounds) = (text(statement, claim, forced, true), bounds(parts, &hull)?);
    Ok(Conclusion { text, bounds, steps: walked.steps, strides: walked.strides })
}
