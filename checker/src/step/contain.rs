//! Containment of an image in a named set, and re-boxing.

use crate::error::{Result, require};
use crate::evidence::NamedSet;
use crate::form::{Form, Shape};
use crate::limits;
use crate::number::{Ball, Fits, Vector, Whole, Word, decimal};

/// The forms of a named set with `dimension` components.
pub fn named_forms<W: Word>(set: &NamedSet, dimension: usize, precision: u32) -> Result<Vec<Form<W>>> {
    require(set.forms.len() == dimension, "lengths", || {
        format!("{} forms for {dimension} components", set.forms.len())
    })?;
    let shape = Shape::new(set.symbols.into(), set.degree.into(), precision)?
        .with_generators(set.generators as usize)?;
    shape.admit_set(dimension)?;
    set.forms.iter().map(|form| Form::of_vector(shape, form)).collect()
}

/// How the terms of a named set correspond to those of an image.
#[derive(Clone, Copy, Debug)]
pub struct Frame<'a> {
    /// Whether the symbols are new, and so part of the frame.
    pub fresh: bool,
    /// For each generator after the frame, the image's generator that it stands for.
    pub kept: &'a [u32],
    /// The matrix `W`, with one row for each term of the frame.
    pub inverse: &'a [Vector],
}

impl Frame<'_> {
    /// The number of terms before the frame.
    fn start(&self, named: Shape) -> usize {
        if self.fresh { 1 } else { named.monomials() }
    }

    /// `L`: the image, minus the named set without its frame and its radius.
    pub fn leftover<W: Word>(&self, image: &[Form<W>], named: &[Form<W>]) -> Result<Vec<Form<W>>> {
        let (from, to) = (named[0].shape(), image[0].shape());
        let (start, end) = (self.start(from), self.start(from) + self.inverse.len());
        let symbols_fit =
            if self.fresh { from.basis.degree == 1 } else { std::ptr::eq(from.basis, to.basis) };
        let fits = symbols_fit && from.monomials() <= end && end + self.kept.len() == from.terms();
        require(fits && named.len() == image.len(), "lengths", || "the named set has another shape".into())?;
        let known = self.kept.is_sorted_by(|a, b| a < b)
            && self.kept.iter().all(|&kept| (kept as usize) < to.generators);
        require(known, "lengths", || "the kept generators are not the image's, in order".into())?;
        let each = image.iter().zip(named).map(|(image, named)| {
            let kept = self.kept.iter().map(|&kept| to.monomials() + kept as usize);
            let kept = kept.zip(named.coefficients(0).iter().skip(end).cloned());
            let known = named.terms().take(start).chain(kept);
            Ok(image.sub(&Form::of_terms(to, named.exponent(), known, &W::default())?)?)
        });
        each.collect()
    }

    /// `y`: the matrix times the leftover, without its radius.
    pub fn coordinates<W: Word>(&self, leftover: &[Form<W>]) -> Result<Vec<Form<W>>> {
        let shape = leftover[0].shape();
        require(self.inverse.len() <= leftover.len(), "lengths", || "the frame has too many axes".into())?;
        let each = self.inverse.iter().map(|row| {
            require(row.mantissas.len() == leftover.len(), "lengths", || {
                "a row of the matrix does not fit".into()
            })?;
            limits::EXPONENT.admit(row.exponent.unsigned_abs() as usize)?;
            let factor = |entry: &Whole| Ball::of_integers(&entry.0, 0.into(), row.exponent, shape.precision);
            let factors = row.mantissas.iter().map(factor);
            let product = Form::combination(shape, factors.collect::<Fits<Vec<_>>>()?.iter().zip(leftover))?;
            Ok(Form::of_terms(shape, product.exponent(), product.terms(), &W::default())?)
        });
        each.collect()
    }

    /// `L - Q y` in one component, whose named form holds its row of `Q`.
    pub fn residual<W: Word>(
        &self,
        leftover: &Form<W>,
        named: &Form<W>,
        coordinates: &[Form<W>],
    ) -> Result<Form<W>> {
        let (start, one) = (self.start(named.shape()), Ball::whole(1, named.shape().precision)?);
        let row = (start..start + coordinates.len()).map(|term| Ok(named.coefficient(term)?.negated()));
        let row = row.collect::<Fits<Vec<_>>>()?;
        Ok(Form::combination(leftover.shape(), row.iter().zip(coordinates).chain([(&one, leftover)]))?)
    }
}

/// Shows that every point of `image` lies in `named`: at the same symbols, unless they are fresh.
///
/// Premises: `|y| <= 1`, and `|L - Q y|` is at most the named radius.
pub fn contain<W: Word>(image: &[Form<W>], named: &[Form<W>], frame: Frame) -> Result<()> {
    let size = |form: &Form<W>| form.value(&form.size_from(0, 0));
    let leftover = frame.leftover(image, named)?;
    let coordinates = frame.coordinates(&leftover)?;
    for (axis, excess) in coordinates.iter().map(|coordinate| size(coordinate) - 1).enumerate() {
        require(excess <= 0, "frame", || {
            format!("coordinate {axis} exceeds 1 by {}", decimal::brief(&excess))
        })?;
    }
    for (i, (leftover, named)) in leftover.iter().zip(named).enumerate() {
        let excess = size(&frame.residual(leftover, named, &coordinates)?) - named.value(&named.radius(0));
        require(excess <= 0, "containment", || {
            format!("component {i} exceeds its bound by {}", decimal::brief(&excess))
        })?;
    }
    Ok(())
}
