//! Sample values of the symbols, and the exact polynomials in `(s, e)` that interpolate what is found at them.

use odecert_check::bundle::{Vector, Whole};
use odecert_check::claims::models::tubes::Polynomials;
use rug::Integer;

use crate::search::approximate::{Estimate, whole};
use crate::search::matrix::{Matrix, dot, inverse, position_of_greatest};

/// Points that determine a polynomial of some degree in the symbols. The first is near the middle.
pub struct Samples {
    /// At each point, the value of each monomial that a tube may use.
    monomials: Matrix,
    /// From the values at the points to the coefficients.
    inverse: Matrix,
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
        Some(Self {
            inverse: inverse(&monomials.iter().map(|row| row[..count].to_vec()).collect::<Vec<_>>())?,
            monomials,
        })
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

    /// The polynomial that has these Chebyshev coefficients at each sample, times `2^unit` and rounded to `2^(unit - bits)`.
    pub fn polynomial(
        &self,
        polynomials: &Polynomials,
        at_samples: &[&[f64]],
        (unit, bits): (i32, i32),
        join: Join,
    ) -> Vector {
        let mut sum = Sum(Vector { exponent: unit - bits, mantissas: Vec::new() });
        for k in 0..at_samples[0].len() {
            // The differences are small, and so is their rounding.
            let differences: Vec<_> =
                at_samples.iter().map(|coefficients| coefficients[k] - at_samples[0][k]).collect();
            for (monomial, (weights, positions)) in self
                .inverse
                .iter()
                .zip(&polynomials.powers)
                .enumerate()
                .filter(|(_, (_, positions))| k < positions.len())
            {
                let coefficient =
                    dot(weights, &differences) + if monomial == 0 { at_samples[0][k] } else { 0.0 };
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
