//! A function of the first release that no rule uses: an estimate of a step's work.

use super::program::{Node, Op};
use super::state::Model;
use crate::error::Result;
use crate::form::Shape;
use crate::limits;
use crate::number::{Primitive, Word};
use crate::step::released::{product, stride_work};

impl<W: Word> Model<'_, W> {
    /// About how many multiply-adds a step takes from sets of `shape`. Refuses sets too large to hold.
    pub fn work(&self, shape: Shape, strides: u32, order: u16) -> Result<usize> {
        let (n, words) = (self.course.dimension, limits::words_per_number(shape.precision));
        let (nodes, small) =
            (self.program.nodes.len() + self.start.ops.len(), Shape { generators: n, ..shape });
        let shape =
            shape.with_generators(shape.generators.saturating_add(product(&[n, strides as usize])))?;
        limits::SET.admit(product(&[n, shape.width(), words]))?;
        limits::WORDS.admit(product(&[nodes, small.width(), words]))?;
        let pairs = Shape::products(shape.basis.symbols, shape.basis.degree) + small.width() + 100;
        let program = product(&[nodes + 8 * n, pairs, shape.basis.degree + 2, words, words]);
        // Each elementary function goes through MPFR several times.
        let elementary = |node: &&Node| matches!(node.op, Op::Apply(f, _) if f != Primitive::RECIPROCAL);
        let functions = product(&[self.program.nodes.iter().filter(elementary).count(), 10_000, words]);
        let solution = product(&[strides as usize + 3, stride_work(&self.course, shape, order.into())]);
        Ok(program.saturating_add(functions).saturating_add(solution))
    }
}
