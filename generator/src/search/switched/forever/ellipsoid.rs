//! Ellipsoids on which several linear systems all contract.

use super::linear::{cholesky, congruent, diagonal, leading, lyapunov, norm, sum};
use crate::search::matrix::{Matrix, apply, identity, inverse, largest, product, transposed};

/// The share of the contraction that the rate `kappa` takes. The rest is left to the nonlinear terms.
const RATE_SHARE: f64 = 0.25;

/// The matrices of a basin of radius 1.
pub struct Ellipsoid {
    /// `Q`, whose greatest diagonal entry is 1.
    pub matrix: Matrix,
    /// `W` and `V`, which take `S` and `Q` to the identity.
    pub congruence: Matrix,
    pub entry: Matrix,
    /// `kappa`.
    pub rate: f64,
}

/// `-J Q - Q J^T - kappa Q`.
fn slack(jacobian: &Matrix, q: &Matrix, rate: f64) -> Matrix {
    let half = product(jacobian, q);
    let mut slack = sum(sum(transposed(&half), 1.0, &half), rate, q);
    slack.iter_mut().flatten().for_each(|entry| *entry = -*entry);
    slack
}

/// About the greatest rate at which each of `jacobians` contracts the ellipsoid of `q`.
fn contraction(jacobians: &[&Matrix], q: &Matrix) -> Option<f64> {
    let rates = std::iter::successors(Some(2.0 * norm(jacobians[0]).max(1e-300)), |rate| Some(0.7 * rate));
    rates
        .take(100)
        .find(|&rate| jacobians.iter().all(|jacobian| cholesky(&slack(jacobian, q, rate)).is_some()))
}

/// `q` after a descent on the fastest growth that any of `jacobians` allows.
fn descended(jacobians: &[&Matrix], mut q: Matrix) -> Option<Matrix> {
    let (mut best, one) = ((f64::MAX, q.clone()), identity(q.len()));
    for round in 0..150 {
        let lower = cholesky(&q)?;
        let whitening = inverse(&lower)?;
        let each = jacobians.iter().map(|jacobian| {
            let whitened = product(&product(&whitening, jacobian), &lower);
            let (growth, direction) = leading(&sum(transposed(&whitened), 1.0, &whitened));
            (growth, apply(&transposed(&whitened), &direction), direction)
        });
        let (growth, image, direction) = each.max_by(|a, b| a.0.total_cmp(&b.0))?;
        best = if growth < best.0 { (growth, q) } else { best };
        let half = product(&transposed(&[image]), &[direction]);
        let gradient = sum(transposed(&half), 1.0, &half);
        q = congruent(&lower, &sum(one.clone(), -2.0 / f64::from(10 + round) / norm(&gradient), &gradient));
    }
    Some(best.1)
}

/// Ellipsoids to try, for Jacobians that are stable.
pub fn candidates(jacobians: &[&Matrix]) -> Vec<Ellipsoid> {
    let (n, share) = (jacobians[0].len(), 1.0 / jacobians.len() as f64);
    let mean = jacobians.iter().fold(diagonal(&vec![0.0; n]), |mean, jacobian| sum(mean, share, jacobian));
    // Noise in proportion to each rate keeps the ellipsoid round where the equations are stiff.
    let speeds: Vec<_> = mean.iter().map(|row| largest(row.iter().copied())).collect();
    let mut shapes: Vec<_> =
        [diagonal(&speeds), identity(n)].iter().filter_map(|noise| lyapunov(&mean, noise)).collect();
    if jacobians.len() > 1 && (2..=10).contains(&n) {
        // The corners come first, and are mostly the worst.
        let corners = &jacobians[..jacobians.len().min(16)];
        shapes.extend(shapes.first().and_then(|q| descended(corners, q.clone())));
    }
    let complete = |mut matrix: Matrix| {
        let greatest = largest((0..n).map(|i| matrix[i][i]));
        matrix.iter_mut().flatten().for_each(|entry| *entry /= greatest);
        let rate = RATE_SHARE * contraction(jacobians, &matrix)?;
        let congruence = inverse(&cholesky(&slack(&mean, &matrix, rate))?)?;
        Some(Ellipsoid { entry: inverse(&cholesky(&matrix)?)?, matrix, congruence, rate })
    };
    shapes.into_iter().filter_map(complete).collect()
}
