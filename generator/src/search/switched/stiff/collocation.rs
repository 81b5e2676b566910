//! The centre of a segment and its columns, by Radau collocation.

use super::radau::{Radau, from_start, value};
use super::system::{Linearisation, System};
use crate::search::approximate::Estimate;
use crate::search::dense::{Lu, square};
use crate::search::matrix::{Matrix, dot, largest};

/// A polynomial in `s` for each moving component, while the others are held.
#[derive(Clone)]
pub struct Curve {
    /// Every component at `s = -1`.
    pub start: Vec<f64>,
    /// For each moving one, its coefficients from `T_1` on.
    pub higher: Matrix,
    /// For each, the level below which Newton's corrections did not fall.
    pub noise: Vec<f64>,
}

/// One orbit over a segment.
pub struct Orbit {
    /// Half the segment's length in time.
    pub pace: f64,
    pub centre: Curve,
    pub columns: Vec<Curve>,
}

/// Solves collocation equations over one segment.
pub struct Collocation<'a, W> {
    pub system: &'a System<'a, W>,
    pub method: &'static Radau,
    pub pace: f64,
    /// For each moving component, about its size.
    pub units: &'a [f64],
}

impl Curve {
    /// The Chebyshev coefficients of a moving component.
    pub fn coefficients(&self, moving: &[usize], row: usize) -> Vec<f64> {
        from_start(self.start[moving[row]], &self.higher[row])
    }

    /// The start of the polynomials that skip any fast transient, and are the same at the nodes.
    pub fn relaxed(&self, moving: &[usize], method: &Radau) -> Vec<f64> {
        let mut start = self.start.clone();
        moving
            .iter()
            .zip(&self.higher)
            .for_each(|(&i, higher)| start[i] -= higher[higher.len() - 1] * method.at_start);
        start
    }
}

impl Orbit {
    /// Every component of the centre at `s`.
    pub fn point<W: Estimate>(&self, system: &System<W>, s: f64) -> Vec<f64> {
        let mut point = self.centre.start.clone();
        for (row, &i) in system.moving().iter().enumerate() {
            point[i] = value(&self.centre.coefficients(system.moving(), row), s);
        }
        point[system.time] += system.direction * self.pace * (1.0 + s);
        point
    }
}

impl<W: Estimate> Collocation<'_, W> {
    /// The curve at each node, where the time changes at the rate `clock`.
    fn stages(&self, curve: &Curve, clock: f64) -> Matrix {
        let each = self.method.nodes.iter().zip(&self.method.rises).map(|(node, rises)| {
            let mut point = curve.start.clone();
            self.system
                .moving()
                .iter()
                .zip(&curve.higher)
                .for_each(|(&i, higher)| point[i] += dot(higher, rises));
            point[self.system.time] += clock * self.pace * (1.0 + node);
            point
        });
        each.collect()
    }

    /// The derivative of the equations by the coefficients. Those of one component are together, to keep it sparse.
    fn factor(&self, at_nodes: &[Linearisation]) -> Option<Lu> {
        let (m, n) = (self.method.nodes.len(), self.units.len());
        let mut rows = square(m * n, |_, _| 0.0);
        for (node, at) in at_nodes.iter().enumerate() {
            for (i, slopes) in self.system.matrix(at, self.pace, self.units).iter().enumerate() {
                let row = &mut rows[i * m + node];
                row[i * m..][..m].copy_from_slice(&self.method.slopes[node]);
                for (block, slope) in row.chunks_mut(m).zip(slopes).filter(|(_, slope)| **slope != 0.0) {
                    block
                        .iter_mut()
                        .zip(&self.method.rises[node])
                        .for_each(|(entry, rise)| *entry -= slope * rise);
                }
            }
        }
        Lu::new(rows)
    }

    /// Takes one step of Newton's method, given the rates at the nodes. Gives its size.
    fn correct(&self, curve: &mut Curve, lu: &Lu, rates: &[&Vec<f64>]) -> f64 {
        let m = self.method.nodes.len();
        let residual = |at: usize| {
            let (row, node) = (at / m, at % m);
            (self.pace * rates[node][row] - dot(&curve.higher[row], &self.method.slopes[node]))
                / self.units[row]
        };
        let mut change: Vec<_> = (0..m * self.units.len()).map(residual).collect();
        lu.solve(&mut change);
        for (row, change) in change.chunks(m).enumerate() {
            curve.higher[row]
                .iter_mut()
                .zip(change)
                .for_each(|(coefficient, change)| *coefficient += change * self.units[row]);
            curve.noise[row] = largest(change.iter().copied()) * self.units[row];
        }
        if change.iter().all(|change| change.is_finite()) { largest(change) } else { f64::NAN }
    }

    fn constant(&self, start: &[f64]) -> Curve {
        let n = self.units.len();
        Curve {
            start: start.to_vec(),
            higher: vec![vec![0.0; self.method.nodes.len()]; n],
            noise: vec![0.0; n],
        }
    }

    /// The orbit from `start` with the `columns` that start as given, unless Newton's method fails.
    pub fn orbit(&self, start: &[f64], columns: &[Vec<f64>]) -> Option<Orbit> {
        let (mut centre, mut lu, mut sizes) = (self.constant(start), None, [f64::INFINITY; 2]);
        for _ in 0..25 {
            let at_nodes: Vec<_> = self
                .stages(&centre, self.system.direction)
                .iter()
                .map(|point| self.system.at(point))
                .collect();
            // Near the solution the matrix hardly changes.
            let factors = match lu.take() {
                Some(factors) if sizes[1] < 1e-4 && (sizes[1] < 0.05 * sizes[0] || sizes[1] < 1e-9) => {
                    factors
                }
                _ => self.factor(&at_nodes)?,
            };
            let size =
                self.correct(&mut centre, &factors, &at_nodes.iter().map(|at| &at.rates).collect::<Vec<_>>());
            if size < 3e-16 || size < 1e-7 && size > 0.3 * sizes[1] {
                let columns = columns.iter().map(|start| self.column(start, &factors, &at_nodes)).collect();
                return Some(Orbit { pace: self.pace, centre, columns });
            }
            (size < 1e9).then_some(())?;
            (lu, sizes) = (Some(factors), [sizes[1], size]);
        }
        None
    }

    fn column(&self, start: &[f64], lu: &Lu, at_nodes: &[Linearisation]) -> Curve {
        let mut column = self.constant(start);
        for _ in 0..5 {
            let rates: Matrix = self
                .stages(&column, 0.0)
                .iter()
                .zip(at_nodes)
                .map(|(point, at)| self.system.along(at, point))
                .collect();
            if self.correct(&mut column, lu, &rates.iter().collect::<Vec<_>>()) < 3e-16 {
                break;
            }
        }
        column
    }

    /// Each polynomial of an orbit, with its component's size and the last coefficient that a relative `tolerance` allows it.
    fn polynomials<'a>(
        &'a self,
        orbit: &'a Orbit,
        tolerance: f64,
    ) -> impl Iterator<Item = (&'a Vec<f64>, f64, f64)> {
        let time = if self.system.is_autonomous() {
            0.0
        } else {
            orbit.centre.start[self.system.time].abs() / self.pace
        };
        orbit.centre.higher.iter().enumerate().flat_map(move |(row, centre)| {
            let size = self.units[row].max(largest(centre.iter().copied()));
            let allowed = tolerance * size + 4.0 * orbit.centre.noise[row] + 4e-16 * time * centre[0].abs();
            [centre]
                .into_iter()
                .chain(orbit.columns.iter().map(move |column| &column.higher[row]))
                .map(move |higher| (higher, size, allowed))
        })
    }

    /// The last coefficients of an orbit over those that are allowed.
    pub fn tail(&self, orbit: &Orbit, tolerance: f64) -> f64 {
        // A polynomial that is even or odd has every other coefficient 0.
        let last = |higher: &[f64]| higher[higher.len() - 1].abs().max(higher[higher.len() - 2].abs() / 24.0);
        largest(self.polynomials(orbit, tolerance).map(|(higher, _, allowed)| last(higher) / allowed))
    }

    /// How much longer the next segment may be.
    pub fn growth(&self, orbit: &Orbit, tolerance: f64) -> f64 {
        let each = self.polynomials(orbit, tolerance).map(|(higher, size, allowed)| {
            // Coefficients at the level of the rounding say nothing, so the last above it stands in for them.
            let Some(last) = higher.iter().rposition(|coefficient| coefficient.abs() > allowed / 8.0) else {
                return f64::MAX;
            };
            let (order, stages) = ((last + 1) as f64, higher.len() as f64);
            let wanted = 0.4 * size * libm::pow(allowed / size, order / stages);
            libm::pow(wanted / higher[last].abs(), 1.0 / order)
                .max(libm::pow(0.4 * allowed / higher[higher.len() - 1].abs(), 1.0 / stages).min(1.2))
        });
        each.fold(f64::MAX, f64::min)
    }
}
