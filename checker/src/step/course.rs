//! What a claim asks of every stride, and how a stride moves the clock.

use super::{Crossing, Integrator};
use crate::bundle::{Clock, Number, Stride};
use crate::error::{Error, Result, require};
use crate::form::{Form, for_each_leaf};
use crate::number::{Ball, Interval, Word};
use crate::system::{Dynamics, Tape, Term};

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
            (Timing::Section(_), _, Some(h)) if h.0 > 0 => Ball::of(&h.0, self.precision)?,
            (Timing::Section(_), ..) => return Err(Error::rejected("forward", "the length is not positive")),
        })
    }

    /// Tests the watched outputs of a stride that has been enclosed, and gives the clock after it.
    pub fn watch(&self, integrator: &Integrator<W>, clock: &Clock, stride: &Stride) -> Result<Clock> {
        let Timing::Span { always, .. } = &self.timing else {
            return Crossing::pass(integrator, self.dimension, clock);
        };
        require(stride.duration.is_none(), "clock", || "all orbits must flow for the same time".into())?;
        for (output, gap) in (self.dimension..).zip(always) {
            if !integrator.sweep(output)?.is_positive() {
                for_each_leaf(&stride.cuts, integrator.partial_sums(output)?, |sums| {
                    let mut unclear =
                        sums.iter().filter(|sum| !sum.ball(0).is_ok_and(|ball| ball.is_positive()));
                    unclear.try_for_each(|sum| gap.require("always", &sum.range()))
                })?;
            }
        }
        let (Clock::Elapsed(elapsed), Some(h)) = (clock, &stride.h) else { return Ok(Clock::Ended) };
        let elapsed = elapsed.0.clone() + &h.0;
        crate::limits::NUMBER.admit(elapsed.denom().significant_bits() as usize)?;
        Ok(Clock::Elapsed(Number(elapsed)))
    }

    /// Checks one stride from `set` at `clock`, and gives its image with the new clock.
    pub fn advance(
        &self,
        integrator: &mut Integrator<W>,
        (set, clock): (&[Form<W>], &Clock),
        stride: &Stride,
    ) -> Result<(Vec<Form<W>>, Clock)> {
        integrator.enclose(set, &self.length(clock, stride)?, stride.order.into(), &stride.slack)?;
        let clock = self.watch(integrator, clock, stride)?;
        Ok((integrator.image(set, stride.duration.as_ref())?, clock))
    }

    /// The set at the end of the span, or at the crossing that the claim is about.
    pub fn arrive(
        &self,
        set: Vec<Form<W>>,
        clock: &Clock,
        landing: &crate::bundle::Slack,
    ) -> Result<Vec<Form<W>>> {
        match &self.timing {
            Timing::Section(crossing) => crossing.land(&set, clock, landing),
            Timing::Span { .. } => {
                require(*clock == Clock::Ended, "clock", || {
                    "the strides stop before the end of the span".into()
                })?;
                Ok(set)
            }
        }
    }
}
