//! Telling whether equations are stiff at a point: whether an implicit step gets much further than a stride.

use odecert_check::claims::models::tubes::Jacobian;
use odecert_check::claims::models::{Field, Setting};
use odecert_check::number::WORD_PRECISION;
use odecert_check::statement::Statement;

use super::collocation::Collocation;
use super::radau::Radau;
use super::system::System;
use crate::search::approximate::{Estimate, dyadic};
use crate::search::stiffness::Stiffness;

/// A tube is worth its cost if it saves this many strides.
pub const STRIDES: f64 = 1000.0;

/// The first segment is as long as this many strides.
const LEAD: f64 = 24.0;

/// When to probe next.
#[derive(Clone, Default)]
pub struct Schedule {
    /// The strides so far.
    strides: usize,
    /// Their number at the last fresh start, and at the next probe.
    marks: [usize; 2],
    /// The greatest size that each component has had.
    peaks: Vec<f64>,
}

/// What a probe finds.
pub struct Finding {
    /// The rates at which the fastest and the slowest mode decay.
    pub decay: [f64; 2],
    /// Half the length of a first segment, if the solution is smooth over one.
    pub pace: Option<f64>,
    /// For each moving component, about its size.
    pub units: Vec<f64>,
}

impl Schedule {
    /// Counts a stride of length `h` to `point`, and tells whether to probe there. `left` is the time to the end, if known.
    pub fn is_due(&mut self, point: &[f64], h: f64, left: Option<f64>) -> bool {
        self.peaks.resize(point.len(), 0.0);
        self.peaks.iter_mut().zip(point).for_each(|(peak, value)| *peak = peak.max(value.abs()));
        self.strides += 1;
        let is_due = self.strides >= self.marks[1].max(8)
            && left.map_or(self.strides as f64, |left| left / h) > STRIDES;
        if is_due {
            // Probes grow rarer, so that they cost a small share of a run that is not stiff.
            self.marks[1] = self.strides + 3 + (self.strides - self.marks[0]) / 4;
        }
        is_due
    }

    /// Probes again as soon as the errors that a tube has left in the fast modes have died down.
    pub fn restart(&mut self) {
        self.marks = [self.strides, self.strides + 6];
    }

    /// Waits longer after a tube has failed to start, as that costs a few strides for each of its `samples`.
    pub fn postpone(&mut self, samples: usize) {
        self.marks[1] += 6 * (samples - 1);
    }

    /// The stiffness at `point`, where the last stride had the length `h`. Transients below the relative size `offset` do not count.
    pub fn probe<W: Estimate>(
        &self,
        system: &System<W>,
        point: &[f64],
        (h, offset): (f64, f64),
    ) -> Option<Finding> {
        let scale = self.peaks[..system.time.min(self.peaks.len())].iter().copied().fold(1e-50, f64::max);
        let units: Vec<_> = system
            .moving()
            .iter()
            .map(|&i| point[i].abs().max(1e-6 * self.peaks.get(i).unwrap_or(&0.0)).max(1e-40 * scale))
            .collect();
        let decay = system.decay(point, &units).filter(|[fastest, _]| fastest * h > 0.01)?;
        let pace = dyadic(LEAD / 2.0 * h.max(1.0 / decay[0]), 8).to_f64();
        let collocation = Collocation { system, method: Radau::with(10), pace, units: &units };
        let is_smooth =
            collocation.orbit(point, &[]).is_some_and(|orbit| collocation.tail(&orbit, offset) < 1.0);
        Some(Finding { decay, pace: is_smooth.then_some(pace), units })
    }

    /// Probes a statement without clauses at a `state` of its strides, and tells whether a tube would serve better.
    pub(in crate::search) fn watch_smooth(
        &self,
        (statement, known): (&Statement, &Stiffness),
        mut state: Vec<f64>,
        (h, span): (f64, Option<f64>),
    ) -> bool {
        let mut probe = || {
            let setting = Setting::new(statement, &[]).ok()?;
            let field = Field::<i64>::new(&setting, &[], (&[], Vec::new()), WORD_PRECISION).ok()?;
            let (jacobian, time) =
                (Jacobian::new(&field, moving(&field), WORD_PRECISION).ok()?, field.rates.len() - 1);
            // The time follows the constants, unless nothing uses it.
            state.resize(time + 1, 0.0);
            self.probe(
                &System { jacobian: &jacobian, time, direction: setting.direction.into() },
                &state,
                (h, 1e-9),
            )
        };
        let Some(found) = probe().filter(|found| found.pace.is_some()) else { return false };
        // Strides may be short for another reason. And tubes are found in doubles, which must hold the span.
        let ratio = span.map(|span| found.decay[0] * span);
        if ratio.is_some_and(|ratio| ratio <= STRIDES || ratio.is_infinite()) {
            return false;
        }
        ratio.map_or_else(|| known.note_return_map(), |ratio| known.note(ratio));
        if known.allows_tubes() {
            known.ask_for_tubes();
        }
        true
    }
}

/// The components that do not rest, without the time.
pub fn moving<W>(field: &Field<W>) -> Vec<usize> {
    (0..field.rates.len() - 1).filter(|&i| !field.rates[i].0.is_empty()).collect()
}
