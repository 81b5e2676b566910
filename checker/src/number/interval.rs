//! Closed intervals with rational ends. Their arithmetic is exact.

use std::fmt;
use std::ops::{Add, Mul, Sub};

use rug::Rational;

use super::decimal::brief;
use crate::work;

/// The bits in the numerator and the denominator together.
pub fn bits(value: &Rational) -> usize {
    value.numer().significant_bits() as usize + value.denom().significant_bits() as usize
}

/// Counts the operation that gave `value`. Reducing a fraction takes quadratic time.
pub fn counted(value: impl Into<Rational>) -> Rational {
    let value = value.into();
    let words = bits(&value) / 64;
    work::spend(100 + 30 * words + words * words / 2);
    value
}

/// The numbers from `low` to `high`, both included.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Interval {
    pub low: Rational,
    pub high: Rational,
}

impl Interval {
    /// The interval between two numbers, in either order.
    pub fn between(a: Rational, b: Rational) -> Self {
        if a <= b { Self { low: a, high: b } } else { Self { low: b, high: a } }
    }

    /// One number.
    pub fn point(value: impl Into<Rational>) -> Self {
        let value = value.into();
        Self { low: value.clone(), high: value }
    }

    /// The range `[-1, 1]` of each of `count` symbols.
    pub(crate) fn of_symbols(count: usize) -> Vec<Self> {
        vec![Self::between((-1).into(), 1.into()); count]
    }

    /// The distance between the ends.
    pub fn width(&self) -> Rational {
        (&self.high - &self.low).into()
    }

    /// The point halfway between the ends.
    pub fn middle(&self) -> Rational {
        Rational::from(&self.low + &self.high) >> 1
    }

    /// The greatest absolute value.
    pub fn magnitude(&self) -> Rational {
        self.high.clone().max(-self.low.clone())
    }

    /// The least interval that holds both.
    pub fn hull(&self, other: &Self) -> Self {
        Self { low: (&self.low).min(&other.low).clone(), high: (&self.high).max(&other.high).clone() }
    }
}

impl Add for &Interval {
    type Output = Interval;
    fn add(self, other: Self) -> Interval {
        Interval { low: counted(&self.low + &other.low), high: counted(&self.high + &other.high) }
    }
}

impl Sub for &Interval {
    type Output = Interval;
    fn sub(self, other: Self) -> Interval {
        Interval { low: counted(&self.low - &other.high), high: counted(&self.high - &other.low) }
    }
}

impl Mul for &Interval {
    type Output = Interval;
    fn mul(self, other: Self) -> Interval {
        let times = |end: &Rational| Interval::between(counted(end * &other.low), counted(end * &other.high));
        times(&self.low).hull(&times(&self.high))
    }
}

/// Four digits of each end, for messages.
impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "[{}, {}]", brief(&self.low), brief(&self.high))
    }
}
