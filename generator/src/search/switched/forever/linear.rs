//! The stability of linear systems, in doubles.

use odecert_check::number::Vector;

use crate::search::approximate::{bits, vector};
use crate::search::matrix::{
    Matrix, add_scaled, apply, dot, identity, inverse, largest, leading_axes, product, transposed,
};

/// A perturbation has decayed once it has shrunk to this share.
const DECAYED: f64 = 1e-3;

/// The greatest sum of the sizes in a row.
pub fn norm(matrix: &Matrix) -> f64 {
    let sums = matrix.iter().map(|row| row.iter().map(|entry| entry.abs()).sum::<f64>());
    largest(sums.map(|sum| if sum.is_nan() { f64::INFINITY } else { sum }))
}

/// `a + factor b`.
pub fn sum(mut a: Matrix, factor: f64, b: &Matrix) -> Matrix {
    a.iter_mut().zip(b).for_each(|(a, b)| add_scaled(a, factor, b));
    a
}

/// The matrix with this diagonal.
pub fn diagonal(entries: &[f64]) -> Matrix {
    let units = identity(entries.len()).into_iter().zip(entries);
    units.map(|(unit, entry)| unit.iter().map(|one| one * entry).collect()).collect()
}

/// `a b a^T`.
pub fn congruent(a: &Matrix, b: &Matrix) -> Matrix {
    product(&product(a, b), &transposed(a))
}

/// A number of iterations of a linear map, up to `2^doublings`, after which perturbations have decayed.
pub fn iterations(mut map: Matrix, doublings: u32) -> Option<f64> {
    for doubled in 0..=doublings {
        if norm(&map) < DECAYED {
            return Some(libm::exp2(doubled.into()));
        }
        map = product(&map, &map);
    }
    None
}

/// A short time `h`, the trapezoidal rule's map for it, and the inverse of `I - h J/2`.
fn cayley(jacobian: &Matrix) -> Option<(f64, Matrix, Matrix)> {
    let (h, one) = (0.25 / norm(jacobian).max(1e-300), identity(jacobian.len()));
    let implicit = inverse(&sum(one.clone(), -h / 2.0, jacobian))?;
    Some((h, product(&implicit, &sum(one, h / 2.0, jacobian)), implicit))
}

/// A time after which the solutions of `x' = J x` have decayed, if they do.
pub fn relaxation(jacobian: &Matrix) -> Option<f64> {
    let (h, map, _) = cayley(jacobian)?;
    // Any more, and the rounding of the map could pass for decay.
    Some(h * iterations(map, 46)?)
}

/// The solution `Q` of `J Q + Q J^T = -N` for a stable `J`, by Smith's doubling.
pub fn lyapunov(jacobian: &Matrix, noise: &Matrix) -> Option<Matrix> {
    let (h, mut map, implicit) = cayley(jacobian)?;
    let mut q = sum(diagonal(&vec![0.0; map.len()]), h, &congruent(&implicit, noise));
    for _ in 0..50 {
        if norm(&map) < 1e-8 {
            return Some(q);
        }
        (q, map) = (sum(congruent(&map, &q), 1.0, &q), product(&map, &map));
    }
    None
}

/// The lower triangular `L` with `L L^T` equal to a positive definite matrix.
pub fn cholesky(matrix: &Matrix) -> Option<Matrix> {
    let mut lower = diagonal(&vec![0.0; matrix.len()]);
    for (i, j) in (0..matrix.len()).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        let rest = matrix[i][j] - dot(&lower[i][..j], &lower[j][..j]);
        lower[i][j] = if i > j { rest / lower[j][j] } else { (rest > 0.0).then(|| rest.sqrt())? };
    }
    Some(lower)
}

/// About the greatest eigenvalue of a symmetric matrix, and its unit eigenvector.
pub fn leading(symmetric: &Matrix) -> (f64, Vec<f64>) {
    let mut power = sum(symmetric.clone(), norm(symmetric) * 1.01 + 1e-300, &identity(symmetric.len()));
    for _ in 0..24 {
        let size = norm(&power);
        power.iter_mut().flatten().for_each(|entry| *entry /= size);
        power = product(&power, &power);
    }
    let vector = leading_axes(power, symmetric.len()).swap_remove(0);
    (dot(&vector, &apply(symmetric, &vector)), vector)
}

/// The rows in the bundle's numbers. Their entries may differ in size as much as `scales` do.
pub fn rows(matrix: &[Vec<f64>], scales: &[f64]) -> Vec<Vector> {
    let sizes = || scales.iter().map(|scale| bits(*scale));
    let spread = sizes().max().unwrap_or(0) - sizes().min().unwrap_or(0);
    matrix.iter().map(|row| vector(row, 44 + spread.min(400))).collect()
}
