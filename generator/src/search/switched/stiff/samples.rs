//! Sample values of the symbols, and the exact polynomials in `(s, e)` that interpolate what is found at them.

use odecert_check::bundle::{Vector, Whole};
use odecert_check::claims::models::tubes::Polynomials;
use rug::Integer;

use crate::search::approximate::{Estimate, whole};
use crate::search::dense::Lu;
use crate::search::matrix::{Matrix, dot, position_of_greatest};

/// Points that determine a polynomial of some degree in the symbols. The first is near the middle.
pub struct Samples {
    /// At each point, the value of each monomial that a tube may use.
    monomials: Matrix,
    /// For each degree, the number of points that it takes, and the factors of their matrix.
    vandermondes: Vec<(usize, Lu)>,
}

/// Chebyshev's points in Leja's order, in which each first few are well spread.
fn leja(count: usize) -> Vec<f64> {
    let mut left: Vec<_> =
        (0..count).map(|i| libm::cos(std::f64::consts::PI * (i as f64 + 0.5) / count as f64)).collect();
    let mut points = vec![left.remove(count / 2)];
    while let Some(next) =
        position_of_greatest(left.iter().map(|x| points.iter().map(|y| (x - y).abs()).product()))
    {
        points.push(left.remove(next));
    }
    points
}

/// An exact polynomial that is being summed.
struct Sum(Vector);

impl Sum {
    fn add(&mut self, position: usize, term: Integer, exponent: i32) {
        let Vector { exponent: own, mantissas } = &mut self.0;
        if term == 0 {
            return;
        }
        if exponent < *own {
            mantissas.iter_mut().for_each(|mantissa| mantissa.0 <<= *own - exponent);
            *own = exponent;
        }
        mantissas.resize(mantissas.len().max(position + 1), Whole::default());
        mantissas[position].0 += term << (exponent - *own);
    }

    /// The polynomial in the fewest bytes.
    fn shortest(self) -> Vector {
        let Vector { exponent, mut mantissas } = self.0;
        while mantissas.pop_if(|last| last.0 == 0).is_some() {}
        let Some(zeros) = mantissas.iter().filter_map(|mantissa| mantissa.0.find_one(0)).min() else {
            return Vector::default();
        };
        mantissas.iter_mut().for_each(|mantissa| mantissa.0 >>= zeros);
        Vector { exponent: exponent + zeros as i32, mantissas }
    }
}

/// How values become coefficients.
#[derive(Clone, Copy)]
pub struct Rounding {
    /// The values are multiplied by `2^unit`.
    pub unit: i32,
    /// Before that, they are rounded to multiples of `2^-bits`.
    pub bits: i32,
    /// And the polynomial may miss them by this much.
    pub residual: f64,
}

/// How a polynomial is made to start from given values.
#[derive(Clone, Copy)]
pub enum Join<'a> {
    Free,
    /// Its end stays as it is.
    Tilted(&'a Vector),
    /// Its derivative stays as it is.
    Shifted(&'a Vector),
}

impl Samples {
    pub fn new(polynomials: &Polynomials, degree: usize) -> Option<Self> {
        let basis = polynomials.at_end.basis;
        let (degree, count) = (degree.min(basis.degree - 1), basis.starts[degree.min(basis.degree - 1) + 1]);
        let nodes = leja(degree + 1);
        let value = |point: &Vec<u8>, powers: &Vec<u8>| {
            point
                .iter()
                .zip(powers)
                .map(|(&node, &power)| libm::pow(nodes[usize::from(node)], power.into()))
                .product()
        };
        let monomials: Matrix = basis.monomials[..count]
            .iter()
            .map(|point| basis.monomials.iter().map(|powers| value(point, powers)).collect())
            .collect();
        let leading = |count: usize| {
            Some((count, Lu::new(monomials[..count].iter().map(|row| row[..count].to_vec()).collect())?))
        };
        Some(Self {
            vandermondes: basis.starts[1..=degree + 1].iter().copied().map(leading).collect::<Option<_>>()?,
            monomials,
        })
    }

    /// The polynomial of the least degree that is within `residual` of these values.
    ///
    /// A higher one would fit their rounding, with large coefficients that the checker's products truncate.
    fn fit(&self, values: &[f64], residual: f64) -> Vec<f64> {
        // The differences are small, and so is their rounding.
        let (differences, mut fitted): (Vec<_>, _) =
            (values.iter().map(|value| value - values[0]).collect(), Vec::new());
        for (count, vandermonde) in &self.vandermondes {
            fitted = differences[..*count].to_vec();
            vandermonde.solve(&mut fitted);
            if self
                .monomials
                .iter()
                .zip(&differences)
                .all(|(row, value)| (dot(row, &fitted) - value).abs() <= residual)
            {
                break;
            }
        }
        fitted[0] += values[0];
        fitted
    }

    pub fn len(&self) -> usize {
        self.monomials.len()
    }

    /// A polynomial in the symbols at a sample.
    pub fn value(&self, sample: usize, polynomial: &Vector) -> f64 {
        let terms = polynomial.mantissas.iter().zip(&self.monomials[sample]);
        // Where a double must round, the nearest one is taken.
        let nearest = |term: &Integer| {
            let excess = (term.significant_bits() as i32 - 62).max(0);
            Integer::from(term >> excess).to_i64_wrapping().scaled(polynomial.exponent + excess)
        };
        terms.rev().map(|(term, monomial)| nearest(&term.0) * monomial).sum()
    }

    /// The polynomial that has these Chebyshev coefficients at each sample.
    pub fn polynomial(
        &self,
        polynomials: &Polynomials,
        at_samples: &[&[f64]],
        Rounding { unit, bits, residual }: Rounding,
        join: Join,
    ) -> Vector {
        let mut sum = Sum(Vector { exponent: unit - bits, mantissas: Vec::new() });
        for k in 0..at_samples[0].len() {
            let fitted = self
                .fit(&at_samples.iter().map(|coefficients| coefficients[k]).collect::<Vec<_>>(), residual);
            for (&coefficient, positions) in
                fitted.iter().zip(&polynomials.powers).filter(|(_, positions)| k < positions.len())
            {
                let coefficient = whole(libm::scalbn(coefficient, bits)).0;
                // The coefficients of T_k, from its highest power down.
                let mut factor = 1i64 << k.saturating_sub(1);
                for (step, power) in (0..=k).rev().step_by(2).enumerate().filter(|_| coefficient != 0) {
                    sum.add(positions[power], Integer::from(&coefficient * factor), unit - bits);
                    factor = -factor * (power * power.saturating_sub(1)) as i64
                        / (4 * (step + 1) * k.saturating_sub(step + 1)).max(1) as i64;
                }
            }
        }
        let (Join::Tilted(start) | Join::Shifted(start)) = join else { return sum.shortest() };
        let own = polynomials.at(&sum.0, -1);
        for (values, sign) in [(start, 1), (&own, -1)] {
            for (term, positions) in values.mantissas.iter().zip(&polynomials.powers) {
                let term = Integer::from(&term.0 * sign);
                match (join, &positions[..]) {
                    (Join::Tilted(_), &[constant, linear, ..]) => {
                        sum.add(linear, -term.clone(), values.exponent - 1);
                        sum.add(constant, term, values.exponent - 1);
                    }
                    _ => sum.add(positions[0], term, values.exponent),
                }
            }
        }
        sum.shortest()
    }
}
