//! Gaussian elimination that skips zeros, so that a sparse system costs little.

use crate::search::matrix::{Matrix, add_scaled, dot, position_of_greatest};

/// A factored matrix.
pub struct Lu {
    /// For each column, the row that became its pivot, and the multiples of it that the later rows lost.
    lower: Vec<(usize, Vec<(usize, f64)>)>,
    /// Each row of the upper factor, from its diagonal to its last entry that is not 0.
    upper: Matrix,
}

impl Lu {
    /// The factors, by partial pivoting, unless the matrix is singular.
    pub fn new(mut rows: Matrix) -> Option<Self> {
        let (mut lower, mut upper) = (Vec::new(), Vec::new());
        for column in 0..rows.len() {
            let pivot = column + position_of_greatest(rows[column..].iter().map(|row| row[column].abs()))?;
            rows.swap(column, pivot);
            let row = std::mem::take(&mut rows[column]);
            let row = row[column..=row.iter().rposition(|entry| *entry != 0.0)?.max(column)].to_vec();
            if !row[0].is_normal() {
                return None;
            }
            let later =
                rows.iter_mut().enumerate().skip(column + 1).filter(|(_, other)| other[column] != 0.0);
            let multiples = later.map(|(i, other)| {
                let multiple = other[column] / row[0];
                add_scaled(&mut other[column..], -multiple, &row);
                (i, multiple)
            });
            lower.push((pivot, multiples.collect()));
            upper.push(row);
        }
        Some(Self { lower, upper })
    }

    /// Replaces a right-hand side by the solution.
    pub fn solve(&self, values: &mut [f64]) {
        for (column, (pivot, multiples)) in self.lower.iter().enumerate() {
            values.swap(column, *pivot);
            let value = values[column];
            multiples.iter().for_each(|&(i, multiple)| values[i] -= multiple * value);
        }
        for (i, row) in self.upper.iter().enumerate().rev() {
            values[i] = (values[i] - dot(&row[1..], &values[i + 1..])) / row[0];
        }
    }
}
