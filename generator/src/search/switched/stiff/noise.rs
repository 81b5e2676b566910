//! The noise `N` that widens an ellipsoid, so that its slack covers each defect of the segment.

use super::collocation::Orbit;
use super::system::System;
use crate::search::approximate::Estimate;
use crate::search::matrix::{Matrix, largest};

/// The least `kappa`, unless there are disturbances. The ellipsoid grows by twice this in each segment.
pub const RATE: f64 = 0.002;

/// The noise that covers the rounding of a rate, in units of the last place of its terms.
const ROUNDED: f64 = 400.0;

/// The amplitudes whose squares make up `N`, for each unit of time.
#[derive(Clone, Default)]
pub struct Noise {
    /// For each moving component, the error of the centre, which makes a defect through `J`.
    pub centre: Vec<f64>,
    /// For each, the other defects of its rate.
    pub rates: Vec<f64>,
    /// For each nonlinear node, its remainder.
    pub nodes: Vec<f64>,
}

impl Noise {
    /// Combines each amplitude with that of `other`.
    pub fn zip(&self, other: &Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        let zip = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| combine(*a, *b)).collect();
        Self {
            centre: zip(&self.centre, &other.centre),
            rates: zip(&self.rates, &other.rates),
            nodes: zip(&self.nodes, &other.nodes),
        }
    }

    /// The noise at the start and at the end of a segment that wants `self`, where the last ended with `last`.
    ///
    /// The fast modes follow the noise at once, so it can neither jump nor change much.
    pub fn after(&self, last: Option<&Self>) -> [Self; 2] {
        let mut first = last.unwrap_or(self).clone();
        first.nodes.iter_mut().zip(&self.nodes).for_each(|(first, wanted)| *first = first.max(wanted / 16.0));
        let end = self.zip(&first, |wanted, first| wanted.clamp(0.6 * first, 4.0 * first));
        [first, end]
    }
}

/// What a tube has learnt of its errors.
#[derive(Clone)]
pub struct Defects {
    /// For each moving component, the half width of the ellipsoid, if that is known.
    pub radii: Vec<f64>,
    /// The least ratio of the ellipsoid's axes. One that is thinner needs more digits than doubles have.
    pub thinness: f64,
    /// For each nonlinear node, its remainder in the last try.
    pub remainders: Vec<f64>,
    /// The factor by which the defects exceed those that the centre's tolerance accounts for.
    pub excess: f64,
    /// The bits of the checker's forms.
    pub precision: u32,
}

impl Defects {
    /// The noise for `orbits`, whose components have the sizes `units` and the relative error `tolerance`.
    ///
    /// `rate` is `kappa`, and `fastest` the rate of the fastest mode.
    pub fn noise<W: Estimate>(
        &self,
        (system, orbits): (&System<W>, &[Orbit]),
        (units, tolerance): (&[f64], f64),
        rate: f64,
        fastest: f64,
    ) -> Noise {
        let (pace, centre) = (orbits[0].pace, &orbits[0].centre);
        let ends: Matrix = orbits.iter().map(|orbit| orbit.point(system, 1.0)).collect();
        let (at, mut flux, mut noise) = (system.at(&ends[0]), vec![0.0; units.len()], Noise::default());
        system
            .entries(&at)
            .for_each(|(row, component, slope)| flux[row] += (slope * ends[0][component]).abs());
        let excess = self.excess * (RATE / rate).sqrt().max(1.0);
        for (row, &i) in system.moving().iter().enumerate() {
            // A component that is about to grow needs its width beforehand.
            let size =
                largest(ends.iter().map(|end| end[i]).chain([units[row], 4.0 * centre.higher[row][0]]));
            let error = excess * (tolerance * size + 4.0 * centre.noise[row]);
            let least = self.thinness * self.radii.get(row).unwrap_or(&0.0);
            let rounding = excess * libm::scalbn(ROUNDED, -(self.precision as i32)) * flux[row] * pace;
            noise.centre.push((10.0 * error * pace.sqrt()).max(least / fastest.sqrt()));
            noise.rates.push((45.0 * error).max(rounding).max(least) / pace.sqrt());
        }
        // The remainders of one rate may all act in one direction.
        let (factors, mut counts) = (&system.jacobian.factors, vec![0.0; units.len()]);
        factors.iter().flatten().for_each(|(row, _)| counts[*row] += 1.0);
        let weight = 4.0 * (largest(counts) * pace / rate).sqrt();
        noise.nodes = (0..factors.len())
            .map(|node| (weight * self.remainders.get(node).unwrap_or(&0.0)).max(1e-250))
            .collect();
        noise
    }
}
