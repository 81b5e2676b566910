//! The inverse of Cholesky's factor of a positive definite matrix.

use super::square;
use crate::search::matrix::{Matrix, add_scaled, position_of_greatest};

/// Eliminates the rows in the order that `next` chooses, and gives that order with the inverse of the factor.
fn eliminate(
    symmetric: &Matrix,
    next: impl Fn(&Matrix, &[usize]) -> Option<usize>,
) -> Option<(Vec<usize>, Matrix)> {
    let n = symmetric.len();
    let (mut rest, mut inverse, mut order) =
        (symmetric.clone(), square(n, |i, j| f64::from(i == j)), Vec::new());
    while order.len() < n {
        let pivot = *order.push_mut(next(&rest, &order)?);
        let (row, combination) = (rest[pivot].clone(), inverse[pivot].clone());
        (row[pivot] > 0.0 && row[pivot].is_finite()).then_some(())?;
        for i in (0..n).filter(|i| !order.contains(i)) {
            let multiple = -rest[i][pivot] / row[pivot];
            add_scaled(&mut rest[i], multiple, &row);
            add_scaled(&mut inverse[i], multiple, &combination);
        }
        inverse[pivot].iter_mut().for_each(|entry| *entry /= row[pivot].sqrt());
    }
    Some((order, inverse))
}

/// The order of elimination that takes the greatest pivot each time, if the matrix is positive definite.
pub fn pivot_order(symmetric: &Matrix) -> Option<Vec<usize>> {
    let greatest = |rest: &Matrix, done: &[usize]| {
        position_of_greatest((0..rest.len()).map(|i| if done.contains(&i) { f64::MIN } else { rest[i][i] }))
    };
    eliminate(symmetric, greatest).map(|(order, _)| order)
}

/// A `W` with `W S W^T = I` that is triangular in `order`, and so varies smoothly with `S`.
pub fn inverse_cholesky(symmetric: &Matrix, order: &[usize]) -> Option<Matrix> {
    eliminate(symmetric, |_, done| order.get(done.len()).copied()).map(|(_, inverse)| inverse)
}
