//! The operations on intervals, balls and vectors that a flow does not need.

use std::ops::Neg;

use rug::Rational;

use super::interval::{Interval, counted};
use super::stored::{Size, Vector};
use super::{ball::Ball, word::Word};
use crate::error::Result;
use crate::{limits, work};

impl Interval {
    /// The numbers within `radius` of `centre`.
    pub fn around(centre: &Rational, radius: &Rational) -> Self {
        Self::between((centre - radius).into(), (centre + radius).into())
    }

    /// The numbers within `radius` of this interval.
    pub(crate) fn widened(&self, radius: &Rational) -> Self {
        self + &Self::around(&Rational::new(), radius)
    }

    /// The least absolute value.
    pub fn least_magnitude(&self) -> Rational {
        self.low.clone().max(-self.high.clone()).max(Rational::new())
    }

    /// Whether every number of `inner` lies in this interval.
    pub fn contains(&self, inner: &Self) -> bool {
        self.low <= inner.low && inner.high <= self.high
    }

    /// Whether the two share a number.
    pub fn meets(&self, other: &Self) -> bool {
        work::spend(20);
        self.low <= other.high && other.low <= self.high
    }

    /// Whether zero lies outside.
    pub fn excludes_zero(&self) -> bool {
        self.low > 0 || self.high < 0
    }
}

impl Neg for &Interval {
    type Output = Interval;
    fn neg(self) -> Interval {
        Interval { low: -self.high.clone(), high: -self.low.clone() }
    }
}

impl<W: Word> Ball<W> {
    /// The greatest absolute value. The work of converting it is counted.
    pub(crate) fn magnitude(&self) -> Rational {
        counted(Rational::from(self.size().exact()) << self.exponent)
    }
}

impl Size {
    /// The number that it stands for.
    pub fn value(self) -> Rational {
        Rational::from(self.0) << i32::from(self.1)
    }
}

impl Vector {
    /// The words that the entries take as rationals. The work of converting them once is counted.
    #[cfg(any(feature = "tubes", feature = "family"))]
    pub(crate) fn counted_words(&self) -> usize {
        let each = self.mantissas.iter().map(|mantissa| {
            1 + mantissa.0.significant_digits::<u64>() + self.exponent.unsigned_abs() as usize / 64
        });
        each.inspect(|words| work::spend(4 * words)).sum()
    }

    /// The entries as rationals.
    pub fn rationals(&self) -> Result<Vec<Rational>> {
        limits::EXPONENT.admit(self.exponent.unsigned_abs() as usize)?;
        Ok(self.mantissas.iter().map(|mantissa| Rational::from(&mantissa.0) << self.exponent).collect())
    }

    /// Encloses the entries.
    pub(crate) fn balls<W: Word>(&self, precision: u32) -> Result<Vec<Ball<W>>> {
        self.rationals()?.iter().map(|entry| Ok(Ball::of(entry, precision)?)).collect()
    }
}
