//! Keeping a set square to the flow while it goes round a cycle.
//!
//! Nothing contracts along a cycle, and a set that is long that way bends. The time at which an orbit gets anywhere
//! does not matter, so durations let the last orbits catch up.

use odecert_check::bundle::Stride;

use super::destination::{Destination, Stop};
use crate::search::approximate::{Estimate, centre};
use crate::search::matrix::add_scaled;
use crate::search::switched::enclosure::{Enclosure, Start};
use crate::search::switched::stride::END;
use crate::search::trace::margin::stated_duration;
use crate::search::trace::profile::{Profile, duration, reach};

/// A set is left alone unless its length in strides is within these. A longer one is wide for how slowly it moves.
const LENGTHS: std::ops::Range<f64> = 0.01..24.0;

/// The greatest shift, as a share of a stride.
const SHIFT: f64 = 0.2;

impl<W: Estimate> Destination<'_, W> {
    /// The enclosed stride with a duration that shortens the set along the flow, if that is of use.
    pub fn synchronised(&self, enclosure: &Enclosure<W>, start: &Start<W>) -> Option<Stride> {
        // Switches and events line the set up in their own way.
        let is_free =
            enclosure.field.demands.iter().all(|demand| matches!(demand.premise, "always" | "at" | END));
        let is_late = start.set[start.set.len() - 1].range().low >= self.region.time.0;
        if !(matches!(self.stop, Stop::Section(_)) && is_free && is_late) {
            return None;
        }
        let terms = enclosure.shape().monomials() + start.set.len();
        let (mut lags, mut speed) = (vec![0.0; terms], 0.0);
        for i in 0..self.setting.statement.ode.len() {
            let (series, scale) = (enclosure.integrator.series(i), self.scales[i]);
            let (profile, rate) =
                (Profile::of(series, enclosure.stride.order.into()), centre(series, 1) / scale);
            add_scaled(&mut lags[1..], -rate / scale, &profile.rows[0][1..]);
            speed += rate * rate;
        }
        let length = reach(&lags) / speed;
        LENGTHS.contains(&length).then(|| {
            let listed = duration(1.0, (SHIFT / length).min(0.8) / speed, &lags, 30);
            Stride { duration: Some(stated_duration(listed, start.set)), ..enclosure.stride.clone() }
        })
    }
}
