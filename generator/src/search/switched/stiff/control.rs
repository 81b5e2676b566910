//! Choosing each segment's length and the width of its ellipsoid.

use odecert_check::claims::models::tubes::Enclosed;
use odecert_check::evidence::tube::Segment;
use odecert_check::{Error, Result};

use super::approach::approach;
use super::collocation::Orbit;
use super::noise::{Defects, Noise, RATE};
use super::segment::{Builder, Section, Shaping};
use crate::search::approximate::{Estimate, dyadic};
use crate::search::matrix::Matrix;

/// The last coefficient of a centre can be no smaller than this share of it, in doubles.
const ROUNDING: f64 = 2e-15;

/// The state of the control along one tube.
#[derive(Clone)]
pub struct Control {
    /// Half the length to try next.
    pub pace: f64,
    /// For each moving component, about its size.
    pub units: Vec<f64>,
    /// That at the end of the last segment, if there is one.
    pub noise: Option<Noise>,
    pub defects: Defects,
    /// The relative error that the claim can afford.
    pub accuracy: f64,
    /// The rate of the fastest mode.
    pub fastest: f64,
    /// The pace below which strides cost less, times that rate.
    pub least: f64,
    /// `kappa` for each unit of time.
    pub growth: f64,
    pub more_stages: usize,
    /// Whether the tube has stopped just before a switch, an event or the end.
    pub has_arrived: bool,
}

/// The outcome of one try at a segment.
pub struct Attempt<'a, W> {
    pub segment: Segment,
    pub enclosed: Enclosed<'a, W>,
    /// That at its end.
    pub noise: Noise,
    /// `delta^2 / (mu kappa)`, which is infinite if the slack is not shown to be definite.
    pub share: f64,
}

impl Control {
    /// The ratio of the ellipsoid's width to the centre's last coefficient.
    fn amplification(&self) -> f64 {
        60.0 + 10.0 * (self.pace * self.fastest).sqrt()
    }

    /// The relative size that the last coefficient of the centre may have.
    pub fn tolerance(&self) -> f64 {
        ROUNDING.max(self.accuracy / self.amplification())
    }

    /// The relative width of the ellipsoid.
    pub fn width(&self) -> f64 {
        self.defects.excess * self.tolerance() * self.amplification()
    }

    /// Builds the segment around `orbits`, and has the checker compute its estimates.
    pub fn attempt<'a, W: Estimate>(
        &mut self,
        builder: &Builder<'a, W>,
        section: &Section,
        orbits: &[Orbit],
    ) -> Result<Option<Attempt<'a, W>>> {
        let pace = orbits[0].pace;
        // The noise of a disturbance depends on kappa, which therefore keeps its rate in time.
        let rate = pace * self.growth + if builder.disturbances[0].is_empty() { RATE } else { 0.0 };
        let wanted = self.defects.noise(
            (&builder.system, orbits),
            (&self.units, self.tolerance()),
            rate,
            self.fastest,
        );
        let [first, noise] = wanted.after(self.noise.as_ref());
        let rates = [rate, rate.min(0.02 + rate / 8.0)];
        let shaping = Shaping {
            noise: [&first, &noise],
            rates,
            stiffness: pace * self.fastest,
            tolerance: self.tolerance(),
            more_stages: self.more_stages,
        };
        let Some(segment) = builder.segment(section, (orbits, &self.units), &shaping) else {
            return Ok(None);
        };
        let enclosed = match builder.rules.enclose(&segment) {
            Err(Error::Rejected { .. }) => return Ok(None),
            other => other?,
        };
        self.defects.remainders = enclosed.remainders.iter().map(|remainder| remainder.to_f64()).collect();
        let (least, reach) = (&enclosed.fit.least, &enclosed.fit.reach);
        let share =
            if least.to_f64() > 0.05 { (reach.clone() / least).to_f64() / rate } else { f64::INFINITY };
        Ok(Some(Attempt { segment, enclosed, noise, share }))
    }

    /// The orbit of each sample at its pace, and the greatest of their tails.
    pub fn orbits<W: Estimate>(
        &self,
        builder: &Builder<W>,
        starts: &[Matrix],
        paces: &[f64],
    ) -> Option<(Vec<Orbit>, f64)> {
        let (mut orbits, mut tail) = (Vec::new(), 0.0f64);
        for (starts, &pace) in starts.iter().zip(paces) {
            let collocation = builder.collocation(pace, &self.units);
            tail = tail.max(
                collocation
                    .tail(orbits.push_mut(collocation.orbit(&starts[0], &starts[1..])?), self.tolerance()),
            );
        }
        Some((orbits, tail))
    }

    /// Goes on from the end of a segment.
    pub fn accept<W: Estimate>(
        &mut self,
        builder: &Builder<W>,
        orbits: &[Orbit],
        attempt: Attempt<W>,
    ) -> Segment {
        let (system, end) = (&builder.system, orbits[0].point(&builder.system, 1.0));
        // The noise must keep up with a component that grows from 0.
        let rise =
            system.moving().iter().zip(&self.units).map(|(&i, unit)| end[i].abs() / unit).fold(1.0, f64::max);
        self.units
            .iter_mut()
            .zip(system.moving())
            .for_each(|(unit, &i)| *unit = end[i].abs().max(*unit / 2.0).max(1e-100));
        self.fastest = system.decay(&end, &self.units).map_or(0.0, |[fastest, _]| fastest.max(0.0));
        let target = if builder.disturbances[0].is_empty() { 0.08 } else { 0.65 };
        self.defects.excess = (self.defects.excess
            * (attempt.share / target).sqrt().clamp(if attempt.share < 1e-3 { 0.6 } else { 0.85 }, 3.0))
        .max(1.0);
        let growths = orbits
            .iter()
            .map(|orbit| builder.collocation(orbit.pace, &self.units).growth(orbit, self.tolerance()));
        self.pace *= growths
            .fold(if attempt.share > 4.0 * target { 1.0 } else { 3.0 }, f64::min)
            .min(1.5 / (rise - 1.0) * rise.min(2.5))
            .max(0.5);
        self.defects.radii = builder.radii(&builder.end(&attempt.segment)).unwrap_or_default();
        self.noise = Some(attempt.noise);
        self.more_stages -= usize::from(self.more_stages > 0 && attempt.enclosed.fit.least.to_f64() > 0.95);
        attempt.segment
    }

    /// The next segment from `section`, unless strides should take over.
    pub fn next<W: Estimate>(&mut self, builder: &Builder<W>, section: &Section) -> Result<Option<Segment>> {
        let starts: Vec<_> =
            (0..builder.samples.len()).map(|sample| builder.starts(section, sample)).collect();
        let (mut aimed, mut misses, mut failures) = (None::<Vec<f64>>, 0, 0);
        while self.pace * self.fastest >= self.least && failures < 8 && !self.has_arrived {
            let is_aimed = aimed.is_some();
            let paces = aimed.take().unwrap_or_else(|| vec![dyadic(self.pace, 8).to_f64(); starts.len()]);
            let found = self.orbits(builder, &starts, &paces);
            let Some((orbits, _)) = found.as_ref().filter(|(_, tail)| *tail < 2.0) else {
                let shorter =
                    |(_, tail): (_, f64)| libm::pow(0.3 / tail, 1.0 / builder.method.nodes.len() as f64);
                self.pace = paces[0] * found.map_or(0.4, shorter).max(0.2);
                continue;
            };
            let attempt = self.attempt(builder, section, orbits)?;
            // The margin is for another checker's rounding.
            let share = attempt.as_ref().map_or(f64::INFINITY, |attempt| attempt.share);
            let Some(attempt) = attempt.filter(|_| share < 0.95) else {
                (self.pace, failures) = (0.7 * paces[0], failures + 1);
                if share.is_finite() {
                    self.defects.excess *= 1.5;
                    self.noise
                        .iter_mut()
                        .flat_map(|noise| &mut noise.rates)
                        .for_each(|amplitude| *amplitude *= 1.5);
                } else {
                    self.more_stages = (self.more_stages + 1).min(4);
                }
                continue;
            };
            if builder.rules.require(&attempt.segment, &attempt.enclosed).is_ok() {
                self.has_arrived = is_aimed && misses == 0;
                return Ok(Some(self.accept(builder, orbits, attempt)));
            }
            misses += usize::from(is_aimed);
            match approach(builder, orbits, &attempt.enclosed, (0.25 / self.fastest, misses)) {
                Some(paces) if paces.iter().any(|pace| pace * self.fastest < self.least) => break,
                Some(paces) if misses < 4 => aimed = Some(paces),
                _ => self.pace = paces[0] / 2.0,
            }
        }
        Ok(None)
    }
}
