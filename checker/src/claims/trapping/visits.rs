//! The cells F that a condition picks, and the stretch from one visit to them until the next.

use rug::Rational;

use super::plane::Plane;
use super::region::{admit_number, written};
use crate::claims::signs::Signs;
use crate::error::{Result, require};
use crate::number::{Interval, Number, decimal};
use crate::statement::{Cell, Formula, Statement, Trapping};
use crate::system::Scope;

/// What the `doubling` clause asks of the cells.
pub struct Doubling {
    /// For each cell, whether it lies wholly within the condition, or `None` if that is undecided.
    within: Vec<Option<bool>>,
    /// For each cell, `u`: at least the reciprocal of the stretch until the next visit.
    bounds: Vec<Rational>,
    /// The least `u` of the cells that may enter the saddle.
    exits: Rational,
}

impl Doubling {
    /// For each cell, whether it lies wholly within `condition`, or `None` if that is undecided.
    pub fn within(statement: &Statement, claim: &Trapping, condition: &Formula) -> Result<Vec<Option<bool>>> {
        let mut scope = Scope::of_constants(statement)?;
        let symbols = Interval::of_symbols(scope.inputs);
        let level = scope.compile(&claim.section.right)?;
        let point = Plane::of(statement, claim)?.embed([scope.fresh()?, scope.fresh()?], level);
        scope.names.extend(statement.variables().cloned().zip(point));
        // Two sides that are malformed may still join to a proper gap.
        condition.expressions().into_iter().try_for_each(|side| scope.compile(side).map(drop))?;
        let gaps = condition.gaps()?.iter().map(|gap| scope.compile(gap)).collect::<Result<Vec<_>>>()?;
        let truth = |sides: [Interval; 2]| -> Result<_> {
            let inputs = [&symbols, &sides[..]].concat();
            // This evaluates every primitive, even one that cancels in its gap.
            scope.graph.enclose(&[], &inputs, 64).map_err(|error| error.at("`doubling` on a cell"))?;
            let mut ranges = gaps.iter().map(|gap| scope.graph.exact_range(gap, &inputs));
            let signs =
                |_: &_| ranges.next().map_or(Ok(Signs::ANY), |range| Ok(Signs::within(&range?, false)));
            Ok(condition.truth(signs)?.value())
        };
        let each = claim.cells.iter().map(|Cell { x, y, .. }| {
            let mut within = truth([x, y].map(written))?;
            for corner in [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(i, j)| [&x[i].0, &y[j].0]) {
                if within.is_none() && truth(corner.map(Interval::point))? == Some(false) {
                    within = Some(false);
                }
            }
            Ok(within)
        });
        each.collect()
    }

    /// Tests the premises that concern no orbit.
    pub fn new(
        statement: &Statement,
        claim: &Trapping,
        condition: &Formula,
        bounds: &[Number],
    ) -> Result<Self> {
        let within = Self::within(statement, claim, condition)?;
        require(within.contains(&Some(true)), "doubling cells", || {
            format!("no listed cell is shown to lie wholly within {condition}")
        })?;
        require(bounds.len() == within.len(), "doubling bounds", || "each cell needs one".into())?;
        bounds.iter().try_for_each(admit_number)?;
        for (cell, (Number(bound), within)) in bounds.iter().zip(&within).enumerate() {
            let fits = *bound >= 0 && (bound.clone() * 2 < 1 || *within == Some(false));
            require(fits, "doubling bounds", || {
                format!("that of cell {} is negative, or shows no stretch above 2", cell + 1)
            })?;
        }
        let bounds: Vec<_> = bounds.iter().map(|bound| bound.0.clone()).collect();
        let inside = bounds.iter().zip(&within).filter(|(_, within)| **within == Some(true));
        let exits = inside.map(|(bound, _)| bound).min().cloned().unwrap_or_default();
        Ok(Self { within, bounds, exits })
    }

    /// Requires that `root` is no cell whose points must all return.
    pub(super) fn may_enter(&self, root: usize) -> Result<()> {
        require(self.within.get(root).is_none_or(|within| *within == Some(true)), "stable manifold", || {
            "the cell may hold points that never return, and is not shown to lie within `doubling`".into()
        })
    }

    /// Tests an image of the cell `source`, or of an exit face, given its squared stretch and the cells it meets.
    pub(super) fn receive(
        &self,
        source: Option<usize>,
        (square, targets): &(Rational, Vec<usize>),
    ) -> Result<()> {
        let (own, one) = (source.map_or(&self.exits, |cell| &self.bounds[cell]), Rational::from(1));
        let reached = own.clone().square() * square;
        targets.iter().try_for_each(|&cell| {
            let needed = if self.within[cell] == Some(false) { &self.bounds[cell] } else { &one };
            require(reached >= needed.clone().square(), "doubling", || {
                let (own, needed) = (decimal::brief(own), decimal::brief(needed));
                format!("{own} times the stretch into cell {} may be below {needed}", cell + 1)
            })
        })
    }
}
