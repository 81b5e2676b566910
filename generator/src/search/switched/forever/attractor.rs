//! The equilibrium or the cycle that a simulated orbit tends to.

use rug::Rational;

use super::destination::Stop;
use super::linear::{iterations, relaxation, sum};
use super::period::Period;
use super::section::{Sample, Section, quiet_time, sample};
use super::simulation::{Halt, Orbit};
use crate::search::approximate::{bits, dyadic};
use crate::search::matrix::{Matrix, apply, identity, inverse, largest, transposed};

/// A cycle may pass its section, or the forcing repeat, this often before it closes.
const LAPS: usize = 8;

/// An orbit has arrived once it is this near, as a share of each variable's scale.
const ARRIVED: f64 = 1e-4;

/// A stable equilibrium, or a stable fixed point of the map from one stop to a later one.
#[derive(Clone)]
pub struct Attractor<'a> {
    /// An orbit at that point.
    pub orbit: Orbit<'a>,
    pub stop: Stop,
    laps: usize,
    /// The region's time. A period is counted from it.
    pub time: Rational,
    /// The variables that are neither a mode with an exact value, nor that of the section.
    pub moving: Vec<usize>,
    /// For each variable, the unit of its distances.
    pub scales: Vec<f64>,
    /// In those units, the derivative of the moving rates, or of what the map adds to the moving variables.
    pub jacobian: Matrix,
    /// A time in which perturbations decay, and the work of a simulation that finds the point.
    pub relaxation: f64,
    effort: usize,
}

/// For each variable, how far it moves in `hull`, or a stand-in if it hardly does.
pub fn scales(hull: &[[f64; 2]]) -> Vec<f64> {
    let widest = largest(hull.iter().map(|[low, high]| high - low));
    let each = hull.iter().map(|&[low, high]| match (high - low).max(1e-3 * largest([low, high])) {
        own if own > 1e-12 * widest => own,
        _ if widest > 0.0 => widest,
        _ => 1.0,
    });
    each.collect()
}

impl<'a> Attractor<'a> {
    /// Follows `orbit` to its next stop.
    fn lap(&self, orbit: &mut Orbit) -> Result<(), Halt> {
        match &self.stop {
            Stop::Anywhere => orbit.step(f64::INFINITY),
            Stop::Section(section) => section.cross(orbit),
            Stop::Period(Period { length, .. }) => {
                let passed = libm::floor((orbit.time() - self.time.to_f64()) / length + 1e-6);
                orbit.reach(self.time.to_f64() + (passed + 1.0) * length)
            }
        }
    }

    /// What is 0 at the point, in the units of the scales, and the time that it took to find.
    fn residual(&self, state: &[f64]) -> Option<(Vec<f64>, f64)> {
        let mut orbit = self.orbit.clone();
        let change = if let Stop::Anywhere = self.stop {
            orbit.rates(state)
        } else {
            (orbit.state, orbit.is_watched) = (state.to_vec(), false);
            orbit.budget = orbit.machine.work + self.effort;
            orbit.restart();
            (0..self.laps).try_for_each(|_| self.lap(&mut orbit)).ok()?;
            orbit.state.iter().zip(state).map(|(after, before)| after - before).collect()
        };
        let residual: Vec<_> = self.moving.iter().map(|&i| change[i] / self.scales[i]).collect();
        residual.iter().all(|part| part.is_finite()).then(|| (residual, change[state.len() - 1]))
    }

    fn differentiate(&mut self) -> Option<()> {
        let column = |&j: &usize| {
            let [above, below] = [1e-5, -1e-5].map(|share| {
                let mut moved = self.orbit.state.clone();
                moved[j] += share * self.scales[j];
                self.residual(&moved)
            });
            Some(above?.0.iter().zip(below?.0).map(|(above, below)| (above - below) / 2e-5).collect())
        };
        self.jacobian = transposed(&self.moving.iter().map(column).collect::<Option<Matrix>>()?);
        Some(())
    }

    /// The point that Newton's method finds within `reach` of this one, if it is stable.
    fn refined(mut self, reach: f64) -> Option<Self> {
        let (start, is_rest) = (self.orbit.state.clone(), matches!(self.stop, Stop::Anywhere));
        for round in 0..if is_rest { 60 } else { 8 } {
            self.differentiate()?;
            let (residual, duration) = self.residual(&self.orbit.state)?;
            let step = apply(&inverse(&self.jacobian)?, &residual);
            self.moving.iter().zip(&step).for_each(|(&i, step)| self.orbit.state[i] -= step * self.scales[i]);
            if self.distance(&start) > reach {
                return None;
            }
            if largest(step) < if is_rest && round < 20 { 1e-12 } else { 1e-7 } {
                self.relaxation = if is_rest {
                    relaxation(&self.jacobian)?
                } else {
                    duration * iterations(sum(identity(self.moving.len()), 1.0, &self.jacobian), 12)?
                };
                return Some(self);
            }
        }
        None
    }

    /// How far a state is from the point.
    pub fn distance(&self, state: &[f64]) -> f64 {
        largest(self.scales.iter().enumerate().map(|(i, scale)| (state[i] - self.orbit.state[i]) / scale))
    }

    /// The same attractor at other symbols of the constants, where this one has 0 for each.
    pub fn continued(&self, symbols: &[f64]) -> Option<Self> {
        [1, 4, 16].into_iter().find_map(|count| {
            (1..=count).try_fold(self.clone(), |mut attractor, done| {
                let share = f64::from(done) / f64::from(count);
                let symbols: Vec<_> = symbols.iter().map(|symbol| share * symbol).collect();
                attractor.orbit.choose(&self.orbit.equations.constants, &symbols);
                attractor.orbit.choose(&self.orbit.equations.inputs, &[]);
                attractor.refined(if count < 16 { 0.5 } else { 1e3 })
            })
        })
    }

    /// Follows `orbit` until it has arrived.
    pub fn attract(&self, orbit: &mut Orbit) -> Result<(), Halt> {
        while self.distance(&orbit.state) > ARRIVED || orbit.time() <= self.time.to_f64() {
            self.lap(orbit)?;
        }
        Ok(())
    }

    /// A cycle near the end of `path`, which `self.orbit` has just taken.
    fn cycle(mut self, path: &[Sample], period: Option<&Period>, modes: &[usize]) -> Option<Self> {
        let mut reach = 0.05;
        if let Some(period) = period {
            let phase =
                quiet_time(path).map_or(0.0, |time| (time - self.time.to_f64()).rem_euclid(period.length));
            self.time += dyadic(phase, (bits(phase) - bits(period.length) + 12).max(1));
            self.stop = Stop::Period(period.clone());
        } else {
            let section = Section::across(path, modes, &self.scales)?;
            self.moving.retain(|&i| i != section.variable);
            reach *= section.sweep / self.scales[section.variable];
            self.stop = Stop::Section(section);
        }
        let mut orbit = self.orbit.clone();
        (orbit.is_watched, orbit.budget) = (false, orbit.machine.work + self.effort);
        self.lap(&mut orbit).ok()?;
        self.orbit = orbit.clone();
        (1..=LAPS).find_map(|laps| {
            self.lap(&mut orbit).ok().filter(|()| self.distance(&orbit.state) < reach / 4.0)?;
            Self { laps, ..self.clone() }.refined(reach)
        })
    }

    /// Follows `orbit` from the region's `time` on until its attractor is plain. `modes` have exact values.
    pub fn of(
        orbit: &mut Orbit<'a>,
        (period, time): (Option<&Period>, &Rational),
        modes: &[usize],
    ) -> Result<Self, Halt> {
        let n = orbit.equations.variables;
        for epoch in 0.. {
            let (mut path, start, work) = (Vec::new(), orbit.time(), orbit.machine.work);
            let mut outcome = Ok(());
            while outcome.is_ok()
                && (path.len() < 64 << epoch
                    || period.is_some_and(|period| orbit.time() < start + 3.0 * period.length))
            {
                path.push(sample(orbit));
                outcome = orbit.step(f64::INFINITY);
            }
            if outcome.is_err_and(|halt| halt != Halt::Exhausted) {
                outcome?;
            }
            let here = Self {
                orbit: orbit.clone(),
                stop: Stop::Anywhere,
                laps: 1,
                time: time.clone(),
                moving: (0..n).filter(|i| !modes.contains(i)).collect(),
                scales: scales(&orbit.hull[..n]),
                jacobian: Vec::new(),
                relaxation: 0.0,
                effort: 4 * (orbit.machine.work - work),
            };
            // An equilibrium that the equations have in one mode may lie beyond the event that ends it.
            let is_quiet = path.iter().rev().take(32).all(|(_, (_, firings))| *firings == orbit.firings);
            let rest = (period.is_none() && is_quiet).then(|| here.clone().refined(10.0 * ARRIVED)).flatten();
            if let Some(found) = rest.or_else(|| here.cycle(&path, period, modes)) {
                return Ok(found);
            }
            outcome?;
        }
        Err(Halt::Exhausted)
    }
}
