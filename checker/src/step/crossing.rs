//! Counting the crossings of a section, and landing on one.

use super::stride::{Integrator, widened, within_slack};
use super::timing::Crossing;
use crate::error::{Error, Result, require};
use crate::evidence::{Clock, Slack, Stride};
use crate::form::Form;
use crate::number::{Ball, Fits, Word};

impl Clock {
    /// The clock of orbits that start on the section or past it.
    pub const LEAVING: Self = Self::Crossings { count: Some(0), level: Some(-1) };
    /// The clock of orbits that start anywhere.
    pub const UNCROSSED: Self = Self::Crossings { count: Some(0), level: None };

    /// The clock of those orbits that are on the section or past it, or of those that are not.
    pub fn on_side(&self, past: bool) -> Result<Self> {
        let Self::Crossings { count: Some(count), level: None } = *self else {
            return Err(Error::rejected("sides", "the count must be known, and the level not"));
        };
        Ok(Self::Crossings { count: Some(count), level: count.checked_sub(past.into()) })
    }

    /// Whether `named` knows less than this clock, and nothing else.
    pub(super) fn implies(&self, named: &Self) -> bool {
        let &Self::Crossings { count, level } = self else { return false };
        *named == Self::Crossings { count, level: None } || *named == Self::Crossings { count: None, level }
    }

    /// The count and the level of a set on which `sigma` lies in `height`.
    pub fn crossings<W: Word>(&self, height: &Ball<W>) -> (Option<i32>, Option<i32>) {
        let Self::Crossings { count, level } = *self else { return (None, None) };
        let past = match height {
            _ if height.mid >= height.radius => 1,
            _ if height.negated().is_positive() => 0,
            _ => return (count, level),
        };
        (
            count.or(level.and_then(|level| level.checked_add(past))),
            level.or(count.and_then(|count| count.checked_sub(past))),
        )
    }
}

impl Stride {
    /// Its length, where no span gives a direction or a rest. Premise: it is positive.
    pub(crate) fn forward<W: Word>(&self, precision: u32) -> Result<Ball<W>> {
        match &self.h {
            Some(h) if h.0 > 0 => Ok(Ball::of(&h.0, precision)?),
            _ => Err(Error::rejected("forward", "the length is not positive")),
        }
    }
}

impl<W: Word> Crossing<W> {
    /// The clock after an enclosed stride, whose output `height` is `sigma`, with its rate next.
    pub(super) fn pass(integrator: &Integrator<W>, height: usize, clock: &Clock) -> Result<Clock> {
        let (mut count, mut level) = clock.crossings(&integrator.series(height).ball(0)?);
        let (height, rate) = (integrator.sweep(height)?, integrator.sweep(height + 1)?);
        if height.is_positive() || height.negated().is_positive() {
            (count, level) = clock.crossings(&height);
        } else if rate.is_positive() {
            count = None;
        } else if rate.negated().is_positive() {
            level = None;
        } else {
            let (height, rate) = (height.range(), rate.range());
            let detail =
                format!("the distance to the section ranges over {height}, and its rate over {rate}");
            return Err(Error::rejected("transversal", detail));
        }
        require(count.or(level).is_some(), "count", || "the set straddles the section as it turns".into())?;
        Ok(Clock::Crossings { count, level })
    }

    /// `sigma` on `set`.
    pub fn height(&self, set: &[Form<W>]) -> Result<Form<W>> {
        Ok(self.tape.evaluate(set[0].shape(), set)?.swap_remove(0))
    }

    /// `q(B)`: the rate of each component by `sigma`, on the box of `set` widened by `slack`.
    pub fn slopes(&self, set: &[Form<W>], slack: &Slack) -> Result<Vec<Ball<W>>> {
        let precision = set[0].shape().precision;
        let (shape, landing_box) =
            widened(&set.iter().map(|form| form.ball(0)).collect::<Fits<Vec<_>>>()?, slack, precision)?;
        let rates = self.tape.evaluate(shape, &landing_box)?;
        let rise = rates[1].ball(0)?;
        require(rise.is_positive(), "transversal", || {
            format!("the rate of crossing ranges over {}", rise.range())
        })?;
        let reciprocal = crate::number::Primitive::RECIPROCAL.over(&rise, precision)?;
        rates[2..].iter().map(|rate| Ok(rate.ball(0)?.mul(&reciprocal, precision)?)).collect()
    }

    /// Encloses the crossing of each orbit through `set`, at the same symbols.
    ///
    /// Premises: the level is `number - 1`, `sigma` rises on `B`, and `|sigma(set) q(B)| < slack`.
    pub fn land(&self, set: &[Form<W>], clock: &Clock, slack: &Slack) -> Result<Vec<Form<W>>> {
        let height = self.height(set)?;
        let (_, level) = clock.crossings(&height.ball(0)?);
        require(level == Some(self.number - 1), "count", || match level {
            Some(level) => format!("this is crossing {}, not {}", i64::from(level) + 1, self.number),
            None => "the orbits are not known to be at the same crossing".into(),
        })?;
        let each = self.slopes(set, slack)?.into_iter().enumerate().map(|(i, slope)| {
            within_slack("landing", i, &slope.mul(&height.ball(0)?, height.shape().precision)?, slack[i])?;
            Ok(set[i].add_scaled(&slope.negated(), &height)?)
        });
        each.collect()
    }
}
