//! A statement's equations as an autonomous system.

use super::{scope::Scope, term::Term};
use crate::error::Result;
use crate::statement::{Statement, Value};

/// A statement's equations as an autonomous system, whose state is the inputs of a scope.
#[derive(Clone, Debug)]
pub struct Dynamics {
    /// The names of the variables, the constants and perhaps the time.
    pub scope: Scope,
    /// The state: the variables, the uncertain constants, perhaps the time, and what a claim adds.
    pub state: Vec<Term>,
    /// The rate of each component.
    pub rates: Vec<Term>,
}

impl Dynamics {
    /// The system of a statement. The time is a component if `timed` asks for it or the equations use it.
    pub fn new(statement: &Statement, timed: bool) -> Result<Self> {
        let mut scope = Scope::default();
        let mut state = statement.ode.iter().map(|_| scope.fresh()).collect::<Result<Vec<_>>>()?;
        for (name, value) in &statement.constants {
            let term = match value {
                Value::Point(point) => scope.compile(point)?,
                Value::Range(..) => state.push_mut(scope.fresh()?).clone(),
            };
            scope.names.insert(name.clone(), term);
        }
        scope.names.extend(statement.variables().cloned().zip(state.iter().cloned()));
        let mut rates = vec![Term::default(); state.len()];
        if timed || statement.ode.iter().any(|(_, rate)| rate.mentions("t")) {
            let time = state.push_mut(scope.fresh()?).clone();
            scope.names.insert("t".into(), time);
            rates.push(Term::number(1));
        }
        for (rate, (_, expr)) in rates.iter_mut().zip(&statement.ode) {
            *rate = scope.compile(expr)?;
        }
        Ok(Self { scope, state, rates })
    }

    /// Adds `count` components. Their rates must be pushed next.
    pub fn extend(&mut self, count: usize) -> Result<Vec<Term>> {
        let added = (0..count).map(|_| self.scope.fresh()).collect::<Result<Vec<_>>>()?;
        self.state.extend(added.iter().cloned());
        Ok(added)
    }

    /// Adds a tangent vector to the first `n` components, which obeys the variational equation.
    pub fn add_tangent(&mut self, n: usize) -> Result<Vec<Term>> {
        let tangent = self.extend(n)?;
        let rates = self.scope.graph.derive(&self.rates[..n], &tangent)?;
        self.rates.extend(rates);
        Ok(tangent)
    }

    /// The initial state up to the time, in the scope of the constants, given the variables and the time.
    pub fn initial_state(
        &self,
        statement: &Statement,
        constants: &Scope,
        variables: &[Term],
        time: Term,
    ) -> Vec<Term> {
        let uncertain = statement.constants.iter().filter(|(_, value)| matches!(value, Value::Range(..)));
        let uncertain = uncertain.map(|(name, _)| constants.names[name].clone());
        let time = self.scope.names.contains_key("t").then_some(time);
        variables.iter().cloned().chain(uncertain).chain(time).collect()
    }
}
