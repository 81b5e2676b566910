//! Showing the sets of a check to its observer.

use super::{observer::Sighting, options::Options, stride::Integrator};
use crate::error::Result;
use crate::evidence::Clock;
use crate::form::Form;
use crate::number::{Ball, Interval, Word};

impl Options {
    /// Shows the stride of length `h` that `integrator` has enclosed, from a set with `dimension` components.
    pub(crate) fn show_stride<W: Word>(
        &self,
        (root, step): (usize, u64),
        (integrator, dimension): (&Integrator<W>, usize),
        clock: &Clock,
        h: &Ball<W>,
    ) -> Result<()> {
        if let Some(observe) = &self.observer {
            let sweeps = (0..dimension).map(|i| Ok(integrator.sweep(i)?.range())).collect::<Result<_>>()?;
            let series = (0..dimension).map(|i| integrator.series(i).converted()).collect();
            observe(Sighting::Stride { root, step, clock: clock.clone(), h: h.range(), sweeps, series });
        }
        Ok(())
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
