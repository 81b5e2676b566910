//! What a claim asks of every stride, and how a stride moves the clock.

use std::collections::BTreeSet;

use super::stride::Integrator;
use super::timing::{Crossing, Gap, Timing};
use crate::error::{Error, Result, require};
use crate::evidence::{Clock, Slack, Stride};
use crate::feature::leaf;
use crate::form::{Form, for_each_leaf};
use crate::limits;
use crate::number::{Ball, Interval, Number, Word, counted};
use crate::system::{Dynamics, Tape, Term};

impl Gap {
    /// Requires the condition throughout an enclosed stride, whose output `output` is its quantity.
    pub(crate) fn watch<W: Word>(
        &self,
        integrator: &Integrator<W>,
        output: usize,
        cuts: &[u8],
    ) -> Result<()> {
        if integrator.sweep(output)?.is_positive() {
            return Ok(());
        }
        for_each_leaf(cuts, integrator.partial_sums(output)?, |sums| {
            let mut unclear = sums.iter().filter(|sum| !sum.ball(0).is_ok_and(|ball| ball.is_positive()));
            unclear.try_for_each(|sum| self.require("always", &sum.range()))
        })
    }
}

/// A system, with what is watched along its solutions.
#[derive(Clone, Debug)]
pub struct Course<W> {
    /// Its outputs are the state, and then the watched quantities.
    pub tape: Tape<W>,
    /// The number of components.
    pub dimension: usize,
    /// The bits that forms are shortened to.
    pub precision: u32,
    /// How progress is measured.
    pub timing: Timing<W>,
}

impl<W: Word> Course<W> {
    /// The course of `dynamics`, with the quantities that `timing` needs watched.
    pub fn new(dynamics: Dynamics, watched: &[Term], timing: Timing<W>, precision: u32) -> Result<Self> {
        let Dynamics { scope, state, rates } = dynamics;
        let tape = Tape::new(scope.graph, &[&state, watched].concat(), &rates, precision)?;
        Ok(Self { tape, dimension: state.len(), precision, timing })
    }

    /// The length of a stride that starts at `clock`.
    pub fn length(&self, clock: &Clock, stride: &Stride) -> Result<Ball<W>> {
        Ok(match (&self.timing, clock, &stride.h) {
            (Timing::Span { .. }, Clock::Elapsed(_), Some(h)) => Ball::of(&h.0, self.precision)?,
            (Timing::Span { length, .. }, Clock::Elapsed(elapsed), None) => {
                Ball::enclosing(&(length - &Interval::point(&elapsed.0)), self.precision)?
            }
            (Timing::Span { .. }, ..) => {
                return Err(Error::rejected("clock", "a stride follows the end of the span"));
            }
            (Timing::Section(_), ..) => leaf!("poincare", stride.forward(self.precision))?,
        })
    }

    /// Tests the watched outputs of a stride that has been enclosed, and gives the clock after it.
    pub fn watch(&self, integrator: &Integrator<W>, clock: &Clock, stride: &Stride) -> Result<Clock> {
        self.watch_except(&BTreeSet::new(), integrator, clock, stride)
    }

    /// As [`Self::watch`], but for the gaps of `always` with the numbers `shown`, which another rule shows.
    pub fn watch_except(
        &self,
        shown: &BTreeSet<usize>,
        integrator: &Integrator<W>,
        clock: &Clock,
        stride: &Stride,
    ) -> Result<Clock> {
        let Timing::Span { always, .. } = &self.timing else {
            return leaf!("poincare", Crossing::pass(integrator, self.dimension, clock));
        };
        require(stride.duration.is_none(), "clock", || "all orbits must flow for the same time".into())?;
        for (number, gap) in always.iter().enumerate().filter(|(number, _)| !shown.contains(number)) {
            gap.watch(integrator, self.dimension + number, &stride.cuts)?;
        }
        let (Clock::Elapsed(elapsed), Some(h)) = (clock, &stride.h) else { return Ok(Clock::Ended) };
        let elapsed = counted(&elapsed.0 + &h.0);
        limits::NUMBER.admit(elapsed.denom().significant_bits() as usize)?;
        Ok(Clock::Elapsed(Number(elapsed)))
    }

    /// The set at the end of the span, or at the crossing that the claim is about.
    pub fn arrive(&self, set: Vec<Form<W>>, clock: &Clock, landing: &Slack) -> Result<Vec<Form<W>>> {
        match &self.timing {
            Timing::Section(crossing) => leaf!("poincare", crossing.land(&set, clock, landing)),
            Timing::Span { .. } if *clock == Clock::Ended => Ok(set),
            Timing::Span { .. } => {
                Err(Error::rejected("clock", "the strides stop before the end of the span"))
            }
        }
    }
}
