//! One segment of a tube: no solution leaves its ellipsoid.

use rug::Rational;

use super::ellipsoid::{Fit, constant, dot, least, matrix, reach, root, size, slack};
use super::jacobian::Jacobian;
use super::polynomial::{Polynomials, form};
use super::watched::Watched;
use crate::claims::models::field::Field;
use crate::error::{Result, require};
use crate::evidence::tube::{Segment, Tube};
use crate::form::{Form, Shape};
use crate::number::{Fits, Size, Vector, Word, counted};

/// What the segments of one tube share.
pub struct Rules<'a, W> {
    /// The equations.
    pub field: &'a Field<'a, W>,
    /// Their derivatives.
    pub jacobian: Jacobian<W>,
    /// The polynomials of the tube's degree.
    pub polynomials: Polynomials,
    /// For each component of the state, its error if it is held.
    pub held: Vec<Option<Size>>,
    /// The ranges of the disturbances.
    disturbances: Vec<Form<W>>,
}

/// What is computed of a segment. [`Rules::require`] tests it.
pub struct Enclosed<'a, W> {
    /// `mu` and `delta^2`.
    pub fit: Fit,
    /// `c ± r`, which holds the state throughout.
    pub hull: Vec<Form<W>>,
    /// `g`, for each nonlinear node.
    pub remainders: Vec<Rational>,
    /// The gaps on it.
    pub watched: Watched<'a, W>,
}

impl<'a, W: Word> Rules<'a, W> {
    /// For a tube from a set of `shape`. Premise: only the time and what rests are held, and the time is.
    pub fn new(field: &'a Field<'a, W>, shape: Shape, tube: &Tube) -> Result<Self> {
        let (held, n) = (tube.held.clone(), field.rates.len());
        require(held.len() == n && tube.branching.guard.is_none(), "lengths", || {
            "the tube does not fit the state, or has a guard".into()
        })?;
        let rests = (0..n - 1).all(|i| held[i].is_none() || field.rates[i].0.is_empty());
        require(rests && held[n - 1].is_some(), "held", || {
            "a component that moves is held, or the time is not".into()
        })?;
        let polynomials = Polynomials::new(shape.basis.symbols, tube.degree.into(), shape.precision)?;
        let disturbances = tube.branching.disturbed(field, &[Form::zero(polynomials.shape)])?.split_off(1);
        let jacobian =
            Jacobian::new(field, (0..n).filter(|&i| held[i].is_none()).collect(), shape.precision)?;
        Ok(Self { field, jacobian, polynomials, held, disturbances })
    }

    /// The forms of the centre or a column, with 0 for each disturbance, and those of its derivative.
    ///
    /// Premise: it does not vary in the held components before the one with the number `free`.
    fn curve(&self, curve: &[Vector], free: usize) -> Result<[Vec<Form<W>>; 2]> {
        let shape = self.polynomials.shape;
        require(curve.len() == self.held.len(), "lengths", || {
            "a centre or a column does not fit the state".into()
        })?;
        shape.admit_set(curve.len())?;
        let mut values =
            curve.iter().map(|polynomial| form(shape, polynomial)).collect::<Result<Vec<_>>>()?;
        values.extend(self.disturbances.iter().map(|_| Form::zero(shape)));
        let slopes: Vec<_> = curve.iter().map(|polynomial| self.polynomials.slope(polynomial)).collect();
        let varies =
            |i: &usize| self.held[*i].is_some() && slopes[*i].mantissas.iter().any(|term| term.0 != 0);
        require(!(0..free).any(|i| varies(&i)), "held", || {
            "a held component varies along the segment".into()
        })?;
        Ok([values, slopes.iter().map(|slope| form(shape, slope)).collect::<Result<_>>()?])
    }

    /// Computes the estimates of a segment. Premise: its time runs forward.
    pub fn enclose(&self, segment: &Segment) -> Result<Enclosed<'a, W>> {
        let (shape, n, moving) = (self.polynomials.shape, self.held.len(), &self.jacobian.moving);
        let [mut centre, velocity] = self.curve(&segment.centre, n - 1)?;
        let direction = constant(shape, &self.field.setting.direction.into())?;
        let pace = dot(shape, [(&direction, &velocity[n - 1])])?;
        let paces = pace.range();
        require(paces.low > 0, "forward", || format!("the time changes at a rate in {paces}"))?;

        let mut errors: Vec<_> = self.held.iter().map(|held| held.unwrap_or_default().value()).collect();
        for (middle, range) in centre[n..].iter_mut().zip(&self.disturbances) {
            *middle = Form::of_terms(shape, range.exponent(), range.terms(), &W::default())?;
            errors.push(range.value(&range.radius(0)));
        }
        let (square, lower) = ((shape, moving.len(), false), (shape, moving.len(), true));
        let q = matrix(lower, &segment.matrix, |entry| form::<W>(shape, entry))?;
        let mut radii = errors.clone();
        for (row, &i) in moving.iter().enumerate() {
            radii[i] = root(&q[row][row].bound()?.range().high)?;
        }
        for column in &segment.columns {
            for (radius, form) in radii.iter_mut().zip(&self.curve(column, n)?[0]) {
                *radius += size(form)?;
            }
        }
        let hull = centre.iter().zip(&radii).map(|(form, radius)| form.widened(radius));
        let hull = hull.collect::<Fits<Vec<_>>>()?;

        let (rates, mut jacobian) = self.jacobian.at(&centre)?;
        for entry in jacobian.iter_mut().flatten().filter(|entry| entry.rows() > 0) {
            *entry = dot(shape, [(&pace, &*entry)])?;
        }
        let slope = matrix(lower, &segment.matrix, |entry| form(shape, &self.polynomials.slope(entry)))?;
        let slack = slack(Some(&slope), (&self.jacobian.square(&jacobian), &q), &segment.rate.value())?;

        let minus = constant(shape, &(-1).into())?;
        let each = rates.iter().zip(moving);
        let defect = each.map(|(rate, &i)| dot(shape, [(&pace, rate), (&minus, &velocity[i])]));
        let of_columns = segment.columns.iter().map(|column| {
            let [values, slopes] = self.curve(column, n)?;
            let rows = jacobian.iter().zip(moving);
            rows.map(|(row, &i)| dot(shape, row.iter().zip(&values).chain([(&minus, &slopes[i])]))).collect()
        });
        let of_held = errors.iter().enumerate().filter(|(_, error)| **error > 0).map(|(i, error)| {
            let error = constant(shape, error)?;
            jacobian.iter().map(|row| dot(shape, [(&error, &row[i])])).collect()
        });
        let remainders = self.jacobian.remainders(&hull, &radii)?;
        let of_nodes = self.jacobian.factors.iter().zip(&remainders).map(|(factors, remainder)| {
            let (mut vector, remainder) =
                (vec![Form::zero(shape); moving.len()], counted(remainder * &paces.high));
            for (row, factor) in factors {
                vector[*row] = constant(shape, &counted(factor * &remainder))?;
            }
            Ok(vector)
        });
        let vectors = [defect.collect()].into_iter().chain(of_columns).chain(of_held).chain(of_nodes);
        let congruence = matrix(square, &segment.congruence, |entry| form(shape, entry))?;
        let fit = Fit { least: least(&congruence, &slack)?, reach: reach(&congruence, vectors)? };
        Ok(Enclosed { fit, watched: Watched::new(self.field, &hull)?, hull, remainders })
    }

    /// Premises: no solution leaves the segment, and the demands are met in it. Gives `delta^2 / (mu kappa)`.
    pub fn require(&self, segment: &Segment, enclosed: &Enclosed<W>) -> Result<Rational> {
        let share = enclosed.fit.require(&segment.rate.value(), "tube")?;
        enclosed.watched.require(&self.disturbances).map(|()| share)
    }
}
