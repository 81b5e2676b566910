//! Cells to try: small ones around an attractor, and ones that hold what the inputs make of it.

use odecert_check::evidence::region::{Parallelotope, Place};

use super::centre::Family;
use super::linear::{cholesky, diagonal, rows, sum};
use super::simulation::{Halt, corner};
use crate::search::approximate::vector;
use crate::search::matrix::{
    Matrix, Random, apply, dot, identity, inverse, largest, leading_axes, length, product, transposed,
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

/// A set as offsets from a cell's place.
struct Zonotope {
    centre: Vec<f64>,
    generators: Matrix,
    radii: Vec<f64>,
}

/// The middle and the radius of the values that a linear function takes on some sets, their radii aside.
fn span(sets: &[Zonotope], function: &[f64]) -> (f64, f64) {
    let (low, high) = sets.iter().fold((f64::MAX, f64::MIN), |(low, high), set| {
        let reach: f64 = set.generators.iter().map(|generator| dot(function, generator).abs()).sum();
        (low.min(dot(function, &set.centre) - reach), high.max(dot(function, &set.centre) + reach))
    });
    ((low + high) / 2.0, (high - low) / 2.0)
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

    /// The number of a condition of `always` that a simulation from a corner breaks, under steady inputs.
    pub fn breach(&self, family: &Family) -> Option<usize> {
        let (mut random, has_claim) =
            (Random::default(), !family.members[0].orbit.equations.setting.conditions[1].is_empty());
        family.members.iter().take(16).cycle().take(if has_claim { 48 } else { 0 }).find_map(|member| {
            let (mut orbit, mut corner) = (member.orbit.clone(), |count| corner(&mut random, count));
            orbit.choose(&orbit.equations.inputs, &corner(orbit.equations.inputs.len()));
            let moves = apply(&self.frame, &corner(self.moving.len()));
            for ((&i, offset), moved) in self.moving.iter().zip(&self.offset).zip(moves) {
                orbit.state[i] += (offset + moved) * self.scales[i];
            }
            orbit.resume(200_000);
            match orbit.reach(orbit.time() + member.relaxation / 4.0) {
                Err(Halt::Breaks(number)) => Some(number),
                _ => None,
            }
        })
    }

    /// Cells that hold `growth` times some sets, the smallest first. In a set, each variable lists its terms and its radius.
    pub fn around(&self, sets: &[Matrix], growth: f64) -> Vec<Self> {
        let n = self.moving.len();
        let zonotope = |set: &Matrix| {
            let scaled = |&i: &usize| set[i].iter().map(|term| term / self.scales[i]).collect();
            let mut generators = transposed(&self.moving.iter().map(scaled).collect::<Matrix>());
            Some(Zonotope { radii: generators.pop()?, centre: generators.remove(0), generators })
        };
        let mut sets: Vec<_> = sets.iter().filter_map(zonotope).collect();
        let sizes: Vec<_> = identity(n).iter().map(|unit| span(&sets, unit).1).collect();
        let radii: Vec<_> = (0..n).map(|i| largest(sets.iter().map(|set| set.radii[i]))).collect();
        // Each set is given some thickness in every direction.
        let least = 1e-3 * largest(sizes.iter().chain(&radii).copied()) + 1e-12;
        let sizes: Vec<_> = sizes.iter().map(|size| size.max(least)).collect();
        let thickness: Vec<_> = sizes.iter().map(|size| size * (growth - 1.0) / 8.0).collect();
        sets.iter_mut().for_each(|set| set.generators.extend(diagonal(&thickness)));

        // The moments of the generators, in units of the sets' own sizes, give their principal axes.
        let generators = sets.iter().flat_map(|set| &set.generators);
        let moments = generators.fold(diagonal(&vec![0.0; n]), |moments, generator| {
            let own = [generator.iter().zip(&sizes).map(|(entry, size)| entry / size).collect::<Vec<_>>()];
            sum(moments, 1.0 / length(&own[0]).max(1e-300), &product(&transposed(&own), &own))
        });
        let principal = transposed(&leading_axes(product(&product(&moments, &moments), &moments), n));
        let mut frames = vec![identity(n)];
        frames.extend([Some(principal), cholesky(&moments)].into_iter().flatten().filter(|_| n > 1));
        let fitted = frames.into_iter().filter_map(|frame| {
            let frame = product(&diagonal(&sizes), &frame);
            let (middles, extents): (Vec<_>, Vec<_>) = inverse(&frame)?
                .iter()
                .map(|row| span(&sets, row))
                .map(|(middle, radius)| (middle, growth * radius))
                .unzip();
            let (offset, frame) = (apply(&frame, &middles), product(&frame, &diagonal(&extents)));
            let lower = cholesky(&product(&frame, &transposed(&frame)))?;
            let volume: f64 = (0..n).map(|i| libm::log2(lower[i][i])).sum();
            let radii = radii.iter().zip(&thickness).map(|(radius, more)| 1.5 * radius + more).collect();
            Some((volume, Self { offset, frame, radii, ..self.clone() }))
        });
        let mut fitted: Vec<_> = fitted.collect();
        fitted.sort_by(|a, b| a.0.total_cmp(&b.0));
        fitted.into_iter().map(|(_, cell)| cell).collect()
    }
}
