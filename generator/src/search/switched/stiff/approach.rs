//! Ending a tube just before its orbits meet a switch, an event or the end, from where strides can land.

use odecert_check::claims::models::tubes::Enclosed;

use super::collocation::Orbit;
use super::radau::bisect;
use super::segment::Builder;
use super::system::evaluate;
use crate::search::approximate::Estimate;

/// The points of a segment at which the signs of the gaps are compared.
const GRID: usize = 32;

/// For each sample, the pace with which it stops short of the first gap that fails a demand, if all come to it.
///
/// It stops by `distance` in time or by its errors, and far earlier after some `misses`.
pub fn approach<W: Estimate>(
    builder: &Builder<W>,
    orbits: &[Orbit],
    enclosed: &Enclosed<W>,
    (distance, misses): (f64, usize),
) -> Option<Vec<f64>> {
    let (field, system) = (builder.rules.field, &builder.system);
    let failed = field
        .demands
        .iter()
        .filter(|demand| demand.meet(|gap, open| enclosed.watched.signs(gap, open)).is_err());
    let gaps = failed
        .flat_map(|demand| demand.formula.gaps().unwrap_or_default())
        .filter_map(|gap| field.position(&gap).ok());
    let value = |point: &[f64], gap: usize| evaluate(&field.tape, point)[point.len() + gap];
    let crossing = |orbit: &Orbit, gap: usize| {
        let is_positive = |s: f64| value(&orbit.point(system, s), gap) > 0.0;
        let (first, at) = (is_positive(-1.0), |i: usize| 2.0 * i as f64 / GRID as f64 - 1.0);
        (1..=GRID)
            .find(|&i| is_positive(at(i)) != first)
            .map(|i| bisect([at(i - 1), at(i)], |s| is_positive(s) != first))
    };
    // A trial that stopped short of the gap shows no crossing, and is then taken to end at it.
    let found = |orbit: &Orbit, gap| crossing(orbit, gap).or((misses > 0).then_some(1.0));
    let (_, gap) =
        gaps.filter_map(|gap| Some((found(&orbits[0], gap)?, gap))).min_by(|a, b| a.0.total_cmp(&b.0))?;
    let each = orbits.iter().map(|orbit| {
        let s = found(orbit, gap)?;
        let point = orbit.point(system, s);
        let errors = enclosed.hull.iter().enumerate().map(|(i, form)| {
            let mut beside = point.clone();
            beside[i] += form.radius(0).scaled(form.exponent()) + 4e-16 * point[i].abs();
            (value(&beside, gap) - value(&point, gap)).abs()
        });
        let rate =
            (value(&point, gap) - value(&orbit.point(system, s - 1e-3), gap)).abs() / (1e-3 * orbit.pace);
        Some((errors.sum::<f64>() / rate, orbit.pace * (1.0 + s)))
    });
    let each = each.collect::<Option<Vec<_>>>()?;
    // One distance for all keeps the paces smooth in the symbols.
    let distance =
        each.iter().map(|(error, _)| 2.0 * error).fold(distance, f64::max) * libm::pow(30.0, misses as f64);
    Some(each.iter().map(|(_, time)| (time - distance) / 2.0).collect())
}
