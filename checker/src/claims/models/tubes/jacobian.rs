//! The first derivatives of some rates, and a bound on what they leave out.

use std::collections::BTreeMap;

use rug::Rational;

use super::ellipsoid::{Matrix, size};
use crate::claims::models::field::Field;
use crate::error::Result;
use crate::form::Form;
use crate::limits;
use crate::number::{Interval, Word};
use crate::system::{Tape, Term};

/// The moving rates of a field, to the second order.
pub struct Jacobian<W> {
    /// The moving components.
    pub moving: Vec<usize>,
    /// The row, among those, and the component of each partial derivative that is not plainly 0.
    pub entries: Vec<(usize, usize)>,
    /// Its outputs are the moving rates, and then those derivatives.
    pub tape: Tape<W>,
    /// For each nonlinear node, its factor in each moving rate.
    pub factors: Vec<Vec<(usize, Rational)>>,
    /// From a point and a direction, the second derivative of each of those nodes.
    curvature: Tape<W>,
}

impl<W: Word> Jacobian<W> {
    /// That of the components `moving` of `field`.
    pub fn new(field: &Field<W>, moving: Vec<usize>, precision: u32) -> Result<Self> {
        let (mut graph, dimension) = (field.scope.graph.clone(), field.scope.inputs);
        let rates: Vec<_> = moving.iter().map(|&i| field.rates[i].clone()).collect();
        let (mut entries, mut outputs) = (Vec::new(), rates.clone());
        for component in 0..dimension {
            let slopes = graph.partial(&rates, component)?.into_iter().enumerate();
            for (row, slope) in slopes.filter(|(_, slope)| !slope.0.is_empty()) {
                entries.push((row, component));
                outputs.push(slope);
            }
        }
        let tape = Tape::new(graph, &outputs, &[], precision)?;

        let mut uses = BTreeMap::<usize, Vec<_>>::new();
        for (row, rate) in rates.iter().enumerate() {
            for (&node, factor) in &rate.0 {
                uses.entry(node).or_default().push((row, factor.clone()));
            }
        }
        let nodes: Vec<_> = uses.keys().copied().map(Term::node).collect();
        let mut graph = field.scope.graph.clone();
        let direction = (dimension..2 * dimension).map(|i| graph.input(i)).collect::<Result<Vec<_>>>()?;
        let slopes = graph.derive(&nodes, &direction)?;
        let each = graph.derive(&slopes, &direction)?.into_iter().zip(uses.into_values());
        let (curvatures, factors): (Vec<_>, _) =
            each.filter(|(curvature, _)| !curvature.0.is_empty()).unzip();
        Ok(Self { moving, entries, tape, factors, curvature: Tape::new(graph, &curvatures, &[], precision)? })
    }

    /// The moving rates on `set`, and their derivatives by each of its components.
    pub(crate) fn at(&self, set: &[Form<W>]) -> Result<(Vec<Form<W>>, Matrix<W>)> {
        let shape = set[0].shape();
        limits::WORDS.admit((2 * self.moving.len() * set.len()).saturating_mul(shape.words()))?;
        let mut rates = self.tape.evaluate(shape, set)?;
        let mut matrix = vec![vec![Form::zero(shape); set.len()]; self.moving.len()];
        for (&(row, component), slope) in self.entries.iter().zip(rates.split_off(self.moving.len())) {
            matrix[row][component] = slope;
        }
        Ok((rates, matrix))
    }

    /// The columns of the moving components.
    pub(crate) fn square(&self, matrix: &Matrix<W>) -> Matrix<W> {
        matrix.iter().map(|row| self.moving.iter().map(|&i| row[i].clone()).collect()).collect()
    }

    /// For each nonlinear node, the most of its remainder within `radii` of a point of `set`.
    pub(super) fn remainders(&self, set: &[Form<W>], radii: &[Rational]) -> Result<Vec<Rational>> {
        let direction = radii.iter().map(|radius| Interval::around(&Rational::new(), radius));
        let ranges: Vec<_> = set.iter().map(Form::range).chain(direction).collect();
        let curvatures = self.curvature.over(&ranges, set[0].shape().precision)?;
        curvatures.iter().map(|curvature| Ok(size(curvature)? >> 1)).collect()
    }
}
