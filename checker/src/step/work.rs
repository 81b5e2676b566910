//! An estimate of the work in a step, made before any of it is done.

use super::{Course, Goal};
use crate::bundle::{End, Step};
use crate::error::Result;
use crate::form::Shape;
use crate::limits;
use crate::number::Word;
use crate::system::{Op, Tape};

fn product(factors: &[usize]) -> usize {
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

/// The work of evaluating `tape` on forms of `shape`, and of bounding its outputs.
pub(crate) fn evaluation_work<W>(tape: &Tape<W>, shape: Shape) -> usize {
    let ranges = product(&[tape.outputs.len(), shape.width() + 20, shape.basis.symbols + 20]);
    product(&[tape_work(tape, shape, 0).saturating_add(ranges), cost(shape.precision)])
}

/// The work of `step` from a set of `shape` that is halved `halvings` times. Refuses a set too large to hold.
pub(super) fn step_work<W: Word>(
    goal: &impl Goal<W>,
    shape: Shape,
    halvings: usize,
    step: &Step,
) -> Result<usize> {
    let (course, n) = (goal.course(), goal.course().dimension);
    let shape = shape.with_generators(shape.generators.saturating_add(product(&[n, step.strides.len()])))?;
    let order = step.strides.iter().map(|stride| stride.order.into()).max().unwrap_or(0);
    let held = product(&[n.max(order), shape.words()]);
    limits::SET.admit(held)?;
    let leaves = match &step.end {
        End::Finish { cuts, .. } => cuts.len(),
        End::Into { set, .. } => {
            let numbers = set.forms.iter().map(|form| form.mantissas.len()).sum();
            limits::SET.admit(product(&[numbers, limits::words_per_number(course.precision)]))?;
            0
        }
        End::Saddle => 0,
    };
    // A halving or a range costs a few operations on big integers for each term and symbol.
    let halving = product(&[held, 20, shape.basis.symbols + shape.basis.degree]);
    let ending = product(&[leaves + halvings + 1, halving.saturating_add(stride_work(course, shape, 0))]);
    let (watched, small) = (course.tape.outputs.len() - n, Shape { generators: n, ..shape });
    let strides = step.strides.iter().flat_map(|stride| {
        let (order, timed) = (stride.order.into(), stride.duration.is_some().into());
        [
            stride_work(course, shape, order),
            product(&[stride.cuts.len() + 1, watched, halving]),
            // A growing series is shortened again at each order, and a watched one is summed up to each.
            product(&[course.tape.ops.len() + watched, order, order / 2, small.words()]),
            product(&[timed, n + 1, order, pairs(small), cost(course.precision)]),
        ]
    });
    let goals = product(&[leaves / 2 + 1, goal.work(shape)]);
    Ok(strides.chain([goals]).fold(ending, usize::saturating_add))
}
