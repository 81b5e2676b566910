//! The matrix of a segment: the collocation of `Q' = J Q + Q J^T + kappa Q + N`, and a congruence for its slack.

use super::collocation::Orbit;
use super::noise::Noise;
use super::radau::{Radau, from_start, value};
use super::system::System;
use crate::search::approximate::Estimate;
use crate::search::dense::{Schur, accumulate, inverse_cholesky, multiply, square};
use crate::search::matrix::{Matrix, apply, largest, transposed};

/// The noise for a disturbance, over the least that the rule could accept.
const DISTURBED: f64 = 2.0;

/// What the ellipsoids of all samples share. Each moving component is measured in its unit.
pub struct Design<'a, W> {
    pub system: &'a System<'a, W>,
    pub method: &'static Radau,
    pub units: Vec<f64>,
    /// At the start and at the end.
    pub noise: [&'a Noise; 2],
    /// The radius of each disturbance.
    pub disturbances: &'a [f64],
    /// `kappa`, and how much faster `Q` grows, which is its slack.
    pub rates: [f64; 2],
    /// The error that the entries of `Q` may have.
    pub tolerance: f64,
}

/// A matrix of polynomials in the Chebyshev basis.
pub type Polynomials = Vec<Vec<Vec<f64>>>;

/// `Q` along one orbit.
pub struct Ellipsoid {
    pub matrix: Polynomials,
    /// `S` at each node.
    pub slacks: Vec<Matrix>,
}

/// The equation for `Q` at one `s`.
struct Stage {
    /// `J`, with half the growth on its diagonal.
    drift: Matrix,
    schur: Schur,
    noise: Matrix,
}

impl Stage {
    fn rate(&self, q: &Matrix) -> Matrix {
        let half = multiply(&self.drift, q);
        square(q.len(), |i, j| half[i][j] + half[j][i] + self.noise[i][j])
    }
}

impl<W: Estimate> Design<'_, W> {
    fn stage(&self, orbit: &Orbit, s: f64) -> Option<Stage> {
        let (system, n, [first, last]) = (self.system, self.units.len(), self.noise);
        let (at, share) = (system.at(&orbit.point(system, s)), (1.0 + s) / 2.0);
        let Noise { centre, rates, nodes } =
            first.zip(last, |first, last| first * libm::pow(last / first, share));
        let mut noise = square(n, |i, j| {
            if i == j { orbit.pace * (rates[i] / self.units[i]) * (rates[i] / self.units[i]) } else { 0.0 }
        });
        let mut add = |weight: f64, vector: &[(usize, f64)]| {
            for (&(i, a), &(j, b)) in vector.iter().flat_map(|a| vector.iter().map(move |b| (a, b))) {
                noise[i][j] += orbit.pace * (weight * a / self.units[i]) * (weight * b / self.units[j]);
            }
        };
        let column = |component: usize| {
            system
                .entries(&at)
                .filter(|entry| entry.1 == component)
                .map(|(row, _, slope)| (row, slope))
                .collect::<Vec<_>>()
        };
        system.moving().iter().zip(centre).for_each(|(&i, error)| add(error, &column(i)));
        for (factors, remainder) in system.jacobian.factors.iter().zip(nodes) {
            add(remainder, &factors.iter().map(|(row, factor)| (*row, factor.to_f64())).collect::<Vec<_>>());
        }
        let weight = (DISTURBED * self.disturbances.len() as f64 * orbit.pace / self.rates[0]).sqrt();
        self.disturbances
            .iter()
            .enumerate()
            .for_each(|(k, radius)| add(weight * radius, &column(system.time + 1 + k)));
        let mut drift = system.matrix(&at, orbit.pace, &self.units);
        (0..n).for_each(|i| drift[i][i] += (self.rates[0] + self.rates[1]) / 2.0);
        Some(Stage { schur: Schur::new(&drift)?, drift, noise })
    }

    /// A `Q` to start from, which has no fast transient.
    pub fn at_rest(&self, orbit: &Orbit) -> Option<Matrix> {
        let Stage { schur, noise, .. } = self.stage(orbit, -1.0)?;
        let mut start = schur.lyapunov(1.0 + 3.0 * schur.real_parts()[1].max(0.0), noise);
        // What is left of a transient shows in the last coefficients.
        if !self.disturbances.is_empty() {
            let Ellipsoid { matrix, .. } = self.ellipsoid(orbit, &start)?;
            accumulate(
                &mut start,
                -self.method.at_start,
                &square(matrix.len(), |i, j| matrix[i.max(j)][i.min(j)][self.method.nodes.len()]),
            );
        }
        Some(start)
    }

    /// The collocation from `start`. Sweeps with the lower factor of the method's matrix take a Lyapunov equation a node.
    pub fn ellipsoid(&self, orbit: &Orbit, start: &Matrix) -> Option<Ellipsoid> {
        let (method, n) = (self.method, start.len());
        let stages = method.nodes.iter().map(|&s| self.stage(orbit, s)).collect::<Option<Vec<_>>>()?;
        let mut values = vec![start.clone(); stages.len()];
        for _ in 0..40 {
            let rates: Vec<_> = stages.iter().zip(&values).map(|(stage, q)| stage.rate(q)).collect();
            let (mut changes, mut most) = (Vec::<Matrix>::new(), 0.0f64);
            for (j, (stage, q)) in stages.iter().zip(&mut values).enumerate() {
                let mut residual = square(n, |a, b| start[a][b] - q[a][b]);
                let terms =
                    method.integrals[j].iter().zip(&rates).chain(method.lower[j].iter().zip(&changes));
                terms.for_each(|(weight, rate)| accumulate(&mut residual, *weight, rate));
                let shift = 1.0 / method.lower[j][j];
                let correction = stage.schur.lyapunov(shift, square(n, |a, b| shift * residual[a][b]));
                accumulate(q, 1.0, &correction);
                most = most.max(largest(correction.iter().flatten().copied()));
                changes.push(square(n, |a, b| shift * (correction[a][b] - residual[a][b])));
            }
            if most < self.tolerance {
                break;
            }
        }
        let entry = |i: usize, j: usize| {
            from_start(
                start[i][j],
                &apply(&method.from_rises, &values.iter().map(|q| q[i][j] - start[i][j]).collect::<Vec<_>>()),
            )
        };
        let slacks = stages
            .iter()
            .zip(&values)
            .map(|(stage, q)| square(n, |i, j| stage.noise[i][j] + self.rates[1] * q[i][j]));
        Some(Ellipsoid {
            matrix: (0..n).map(|i| (0..=i).map(|j| entry(i, j)).collect()).collect(),
            slacks: slacks.collect(),
        })
    }
}

impl Ellipsoid {
    /// A `W` that is triangular in `order`, and makes `W S W^T` the identity at the nodes.
    pub fn congruence(&self, method: &Radau, order: &[usize]) -> Option<Polynomials> {
        let at_nodes =
            self.slacks.iter().map(|slack| inverse_cholesky(slack, order)).collect::<Option<Vec<_>>>()?;
        let entry = |i: usize, j: usize| {
            apply(&method.from_values, &at_nodes.iter().map(|w| w[i][j]).collect::<Vec<_>>())
        };
        Some((0..order.len()).map(|i| (0..order.len()).map(|j| entry(i, j)).collect()).collect())
    }

    /// The fewest coefficients with which `congruence` leaves the diagonal well ahead, as the check costs less with fewer.
    pub fn terms_needed(&self, method: &Radau, congruence: &Polynomials) -> usize {
        let stages = method.nodes.len();
        let is_dominant = |terms: usize, node: usize| {
            let w = square(congruence.len(), |i, j| value(&congruence[i][j][..terms], method.nodes[node]));
            let product = multiply(&w, &transposed(&multiply(&w, &self.slacks[node])));
            product.iter().enumerate().all(|(i, row)| {
                row.iter().enumerate().map(|(j, entry)| (entry - f64::from(i == j)).abs()).sum::<f64>() < 0.2
            })
        };
        (1..stages)
            .find(|&terms| [0, stages / 2, stages - 1].into_iter().all(|node| is_dominant(terms, node)))
            .unwrap_or(stages)
    }
}
