//! The operations on single forms.

use rug::{Integer, Rational};

use super::{series::Form, shape::Shape, sum::Sum};
use crate::error::{Result, require};
use crate::limits;
use crate::number::{Ball, Fits, Int, Primitive, Vector, Word};

impl<W: Word> Form<W> {
    /// Encloses the form with these terms, each a position and a coefficient, times `2^exponent`.
    pub fn of_terms(
        shape: Shape,
        exponent: i32,
        terms: impl IntoIterator<Item = (usize, W)>,
        radius: &W,
    ) -> Fits<Self> {
        let mut sum = Vec::from_iter((0..=shape.terms()).map(|_| W::Wide::default()));
        let coefficients = &mut sum[..shape.terms()];
        terms.into_iter().for_each(|(position, term)| coefficients[position].plus(&term.widened()));
        sum[shape.terms()] = radius.size().widened();
        Self::of_sum(shape, exponent, &sum, 0)
    }

    /// Encloses the form that `vector` lists: its coefficients, and then its radius.
    pub fn of_vector(shape: Shape, vector: &Vector) -> Result<Self> {
        limits::EXPONENT.admit(vector.exponent.unsigned_abs() as usize)?;
        let (found, terms) = (vector.mantissas.len(), shape.terms());
        require(found == terms + 1, "lengths", || format!("a form has {found} numbers, not {}", terms + 1))?;
        #[cfg(feature = "words")]
        if let Some(mut sum) =
            vector.mantissas.iter().map(|whole| W::short(&whole.0)).collect::<Option<Vec<_>>>()
        {
            sum[terms] = sum[terms].size();
            return Ok(Self::of_sum(shape, vector.exponent, &sum, 0)?);
        }
        let coefficients = vector.mantissas[..terms].iter().map(|whole| whole.0.clone()).enumerate();
        Ok(Form::<Integer>::of_terms(shape, vector.exponent, coefficients, &vector.mantissas[terms].0)?
            .converted())
    }

    /// A constant.
    pub fn constant(shape: Shape, value: &Ball<W>) -> Fits<Self> {
        Self::of_terms(shape, value.exponent, [(0, value.mid.clone())], &value.radius)
    }

    /// The forms `e_0`, `e_1` and so on.
    pub fn symbols(shape: Shape) -> Fits<Vec<Self>> {
        let symbol = |term| Self::of_terms(shape, 0, [(term, 1.into())], &0.into());
        (1..=shape.basis.symbols).map(symbol).collect()
    }

    /// The coefficients with their positions.
    pub fn terms(&self) -> impl Iterator<Item = (usize, W)> + Clone {
        self.coefficients(0).iter().cloned().enumerate()
    }

    /// The coefficient at `position`.
    pub fn coefficient(&self, position: usize) -> Fits<Ball<W>> {
        let mid = self.coefficients(0).get(position).map(W::widened).unwrap_or_default();
        Ball::shortened(&mid, 0.into(), self.exponent, self.shape.precision)
    }

    /// The value of one of this form's words.
    pub fn value(&self, word: &W) -> Rational {
        Rational::from(word.exact()) << self.exponent
    }

    /// Moves each term to the position in `shape` that `target` gives, or else into the radius.
    pub fn rearranged(&self, shape: Shape, target: impl Fn(usize) -> Option<usize>) -> Fits<Self> {
        let mut radius = self.radius(0);
        let lost = self.terms().filter(|(term, _)| target(*term).is_none());
        lost.for_each(|(_, lost)| radius.plus_size(&lost));
        let kept = self.terms().filter_map(|(term, coefficient)| Some((target(term)?, coefficient)));
        Self::of_terms(shape, self.exponent, kept, &radius)
    }

    /// The same form in another degree.
    pub fn with_degree(&self, degree: usize) -> Result<Self> {
        let old = self.shape;
        let new = Shape::new(old.basis.symbols, degree, old.precision)?.with_generators(old.generators)?;
        Ok(self.rearranged(new, |term| match term.checked_sub(old.monomials()) {
            Some(generator) => Some(new.monomials() + generator),
            None => Some(term).filter(|_| term < new.monomials()),
        })?)
    }

    /// Encloses the sum of each factor times its form.
    pub fn combination<'a>(
        shape: Shape,
        terms: impl Iterator<Item = (&'a Ball<W>, &'a Self)> + Clone,
    ) -> Fits<Self> {
        assert!(terms.clone().all(|(_, form)| form.shape == shape));
        let mut result = Self::zero(shape);
        Sum::default().combine(&mut result, 0, terms.map(|(factor, form)| (factor, form.part(0))))?;
        Ok(result)
    }

    /// Encloses `self + factor * other`.
    pub fn add_scaled(&self, factor: &Ball<W>, other: &Self) -> Fits<Self> {
        let one = Ball::whole(1, self.shape.precision)?;
        Self::combination(self.shape, [(&one, self), (factor, other)].into_iter())
    }

    /// Encloses the sum.
    pub fn add(&self, other: &Self) -> Fits<Self> {
        self.add_scaled(&Ball::whole(1, self.shape.precision)?, other)
    }

    /// Encloses the difference.
    pub fn sub(&self, other: &Self) -> Fits<Self> {
        self.add_scaled(&Ball::whole(-1, self.shape.precision)?, other)
    }

    /// Encloses the sum with a constant.
    pub fn add_constant(&self, value: &Ball<W>) -> Fits<Self> {
        self.add(&Self::constant(self.shape, value)?)
    }

    /// Encloses the product.
    pub fn mul(&self, other: &Self) -> Fits<Self> {
        let mut product = Self::zero(self.shape);
        Sum::default().convolve(&mut product, 0, [self, other], 0).map(|()| product)
    }

    /// Encloses `function` of this form, by Taylor's theorem around its constant term.
    pub fn apply(&self, function: Primitive) -> Result<Self> {
        let (shape, degree, precision) = (self.shape, self.shape.basis.degree, self.shape.precision);
        let ball = self.ball(0)?;
        if self.size_from(0, 1) == self.radius(0) {
            return Ok(Self::constant(shape, &function.over(&ball, precision)?)?);
        }
        let coefficients = function.taylor(&self.coefficient(0)?, degree, precision)?;
        let remainder = match function {
            // The exact remainder of the geometric series is far below Lagrange's on a wide form.
            Primitive::RECIPROCAL => {
                coefficients[degree].mul(&function.over(&ball, precision)?.negated(), precision)?
            }
            _ => function.taylor(&ball, degree + 1, precision)?.swap_remove(degree + 1),
        };
        let offset = Self::of_terms(shape, self.exponent, self.terms().skip(1), &self.radius(0))?;
        let mut result = Self::constant(shape, &remainder)?;
        for coefficient in coefficients.iter().rev() {
            result = result.mul(&offset)?.add_constant(coefficient)?;
        }
        Ok(result)
    }
}
