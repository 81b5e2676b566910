//! Lining a long set up with a guard that is still far ahead.
//!
//! A duration multiplies the errors by its spread, so small shifts over many strides lose less than a few large ones.

use odecert_check::Result;
use odecert_check::bundle::Stride;
use odecert_check::claims::models::{Demand, Flowpipe, Signs};
use odecert_check::statement::{Call, Clause};

use super::enclosure::{Enclosure, Start};
use crate::search::approximate::{Estimate, centre};
use crate::search::matrix::position_of_greatest;
use crate::search::trace::margin::stated_duration;
use crate::search::trace::profile::{Profile, duration, reach};

/// The least and the greatest shift, as shares of a stride, with which a set is lined up from afar.
const SHIFTS: [f64; 2] = [0.15, 0.3];

/// A set that is this many strides long is halved if the greatest shift would not line it up in time.
const LONG: f64 = 12.0;

/// How to prepare for a guard.
pub enum Lineup {
    /// By a stride with a duration.
    Shift(Stride),
    /// By halving this symbol.
    Split(usize),
    /// By a shorter stride, as this one would leave no room to line the set up.
    StopShort,
}

/// A gap whose zero would stop the strides. Distances are in strides.
struct Ahead {
    /// By how much each orbit lags behind the centre, as a form.
    lags: Vec<f64>,
    /// How far the first orbit has to go.
    distance: f64,
}

impl Ahead {
    /// Whether the set is long enough, and near enough, to need any preparing.
    fn matters(&self) -> bool {
        reach(&self.lags) > 0.1 && self.distance < 1.5 + reach(&self.lags) / SHIFTS[0]
    }
}

/// The nearest gap whose zero would stop the strides, if it matters yet.
fn nearest<W: Estimate>(enclosure: &Enclosure<W>, pipe: &Flowpipe<W>) -> Result<Option<Ahead>> {
    let mut found = Vec::new();
    // The strides towards the zero of a power shrink without end, so a set is perturbed past it instead.
    let is_power = |number: usize| {
        matches!(
            enclosure.field.setting.clauses[number],
            Clause::Call(Call::PositivePower(..) | Call::AbsolutePower(..))
        )
    };
    let is_guard = |demand: &&Demand| {
        demand.premise != "always" && !(demand.premise == "branch" && is_power(demand.number))
    };
    for demand in enclosure.field.demands.iter().filter(is_guard) {
        for gap in demand.formula.gaps()? {
            let series = enclosure.integrator.series(enclosure.set.len() + enclosure.field.position(&gap)?);
            let profile = Profile::of(series, enclosure.stride.order.into());
            let (height, motion) = (profile.rows[0][0], profile.at_centre(1.0).0 - profile.rows[0][0]);
            let lags: Vec<_> =
                [0.0].into_iter().chain(profile.rows[0][1..].iter().map(|term| -term / motion)).collect();
            let distance = -height / motion - reach(&lags);
            if distance > 0.0 && distance.is_finite() {
                found.push((Ahead { lags, distance }, demand, gap, motion));
            }
        }
    }
    if !found.iter().any(|(ahead, ..)| ahead.matters()) {
        return Ok(None);
    }
    found.sort_by(|a, b| a.0.distance.total_cmp(&b.0.distance));
    for (ahead, demand, gap, motion) in found {
        let passing = Signs { trend: motion.partial_cmp(&0.0), ..Signs::ANY };
        let truth = demand
            .formula
            .truth(|other| if *other == gap { Ok(passing) } else { pipe.signs(other, false) })?;
        if !demand.is_met_by(truth) && pipe.rates(&gap)?.is_some_and(|rates| rates.excludes_zero()) {
            return Ok(Some(ahead).filter(Ahead::matters));
        }
    }
    Ok(None)
}

/// Whether some variable's rate changes much within the stride, as in a transient, where a shift loses most.
fn is_curved<W: Estimate>(enclosure: &Enclosure<W>) -> bool {
    (0..enclosure.field.setting.statement.ode.len()).map(|i| enclosure.integrator.series(i)).any(|series| {
        let [value, rate, change] = [0, 1, 2].map(|k| centre(series, k).abs());
        change > 0.05 * rate && change > 1e-6 * value
    })
}

/// What to do in place of an enclosed stride that meets all its demands, if anything.
pub fn lineup<W: Estimate>(
    enclosure: &Enclosure<W>,
    start: &Start<W>,
    pipe: &Flowpipe<W>,
) -> Result<Option<Lineup>> {
    let shape = enclosure.shape();
    let Some(Ahead { lags, distance }) =
        (shape.basis.symbols > 0).then(|| nearest(enclosure, pipe)).transpose()?.flatten()
    else {
        return Ok(None);
    };
    let (half_length, linear) = (reach(&lags), &lags[1..=shape.basis.symbols]);
    let needed = half_length / (distance + half_length);
    let widest = position_of_greatest(linear.iter().map(|lag| lag.abs()))
        .filter(|&symbol| linear[symbol].abs() > 0.3 * half_length);
    Ok(match widest {
        Some(symbol) if needed > SHIFTS[1] && 2.0 * half_length > LONG && start.instant.is_none() => {
            Some(Lineup::Split(symbol))
        }
        _ if needed > SHIFTS[0] && half_length > 1.0 && (distance < 2.0 * LONG || !is_curved(enclosure)) => {
            let (shift, terms) = ((1.15 * needed).min(1.1 * SHIFTS[1]), shape.monomials() + start.set.len());
            let listed = stated_duration(duration(1.0, shift / half_length, &lags[..terms], 30), start.set);
            Some(Lineup::Shift(Stride { duration: Some(listed), ..enclosure.stride.clone() }))
        }
        _ => (distance < 1.5).then_some(Lineup::StopShort),
    })
}
