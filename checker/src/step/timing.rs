//! How progress is measured, and what is watched on the way.

use crate::error::{Result, require};
use crate::number::Interval;
use crate::system::Tape;

/// A quantity that a condition needs to be positive, or at least not negative.
#[derive(Clone, Debug)]
pub struct Gap {
    /// The condition that it comes from.
    pub text: String,
    /// Whether zero fails.
    pub strict: bool,
}

impl Gap {
    /// Whether the condition holds wherever the quantity lies in `range`.
    pub fn holds(&self, range: &Interval) -> bool {
        range.low > 0 || (range.low == 0 && !self.strict)
    }

    /// Requires the condition under the name `premise`.
    pub fn require(&self, premise: &'static str, range: &Interval) -> Result<()> {
        require(self.holds(range), premise, || format!("the margin of {} ranges over {range}", self.text))
    }
}

/// How progress is measured.
#[derive(Clone, Debug)]
pub enum Timing<W> {
    /// By the time, which all orbits share.
    Span {
        /// `until - from`.
        length: Interval,
        /// The conditions on the watched outputs.
        always: Vec<Gap>,
    },
    /// By the crossings of a section. The watched outputs are `sigma` and its rate.
    Section(Crossing<W>),
}

/// The crossing that a claim is about.
#[derive(Clone, Debug)]
pub struct Crossing<W> {
    /// Its number, from 1.
    pub number: i32,
    /// Gives `sigma`, its rate, and then the rate of each component.
    pub tape: Tape<W>,
}
