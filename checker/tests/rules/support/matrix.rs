//! Small rational matrices, as rows.

use rug::Rational;

pub type Matrix = Vec<Vec<Rational>>;

pub fn matrix(size: usize, mut entry: impl FnMut(usize, usize) -> Rational) -> Matrix {
    (0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect()
}

pub fn dot(a: &[Rational], b: &[Rational]) -> Rational {
    Rational::dot(a.iter().zip(b)).into()
}

pub fn apply(a: &Matrix, vector: &[Rational]) -> Vec<Rational> {
    a.iter().map(|row| dot(row, vector)).collect()
}

pub fn transposed(a: &Matrix) -> Matrix {
    matrix(a.len(), |i, j| a[j][i].clone())
}

pub fn product(a: &Matrix, b: &Matrix) -> Matrix {
    let columns = transposed(b);
    a.iter().map(|row| apply(&columns, row)).collect()
}

/// By Gauss-Jordan elimination.
pub fn inverse(a: &Matrix) -> Option<Matrix> {
    let size = a.len();
    let identity = matrix(size, |i, j| u32::from(i == j).into());
    let mut rows: Matrix = a.iter().zip(identity).map(|(row, unit)| [row.clone(), unit].concat()).collect();
    for k in 0..size {
        let nonzero = (k..size).find(|&i| rows[i][k] != 0)?;
        rows.swap(k, nonzero);
        let pivot: Vec<_> = rows[k].iter().map(|entry| Rational::from(entry / &rows[k][k])).collect();
        for row in &mut rows {
            *row = row
                .iter()
                .zip(&pivot)
                .map(|(entry, pivot)| entry - Rational::from(&row[k] * pivot))
                .collect();
        }
        rows[k] = pivot;
    }
    Some(rows.into_iter().map(|mut row| row.split_off(size)).collect())
}
