//! Matrices of forms, and the two estimates that place vectors in an ellipsoid.

use rug::Rational;

use crate::error::{Result, require};
use crate::form::{Form, Shape};
use crate::number::{Ball, Primitive, Vector, Word, counted, decimal};
use crate::{limits, work};

/// A matrix of forms, as its rows.
pub(crate) type Matrix<W> = Vec<Vec<Form<W>>>;

/// Encloses the sum of the products of the pairs. Zeros and constants cost little.
pub(crate) fn dot<'a, W: Word>(
    shape: Shape,
    pairs: impl IntoIterator<Item = (&'a Form<W>, &'a Form<W>)>,
) -> Result<Form<W>> {
    let (one, mut scaled, mut products) = (Ball::whole(1, shape.precision)?, Vec::new(), Vec::new());
    let is_constant = |form: &Form<W>| form.size_from(0, 1) == form.radius(0);
    let pairs = pairs.into_iter().inspect(|_| work::spend(4));
    for (a, b) in pairs.filter(|(a, b)| a.rows() > 0 && b.rows() > 0) {
        match (is_constant(a), is_constant(b)) {
            (true, _) => scaled.push((a.ball(0)?, b)),
            (_, true) => scaled.push((b.ball(0)?, a)),
            _ => products.push(a.mul(b)?),
        }
    }
    work::spend(50 + shape.terms());
    work::within_allowance()?;
    let terms = scaled.iter().map(|(factor, form)| (factor, *form));
    Ok(Form::combination(shape, terms.chain(products.iter().map(|product| (&one, product))))?)
}

/// The square matrix of size `n` with these rows. With `symmetric` they list only its lower triangle.
pub(crate) fn matrix<W: Word, T>(
    (shape, n, symmetric): (Shape, usize, bool),
    rows: &[impl AsRef<[T]>],
    entry: impl Fn(&T) -> Result<Form<W>>,
) -> Result<Matrix<W>> {
    let fits = (1..).zip(rows).all(|(count, row)| row.as_ref().len() == if symmetric { count } else { n });
    require(fits && rows.len() == n, "lengths", || format!("a matrix does not fit {n} moving components"))?;
    // A rule holds a few such matrices at once.
    limits::WORDS.admit((4 * n * n).saturating_mul(shape.words()))?;
    work::spend(n * n * (50 + shape.terms()));
    let mut matrix: Matrix<W> =
        rows.iter().map(|row| row.as_ref().iter().map(&entry).collect()).collect::<Result<_>>()?;
    for (i, j) in (0..n).flat_map(|i| (i + 1..n).map(move |j| (i, j))).filter(|_| symmetric) {
        let mirrored = matrix[j][i].clone();
        matrix[i].push(mirrored);
    }
    Ok(matrix)
}

/// As [`matrix`], where each row is a vector of constants.
pub(crate) fn constants<W: Word>(
    (shape, n, symmetric): (Shape, usize, bool),
    rows: &[Vector],
) -> Result<Matrix<W>> {
    limits::WORDS.admit(rows.iter().map(Vector::counted_words).sum())?;
    let rows = rows.iter().map(Vector::rationals).collect::<Result<Vec<_>>>()?;
    matrix((shape, n, symmetric), &rows, |value| constant(shape, value))
}

/// A constant form.
pub(crate) fn constant<W: Word>(shape: Shape, value: &Rational) -> Result<Form<W>> {
    Ok(if *value == 0 { Form::zero(shape) } else { Form::of_rational(shape, value)? })
}

/// At least the absolute value of a form.
pub(crate) fn size<W: Word>(form: &Form<W>) -> Result<Rational> {
    Ok(form.bound()?.magnitude())
}

/// At least the square root of `value`, or 0 if that is negative.
pub(crate) fn root(value: &Rational) -> Result<Rational> {
    if *value <= 0 {
        return Ok(Rational::new());
    }
    Ok(Primitive::Power(1).over(&Ball::<rug::Integer>::of(value, 64)?, 64)?.range().high)
}

/// `S`: `slope - J Q - Q J^T - kappa Q`.
pub(crate) fn slack<W: Word>(
    slope: Option<&Matrix<W>>,
    (jacobian, q): (&Matrix<W>, &Matrix<W>),
    rate: &Rational,
) -> Result<Matrix<W>> {
    let mut lower = Vec::new();
    for (i, row) in q.iter().enumerate() {
        let (shape, mut entries) = (row[0].shape(), Vec::new());
        let (rate, minus) = (constant(shape, rate)?, Ball::whole(-1, shape.precision)?);
        for j in 0..=i {
            let pairs = jacobian[i].iter().zip(&q[j]).chain(jacobian[j].iter().zip(row));
            let growth = dot(shape, pairs.chain([(&rate, &row[j])]))?;
            entries.push(slope.map_or(&Form::zero(shape), |slope| &slope[i][j]).add_scaled(&minus, &growth)?);
        }
        lower.push(entries);
    }
    Ok((0..q.len()).map(|i| (0..q.len()).map(|j| lower[i.max(j)][i.min(j)].clone()).collect()).collect())
}

/// How some vectors lie in the ellipsoid of a symmetric matrix `S`.
#[derive(Clone, Debug)]
pub struct Fit {
    /// `mu`: at most the least eigenvalue of `W S W^T`.
    pub least: Rational,
    /// `delta^2`: at least the squared length of `W` times any sum of the vectors with factors in `[-1, 1]`.
    pub reach: Rational,
}

/// `mu`, by Gershgorin's theorem.
pub(crate) fn least<W: Word>(congruence: &Matrix<W>, symmetric: &Matrix<W>) -> Result<Rational> {
    let mut margins = vec![Rational::new(); symmetric.len()];
    for (i, row) in congruence.iter().enumerate() {
        let shape = row[0].shape();
        let half =
            symmetric.iter().map(|column| dot(shape, row.iter().zip(column))).collect::<Result<Vec<_>>>()?;
        margins[i] += dot(shape, half.iter().zip(row))?.bound()?.range().low;
        for (j, other) in congruence[..i].iter().enumerate() {
            let size = size(&dot(shape, half.iter().zip(other))?)?;
            margins[i] -= &size;
            margins[j] -= size;
        }
    }
    Ok(margins.into_iter().min().unwrap_or(1.into()))
}

/// `delta^2`.
pub(crate) fn reach<W: Word>(
    congruence: &Matrix<W>,
    vectors: impl Iterator<Item = Result<Vec<Form<W>>>>,
) -> Result<Rational> {
    let mut sums = vec![Rational::new(); congruence.len()];
    for vector in vectors {
        let vector = vector?;
        for (sum, row) in sums.iter_mut().zip(congruence) {
            *sum += size(&dot(row[0].shape(), row.iter().zip(&vector))?)?;
        }
    }
    Ok(sums.into_iter().map(|sum| counted(sum.square())).sum())
}

impl Fit {
    /// `delta^2 / (mu kappa)`. Premises: `S` is positive definite, and under the name `premise` this is below 1.
    pub fn require(&self, rate: &Rational, premise: &'static str) -> Result<Rational> {
        require(self.least > 0, "definite", || {
            format!("a diagonal entry leads its row by {}", decimal::brief(&self.least))
        })?;
        let room = counted(&self.least * rate);
        require(self.reach < room, premise, || {
            format!("the errors reach {}, and have {}", decimal::brief(&self.reach), decimal::brief(&room))
        })?;
        Ok(counted(&self.reach / room))
    }
}
