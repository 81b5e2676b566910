//! Closed intervals with rational ends. Their arithmetic is exact.

use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

use rug::Rational;

use super::decimal::brief;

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

    /// The numbers within `radius` of `centre`.
    pub fn around(centre: &Rational, radius: &Rational) -> Self {
        Self::between((centre - radius).into(), (centre + radius).into())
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

    /// The least absolute value.
    pub fn least_magnitude(&self) -> Rational {
        self.low.clone().max(-self.high.clone()).max(Rational::new())
    }

    /// The least interval that holds both.
    pub fn hull(&self, other: &Self) -> Self {
        Self { low: (&self.low).min(&other.low).clone(), high: (&self.high).max(&other.high).clone() }
    }

    /// Whether every number of `inner` lies in this interval.
    pub fn contains(&self, inner: &Self) -> bool {
        self.low <= inner.low && inner.high <= self.high
    }

    /// Whether the two share a number.
    pub fn meets(&self, other: &Self) -> bool {
        self.low <= other.high && other.low <= self.high
    }

    /// Whether zero lies outside.
    pub fn excludes_zero(&self) -> bool {
        self.low > 0 || self.high < 0
    }
}

impl Add for &Interval {
    type Output = Interval;
    fn add(self, other: Self) -> Interval {
        Interval { low: (&self.low + &other.low).into(), high: (&self.high + &other.high).into() }
    }
}

impl Neg for &Interval {
    type Output = Interval;
    fn neg(self) -> Interval {
        Interval { low: -self.high.clone(), high: -self.low.clone() }
    }
}

impl Sub for &Interval {
    type Output = Interval;
    fn sub(self, other: Self) -> Interval {
        Interval { low: (&self.low - &other.high).into(), high: (&self.high - &other.low).into() }
    }
}

impl Mul for &Interval {
    type Output = Interval;
    fn mul(self, other: Self) -> Interval {
        let times = |end: &Rational| Interval::between((end * &other.low).into(), (end * &other.high).into());
        times(&self.low).hull(&times(&self.high))
    }
}

/// Four digits of each end, for messages.
impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "[{}, {}]", brief(&self.low), brief(&self.high))
    }
}
