//! The course of a system to a section.

use super::course::Course;
use super::timing::{Crossing, Timing};
use crate::error::{Result, require};
use crate::limits;
use crate::number::Word;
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
        let outputs = [&watched, &dynamics.rates[..]].concat();
        let tape = Tape::new(dynamics.scope.graph.clone(), &outputs, &[], precision)?;
        Self::new(dynamics, &watched, Timing::Section(Crossing { number: number as i32, tape }), precision)
    }
}
