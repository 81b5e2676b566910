//! The nodes of Radau collocation on `[-1, 1]`, and polynomials in the Chebyshev basis.

use std::sync::OnceLock;

use crate::search::dense::square;
use crate::search::matrix::{Matrix, dot, inverse, product};

/// The most stages of a method.
pub const MOST: usize = 14;

/// The Radau IIA method with some number of stages.
pub struct Radau {
    /// In increasing order. The last is 1.
    pub nodes: Vec<f64>,
    /// At each node, `T_k(s) - T_k(-1)` for `k` from 1.
    pub rises: Matrix,
    /// At each node, their derivatives.
    pub slopes: Matrix,
    /// From the rises of a polynomial at the nodes to its coefficients from `T_1` on.
    pub from_rises: Matrix,
    /// From the values at the nodes to the coefficients of the polynomial of one degree less.
    pub from_values: Matrix,
    /// From the derivatives at the nodes to the rises.
    pub integrals: Matrix,
    /// The lower factor of that matrix, where the upper has a unit diagonal.
    pub lower: Matrix,
    /// The value at -1 of the polynomial that is 0 at the nodes, and has the last coefficient 1.
    pub at_start: f64,
}

/// `T_0(s)` to `T_degree(s)`, and their derivatives.
fn chebyshev(degree: usize, s: f64) -> [Vec<f64>; 2] {
    let (mut values, mut slopes) = (vec![1.0, s], vec![0.0, 1.0]);
    for k in 2..=degree {
        slopes.push(2.0 * (values[k - 1] + s * slopes[k - 1]) - slopes[k - 2]);
        values.push(2.0 * s * values[k - 1] - values[k - 2]);
    }
    [values, slopes]
}

/// The value of a polynomial.
pub fn value(coefficients: &[f64], s: f64) -> f64 {
    dot(coefficients, &chebyshev(coefficients.len(), s)[0])
}

/// The coefficients of the polynomial with this value at -1, and these coefficients from `T_1` on.
pub fn from_start(start: f64, higher: &[f64]) -> Vec<f64> {
    let at_start = higher.iter().rev().fold(0.0, |sum, coefficient| -coefficient - sum);
    [&[start - at_start], higher].concat()
}

/// A point of `[low, high]` at which `is_past` turns true, if it is false at `low` and true at `high`.
pub fn bisect([mut low, mut high]: [f64; 2], is_past: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..60 {
        let middle = (low + high) / 2.0;
        *(if is_past(middle) { &mut high } else { &mut low }) = middle;
    }
    low
}

impl Radau {
    /// The method with from 2 to [`MOST`] stages.
    pub fn with(stages: usize) -> &'static Self {
        static METHODS: [OnceLock<Radau>; MOST + 1] = [const { OnceLock::new() }; MOST + 1];
        METHODS[stages].get_or_init(|| Self::new(stages))
    }

    fn new(stages: usize) -> Self {
        // The nodes are the zeros of the difference of two Legendre polynomials.
        let is_positive = |s: f64| {
            let next = |(before, last): (f64, f64), k: usize| {
                (last, ((2 * k + 1) as f64 * s * last - k as f64 * before) / (k + 1) as f64)
            };
            let (before, last) = (1..stages).fold((1.0, s), next);
            last > before
        };
        let cells = (0..999).map(|i| [i, i + 1].map(|i| f64::from(i) / 500.0 - 1.0));
        let zeros = cells.filter(|&[low, high]| is_positive(low) != is_positive(high));
        let nodes: Vec<_> =
            zeros.map(|cell| bisect(cell, |s| is_positive(s) == is_positive(cell[1]))).chain([1.0]).collect();
        let (at_nodes, [start, _]): (Vec<_>, _) =
            (nodes.iter().map(|&s| chebyshev(stages, s)).collect(), chebyshev(stages, -1.0));
        let rises = square(stages, |j, k| at_nodes[j][0][k + 1] - start[k + 1]);
        let slopes = square(stages, |j, k| at_nodes[j][1][k + 1]);
        let invert = |matrix: &Matrix| inverse(matrix).expect("distinct nodes determine a polynomial");
        let (from_rises, from_values) = (invert(&rises), invert(&square(stages, |j, k| at_nodes[j][0][k])));
        let integrals = product(&rises, &invert(&slopes));
        let mut lower = integrals.clone();
        for (pivot, column) in
            (0..stages).flat_map(|pivot| (pivot + 1..stages).map(move |column| (pivot, column)))
        {
            let multiple = lower[pivot][column] / lower[pivot][pivot];
            lower.iter_mut().for_each(|row| row[column] -= multiple * row[pivot]);
        }
        let at_start = -1.0 / from_rises[stages - 1].iter().sum::<f64>();
        Self { nodes, rises, slopes, from_rises, from_values, integrals, lower, at_start }
    }
}
