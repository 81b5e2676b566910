//! Small dense linear algebra in doubles. Each result is the same on every machine.

/// A matrix, as its rows.
pub type Matrix = Vec<Vec<f64>>;

/// The scalar product.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The Euclidean length.
pub fn length(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

/// The greatest absolute value.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |most, value| most.max(value.abs()))
}

/// The position of the first greatest value.
pub fn position_of_greatest(values: impl IntoIterator<Item = f64>) -> Option<usize> {
    values.into_iter().enumerate().min_by(|a, b| b.1.total_cmp(&a.1)).map(|(position, _)| position)
}

/// Adds `factor * other` to `sum`.
pub fn add_scaled(sum: &mut [f64], factor: f64, other: &[f64]) {
    sum.iter_mut().zip(other).for_each(|(sum, other)| *sum += factor * other);
}

/// The identity matrix.
pub fn identity(n: usize) -> Matrix {
    (0..n).map(|i| (0..n).map(|j| f64::from(i == j)).collect()).collect()
}

/// The transpose.
pub fn transposed(rows: &[Vec<f64>]) -> Matrix {
    (0..rows.first().map_or(0, Vec::len)).map(|j| rows.iter().map(|row| row[j]).collect()).collect()
}

/// The matrix times a vector.
pub fn apply(matrix: &[Vec<f64>], vector: &[f64]) -> Vec<f64> {
    matrix.iter().map(|row| dot(row, vector)).collect()
}

/// The product of two matrices.
pub fn product(a: &[Vec<f64>], b: &[Vec<f64>]) -> Matrix {
    let columns = transposed(b);
    a.iter().map(|row| apply(&columns, row)).collect()
}

/// The inverse, by elimination with partial pivoting, unless the matrix is singular.
pub fn inverse(matrix: &[Vec<f64>]) -> Option<Matrix> {
    let n = matrix.len();
    let mut rows: Matrix =
        matrix.iter().zip(identity(n)).map(|(row, unit)| [row.clone(), unit].concat()).collect();
    for column in 0..n {
        let pivot = column + position_of_greatest(rows[column..].iter().map(|row| row[column].abs()))?;
        rows.swap(column, pivot);
        let pivot: Vec<_> = rows[column].iter().map(|entry| entry / rows[column][column]).collect();
        for row in &mut rows {
            let factor = -row[column];
            add_scaled(row, factor, &pivot);
        }
        rows[column] = pivot;
    }
    rows.iter()
        .flatten()
        .all(|entry| entry.is_finite())
        .then(|| rows.iter().map(|row| row[n..].to_vec()).collect())
}

/// An orthonormal basis of `n` dimensions whose first axes follow the longest of `vectors`.
pub fn leading_axes(mut vectors: Matrix, n: usize) -> Matrix {
    let negligible = 1e-12 * largest(vectors.iter().map(|vector| length(vector)));
    // Unit vectors too short to lead complete the basis where `vectors` do not span it.
    let filler = if negligible > 0.0 { negligible } else { 1.0 };
    vectors.extend(identity(n).iter().map(|unit| unit.iter().map(|entry| entry * filler).collect()));
    let mut axes: Matrix = Vec::new();
    while let Some(longest) =
        position_of_greatest(vectors.iter().map(|v| dot(v, v))).filter(|_| axes.len() < n)
    {
        let mut axis = vectors.swap_remove(longest);
        for earlier in &axes {
            let along = dot(earlier, &axis);
            add_scaled(&mut axis, -along, earlier);
        }
        let scale = length(&axis);
        axis.iter_mut().for_each(|entry| *entry /= scale);
        for vector in &mut vectors {
            let along = dot(vector, &axis);
            add_scaled(vector, -along, &axis);
        }
        axes.push(axis);
    }
    axes
}

/// A fixed sequence of scattered numbers, for sample points. A crate's could change between versions.
#[derive(Default)]
pub struct Random(u64);

impl Random {
    /// The next number, between -1 and 1.
    pub fn next_signed(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        libm::scalbn((self.0 >> 11) as f64, -52) - 1.0
    }
}
