//! A large box that all its orbits come back to, whatever they do inside: several attractors, or a chaotic one.

use super::attractor::scales;
use super::cell::Cell;
use super::centre::place_of;
use super::simulation::Orbit;
use super::survey::Survey;
use crate::search::matrix::Random;

/// How many times as wide as what the simulations cover a box may be.
const GROWTHS: [f64; 4] = [1.1, 1.3, 1.8, 3.0];

/// A simulation from the surface of a box has come back once it is within this share of it.
const INSIDE: f64 = 0.96;

/// The number of those simulations, and the work of each.
const TRIALS: (usize, usize) = (48, 2_000_000);

/// An orbit that has ended, set back to the region's time and with more work to do.
fn resumed<'a>(survey: &Survey, end: &Orbit<'a>) -> Orbit<'a> {
    let mut orbit = end.clone();
    orbit.budget = orbit.machine.work + TRIALS.1;
    if survey.period.is_none() {
        orbit.state[survey.equations.variables] = survey.time.to_f64();
    }
    orbit
}

/// For each variable, its least and greatest value once the transients are over.
fn late_hull(survey: &Survey) -> Vec<[f64; 2]> {
    let mut hull = vec![[f64::MAX, f64::MIN]; survey.equations.variables];
    for mut orbit in survey.ends.iter().map(|end| resumed(survey, end)) {
        for _ in 0..1000 {
            for ([low, high], &value) in hull.iter_mut().zip(&orbit.state) {
                (*low, *high) = (low.min(value), high.max(value));
            }
            if orbit.step(f64::INFINITY).is_err() {
                break;
            }
        }
    }
    hull
}

/// The longest time that simulations from the surface of the box around `middle` take to come back, if all do.
fn return_time(survey: &Survey, middle: &Orbit, (moving, radii): (&[usize], &[f64])) -> Option<f64> {
    let (equations, start, mut random) = (survey.equations, survey.time.to_f64(), Random::default());
    (0..TRIALS.0).try_fold(0.0f64, |longest, trial| {
        let mut orbit = resumed(survey, middle);
        let mut corner = |count| (0..count).map(|_| random.next_signed().signum()).collect::<Vec<_>>();
        orbit.choose(&equations.constants, &corner(equations.constants.len()));
        orbit.choose(&equations.inputs, &corner(equations.inputs.len()));
        for (k, (&i, radius)) in moving.iter().zip(radii).enumerate() {
            let (share, is_on_face) = (random.next_signed(), trial % 2 == 0 || trial / 2 % moving.len() == k);
            orbit.state[i] += radius * if is_on_face { share.signum() } else { share };
        }
        (orbit.state[equations.variables], orbit.is_watched) = (start, true);
        orbit.restart();
        let is_inside = |state: &[f64]| {
            moving.iter().zip(radii).all(|(&i, radius)| (state[i] - middle.state[i]).abs() < INSIDE * radius)
                && survey.modes.iter().all(|&i| state[i] == middle.state[i])
        };
        while !is_inside(&orbit.state) {
            match &survey.period {
                Some(period) => orbit.reach(orbit.time() + period.length).ok()?,
                None => orbit.step(f64::INFINITY).ok()?,
            }
        }
        Some(longest.max(orbit.time() - start))
    })
}

/// Boxes that seem to absorb their own orbits, the smallest first, each with the time that this takes.
pub fn boxes(survey: &Survey) -> impl Iterator<Item = (Cell, f64)> {
    let n = survey.equations.variables;
    let (whole, moving) =
        (&survey.hull[..n], (0..n).filter(|i| !survey.modes.contains(i)).collect::<Vec<_>>());
    let each = [late_hull(survey), whole.to_vec()]
        .into_iter()
        .flat_map(|hull| GROWTHS.map(|growth| (hull.clone(), growth)));
    each.filter_map(move |(hull, growth)| {
        let (scales, mut middle) = (scales(whole), survey.ends[0].clone());
        moving.iter().for_each(|&i| middle.state[i] = (hull[i][0] + hull[i][1]) / 2.0);
        let radius = |&i: &usize| growth * (hull[i][1] - hull[i][0]).max(scales[i] / 4.0) / 2.0;
        let radii: Vec<_> = moving.iter().map(radius).collect();
        let time = return_time(survey, &middle, (&moving, &radii))?;
        let sizes: Vec<_> = moving.iter().zip(radii).map(|(&i, radius)| radius / scales[i]).collect();
        Some((
            Cell::point(place_of(&middle, &survey.modes), &moving, &scales).boxed(&sizes, 1.0 / 128.0),
            time,
        ))
    })
}
