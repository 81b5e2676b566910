//! The walk through the tree of rectangles.

use super::estimate::{Analysis, Rectangle};
use crate::bundle::Reader;
use crate::claims::conclusion::Conclusion;
use crate::claims::scheme::Ceilings;
use crate::error::{Error, Result, require};
use crate::evidence::linear::{Cut, LinearWitness as Witness};
use crate::limits::Limit;
use crate::number::{Interval, decimal};
use crate::statement::{Statement, scheme::Linear};
use crate::step::Options;

/// The limit on the size of a proof.
pub const ESTIMATES: Limit = Limit { what: "cuts times operations", most: 1 << 17 };

const PENDING: Limit = Limit { what: "pending rectangles", most: 1024 };

impl Cut {
    /// The lower and the upper part of `rectangle`, or `None` at a leaf. Premise: the cut lies in it.
    pub fn parts(&self, rectangle: &Rectangle) -> Result<Option<[Rectangle; 2]>> {
        let (axis, at) = match self {
            Self::Leaf => return Ok(None),
            Self::H(at) => (0, &at.0),
            Self::Z(at) => (1, &at.0),
        };
        let inside = rectangle[axis].contains(&Interval::point(at));
        require(inside, "cover", || format!("the cut {} misses {}", decimal::brief(at), rectangle[axis]))?;
        let [mut lower, mut upper] = [rectangle.clone(), rectangle.clone()];
        (lower[axis].high, upper[axis].low) = (at.clone(), at.clone());
        Ok(Some([lower, upper]))
    }
}

/// Checks the claim.
pub fn check(
    statement: &Statement,
    claim: &Linear,
    witness: &Witness,
    _: &mut Reader,
    _: &Options,
) -> Result<Conclusion> {
    let analysis = Analysis::new(statement, claim)?;
    ESTIMATES.admit(witness.cuts.len().saturating_mul(analysis.program.nodes.len()))?;
    let mut ceilings = Ceilings::new(&["C", "D"], statement, &claim.at_most)?;
    let (mut pending, mut size, mut steps) =
        (vec![analysis.whole.clone()], analysis.float.largest.clone(), 0);
    for cut in &witness.cuts {
        let rectangle = pending.pop().ok_or_else(|| Error::rejected("cover", "cuts follow the last leaf"))?;
        if let Some([lower, upper]) = cut.parts(&rectangle)? {
            PENDING.admit(pending.len() + 2)?;
            pending.extend([upper, lower]);
            continue;
        }
        let at = |error: Error| error.at(format_args!("h in {}, h*lambda in {}", rectangle[0], rectangle[1]));
        let constants = analysis.over(&rectangle).map_err(at)?;
        ceilings.raise(&constants.errors).map_err(at)?;
        (size, steps) = (size.min(constants.size), steps + 1);
    }
    require(pending.is_empty(), "cover", || format!("{} rectangles are left", pending.len()))?;
    let unit = decimal::power(decimal::order(&size) - 3);
    let bounds = ceilings.report(vec![("y_max".into(), Interval::point((size / &unit).floor() * unit))])?;
    Ok(Conclusion { text: claim.text() + &ceilings.text, bounds, steps, strides: 0 })
}
