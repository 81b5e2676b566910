//! Showing the sets of a check to its observer.

use rug::Rational;

use super::{observer::Sighting, options::Options, stride::Integrator};
use crate::error::Result;
use crate::evidence::Clock;
use crate::form::Form;
use crate::number::{Ball, Interval, Word};

impl Options {
    /// Shows the stride of length `h` that `integrator` has enclosed, with the `room` around each component.
    pub(crate) fn show_stride<W: Word>(
        &self,
        (root, step): (usize, u64),
        (integrator, room): (&Integrator<W>, &[Rational]),
        clock: &Clock,
        h: &Ball<W>,
    ) -> Result<()> {
        if let Some(observe) = &self.observer {
            let sweeps = (room.iter().enumerate())
                .map(
                    |(i, room)| Ok(&integrator.sweep(i)?.range() + &Interval::around(&Rational::new(), room)),
                )
                .collect::<Result<_>>()?;
            let series = (0..room.len()).map(|i| integrator.series(i).converted()).collect();
            observe(Sighting::Stride { root, step, clock: clock.clone(), h: h.range(), sweeps, series });
        }
        Ok(())
    }

    /// Shows the events that fire at an instant, given the sets at the start of its stride and after them.
    #[cfg(feature = "models")]
    pub(crate) fn show_events<W: Word>(&self, fired: &[usize], sets: [&[Form<W>]; 2]) {
        if let Some(observe) = &self.event_observer {
            fired
                .iter()
                .for_each(|&number| observe(number, sets.map(|set| set.iter().map(Form::range).collect())));
        }
    }

    /// Shows a part of a final set.
    pub(crate) fn show_final<W: Word>(
        &self,
        (root, step): (usize, u64),
        set: &[Form<W>],
        bounds: &[Interval],
    ) {
        if let Some(observe) = &self.observer {
            let set = set.iter().map(Form::converted).collect();
            observe(Sighting::Final { root, step, set, bounds: bounds.to_vec() });
        }
    }
}
