//! Factorisations for stiff equations.
//!
//! They use plain doubles in a fixed order. The linear algebra crates choose their kernels by the processor, which
//! would make a bundle depend on the machine.

mod cholesky;
mod lu;
mod lyapunov;

pub use cholesky::{inverse_cholesky, pivot_order};
pub use lu::Lu;
pub use lyapunov::Schur;

use super::matrix::{Matrix, add_scaled};

/// The product, which is quick if `a` is sparse.
pub fn multiply(a: &Matrix, b: &Matrix) -> Matrix {
    let each = a.iter().map(|row| {
        let mut sum = vec![0.0; b.first().map_or(0, Vec::len)];
        row.iter()
            .zip(b)
            .filter(|(factor, _)| **factor != 0.0)
            .for_each(|(factor, other)| add_scaled(&mut sum, *factor, other));
        sum
    });
    each.collect()
}

/// Adds `factor * other` to `sum`.
pub fn accumulate(sum: &mut Matrix, factor: f64, other: &Matrix) {
    sum.iter_mut().zip(other).for_each(|(sum, other)| add_scaled(sum, factor, other));
}

/// The square matrix with these entries.
pub fn square(n: usize, entry: impl Fn(usize, usize) -> f64) -> Matrix {
    (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect()
}
