//! The section's plane, the mirror symmetry, and the equation for `w = f x v`.

use crate::error::{Error, Result, require};
use crate::statement::{Statement, Token, Trapping};
use crate::system::{Dynamics, Scope, Term};

/// The roles of the three variables.
#[derive(Clone, Copy, Debug)]
pub struct Plane {
    /// The variable that the section fixes.
    pub fixed: usize,
    /// The other two, called x and y.
    pub free: [usize; 2],
    /// For each variable, -1 if it is mirrored and 1 if not.
    pub signs: [i32; 3],
}

impl Plane {
    /// Reads the roles from a claim.
    pub fn of(statement: &Statement, claim: &Trapping) -> Result<Self> {
        let fixed =
            statement.variables().position(|name| claim.section.left.0 == [Token::Name(name.clone())]);
        let fixed = fixed.ok_or_else(|| Error::rejected("section", "its left side is not a variable"))?;
        let (free, mut signs) = ([[1, 2], [0, 2], [0, 1]][fixed], [1; 3]);
        for name in &claim.mirror {
            let variable = free.into_iter().find(|&variable| statement.ode[variable].0 == *name);
            let unfit =
                || Error::rejected("mirror", format!("{name:?} is not a free variable, or is named twice"));
            signs[variable.filter(|&variable| signs[variable] == 1).ok_or_else(unfit)?] = -1;
        }
        Ok(Self { fixed, free, signs })
    }

    /// The mirror image of a point.
    pub fn mirrored(&self, point: &[Term]) -> Vec<Term> {
        point.iter().zip(self.signs).map(|(coordinate, sign)| coordinate.times(sign)).collect()
    }

    /// The field at `point`, which the variables then stand for. The mirror must be a symmetry there.
    pub fn field(&self, statement: &Statement, scope: &mut Scope, point: &[Term]) -> Result<Vec<Term>> {
        let mut at = |point: &[Term]| {
            scope.names.extend(statement.variables().cloned().zip(point.iter().cloned()));
            statement.ode.iter().map(|(_, rate)| scope.compile(rate)).collect::<Result<Vec<_>>>()
        };
        let (opposite, field) = (at(&self.mirrored(point))?, at(point)?);
        require(opposite == self.mirrored(&field), "mirror", || {
            "the equations do not show this symmetry".into()
        })?;
        Ok(field)
    }

    /// The statement's system, which must be autonomous and symmetric.
    pub fn dynamics(&self, statement: &Statement) -> Result<Dynamics> {
        let mut dynamics = Dynamics::new(statement, false)?;
        require(!dynamics.scope.names.contains_key("t"), "autonomous", || "the equations use t".into())?;
        self.field(statement, &mut dynamics.scope, &dynamics.state)?;
        Ok(dynamics)
    }

    /// `f x v` at `point` of the section, for the vector `v` with these two free components.
    pub fn normal(
        &self,
        statement: &Statement,
        scope: &mut Scope,
        point: &[Term],
        free: [Term; 2],
    ) -> Result<Vec<Term>> {
        let (f, v) = (self.field(statement, scope, point)?, self.embed(free, Term::default()));
        let component = |i: usize| {
            let (j, k) = ((i + 1) % 3, (i + 2) % 3);
            scope.graph.dot([(&f[j], &v[k]), (&f[k], &v[j].times(-1))])
        };
        (0..3).map(component).collect()
    }

    /// The point with these free coordinates and this fixed one.
    pub fn embed<T>(&self, free: [T; 2], fixed: T) -> Vec<T> {
        let mut point = Vec::from(free);
        point.insert(self.fixed, fixed);
        point
    }

    /// Adds `w` to a system, with `w' = (tr J - J^T) w`.
    pub fn add_normal(dynamics: &mut Dynamics) -> Result<Vec<Term>> {
        let w = dynamics.extend(3)?;
        let graph = &mut dynamics.scope.graph;
        let columns = (0..3).map(|j| graph.partial(&dynamics.rates[..3], j)).collect::<Result<Vec<_>>>()?;
        let trace = (0..3).fold(Term::default(), |sum, i| sum.plus(&columns[i][i]));
        for (i, column) in columns.iter().enumerate() {
            let row: Vec<_> = (0..3).map(|j| trace.times(i32::from(i == j)).minus(&column[j])).collect();
            dynamics.rates.push(graph.dot(row.iter().zip(&w))?);
        }
        Ok(w)
    }

    /// The free components of `DP v` at a crossing, up to their joint sign.
    pub fn tangent(&self, dynamics: &mut Dynamics, w: &[Term]) -> Result<[Term; 2]> {
        let (graph, rise, [x, y]) = (&mut dynamics.scope.graph, &dynamics.rates[self.fixed], self.free);
        Ok([graph.div(&w[y], rise)?, graph.div(&w[x].times(-1), rise)?])
    }
}
