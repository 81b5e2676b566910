//! A moving set, seen along two axes: a polynomial in the share `s` of a stride and in the symbols.

use std::collections::BTreeMap;

use odecert_check::form::Series;
use rug::Integer;

use super::chart::Point;
use super::geometry::{HalfPlane, hull, simplify, zonotope};

/// A term this much smaller than its patch's own size goes into the radius.
const NEGLIGIBLE: f64 = 2e-4;

/// The coefficients of the powers of `s`.
type Path = Vec<Point>;

/// What one axis shows of a patch.
pub struct Coordinate<'a> {
    /// For each power of `s`, the coefficients of the monomials and then of the errors.
    pub rows: Vec<Vec<f64>>,
    /// The exponents of the symbols in each monomial.
    pub monomials: &'a [Vec<u8>],
    /// How far the true value may be from that polynomial.
    pub radius: f64,
}

/// `word * 2^exponent`, where the word alone may be too large for a float.
pub fn float(word: &Integer, exponent: i32) -> f64 {
    let (fraction, own) = word.to_f64_exp();
    libm::ldexp(fraction, exponent.saturating_add(own as i32))
}

impl<'a> Coordinate<'a> {
    /// A component of the state.
    pub fn state(series: &'a Series<Integer>) -> Self {
        let value = |word: &Integer| float(word, series.exponent());
        Self {
            rows: (0..series.rows()).map(|k| series.coefficients(k).iter().map(value).collect()).collect(),
            monomials: &series.shape().basis.monomials,
            radius: (0..series.rows()).map(|k| value(&series.radius(k))).sum(),
        }
    }

    /// The time of a stride with the length `h`.
    pub fn time(start: f64, h: f64) -> Self {
        Self { rows: vec![vec![start], vec![h]], monomials: &[], radius: 0.0 }
    }
}

/// `centre(s) + sum of term(s) * monomial + sum of error(s) * [-1, 1] ± radius`.
#[derive(Clone, Default)]
pub struct Patch {
    centre: Path,
    /// By the exponents of the symbols.
    terms: BTreeMap<Vec<u8>, Path>,
    errors: Vec<Path>,
    radius: Point,
    /// The side of a guard that the orbits stop on, although the polynomial goes past it.
    pub within: Option<HalfPlane>,
}

fn at(path: &Path, s: f64) -> Point {
    path.iter().rfold([0.0; 2], |sum, term| [0, 1].map(|i| sum[i] * s + term[i]))
}

/// The sum of the coefficients' sizes on each axis, each weighted by its power.
fn size(path: &Path, weight: impl Fn(f64) -> f64) -> Point {
    [0, 1].map(|i| path.iter().zip(0..).map(|(term, k)| weight(f64::from(k)) * term[i].abs()).sum())
}

fn add(sum: &mut Path, path: &Path, factor: f64) {
    sum.resize(sum.len().max(path.len()), [0.0; 2]);
    sum.iter_mut().zip(path).for_each(|(sum, term)| *sum = [0, 1].map(|i| sum[i] + factor * term[i]));
}

/// The greater part of a vector, in pixels of the size `pixel`.
fn in_pixels(vector: Point, pixel: Point) -> f64 {
    (vector[0] / pixel[0]).max(vector[1] / pixel[1])
}

impl Patch {
    /// The patch with these coordinates. Series must have one shape.
    pub fn new(coordinates: [Coordinate; 2]) -> Self {
        let (mut paths, mut radius, mut monomials) = (vec![Path::new()], [0.0; 2], &[][..]);
        let mut put = |term: usize, k: usize, axis: usize, value: f64| {
            paths.resize(paths.len().max(term + 1), Path::new());
            let path = &mut paths[term];
            path.resize(path.len().max(k + 1), [0.0; 2]);
            path[k][axis] = value;
        };
        for (axis, coordinate) in coordinates.into_iter().enumerate() {
            for (k, row) in coordinate.rows.into_iter().enumerate() {
                row.into_iter().enumerate().for_each(|(term, value)| put(term, k, axis, value));
            }
            radius[axis] = coordinate.radius;
            if !coordinate.monomials.is_empty() {
                monomials = coordinate.monomials;
            }
        }
        let mut patch = Self { centre: std::mem::take(&mut paths[0]), radius, ..Self::default() };
        let sizes: Vec<_> = paths.iter().map(|path| size(path, |_| 1.0)).collect();
        let motion = [0, 1].map(|i| (at(&patch.centre, 1.0)[i] - at(&patch.centre, 0.0)[i]).abs());
        let whole = [0, 1].map(|i| motion[i] + sizes.iter().map(|size| size[i]).sum::<f64>());
        for (term, (path, size)) in paths.into_iter().zip(sizes).enumerate().skip(1) {
            match monomials.get(term) {
                _ if (0..2).all(|i| size[i] <= NEGLIGIBLE * whole[i]) => {
                    (0..2).for_each(|i| patch.radius[i] += size[i])
                }
                Some(powers) => drop(patch.terms.insert(powers.clone(), path)),
                None => patch.errors.push(path),
            }
        }
        patch
    }

    /// The same, moved along one axis.
    pub fn shift(&mut self, axis: usize, by: f64) {
        self.centre.resize(self.centre.len().max(1), [0.0; 2]);
        self.centre[0][axis] += by;
    }

    /// The part of the stride that starts at the share `from` and lasts for the share `length`.
    pub fn during(&self, from: f64, length: f64) -> Self {
        let mut part = self.clone();
        for path in [&mut part.centre].into_iter().chain(part.terms.values_mut()).chain(&mut part.errors) {
            // Horner's rule, with polynomials for values.
            for term in std::mem::take(path).into_iter().rev() {
                let before = std::mem::replace(path, vec![term]);
                add(path, &before, from);
                add(path, &[vec![[0.0; 2]], before].concat(), length);
            }
        }
        part
    }

    /// The centre at the share `s`.
    pub fn centre(&self, s: f64) -> Point {
        at(&self.centre, s)
    }

    /// A polygon around the set at the share `s`. Terms under a tenth of `pixel` are boxed together.
    pub fn polygon(&self, s: f64, pixel: Point) -> Vec<Point> {
        let (mut centre, mut radius, mut generators) = (self.centre(s), self.radius, Vec::new());
        let terms = self.terms.iter().map(|(powers, path)| (powers.iter().all(|power| power % 2 == 0), path));
        for (even, path) in terms.chain(self.errors.iter().map(|path| (false, path))) {
            // An even monomial lies in [0, 1].
            let term = at(path, s).map(|part| if even { part / 2.0 } else { part });
            centre = [0, 1].map(|i| centre[i] + if even { term[i] } else { 0.0 });
            match in_pixels(term.map(f64::abs), pixel) < 0.1 {
                true => radius = [0, 1].map(|i| radius[i] + term[i].abs()),
                false => generators.push(term),
            }
        }
        generators.extend([[radius[0], 0.0], [0.0, radius[1]]]);
        zonotope(centre, generators)
    }

    /// At most `most` parts, each so little bent that its polygon hugs it.
    pub fn parts(&self, pixel: Point, most: usize) -> Vec<Self> {
        let mut bends = Vec::<f64>::new();
        for (powers, path) in self.terms.iter().filter(|(powers, _)| powers.iter().sum::<u8>() > 1) {
            let bend = [0.0, 1.0].map(|s| in_pixels(at(path, s).map(f64::abs), pixel));
            bends.resize(powers.len(), 0.0);
            bends
                .iter_mut()
                .zip(powers)
                .for_each(|(sum, &power)| *sum += f64::from(power) * bend[0].max(bend[1]));
        }
        match bends.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1)) {
            Some((symbol, &bend)) if bend > 1.5 && most > 1 => [-1.0, 1.0]
                .into_iter()
                .flat_map(|side| self.half(symbol, side).parts(pixel, most / 2))
                .collect(),
            _ => vec![self.clone()],
        }
    }

    /// Substitutes `(e + side)/2` for a symbol `e`.
    fn half(&self, symbol: usize, side: f64) -> Self {
        let mut half = Self { terms: BTreeMap::new(), ..self.clone() };
        for (powers, path) in &self.terms {
            let n = powers[symbol];
            let (mut lower, mut factor) = (powers.clone(), libm::ldexp(1.0, -i32::from(n)));
            for k in (0..=n).rev() {
                lower[symbol] = k;
                let constant = lower.iter().all(|power| *power == 0);
                add(
                    if constant { &mut half.centre } else { half.terms.entry(lower.clone()).or_default() },
                    path,
                    factor,
                );
                factor *= side * f64::from(k) / f64::from(n - k + 1);
            }
        }
        half
    }

    /// Whether the set is too thin to tell from its centre.
    pub fn is_thin(&self, pixel: Point) -> bool {
        let sizes = self.terms.values().chain(&self.errors).map(|path| size(path, |_| 1.0));
        sizes.chain([self.radius]).map(|size| in_pixels(size, pixel)).sum::<f64>() < 0.4
    }

    /// The shares of the stride between which a path is nearly straight and the set hardly turns.
    fn shares(&self, pixel: Point, most: usize) -> impl Iterator<Item = f64> {
        let bend = in_pixels(size(&self.centre, |k| k * (k - 1.0)), pixel);
        let turn: f64 = self.terms.values().map(|path| in_pixels(size(path, |k| k), pixel)).sum();
        let count = (libm::sqrt(bend).max(turn / 3.0) as usize).min(most) + 1;
        (0..=count).map(move |k| k as f64 / count as f64)
    }

    /// The path of the centre.
    pub fn curve(&self, pixel: Point) -> Vec<Point> {
        let curve: Vec<_> = self.shares(pixel, 200).map(|s| self.centre(s)).collect();
        self.within.map(|side| side.clip(&curve)).unwrap_or(curve)
    }

    /// Convex polygons, about `most` at most, that together cover what the set sweeps.
    pub fn sweep(&self, pixel: Point, most: usize) -> Vec<Vec<Point>> {
        let polygons: Vec<_> = self.shares(pixel, most).map(|s| self.polygon(s, pixel)).collect();
        let between = |pair: &[Vec<Point>]| {
            let corners = pair.iter().flatten().map(|point| [0, 1].map(|i| point[i] / pixel[i])).collect();
            simplify(&hull(corners), 0.15).iter().map(|point| [0, 1].map(|i| point[i] * pixel[i])).collect()
        };
        let clipped = |polygon: Vec<Point>| match self.within {
            Some(side) => side.clip(&[&polygon[..], &polygon[..1]].concat()),
            None => polygon,
        };
        polygons.windows(2).map(between).map(clipped).filter(|polygon| !polygon.is_empty()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::super::geometry::signed_area;
    use super::*;

    #[test]
    fn a_part_of_a_stride_has_its_values() {
        let centre = vec![[1.0, 0.0], [2.0, -1.0], [0.0, 4.0], [-8.0, 0.5]];
        let whole = Patch { errors: vec![centre.clone()], centre, ..Patch::default() };
        let part = whole.during(0.25, 0.5);
        for s in [0.0, 0.5, 1.0] {
            assert_eq!(part.polygon(s, [1e-3; 2]), whole.polygon(0.25 + s / 2.0, [1e-3; 2]));
        }
    }

    #[test]
    fn parts_hug_a_parabola() {
        let terms = [(vec![1], vec![[1.0, 0.0]]), (vec![2], vec![[0.0, 1.0]])].into();
        let (parabola, pixel) = (Patch { terms, ..Patch::default() }, [0.002; 2]);
        assert_eq!(signed_area(&parabola.polygon(0.0, pixel)), 4.0);
        let corners: Vec<_> =
            parabola.parts(pixel, 64).iter().flat_map(|part| part.polygon(0.0, pixel)).collect();
        assert!(corners.iter().all(|[x, y]| (y - x * x).abs() < 0.005));
        assert!([-1.0, 1.0].iter().all(|end| corners.contains(&[*end, 1.0])));
    }
}
