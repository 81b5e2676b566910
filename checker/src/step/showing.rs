//! Showing the sets of a step to the observers of its check.

use rug::Rational;

use super::{observer::Sighting, stride::Integrator, task::Task};
use crate::error::Result;
use crate::evidence::Clock;
use crate::form::Form;
use crate::number::{Ball, Interval, Word};

impl Task<'_> {
    /// Shows the stride of length `h` that `integrator` has enclosed, with the `room` around each component.
    pub fn show_stride<'a, W: Word>(
        &self,
        (integrator, room): (&Integrator<W>, impl ExactSizeIterator<Item = &'a Rational>),
        clock: &Clock,
        h: &Ball<W>,
    ) -> Result<()> {
        let Some(observe) = &self.options.observer else { return Ok(()) };
        let series = (0..room.len()).map(|i| integrator.series(i).converted()).collect();
        let sweeps = room.enumerate().map(|(i, room)| Ok(integrator.sweep(i)?.range().widened(room)));
        let (root, step, sweeps) = (self.start.root, self.number, sweeps.collect::<Result<_>>()?);
        observe(Sighting::Stride { root, step, clock: clock.clone(), h: h.range(), sweeps, series });
        Ok(())
    }

    /// Shows a segment of a tube, throughout which the state lies in `hull`.
    #[cfg(feature = "tubes")]
    pub fn show_segment<W: Word>(&self, clock: Clock, hull: &[Form<W>]) {
        if let Some(observe) = &self.options.segment_observer {
            observe((self.start.root, self.number), clock, hull.iter().map(Form::converted).collect());
        }
    }

    /// Shows the events that fire at an instant, given the sets at the start of its stride and after them.
    #[cfg(feature = "models")]
    pub fn show_events<W: Word>(&self, fired: &[usize], sets: [&[Form<W>]; 2]) {
        if let Some(observe) = &self.options.event_observer {
            let states = || sets.map(|set| set.iter().map(Form::range).collect());
            fired.iter().for_each(|&number| observe(number, states()));
        }
    }

    /// Shows a part of a final set.
    pub(super) fn show_final<W: Word>(&self, set: &[Form<W>], bounds: &[Interval]) {
        if let Some(observe) = &self.options.observer {
            let (set, bounds) = (set.iter().map(Form::converted).collect(), bounds.to_vec());
            observe(Sighting::Final { root: self.start.root, step: self.number, set, bounds });
        }
    }
}
