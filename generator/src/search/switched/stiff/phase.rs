//! Moving the error along the flow into the time.
//!
//! In the jump of a relaxation oscillator, a tiny error in phase is a large one in the state, whose square would be lost
//! for good. Equations that do not use the time are indifferent to an error in it.

use odecert_check::bundle::Stride;

use crate::search::approximate::{Estimate, centre, coefficients};
use crate::search::matrix::add_scaled;
use crate::search::switched::enclosure::{Enclosure, Start};
use crate::search::trace::margin::stated_duration;
use crate::search::trace::profile::{duration, reach};

/// Shifts are worth taking between these shares of a stride.
const SHIFTS: [f64; 2] = [1e-10, 1e-3];

/// The least square of the state's relative motion in a stride. In slower phases, shifts would keep a tube from starting.
const SPEED: f64 = 1e-3;

/// The enclosed stride with a duration that cancels the errors along the flow, if they matter.
pub fn in_phase<W: Estimate>(enclosure: &Enclosure<W>, start: &Start<W>) -> Option<Stride> {
    let monomials = enclosure.shape().monomials();
    let (mut shifts, mut speed) = (vec![0.0; monomials + start.set.len()], 0.0);
    for series in (0..enclosure.field.setting.statement.ode.len()).map(|i| enclosure.integrator.series(i)) {
        let rows = 0..series.rows();
        let (value, rate) = rows.clone().fold((0.0, 0.0), |(value, rate), k| {
            (value + centre(series, k), rate + k as f64 * centre(series, k))
        });
        if rate != 0.0 {
            let weight = rate / (value * value + rate * rate);
            rows.for_each(|k| {
                add_scaled(&mut shifts[monomials..], -weight, &coefficients(series, k)[monomials..])
            });
            speed += weight * rate;
        }
    }
    let share = reach(&shifts) / speed;
    (speed > SPEED && (SHIFTS[0]..SHIFTS[1]).contains(&share)).then(|| Stride {
        duration: Some(stated_duration(duration(1.0 - 2.0 * share, 1.0 / speed, &shifts, 60), start.set)),
        ..enclosure.stride.clone()
    })
}
