//! One segment of a tube, from the orbits of the samples to exact polynomials.

use odecert_check::bundle::Vector;
use odecert_check::claims::models::tubes::Rules;
use odecert_check::evidence::tube::Segment;
use odecert_check::number::Size;

use super::collocation::{Collocation, Curve, Orbit};
use super::ellipsoid::Design;
use super::noise::Noise;
use super::radau::Radau;
use super::samples::{Join, Rounding, Samples};
use super::system::System;
use crate::search::approximate::{Estimate, bits};
use crate::search::dense::{pivot_order, square};
use crate::search::matrix::{Matrix, largest};

/// The bits of the centre. Those past a double's keep the rounding of its many coefficients below one of theirs.
const BITS: i32 = 57;

/// Where a segment starts, as polynomials in the symbols.
#[derive(Clone)]
pub struct Section {
    /// The centre, and then each column.
    pub curves: Vec<Vec<Vector>>,
    /// The lower triangle of `Q`, unless the segment is the first.
    pub matrix: Option<Vec<Vec<Vector>>>,
}

/// What shapes the ellipsoid of one segment.
pub struct Shaping<'a> {
    /// At the start and at the end.
    pub noise: [&'a Noise; 2],
    /// `kappa`, and how much faster `Q` grows.
    pub rates: [f64; 2],
    /// The segment's pace over the fastest time scale.
    pub stiffness: f64,
    /// The relative error that the centre may have.
    pub tolerance: f64,
    /// Stages of `Q` beyond those that the stiffness calls for.
    pub more_stages: usize,
}

/// Builds the segments of one tube.
pub struct Builder<'a, W> {
    pub rules: &'a Rules<'a, W>,
    pub system: System<'a, W>,
    pub samples: &'a Samples,
    pub method: &'static Radau,
    /// The middle and the radius of each disturbance.
    pub disturbances: [Vec<f64>; 2],
}

/// At least `value`, and not much more.
pub fn size_above(value: f64) -> Size {
    let exponent = bits(value) - 7;
    if value > 0.0 {
        Size(libm::ceil(libm::scalbn(value, -exponent)) as u8, exponent as i16)
    } else {
        Size::default()
    }
}

impl<W: Estimate> Builder<'_, W> {
    /// The end of a segment.
    pub fn end(&self, segment: &Segment) -> Section {
        let at_end = |list: &Vec<Vector>| {
            list.iter().map(|polynomial| self.rules.polynomials.at(polynomial, 1)).collect()
        };
        Section {
            curves: [&segment.centre].into_iter().chain(&segment.columns).map(at_end).collect(),
            matrix: Some(segment.matrix.iter().map(at_end).collect()),
        }
    }

    /// The curves of a section at a sample. The centre is followed by the disturbances.
    pub fn starts(&self, section: &Section, sample: usize) -> Matrix {
        let mut starts: Matrix = section
            .curves
            .iter()
            .map(|curve| curve.iter().map(|polynomial| self.samples.value(sample, polynomial)).collect())
            .collect();
        starts[0].extend(&self.disturbances[0]);
        starts
    }

    pub fn collocation<'a>(&'a self, pace: f64, units: &'a [f64]) -> Collocation<'a, W> {
        Collocation { system: &self.system, method: self.method, pace, units }
    }

    fn polynomial(&self, at_samples: &Matrix, rounding: Rounding, join: Join) -> Vector {
        self.samples.polynomial(
            &self.rules.polynomials,
            &at_samples.iter().map(Vec::as_slice).collect::<Vec<_>>(),
            rounding,
            join,
        )
    }

    /// The centre, or else the column with the number `curve`, from 1.
    fn curve(
        &self,
        section: &Section,
        orbits: &[Orbit],
        curve: usize,
        (units, tolerance): (&[f64], f64),
    ) -> Vec<Vector> {
        let moving = self.system.moving();
        let each = section.curves[curve].iter().enumerate().map(|(i, start)| {
            let coefficients = |orbit: &Orbit| {
                let own: &Curve = curve.checked_sub(1).map_or(&orbit.centre, |column| &orbit.columns[column]);
                match moving.binary_search(&i) {
                    Ok(row) => own.coefficients(moving, row),
                    Err(_) if i == self.system.time && curve == 0 => {
                        vec![self.system.direction * orbit.pace; 2]
                    }
                    Err(_) => Vec::new(),
                }
            };
            let at_samples: Matrix = orbits.iter().map(coefficients).collect();
            let size = largest(at_samples.iter().flatten().copied());
            let (size, join) = match moving.binary_search(&i) {
                Ok(row) => (
                    size.max(units[row]),
                    if section.matrix.is_some() { Join::Tilted(start) } else { Join::Free },
                ),
                Err(_) => (size, Join::Shifted(start)),
            };
            // An error in the time counts with the rate of a gap, and may be all that is left of it.
            let residual = size * if moving.contains(&i) { tolerance / 16.0 } else { 1e-15 };
            self.polynomial(&at_samples, Rounding { unit: 0, bits: BITS - bits(size), residual }, join)
        });
        each.collect()
    }

    /// For each moving component, the half width of the ellipsoid at a section.
    pub fn radii(&self, section: &Section) -> Option<Vec<f64>> {
        Some(
            section
                .matrix
                .as_ref()?
                .iter()
                .enumerate()
                .map(|(i, row)| self.samples.value(0, &row[i]).abs().sqrt())
                .collect(),
        )
    }

    /// `Q` at a sample, with the component `i` in the unit `2^exponents[i]`.
    pub fn matrix(&self, lower: &[Vec<Vector>], sample: usize, exponents: &[i32]) -> Matrix {
        square(lower.len(), |i, j| {
            libm::scalbn(self.samples.value(sample, &lower[i.max(j)][i.min(j)]), -exponents[i] - exponents[j])
        })
    }

    /// The segment around `orbits`, whose components have about the sizes `units`.
    pub fn segment(
        &self,
        section: &Section,
        (orbits, units): (&[Orbit], &[f64]),
        shaping: &Shaping,
    ) -> Option<Segment> {
        let (n, [noise, _], pace) = (units.len(), shaping.noise, orbits[0].pace);
        let added: Vec<_> = noise.rates.iter().map(|amplitude| amplitude * pace.sqrt()).collect();
        let radii = self.radii(section).unwrap_or_else(|| {
            added.iter().map(|added| added * (1.0 + shaping.stiffness / 36.0).sqrt()).collect()
        });
        let exponents: Vec<_> = radii.iter().map(|&radius| bits(radius)).collect();
        // An error in Q between a fast and a slow mode is multiplied by the fast rate, and must fit the slack of both.
        let thinnest = added.iter().zip(&radii).map(|(added, radius)| added / radius).fold(1.0, f64::min);
        let slack = (thinnest * thinnest).max(shaping.rates[1].min(1.0) / (1.0 + shaping.stiffness));
        let tolerance = (0.02
            * thinnest
            * (slack / (1.0 + shaping.stiffness)).sqrt().max(1.0 / (1.0 + shaping.stiffness)))
        .max(1e-14);
        let stages = ((-libm::log2(tolerance) / 3.5) as usize + 1).max(if n > 12 { 4 } else { 7 })
            + shaping.more_stages;
        let design = Design {
            system: &self.system,
            method: Radau::with(stages.min(self.method.nodes.len())),
            units: exponents.iter().map(|&exponent| libm::scalbn(1.0, exponent)).collect(),
            noise: shaping.noise,
            disturbances: &self.disturbances[1],
            rates: shaping.rates,
            tolerance,
        };
        let ellipsoids = orbits.iter().enumerate().map(|(sample, orbit)| {
            let start = section.matrix.as_ref().map(|lower| self.matrix(lower, sample, &exponents));
            design.ellipsoid(orbit, &start.or_else(|| design.at_rest(orbit))?)
        });
        let ellipsoids = ellipsoids.collect::<Option<Vec<_>>>()?;
        let slack = &ellipsoids[0].slacks[design.method.nodes.len() / 2];
        let order = pivot_order(slack)?;
        let congruences = ellipsoids
            .iter()
            .map(|ellipsoid| ellipsoid.congruence(design.method, &order))
            .collect::<Option<Vec<_>>>()?;
        let terms = ellipsoids[0].terms_needed(design.method, &congruences[0]) + shaping.more_stages;

        let spare = bits((n * self.samples.len()) as f64);
        let of_matrix = |i: usize, j: usize| {
            let join = section.matrix.as_ref().map_or(Join::Free, |lower| Join::Tilted(&lower[i][j]));
            let at_samples = ellipsoids.iter().map(|ellipsoid| ellipsoid.matrix[i][j].clone()).collect();
            self.polynomial(
                &at_samples,
                Rounding {
                    unit: exponents[i] + exponents[j],
                    bits: (8 + spare - bits(tolerance)).min(BITS),
                    residual: tolerance / 16.0,
                },
                join,
            )
        };
        let of_congruence = |i: usize, j: usize| {
            let at_samples =
                congruences.iter().map(|w| w[i][j].iter().copied().take(terms).collect()).collect();
            let bits = 7 + spare + bits(slack[j][j].sqrt());
            self.polynomial(
                &at_samples,
                Rounding { unit: -exponents[j], bits, residual: libm::scalbn(2.0, -bits) },
                Join::Free,
            )
        };
        Some(Segment {
            centre: self.curve(section, orbits, 0, (units, shaping.tolerance)),
            columns: (1..section.curves.len())
                .map(|curve| self.curve(section, orbits, curve, (units, shaping.tolerance)))
                .collect(),
            matrix: (0..n).map(|i| (0..=i).map(|j| of_matrix(i, j)).collect()).collect(),
            congruence: (0..n).map(|i| (0..n).map(|j| of_congruence(i, j)).collect()).collect(),
            rate: size_above(shaping.rates[0]),
        })
    }
}
