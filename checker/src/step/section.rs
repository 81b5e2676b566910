//! The course of a system to a section, and boxes on one.

use super::course::Course;
use super::timing::{Crossing, Timing};
use crate::error::{Result, require};
use crate::form::Form;
use crate::limits;
use crate::number::{Ball, Interval, Word};
use crate::statement::Section;
use crate::system::{Dynamics, Scope, Tape, Term};

impl Section {
    /// `sigma`: zero on the section, and rising at a crossing.
    pub fn height(&self, scope: &mut Scope) -> Result<Term> {
        Ok(scope.compile(&self.left)?.minus(&scope.compile(&self.right)?).times(if self.up { 1 } else { -1 }))
    }
}

impl<W: Word> Course<W> {
    /// The course of `dynamics` to crossing `number` of `section`.
    pub fn to_section(
        mut dynamics: Dynamics,
        section: &Section,
        number: u32,
        precision: u32,
    ) -> Result<Self> {
        limits::RETURNS.admit(number as usize)?;
        require(number > 0, "count", || "there is no crossing number 0".into())?;
        let mut watched = vec![section.height(&mut dynamics.scope)?];
        watched.extend(dynamics.scope.graph.derive(&watched, &dynamics.rates)?);
        let tape = Tape::new(
            dynamics.scope.graph.clone(),
            &[&watched, &dynamics.rates[..]].concat(),
            &[],
            precision,
        )?;
        Self::new(dynamics, &watched, Timing::Section(Crossing { number: number as i32, tape }), precision)
    }
}

impl<W: Word> Form<W> {
    /// The middle of `range` plus this form times half its width, which takes a symbol onto the range.
    pub fn spanning(&self, range: &Interval) -> Result<Self> {
        let middle = Self::constant(self.shape(), &Ball::of(&range.middle(), self.shape().precision)?)?;
        Ok(middle.add_scaled(&Ball::of(&(range.width() >> 1), self.shape().precision)?, self)?)
    }
}
