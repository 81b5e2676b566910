//! The complex Schur form of a real matrix, and Lyapunov equations by the method of Bartels and Stewart.

use num_complex::Complex64 as Complex;

use super::{accumulate, multiply, square};
use crate::search::matrix::{Matrix, largest, transposed};

/// `A = U T U*`, with `T` upper triangular.
pub struct Schur {
    triangle: Vec<Vec<Complex>>,
    /// The real and the imaginary part of `U*`.
    adjoint: [Matrix; 2],
}

fn size(z: Complex) -> f64 {
    z.re.abs() + z.im.abs()
}

/// Written out, since the crate's calls the system's mathematics library, whose rounding varies.
fn root(z: Complex) -> Complex {
    let larger = libm::sqrt((libm::hypot(z.re, z.im) + z.re.abs()) / 2.0);
    let smaller = if larger > 0.0 { z.im / (2.0 * larger) } else { 0.0 };
    if z.re >= 0.0 { Complex::new(larger, smaller) } else { Complex::new(smaller, larger) }
}

/// A matrix on its way to triangular, with `U*`.
struct Reduction {
    rows: Vec<Vec<Complex>>,
    adjoint: Vec<Vec<Complex>>,
}

impl Reduction {
    /// Applies the rotation of coordinates `i` and `i + 1` that turns `(a, b)` into a multiple of `(1, 0)`.
    fn rotate(&mut self, i: usize, [a, b]: [Complex; 2]) {
        if size(b) == 0.0 {
            return;
        }
        let [a, b] = [a, b].map(|entry| entry / (size(a) + size(b)));
        let [a, b] = [a, b].map(|entry| entry / (a.norm_sqr() + b.norm_sqr()).sqrt());
        for matrix in [&mut self.rows, &mut self.adjoint] {
            let (upper, lower) = matrix.split_at_mut(i + 1);
            for (x, y) in upper[i].iter_mut().zip(&mut lower[0]) {
                (*x, *y) = (a.conj() * *x + b.conj() * *y, a * *y - b * *x);
            }
        }
        for row in &mut self.rows {
            (row[i], row[i + 1]) = (row[i] * a + row[i + 1] * b, row[i + 1] * a.conj() - row[i] * b.conj());
        }
    }

    /// Makes entry `(i + 1, column)` 0.
    fn annihilate(&mut self, i: usize, column: usize) {
        self.rotate(i, [self.rows[i][column], self.rows[i + 1][column]]);
        self.rows[i + 1][column] = Complex::ZERO;
    }

    /// The eigenvalue of the block of two rows that ends in `last` which is nearer to its last entry.
    fn wilkinson_shift(&self, last: usize) -> Complex {
        let rows = &self.rows;
        let (half, product) = (
            (rows[last - 1][last - 1] - rows[last][last]) / 2.0,
            rows[last - 1][last] * rows[last][last - 1],
        );
        let root = root(half * half + product);
        let larger = if size(half + root) >= size(half - root) { half + root } else { half - root };
        if size(larger) > 1e-150 { rows[last][last] - product / larger } else { rows[last][last] }
    }
}

/// `U C U*` for a Hermitian `C`, each as its real and its imaginary part.
fn transformed([re, im]: &[Matrix; 2], hermitian: [Matrix; 2]) -> [Matrix; 2] {
    let half = |[a, b]: [Matrix; 2]| {
        let (mut real, mut imaginary) = (multiply(re, &a), multiply(im, &a));
        if b.iter().flatten().any(|entry| *entry != 0.0) {
            accumulate(&mut real, -1.0, &multiply(im, &b));
            accumulate(&mut imaginary, 1.0, &multiply(re, &b));
        }
        [transposed(&real), square(a.len(), |i, j| -imaginary[j][i])]
    };
    half(half(hermitian))
}

impl Schur {
    /// The form, by the shifted QR algorithm, unless that does not converge.
    pub fn new(matrix: &Matrix) -> Option<Self> {
        let (n, negligible) = (matrix.len(), 1e-19 * largest(matrix.iter().flatten().copied()));
        let complex =
            |matrix: &Matrix| matrix.iter().map(|row| row.iter().map(Complex::from).collect()).collect();
        let mut form =
            Reduction { rows: complex(matrix), adjoint: complex(&square(n, |i, j| f64::from(i == j))) };
        for column in 0..n.saturating_sub(2) {
            (column + 1..n - 1).rev().for_each(|i| form.annihilate(i, column));
        }
        for last in (1..n).rev() {
            for sweep in 1.. {
                let rows = &form.rows;
                let splits = |i: &usize| {
                    size(rows[*i][i - 1])
                        <= negligible.max(2e-16 * (size(rows[*i][*i]) + size(rows[i - 1][i - 1])))
                };
                let first = (1..=last).rfind(splits).unwrap_or(0);
                if first > 0 {
                    form.rows[first][first - 1] = Complex::ZERO;
                }
                if first == last {
                    break;
                }
                (sweep < 100).then_some(())?;
                // An odd shift now and then breaks a cycle.
                let odd = if sweep % 12 == 0 {
                    Complex::new(0.7, 0.3) * size(form.rows[last][last - 1])
                } else {
                    Complex::ZERO
                };
                let shift = form.wilkinson_shift(last) + odd;
                form.rotate(first, [form.rows[first][first] - shift, form.rows[first + 1][first]]);
                (first + 1..last).for_each(|i| form.annihilate(i, i - 1));
            }
        }
        let adjoint = [square(n, |i, j| form.adjoint[i][j].re), square(n, |i, j| form.adjoint[i][j].im)];
        Some(Self { triangle: form.rows, adjoint })
    }

    /// The least and the greatest real part of an eigenvalue.
    pub fn real_parts(&self) -> [f64; 2] {
        let parts = self.triangle.iter().enumerate().map(|(i, row)| row[i].re);
        [parts.clone().fold(f64::MAX, f64::min), parts.fold(f64::MIN, f64::max)]
    }

    /// The `X` with `shift X - A X - X A^T = C`, for a symmetric `C`.
    pub fn lyapunov(&self, shift: f64, symmetric: Matrix) -> Matrix {
        let (n, t) = (symmetric.len(), &self.triangle);
        let [re, im] = transformed(&self.adjoint, [symmetric, square(n, |_, _| 0.0)]);
        let mut x = vec![vec![Complex::ZERO; n]; n];
        let dot = |a: &[Complex], b: &[Complex]| a.iter().zip(b).map(|(a, b)| a * b.conj()).sum::<Complex>();
        for i in (0..n).rev() {
            for j in (i..n).rev() {
                let known = dot(&t[i][i + 1..], &x[j][i + 1..]) + dot(&x[i][j + 1..], &t[j][j + 1..]);
                let entry = (Complex::new(re[i][j], im[i][j]) + known) / (shift - t[i][i] - t[j][j].conj());
                (x[j][i], x[i][j]) = (entry.conj(), entry);
            }
        }
        let unitary = [transposed(&self.adjoint[0]), square(n, |i, j| -self.adjoint[1][j][i])];
        let [x, _] = transformed(&unitary, [square(n, |i, j| x[i][j].re), square(n, |i, j| x[i][j].im)]);
        square(n, |i, j| (x[i][j] + x[j][i]) / 2.0)
    }
}
