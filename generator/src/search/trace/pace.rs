//! Choosing each stride's length and slack.

use std::collections::BTreeSet;

use odecert_check::bundle::{Clock, Number, Slack, Stride};
use odecert_check::error::require;
use odecert_check::form::{Form, Shape};
use odecert_check::number::Fits;
use odecert_check::step::{Course, Integrator, Timing};
use odecert_check::{Error, Result};

use super::Tuning;
use super::watch::Watch;
use crate::search::approximate::{Estimate, dyadic, log_ball, log_size};

/// A remainder may pass its tolerance by this many bits before the stride is taken again.
const GRACE: f64 = 3.0;

/// A set is too wide once its centre could take strides this many times as long.
const CRAWL: f64 = 64.0;

/// The premise under which a stride reports that it can go on only without some invariants.
pub(super) const DROP: &str = "drop";

/// The state of the step-size control.
#[derive(Clone, Debug)]
pub struct Pace {
    /// The length to try next, without its sign.
    h: f64,
    /// The best length for the stride before, to extrapolate from.
    best_before: f64,
    /// The longest of the best lengths so far.
    longest: f64,
    slack: Slack,
    /// The strides that have been tried, and not yet counted as work.
    pub tries: usize,
    /// After a failure of [`DROP`], all invariants that must be given up.
    pub dropped: BTreeSet<u16>,
}

/// The logarithm of the error that the Taylor polynomial of component `i` picks up, remainder aside.
pub fn fresh_error<W: Estimate>(integrator: &Integrator<W>, i: usize) -> f64 {
    let (series, mut radius) = (integrator.series(i), W::default());
    (0..series.rows()).for_each(|k| radius.plus(&series.radius(k)));
    log_size(&radius, series.exponent())
}

impl Pace {
    /// The control for a system of `dimension` components, starting from the length `h`.
    pub fn new(dimension: usize, h: f64) -> Self {
        Self {
            h,
            best_before: 0.0,
            longest: 0.0,
            slack: vec![None; dimension],
            tries: 0,
            dropped: BTreeSet::new(),
        }
    }

    /// Goes on with another number of components, of which the first `kept` stay.
    pub fn resize(&mut self, kept: usize, dimension: usize) {
        self.slack.truncate(kept);
        self.slack.resize(dimension, None);
    }

    /// Finds a stride from `set` that passes every premise, and leaves it enclosed in `integrator`.
    ///
    /// Gives the stride and the clock after it, or the premise that fails however short the stride is.
    pub fn next_stride<W: Estimate>(
        &mut self,
        (course, integrator): (&Course<W>, &mut Integrator<W>),
        (set, clock): (&[Form<W>], &Clock),
        (tuning, watch): (&Tuning, &Watch),
        shortest: f64,
    ) -> Result<(Stride, Clock)> {
        let rest = match (&course.timing, clock) {
            (Timing::Span { length, .. }, Clock::Elapsed(elapsed)) => (length.middle() - &elapsed.0).to_f64(),
            _ => f64::INFINITY,
        };
        let (mut setbacks, mut slack_raises, mut losses, first) = (0, 0, 0, self.h);
        loop {
            self.tries += 1;
            let last = rest.abs() <= 1.02 * self.h;
            self.h = if last { rest.abs() } else { self.h };
            let h = (!last).then(|| Number(dyadic(self.h.copysign(rest), 7)));
            let order = tuning.order as u16;
            let mut stride = Stride { h, order, slack: self.slack.clone(), duration: None, cuts: Vec::new() };
            let length = course.length(clock, &stride)?;
            let enclosed = integrator
                .enclose(set, &length, tuning.order, &stride.slack)
                .and_then(|()| self.has_room(integrator));
            let (error, shrink) = match enclosed {
                Err(error @ Error::Unreadable(_)) => return Err(error),
                Err(error) if error.premise() != Some("Picard") => (error, 0.5),
                enclosed => {
                    let excess = excess(integrator, set.len(), tuning)?.max(amplification(
                        integrator,
                        set.len(),
                        tuning,
                    ));
                    let factor = libm::exp2(-excess / tuning.order as f64);
                    match enclosed {
                        _ if excess > GRACE => (
                            Error::rejected("Picard", "the remainder does not shrink"),
                            factor.clamp(1e-3, 0.9),
                        ),
                        Err(_) if slack_raises < 3 => {
                            slack_raises += 1;
                            self.fit_slack(integrator, true)?;
                            continue;
                        }
                        Err(error) => (error, 0.7),
                        Ok(()) if let Some(error) = watch.doom(course, integrator)? => return Err(error),
                        Ok(()) if let Some(weaker) = watch.weakened(integrator, &length) => {
                            // A shorter stride may keep an invariant, which a later one may need.
                            let outcome = weaker.pass((course, integrator), clock, &mut stride);
                            losses += usize::from(outcome.is_ok());
                            let lost = Error::rejected(DROP, "an invariant is not kept");
                            if losses > 2 {
                                (self.h, self.dropped) = (first, weaker.dropped);
                                return Err(lost);
                            }
                            (outcome.err().unwrap_or(lost), 0.4)
                        }
                        Ok(()) => match watch.pass((course, integrator), clock, &mut stride) {
                            Err(error) if setbacks > 1 && watch.fails_at_start(course, integrator)? => {
                                return Err(error);
                            }
                            Err(error) => (error, 0.4),
                            Ok(after) => {
                                self.fit_slack(integrator, false)?;
                                self.lengthen(factor, setbacks > 0);
                                return Ok((stride, after));
                            }
                        },
                    }
                }
            };
            (setbacks, slack_raises) = (setbacks + 1, 0);
            // Repeated setbacks mean a length that is far off, or a failure that no length mends.
            self.h *= if setbacks > 3 { shrink / f64::from(setbacks) } else { shrink };
            if setbacks > 2 {
                self.slack.iter_mut().flatten().for_each(|slack| *slack = slack.saturating_sub(4));
            }
            if self.h <= shortest || setbacks > 40 {
                self.dropped.clone_from(&watch.dropped);
                return Err(error);
            }
        }
    }

    /// Whether the strides have shrunk to a crawl because of the set's width, and not because of the flow.
    ///
    /// As an enclosure nears a pole they shrink without end, and the work would be better spent on its halves.
    pub fn crawls<W: Estimate>(
        &self,
        course: &Course<W>,
        (set, clock): (&[Form<W>], &Clock),
        (tuning, watch): (&Tuning, &Watch),
    ) -> Result<bool> {
        if set[0].shape().basis.symbols == 0 || self.h * CRAWL > self.longest {
            return Ok(false);
        }
        let point = Shape::new(0, 1, tuning.precision)?;
        let centre = set.iter().map(|form| Form::constant(point, &form.coefficient(0)?));
        let (centre, mut integrator) = (centre.collect::<Fits<Vec<_>>>()?, Integrator::new(&course.tape));
        let mut pace = Self::new(set.len(), 2.0 * CRAWL * self.h);
        let found =
            pace.next_stride((course, &mut integrator), (&centre, clock), (tuning, watch), CRAWL * self.h);
        Ok(found.is_ok_and(|(stride, _)| stride.h.is_some()))
    }

    /// Requires that no remainder is so near its slack that another checker's might pass it.
    fn has_room<W: Estimate>(&self, integrator: &Integrator<W>) -> Result<()> {
        for (i, slack) in self.slack.iter().enumerate() {
            let remainder = integrator.remainder(i)?;
            let share = remainder.size().scaled(remainder.exponent - i32::from(slack.unwrap_or(0)));
            require(share < 0.9, "Picard", || "the remainder is near its slack".into())?;
        }
        Ok(())
    }

    fn lengthen(&mut self, factor: f64, after_setback: bool) {
        let best = self.h * factor.min(if after_setback { 1.5 } else { 3.0 });
        let trend = if best < self.best_before { (best / self.best_before).max(0.8) } else { 1.0 };
        (self.h, self.best_before) = ((best * trend).min(1e100), best);
        self.longest = self.longest.max(best);
    }

    /// Sets each slack well above the remainder, yet small beside the Picard box.
    fn fit_slack<W: Estimate>(&mut self, integrator: &Integrator<W>, only_raise: bool) -> Result<()> {
        for (i, slack) in self.slack.iter_mut().enumerate() {
            let (remainder, series) = (integrator.remainder(i)?, integrator.box_series(i));
            let reach = series.size_from(1, 0).bits() + series.exponent() - 9;
            let fitted = (remainder.size().bits() + remainder.exponent + 5).max(reach).clamp(-32_000, 32_000);
            let fitted = (!remainder.is_zero()).then_some(fitted as i16);
            *slack = if only_raise { fitted.max(*slack) } else { fitted };
        }
        Ok(())
    }
}

/// By how many bits, as a remainder would count them, the stride amplifies its truncation errors too much.
fn amplification<W: Estimate>(integrator: &Integrator<W>, dimension: usize, tuning: &Tuning) -> f64 {
    let (mut first, mut later) = (0.0, 0.0);
    for series in (0..dimension).map(|i| integrator.series(i)).filter(|_| tuning.amplification.is_finite()) {
        let radius = |k: usize| {
            Some(series.radius(k))
                .filter(|radius| radius.bits() > 12)
                .map_or(0.0, |radius| radius.scaled(series.exponent()))
        };
        (first, later) = (first + radius(1), later + (2..series.rows()).map(radius).sum::<f64>());
    }
    if first > 0.0 {
        libm::log2(later / first / (tuning.amplification - 1.0)) * tuning.order as f64 / 2.0
    } else {
        f64::MIN
    }
}

/// By how many bits the worst remainder passes its tolerance.
fn excess<W: Estimate>(integrator: &Integrator<W>, dimension: usize, tuning: &Tuning) -> Result<f64> {
    let scale = |i: usize| {
        let series = integrator.series(i);
        log_size(&series.size_from(0, 0).max(series.size_from(1, 0)), series.exponent())
    };
    let greatest = (0..dimension).map(scale).fold(f64::MIN, f64::max);
    let mut worst = -1e3f64;
    for i in 0..dimension {
        let (series, over_box) = (integrator.series(i), integrator.box_series(i));
        // A component that is still zero, or all error, has no size of its own to be accurate to.
        let own = series.coefficients(0).iter().take(series.shape().monomials()).any(|term| !term.is_zero());
        let ulp = f64::from(over_box.exponent());
        let floor = if own { scale(i) } else { greatest } - tuning.accuracy;
        let tolerance = floor.max(fresh_error(integrator, i) - tuning.remainder_share).max(ulp + 3.0);
        let mut excess = log_ball(&integrator.remainder(i)?) - tolerance;
        if over_box.size_from(tuning.order, 0).bits() <= 2 {
            // The remainder is lost in rounding, so extrapolate from the last order that is not.
            let visible = (1..tuning.order).rfind(|&k| over_box.size_from(k, 0).bits() > 2).unwrap_or(0);
            let lost_bits = f64::from(tuning.precision) * (tuning.order as f64 / (visible + 1) as f64 - 1.0);
            excess -= 0.7 * lost_bits;
        }
        worst = worst.max(excess);
    }
    Ok(worst)
}
