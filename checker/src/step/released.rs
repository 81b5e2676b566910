//! Functions of the first release that no rule uses: a stride of format 1, and an estimate of its work.

use super::{course::Course, stride::Integrator};
use crate::error::Result;
use crate::evidence::{Clock, Stride};
use crate::form::{Form, Shape};
use crate::number::Word;
use crate::system::{Op, Tape};
use crate::work::cost;

impl<W: Word> Course<W> {
    /// Checks one stride from `set` at `clock`, and gives its image with the new clock.
    pub fn advance(
        &self,
        integrator: &mut Integrator<W>,
        (set, clock): (&[Form<W>], &Clock),
        stride: &Stride,
    ) -> Result<(Vec<Form<W>>, Clock)> {
        integrator.enclose(set, &self.length(clock, stride)?, stride.order.into(), &stride.slack)?;
        let clock = self.watch(integrator, clock, stride)?;
        Ok((integrator.image(set, stride.duration.as_ref())?, clock))
    }
}

/// The product, or the greatest number if that overflows.
pub(crate) fn product(factors: &[usize]) -> usize {
    factors.iter().fold(1, |product, &factor| product.saturating_mul(factor))
}

/// The multiply-adds in one product of forms.
fn pairs(shape: Shape) -> usize {
    Shape::products(shape.basis.symbols, shape.basis.degree) + 2 * shape.width()
}

/// About how many multiply-adds `tape` takes to reach `order`, in forms of `shape`.
fn tape_work<W>(tape: &Tape<W>, shape: Shape, order: usize) -> usize {
    let pairs = pairs(shape);
    let each = tape.ops.iter().map(|op| match op {
        Op::Product(..) => product(&[pairs, order + 1, order / 2 + 1]),
        Op::Apply(..) => {
            product(&[pairs + 1000, shape.basis.degree + 2]) + product(&[4, shape.width(), order])
        }
        Op::Linear(terms) => product(&[terms.len() + 3, shape.width(), order + 1]),
        Op::One | Op::Input(_) => product(&[4, shape.width(), order + 1]),
    });
    each.fold(0, usize::saturating_add)
}

/// About how many multiply-adds of words one stride takes from a set of `shape`.
pub fn stride_work<W>(course: &Course<W>, shape: Shape, order: usize) -> usize {
    let n = course.dimension;
    let series = tape_work(&course.tape, Shape { generators: n, ..shape }, order);
    product(&[series.saturating_add(product(&[n, n + 4, shape.width()])), cost(course.precision)])
}
