//! An estimate of the work in a step, made before any of it is done.

use super::Course;
use crate::bundle::{End, Step};
use crate::error::Result;
use crate::form::Shape;
use crate::limits;
use crate::number::Word;
use crate::system::{Op, Tape};

fn product(factors: &[usize]) -> usize {
    factors.iter().fold(1, |product, &factor| product.saturating_mul(factor))
}

/// About how many multiply-adds `tape` takes to reach `order`, in forms of `shape`.
fn tape_work<W>(tape: &Tape<W>, shape: Shape, order: usize) -> usize {
    let pairs = Shape::products(shape.basis.symbols, shape.basis.degree) + 2 * shape.width();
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
    let work = tape_work(&course.tape, Shape { generators: n, ..shape }, order).saturating_add(product(&[
        n,
        n + 4,
        shape.width(),
    ]));
    product(&[work, cost(course.precision)])
}

/// The cost of one multiply-add at a precision, where that of words is 1.
fn cost(precision: u32) -> usize {
    limits::words_per_number(precision).pow(2).div_ceil(2)
}

/// The work of `step` from a set of `shape` that is halved `halvings` times. Refuses a set too large to hold.
pub(super) fn step_work<W: Word>(
    course: &Course<W>,
    shape: Shape,
    halvings: usize,
    step: &Step,
) -> Result<usize> {
    let n = course.dimension;
    let shape = shape.with_generators(shape.generators.saturating_add(product(&[n, step.strides.len()])))?;
    let order = step.strides.iter().map(|stride| stride.order.into()).max().unwrap_or(0);
    let held = product(&[n.max(order), shape.width(), limits::words_per_number(course.precision)]);
    limits::SET.admit(held)?;
    let leaves = match &step.end {
        End::Finish { cuts, .. } => cuts.len(),
        _ => 0,
    };
    // A halving or a range costs a few operations on big integers for each term and symbol.
    let halving = product(&[held, 20, shape.basis.symbols + shape.basis.degree]);
    let ending = product(&[leaves + halvings + 1, halving.saturating_add(stride_work(course, shape, 0))]);
    let watched = course.tape.outputs.len() - n;
    let strides = step.strides.iter().map(|stride| {
        stride_work(course, shape, stride.order.into()).saturating_add(product(&[
            stride.cuts.len() + 1,
            watched,
            halving,
        ]))
    });
    Ok(strides.fold(ending, usize::saturating_add))
}
