//! From the free variables of the section to the coordinates of a strip, and back.

use crate::error::Result;
use crate::evidence::chaos::Strip;
use crate::form::Form;
use crate::limits;
use crate::number::{Ball, Primitive, Vector, Word};

impl Strip {
    /// Whether its sizes suit `free` variables. The other methods need that.
    pub(super) fn fits(&self, free: usize) -> bool {
        let lengths = [self.along.mantissas.len(), self.curves.len() + 2, self.heights.len() + 2];
        let is_short = |curve: &Vector| curve.mantissas.len() <= limits::DEGREE.most + 1;
        (self.axis as usize) < free && lengths == [free + 1; 3] && self.curves.iter().all(is_short)
    }

    fn curves_at<W: Word>(&self, u: &Form<W>) -> Result<Vec<Form<W>>> {
        let each = self.curves.iter().map(|curve| {
            let horner = |value: Form<W>, coefficient| value.mul(u)?.add_constant(coefficient);
            Ok(curve.balls(u.shape().precision)?.iter().rev().try_fold(Form::zero(u.shape()), horner)?)
        });
        each.collect()
    }

    /// The free variables at `u`, where each offset is its entry of `across` times the height.
    pub(super) fn point<W: Word>(&self, u: &Form<W>, across: &[Form<W>]) -> Result<Vec<Form<W>>> {
        let (shape, axis, mut point) = (u.shape(), self.axis as usize, self.curves_at(u)?);
        for ((variable, height), share) in point.iter_mut().zip(&self.heights).zip(across) {
            *variable = variable.add_scaled(&Ball::of(&height.value(), shape.precision)?, share)?;
        }
        point.insert(axis, Form::zero(shape));
        let slope =
            Primitive::RECIPROCAL.over(&self.along.balls(shape.precision)?[axis + 1], shape.precision)?;
        point[axis] = u.sub(&self.along(&point)?)?.scaled(&slope)?;
        Ok(point)
    }

    /// `u` at `point`.
    pub fn along<W: Word>(&self, point: &[Form<W>]) -> Result<Form<W>> {
        let (shape, factors) = (point[0].shape(), self.along.balls(point[0].shape().precision)?);
        Ok(Form::combination(shape, factors[1..].iter().zip(point))?.add_constant(&factors[0])?)
    }

    /// The offsets from the curve at `point`, whose `u` is given.
    pub(super) fn offsets<W: Word>(&self, point: &[Form<W>], u: &Form<W>) -> Result<Vec<Form<W>>> {
        let others = point.iter().enumerate().filter(|(j, _)| *j != self.axis as usize);
        others.zip(self.curves_at(u)?).map(|((_, variable), curve)| Ok(variable.sub(&curve)?)).collect()
    }
}
