//! Cells to try: small ones around an attractor, and ones that hold what the inputs make of it.

use odecert_check::evidence::region::{Parallelotope, Place};

use super::linear::{cholesky, diagonal, rows, sum};
use crate::search::approximate::vector;
use crate::search::matrix::{
    Matrix, apply, dot, identity, inverse, largest, leading_axes, length, product, transposed,
};

/// A set returns to a cell that is this share of the true one, so that rounding cannot matter.
const INNER: f64 = 0.99;

/// A parallelotope around a place, plus a box. It has a row for each moving variable, in the units of the scales.
#[derive(Clone)]
pub struct Cell {
    pub place: Place,
    pub moving: Vec<usize>,
    pub scales: Vec<f64>,
    pub offset: Vec<f64>,
    /// Its columns are the axes.
    pub frame: Matrix,
    /// The box, which takes the errors that are no generators yet.
    pub radii: Vec<f64>,
}

impl Cell {
    /// The place alone.
    pub fn point(place: Place, moving: &[usize], scales: &[f64]) -> Self {
        let (zeros, frame) = (vec![0.0; moving.len()], vec![Vec::new(); moving.len()]);
        Self {
            place,
            moving: moving.into(),
            scales: scales.into(),
            offset: zeros.clone(),
            frame,
            radii: zeros,
        }
    }

    /// The box of these `sizes`, with a further `share` for the errors.
    pub fn boxed(&self, sizes: &[f64], share: f64) -> Self {
        Self {
            frame: diagonal(sizes),
            radii: sizes.iter().map(|size| share * size).collect(),
            ..self.clone()
        }
    }

    fn parallelotope(&self, share: f64) -> Parallelotope {
        let (n, axes) = (self.scales.len(), self.frame.first().map_or(0, Vec::len));
        let (mut forms, mut coordinates) = (vec![vec![0.0; axes + 2]; n], vec![vec![0.0; n]; axes]);
        let inverted = (axes > 0).then(|| inverse(&self.frame)).flatten();
        for (row, &i) in self.moving.iter().enumerate() {
            let varying = self.frame[row].iter().chain([&self.radii[row]]).map(|entry| share * entry);
            forms[i] =
                [self.offset[row]].into_iter().chain(varying).map(|entry| entry * self.scales[i]).collect();
            for (coordinate, inverted) in coordinates.iter_mut().zip(inverted.iter().flatten()) {
                coordinate[i] = inverted[row] / share / self.scales[i];
            }
        }
        let forms = forms.iter().map(|form| vector(form, 36)).collect();
        Parallelotope { place: self.place.clone(), forms, inverse: rows(&coordinates, &self.scales) }
    }

    /// The evidence for it, and for a slightly smaller one.
    pub fn parallelotopes(&self) -> [Parallelotope; 2] {
        [1.0, INNER].map(|share| self.parallelotope(share))
    }

    /// Cells that hold `growth` times a set, the smallest first. Each variable lists its terms and its radius.
    pub fn around(&self, set: &[Vec<f64>], growth: f64) -> Vec<Self> {
        let scaled = |&i: &usize| set[i].iter().map(|term| term / self.scales[i]).collect();
        let mut columns = transposed(&self.moving.iter().map(scaled).collect::<Matrix>());
        let (Some(radii), n) = (columns.pop(), self.moving.len()) else { return Vec::new() };
        let offset = columns.remove(0);
        // The set is given some thickness in every direction.
        let reach = |axis: &[f64], columns: &Matrix| {
            columns.iter().map(|column| dot(axis, column).abs()).sum::<f64>()
        };
        let sizes: Vec<_> = identity(n).iter().map(|unit| reach(unit, &columns)).collect();
        let least = 1e-3 * largest(sizes.iter().chain(&radii).copied()) + 1e-12;
        let sizes: Vec<_> = sizes.iter().map(|size| size.max(least)).collect();
        columns.extend(diagonal(&sizes.iter().map(|size| size / 128.0).collect::<Vec<_>>()));

        // The moments of the generators, in units of the set's own sizes, give its principal axes.
        let moments = columns.iter().fold(diagonal(&vec![0.0; n]), |moments, column| {
            let own: Vec<_> = column.iter().zip(&sizes).map(|(entry, size)| entry / size).collect();
            let weight = 1.0 / length(&own).max(1e-300);
            let own = [own];
            sum(moments, weight, &product(&transposed(&own), &own))
        });
        let principal = transposed(&leading_axes(product(&product(&moments, &moments), &moments), n));
        let mut frames = vec![identity(n)];
        frames.extend([Some(principal), cholesky(&moments)].into_iter().flatten().filter(|_| n > 1));
        let fitted = frames.into_iter().filter_map(|frame| {
            let frame = product(&diagonal(&sizes), &frame);
            let extents: Vec<_> = inverse(&frame)?.iter().map(|row| growth * reach(row, &columns)).collect();
            let frame = product(&frame, &diagonal(&extents));
            let lower = cholesky(&product(&frame, &transposed(&frame)))?;
            let volume: f64 = (0..n).map(|i| libm::log2(lower[i][i])).sum();
            let floor = apply(&diagonal(&sizes), &vec![(growth - 1.0) / 8.0; n]);
            let radii = radii.iter().zip(floor).map(|(radius, floor)| 2.0 * radius + floor).collect();
            Some((volume, Self { offset: offset.clone(), frame, radii, ..self.clone() }))
        });
        let mut fitted: Vec<_> = fitted.collect();
        fitted.sort_by(|a, b| a.0.total_cmp(&b.0));
        fitted.into_iter().map(|(_, cell)| cell).collect()
    }
}
