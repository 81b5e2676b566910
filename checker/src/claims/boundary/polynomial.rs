//! Polynomials with interval coefficients, and their arithmetic.

use rug::{Integer, Rational};

use crate::error::Result;
use crate::limits::{self, Limit};
use crate::number::{Interval, counted};
use crate::work;

const TERMS: Limit = Limit { what: "coefficients in a polynomial", most: 512 };

/// Every polynomial with coefficients in these intervals, constant term first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Polynomial(pub Vec<Interval>);

impl Polynomial {
    /// The sum.
    pub fn plus(&self, other: &Self) -> Self {
        let (long, short) = if self.0.len() < other.0.len() { (other, self) } else { (self, other) };
        let sum = |(k, term): (usize, &Interval)| short.0.get(k).map_or_else(|| term.clone(), |to| term + to);
        Self(long.0.iter().enumerate().map(sum).collect())
    }

    /// The product with a number.
    pub fn scaled(&self, factor: impl Into<Rational>) -> Self {
        let factor = Interval::point(factor);
        Self(self.0.iter().map(|term| term * &factor).collect())
    }

    /// The derivative.
    pub fn derivative(&self) -> Self {
        Self(self.0.iter().zip(0..).skip(1).map(|(term, k)| term * &Interval::point(k)).collect())
    }

    /// The antiderivative that starts at 0.
    pub fn integral(&self) -> Self {
        let terms = self.0.iter().zip(1..).map(|(term, k)| term * &Interval::point((1, k)));
        Self([Interval::point(0)].into_iter().chain(terms).collect())
    }

    /// The values at 0 and at 1.
    pub fn ends(&self) -> [Interval; 2] {
        [1, self.0.len()].map(|n| self.0.iter().take(n).fold(Interval::point(0), |sum, term| &sum + term))
    }
}

/// The operations that round, or that cost more than reading their operands.
#[non_exhaustive]
pub struct Algebra {
    /// The binary places that rounding keeps.
    pub precision: u32,
}

impl Algebra {
    /// Arithmetic that rounds to multiples of `2^-precision`.
    pub fn new(precision: u32) -> Result<Self> {
        limits::PRECISION.admit(precision as usize)?;
        Ok(Self { precision })
    }

    /// Refuses a number that is far longer than the precision.
    pub fn admit(&self, number: &Rational) -> Result<()> {
        let bits = number.numer().significant_bits().max(number.denom().significant_bits());
        Limit { what: "bits in a coefficient", most: 2 * self.precision as usize }.admit(bits as usize)
    }

    /// The number, rounded up.
    pub fn up(&self, number: Rational) -> Result<Rational> {
        let rounded = counted((number << self.precision).ceil() >> self.precision);
        self.admit(&rounded).map(|()| rounded)
    }

    /// The square root of a number that is not negative, rounded up.
    pub fn root(&self, number: Rational) -> Rational {
        let scaled = Integer::from((number << (2 * self.precision)).ceil_ref());
        let (root, rest) = scaled.abs().sqrt_rem(Integer::new());
        Rational::from(root + u32::from(rest != 0)) >> self.precision
    }

    /// The polynomial, rounded outward.
    pub fn round(&self, p: Polynomial) -> Result<Polynomial> {
        self.charge(p.0.len(), 0)?;
        let outward = |Interval { low, high }| Ok(Interval { low: -self.up(-low)?, high: self.up(high)? });
        p.0.into_iter().map(outward).collect::<Result<_>>().map(Polynomial)
    }

    /// Admits a product of polynomials with `m` and some other number of coefficients.
    pub fn charge(&self, m: usize, _n: usize) -> Result<()> {
        TERMS.admit(m).and_then(|()| work::within_allowance())
    }

    /// The product.
    pub fn times(&self, p: &Polynomial, q: &Polynomial) -> Result<Polynomial> {
        self.charge(p.0.len(), q.0.len())?;
        let mut product = vec![Interval::point(0); (p.0.len() + q.0.len()).saturating_sub(1)];
        for (i, left) in p.0.iter().enumerate() {
            product.iter_mut().skip(i).zip(&q.0).for_each(|(sum, right)| *sum = &*sum + &(left * right));
        }
        Ok(Polynomial(product))
    }

    /// `p(q)`, by Horner's scheme.
    pub fn compose(&self, p: &Polynomial, q: &Polynomial) -> Result<Polynomial> {
        p.0.iter().try_rfold(Polynomial::default(), |sum, term| {
            let product = if sum.0.is_empty() { sum } else { self.times(&sum, q)? };
            self.round(product.plus(&Polynomial(vec![term.clone()])))
        })
    }

    /// A lower bound on `[0, 1]`: the least Bernstein coefficient of the lower ends.
    pub fn floor(&self, p: &Polynomial) -> Result<Rational> {
        self.charge(p.0.len(), p.0.len())?;
        let n = p.0.len().saturating_sub(1);
        let shares = p.0.iter().zip(0..).map(|(term, j)| term.low.clone() / Integer::from(n).binomial(j));
        let mut sums: Vec<Rational> = shares.collect();
        // Pascal's triangle: entry k becomes the sum of (k choose j) times entry j.
        for k in (1..=n).flat_map(|row| (row..=n).rev()) {
            sums[k] = counted(&sums[k] + &sums[k - 1]);
        }
        Ok(sums.into_iter().min().unwrap_or_default())
    }
}
