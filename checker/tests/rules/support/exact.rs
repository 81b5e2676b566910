//! Forms with rational coefficients, and the operations of `spec/arithmetic.md` without any rounding.

use odecert_check::form::{Series, Shape};
use odecert_check::number::{Interval, Word};
use rug::Rational;
use rug::ops::Pow;

#[derive(Clone, Debug, PartialEq)]
pub struct Exact {
    pub shape: Shape,
    pub coefficients: Vec<Rational>,
    pub radius: Rational,
}

pub fn sum_of_sizes<'a>(values: impl IntoIterator<Item = &'a Rational>) -> Rational {
    values.into_iter().map(|value| value.clone().abs()).sum()
}

impl Exact {
    pub fn zero(shape: Shape) -> Self {
        Self { shape, coefficients: vec![Rational::new(); shape.terms()], radius: Rational::new() }
    }

    pub fn row<W: Word>(series: &Series<W>, k: usize) -> Self {
        let mut coefficients: Vec<_> = series.coefficients(k).iter().map(|word| series.value(word)).collect();
        coefficients.resize(series.shape().terms(), Rational::new());
        Self { shape: series.shape(), coefficients, radius: series.value(&series.radius(k)) }
    }

    pub fn of<W: Word>(form: &Series<W>) -> Self {
        Self::row(form, 0)
    }

    pub fn size(&self) -> Rational {
        sum_of_sizes(&self.coefficients) + &self.radius
    }

    /// What the form encloses at these values of the symbols and then the generators.
    pub fn at(&self, point: &[Rational]) -> Interval {
        let (symbols, generators) = point.split_at(self.shape.basis.symbols);
        let monomials = self.shape.basis.monomials.iter().map(|powers| {
            symbols.iter().zip(powers).map(|(e, &power)| e.clone().pow(u32::from(power))).product()
        });
        let terms = monomials.chain(generators.iter().cloned()).zip(&self.coefficients);
        Interval::around(
            &terms.map(|(term, coefficient): (Rational, _)| term * coefficient).sum(),
            &self.radius,
        )
    }

    /// Adds `factor * other`.
    pub fn add_scaled(mut self, factor: &Interval, other: &Self) -> Self {
        let mid = factor.middle();
        for (sum, term) in self.coefficients.iter_mut().zip(&other.coefficients) {
            *sum += Rational::from(term * &mid);
        }
        self.radius += factor.width() / 2 * other.size() + mid.abs() * &other.radius;
        self
    }

    /// Adds `a * b`. What passes the degree goes to the radius.
    pub fn add_product(mut self, a: &Self, b: &Self) -> Self {
        let monomials = &self.shape.basis.monomials;
        let target = |i: usize, j: usize| match (monomials.get(i), monomials.get(j)) {
            _ if i == 0 || j == 0 => Some(i + j),
            (Some(p), Some(q)) => {
                monomials.iter().position(|r| r.iter().copied().eq(p.iter().zip(q).map(|(p, q)| p + q)))
            }
            _ => None,
        };
        for (i, p) in a.coefficients.iter().enumerate() {
            for (j, q) in b.coefficients.iter().enumerate() {
                match target(i, j) {
                    Some(term) => self.coefficients[term] += Rational::from(p * q),
                    None => self.radius += Rational::from(p * q).abs(),
                }
            }
        }
        self.radius += a.size() * &b.radius + sum_of_sizes(&b.coefficients) * &a.radius;
        self
    }

    /// Asserts that the radius pays for every change from `exact`, and has grown by at most `excess`.
    #[track_caller]
    pub fn rounds(&self, exact: &Self, excess: &Rational) {
        assert!(self.shape == exact.shape);
        let pairs = self.coefficients.iter().zip(&exact.coefficients);
        let moved: Rational = pairs.map(|(rounded, exact)| Rational::from(rounded - exact).abs()).sum();
        let growth = Rational::from(&self.radius - &exact.radius);
        assert!(moved <= growth, "the radius grows by {growth}, and the coefficients move by {moved}");
        assert!(growth <= *excess, "the radius grows by {growth}, which is more than {excess}");
    }
}
