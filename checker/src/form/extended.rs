//! The operations on forms that a flow does not need.

use rug::Rational;

use super::{series::Form, shape::Shape};
use crate::error::Result;
use crate::number::{Ball, Fits, Interval, Word};

impl<W: Word> Form<W> {
    /// Encloses a constant.
    pub(crate) fn of_rational(shape: Shape, value: &Rational) -> Fits<Self> {
        Self::constant(shape, &Ball::of(value, shape.precision)?)
    }

    /// Encloses a constant that lies in `range`.
    pub(crate) fn enclosing(shape: Shape, range: &Interval) -> Fits<Self> {
        Self::constant(shape, &Ball::enclosing(range, shape.precision)?)
    }

    /// Encloses the product with a constant.
    pub(crate) fn scaled(&self, factor: &Ball<W>) -> Fits<Self> {
        Self::combination(self.shape, [(factor, self)].into_iter())
    }

    /// Encloses every value within `radius` of this form's.
    pub(crate) fn widened(&self, radius: &Rational) -> Fits<Self> {
        self.add_constant(&Ball::of(radius, self.shape.precision)?.symmetric())
    }

    /// The form without the terms at the positions that are `dropped`.
    pub(crate) fn without(&self, dropped: impl Fn(usize) -> bool) -> Fits<Self> {
        let terms = self.terms().filter(|(term, _)| !dropped(*term));
        Self::of_terms(self.shape, self.exponent, terms, &self.radius(0))
    }

    /// The middle of `range` plus this form times half its width, which takes a symbol onto the range.
    pub fn spanning(&self, range: &Interval) -> Result<Self> {
        let middle = Self::of_rational(self.shape, &range.middle())?;
        Ok(middle.add_scaled(&Ball::of(&(range.width() >> 1), self.shape.precision)?, self)?)
    }
}
