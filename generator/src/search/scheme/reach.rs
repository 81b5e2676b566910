//! Seeing from a sampled orbit whether a leap can cover a run that is too long to take singly.

use odecert_check::claims::scheme::Model;

use super::{FIRST_LEAP, LAST_LEAP};
use crate::search::matrix::{Matrix, largest};
use crate::search::orbit::{Field, Orbit};

/// The strides that the sampled orbit may take.
const STRIDES: u64 = 2 * LAST_LEAP;
/// The last try at a leap where there is no transient to wait for.
const EARLY_LEAP: u64 = 4 * FIRST_LEAP;
/// The points of the orbit between which the equations' curvature is measured.
const POINTS: usize = 12;
/// An oscillation that keeps this share of its size is not dying down.
const STEADY: f64 = 0.95;

/// The last step at which a leap is worth trying, or else why none can succeed.
pub(super) fn last_leap(model: &Model<i64>, curved: bool) -> Result<u64, &'static str> {
    if model.timed {
        return Err("the equations or the program use the time");
    }
    // Linear equations contract in a large region if they do in a small one.
    if !curved && model.claim.at_most.is_empty() {
        return Ok(EARLY_LEAP);
    }
    let field = Field::of(&model.course.tape);
    let mut start = Field::of(&model.start).values(&vec![0.0; model.symbols[1]]);
    start.truncate(model.course.dimension);
    let span = model.h.middle().to_f64() * LAST_LEAP as f64;
    let Some((points, stride)) = sample(&field, start, span) else { return Ok(LAST_LEAP) };
    let (early, late) = points.split_at(points.len() / 2);
    if !oscillates(late) {
        return Ok(LAST_LEAP);
    }
    // A leap's norms contract only where the equations are nearly linear, or the orbit is drawn to a point.
    if curvature(&field, late, stride / 1000.0).is_some_and(|curvature| curvature > 0.1) {
        return Err("the equations are not linear and the solution does not settle to an equilibrium");
    }
    // Later tries are for transients, and a steady oscillation has none.
    Ok(if diameter(late) > STEADY * diameter(early) { EARLY_LEAP } else { LAST_LEAP })
}

/// The states of an orbit after each stride of `span`, and the length of the last.
fn sample(field: &Field, start: Vec<f64>, span: f64) -> Option<(Matrix, f64)> {
    let (mut orbit, mut points) = (Orbit::new(field, start, span), Vec::new());
    for _ in 0..STRIDES {
        let length = orbit.expand().ok()?;
        orbit.advance(length, length);
        if orbit.time.abs() >= span.abs() {
            return Some((points, length));
        }
        points.push(orbit.state.clone());
    }
    None
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    largest(a.iter().zip(b).map(|(a, b)| a - b))
}

/// The longest side of the box around `points`.
fn diameter(points: &[Vec<f64>]) -> f64 {
    let reach = |i: usize, sign: f64| points.iter().map(|point| sign * point[i]).fold(f64::MIN, f64::max);
    largest((0..points.first().map_or(0, Vec::len)).map(|i| reach(i, 1.0) + reach(i, -1.0)))
}

/// Whether an orbit crosses its own box many times, without dying down.
fn oscillates(points: &[Vec<f64>]) -> bool {
    let (early, late) = points.split_at(points.len() / 2);
    let (size, path) =
        (diameter(late), late.windows(2).map(|pair| distance(&pair[0], &pair[1])).sum::<f64>());
    size > 1e-6 * largest(late.concat()) && size > STEADY * diameter(early) && path > 4.0 * size
}

/// How far the flow over a short `time` is from linear between some of `points`, as a share of its motion.
fn curvature(field: &Field, points: &[Vec<f64>], time: f64) -> Option<f64> {
    let motion = |point: &[f64]| {
        let mut orbit = Orbit::new(field, point.to_vec(), time);
        orbit.expand().ok()?;
        Some(point.iter().enumerate().map(|(i, value)| orbit.output(i, time) - value).collect::<Vec<_>>())
    };
    let middle = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a.midpoint(*b)).collect::<Vec<_>>();
    let chosen: Vec<_> = points.iter().step_by(points.len().div_ceil(POINTS)).collect();
    let motions = chosen.iter().map(|point| motion(point)).collect::<Option<Matrix>>()?;
    let mut defect = 0.0f64;
    for (i, j) in (0..chosen.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
        let between = motion(&middle(chosen[i], chosen[j]))?;
        defect = defect.max(distance(&between, &middle(&motions[i], &motions[j])));
    }
    Some(defect / largest(motions.concat()))
}
