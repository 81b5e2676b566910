//! The watched quantities of a field, on forms that hold every solution for a while.

use crate::claims::models::field::Field;
use crate::claims::signs::Signs;
use crate::error::Result;
use crate::form::Form;
use crate::number::{Interval, Word};
use crate::statement::Expr;

/// The outputs of a field's tape on a set.
pub struct Watched<'a, W> {
    field: &'a Field<'a, W>,
    outputs: Vec<Form<W>>,
}

impl<'a, W: Word> Watched<'a, W> {
    /// On `set`, which has the disturbances after the state. Premise: every primitive is defined there.
    pub fn new(field: &'a Field<'a, W>, set: &[Form<W>]) -> Result<Self> {
        Ok(Self { field, outputs: field.tape.evaluate(set[0].shape(), set)?.split_off(set.len()) })
    }

    /// The values of a gap.
    pub fn range(&self, gap: &Expr) -> Result<Interval> {
        let position = self.field.position(gap)?;
        let number = self.field.gaps[position].1.rational();
        Ok(number.map_or_else(|| self.outputs[position].range(), Interval::point))
    }

    /// The signs of a gap, or with `open` those in a neighbourhood.
    pub fn signs(&self, gap: &Expr, open: bool) -> Result<Signs> {
        let (gaps, position) = (&self.field.gaps, self.field.position(gap)?);
        let (_, term, is_free) = &gaps[position];
        let rates = is_free.then(|| self.outputs[gaps.len() + position].range());
        let trend = rates.and_then(|rates| Signs::within(&rates, true).sign());
        Ok(Signs::by_algebra(term, &[]).unwrap_or(Signs { trend, ..Signs::within(&self.range(gap)?, open) }))
    }

    /// Premises: each disturbance lies strictly within the range `stated`, and each demand is met.
    pub fn require(&self, stated: &[Form<W>]) -> Result<()> {
        self.field.require_disturbances(stated, |gap| self.range(gap))?;
        let mut demands = self.field.demands.iter();
        demands.try_for_each(|demand| demand.meet(|gap, open| self.signs(gap, open)).map(drop))
    }
}
