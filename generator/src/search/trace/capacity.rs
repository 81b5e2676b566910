//! How large a step may be within the checker's limits.

use odecert_check::error::require;
use odecert_check::form::Shape;
use odecert_check::{Result, limits};

use super::{LIMIT, Tuning};

/// The bytes that a generator's coefficient or an entry of the frame's inverse takes in a bundle, about.
const BYTES_PER_NUMBER: usize = 6;

/// The most generators that a set of `dimension` forms like `shape` may have at the end of a step, margin aside.
fn most_generators(shape: Shape, dimension: usize, order: usize) -> usize {
    let numbers = limits::SET.most / dimension.max(order) / limits::words_per_number(shape.precision);
    numbers
        .saturating_sub(Shape { generators: 0, ..shape }.width())
        .min(limits::GENERATORS.most / 2 - dimension)
}

/// The strides of a step from a set of `shape`. Each adds a generator for each component.
pub(in crate::search) fn strides(shape: Shape, dimension: usize, tuning: &Tuning) -> Result<usize> {
    let room = most_generators(shape, dimension, tuning.order).saturating_sub(shape.generators);
    require(room >= dimension, LIMIT, || {
        format!(
            "a set of {dimension} components at degree {} and {} bits passes the limit of {} {}. \
             Try fewer components or a weaker claim",
            shape.basis.degree,
            shape.precision,
            limits::SET.most,
            limits::SET.what
        )
    })?;
    Ok(tuning.strides.min(room / dimension))
}

/// The generators that a named set keeps, so that its record fits and two strides can follow it.
pub(in crate::search) fn kept(shape: Shape, dimension: usize, tuning: &Tuning) -> usize {
    let in_memory = most_generators(shape, dimension, tuning.order).saturating_sub(3 * dimension);
    let row = limits::FRAME.most / BYTES_PER_NUMBER / dimension;
    tuning.keep.min(in_memory).min(row.saturating_sub(shape.monomials() + 2 * dimension))
}
