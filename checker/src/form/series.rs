//! Series of forms that share an exponent, and the one place where a form is shortened.

use super::shape::Shape;
use crate::number::{Ball, Fits, Int, TooLarge, Word, fitted_exponent};
use crate::work;

/// Forms of one shape and one exponent. Those that are not stored are zero.
#[derive(Clone, Debug)]
pub struct Series<W> {
    pub(super) shape: Shape,
    pub(super) exponent: i32,
    /// The number of stored forms.
    pub(super) rows: usize,
    /// The forms, [`Shape::width`] words each. Words past the last are left over from earlier use.
    pub(super) words: Vec<W>,
    /// For each term, the number of forms up to the last one in which it is not zero.
    pub(super) depths: Vec<usize>,
    /// The sum of the sizes of the forms.
    mass: W,
}

/// One form, stored as a series of one. The operands of an operation must have one shape.
pub type Form<W> = Series<W>;

/// Some consecutive terms of a form, as an operand of a linear combination.
#[derive(Clone, Debug)]
pub struct Part<'a, W> {
    pub(super) exponent: i32,
    pub(super) coefficients: &'a [W],
    /// The term of the result that the first coefficient goes to.
    pub(super) offset: usize,
    pub(super) radius: Option<&'a W>,
    /// At least the sum of the absolute values of the coefficients and the radius.
    pub(super) size: &'a W,
}

impl<W: Word> Series<W> {
    /// The zero series.
    pub fn zero(shape: Shape) -> Self {
        let depths = vec![0; shape.terms()];
        Self { shape, exponent: 0, rows: 0, words: Vec::new(), depths, mass: W::default() }
    }

    /// Becomes the zero series, keeping the memory.
    pub fn reset(&mut self, shape: Shape) {
        (self.shape, self.rows) = (shape, 0);
        self.mass.clear();
        self.depths.clear();
        self.depths.resize(shape.terms(), 0);
    }

    /// The shape of each form.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The power of two that all words are multiplied by.
    pub fn exponent(&self) -> i32 {
        self.exponent
    }

    /// The number of forms up to the last that may be nonzero.
    #[cfg(feature = "extended")]
    pub fn rows(&self) -> usize {
        self.rows
    }

    #[inline(always)]
    pub(super) fn row(&self, k: usize) -> Option<&[W]> {
        let width = self.shape.width();
        (k < self.rows).then(|| &self.words[k * width..][..width])
    }

    /// The coefficients of form `k`, or none if it is zero.
    #[inline]
    pub fn coefficients(&self, k: usize) -> &[W] {
        self.row(k).map_or(&[], |row| &row[..self.shape.terms()])
    }

    /// The sum of the absolute values of the terms of form `k` that have at least `weight`.
    #[inline(always)]
    pub fn size_from(&self, k: usize, weight: usize) -> W {
        self.row(k)
            .map_or_else(W::default, |row| row[self.shape.terms() + self.shape.weights() + weight].clone())
    }

    /// The radius of form `k`.
    pub fn radius(&self, k: usize) -> W {
        self.size_from(k, self.shape.weights() - 1)
    }

    /// Form `k` as an operand, unless it is zero.
    #[inline(always)]
    pub fn part(&self, k: usize) -> Option<Part<'_, W>> {
        let (coefficients, sizes) = self.row(k)?.split_at(self.shape.terms());
        let size = &sizes[self.shape.weights()];
        Some(Part { exponent: self.exponent, coefficients, offset: 0, radius: sizes.last(), size })
    }

    /// A ball that holds every value of form `k`.
    pub fn ball(&self, k: usize) -> Fits<Ball<W>> {
        let mid = self.coefficients(k).first().map(W::widened).unwrap_or_default();
        Ball::shortened(&mid, self.size_from(k, 1).widened(), self.exponent, self.shape.precision)
    }

    /// Stores `sum * 2^exponent`, its coefficients and then its radius, as form `k`, past the stored ones.
    ///
    /// The sum took about `operations` multiply-adds, which are counted with those of the shortening.
    pub(super) fn put(&mut self, k: usize, sum: &[W::Wide], exponent: i32, operations: usize) -> Fits<()> {
        work::spend_at(self.shape.precision, operations + 8 * sum.len() + 100);
        assert!(k >= self.rows && sum.len() == self.shape.terms() + 1);
        let mut size = W::Wide::default();
        sum.iter().for_each(|term| size.plus_size(term));
        if size.is_zero() {
            return if work::exhausted() { Err(TooLarge) } else { Ok(()) };
        }
        let needed = fitted_exponent(size.bits() + exponent, self.shape.precision)?;
        if self.rows == 0 || needed > self.exponent {
            self.coarsen(needed);
        }
        let width = self.shape.width();
        if self.words.len() < (k + 1) * width {
            self.words.resize((k + 1) * width, W::default());
        }
        self.words[self.rows * width..k * width].iter_mut().for_each(W::clear);
        self.rows = k + 1;
        self.write(k, sum, self.exponent - exponent);
        if self.mass.bits() > self.shape.precision as i32 + 1 {
            self.coarsen(self.exponent + 1);
        }
        Ok(())
    }

    /// Rounds `sum / 2^shift` into form `k`, and adds the exact errors to its radius.
    fn write(&mut self, k: usize, sum: &[W::Wide], shift: i32) {
        let (shape, terms) = (self.shape, self.shape.terms());
        let (coefficients, sizes) = self.words[k * shape.width()..][..shape.width()].split_at_mut(terms);
        let (sizes, tails) = sizes.split_at_mut(shape.weights());
        let mut radius = sum[terms].clone();
        for ((coefficient, exact), depth) in coefficients.iter_mut().zip(sum).zip(&mut self.depths) {
            if exact.is_zero() {
                coefficient.clear();
                continue;
            }
            coefficient.set_nearest(exact, shift, &mut radius);
            *depth = if coefficient.is_zero() { *depth } else { k + 1 };
        }
        let top = shape.weights() - 1;
        sizes[top].set_ceiling(&radius, shift);
        let (mut tail, mut end) = (sizes[top].clone(), terms);
        tails[top].clone_from(&tail);
        for weight in (0..top).rev() {
            let (start, mut size) = (shape.basis.starts[weight], W::default());
            coefficients[start..end].iter().for_each(|coefficient| size.plus_size(coefficient));
            tail.plus(&size);
            tails[weight].clone_from(&tail);
            (sizes[weight], end) = (size, start);
        }
        self.mass.plus(&tail);
    }

    /// Shortens the stored forms to a larger exponent.
    fn coarsen(&mut self, exponent: i32) {
        self.mass.clear();
        for k in 0..self.rows {
            work::spend_at(self.shape.precision, 8 * self.shape.width());
            let sum: Vec<_> = self.coefficients(k).iter().chain([&self.radius(k)]).map(W::widened).collect();
            self.write(k, &sum, exponent - self.exponent);
        }
        self.exponent = exponent;
    }

    /// The same series in the other kind of integer.
    pub fn converted<V: Word>(&self) -> Series<V> {
        let convert = |word: &W| V::fitting(&word.exact());
        let words = self.words[..self.rows * self.shape.width()].iter().map(convert).collect();
        let Self { shape, exponent, rows, .. } = *self;
        Series { shape, exponent, rows, words, depths: self.depths.clone(), mass: convert(&self.mass) }
    }
}
