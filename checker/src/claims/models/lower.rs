//! Lowering the names of clauses to smooth terms, as they are needed and each only once.

use rug::Rational;

use super::branch::TERMS;
use super::setting::Setting;
use crate::error::{Error, Result};
use crate::evidence::switching::Choice;
use crate::limits::Limit;
use crate::number::Interval;
use crate::statement::{Call, Clause, Expr};
use crate::system::{Scope, Term};
use crate::work;

const SERIES: Limit = Limit { what: "bytes in the series of an exprel", most: 1 << 21 };
const DEPTH: Limit = Limit { what: "nested definitions and calls", most: 400 };

impl Setting<'_> {
    /// The scope of the state, where each variable that has an `exact` value is that number, as may be the time.
    pub fn scope(&self, exact: &[Option<Rational>]) -> Scope {
        work::spend(300 * self.base.scope.names.len() + 30 * self.base.scope.graph.work());
        let (mut scope, time) = (self.base.scope.clone(), "t".to_owned());
        let names = self.statement.variables().enumerate().chain([(self.base.state.len() - 1, &time)]);
        let values =
            names.filter_map(|(i, name)| Some((name.clone(), Term::number(exact.get(i)?.as_ref()?))));
        scope.names.extend(values);
        scope
    }

    /// The quantities whose ranges bound the disturbance of a clause: an input, or a call minus its branch.
    pub fn bounding(&self, clause: usize, branch: i64) -> Vec<Expr> {
        match &self.clauses[clause] {
            Clause::Call(call) => call.bounding(branch),
            Clause::Input(_, ends) => ends.to_vec(),
            _ => Vec::new(),
        }
    }

    /// Holds that disturbance, where `range` bounds those quantities.
    pub fn disturbance(
        &self,
        clause: usize,
        branch: i64,
        range: impl FnMut(&Expr) -> Result<Interval>,
    ) -> Result<Interval> {
        let ranges = self.bounding(clause, branch).iter().map(range).collect::<Result<Vec<_>>>()?;
        match &self.clauses[clause] {
            Clause::Call(call) => call.deviation(branch, &ranges),
            _ => Ok(ranges[0].hull(&ranges[1])),
        }
    }
}

/// A scope that gives the names of clauses their terms on demand.
pub trait Lower<'a> {
    /// The clauses, the scope, and how deeply names are being lowered.
    fn parts(&mut self) -> (&'a Setting<'a>, &mut Scope, &mut usize);
    /// The branch to take of the call in a clause.
    fn choose(&mut self, clause: usize, call: &Call) -> Result<Choice>;
    /// A new input of the scope, for the disturbance of a clause.
    fn disturb(&mut self, clause: usize, branch: i64) -> Result<Term>;

    /// An expression as a term.
    fn term(&mut self, expr: &Expr) -> Result<Term> {
        for name in expr.names() {
            let (setting, scope, depth) = self.parts();
            let Some(&clause) = setting.names.get(name).filter(|_| !scope.names.contains_key(name)) else {
                continue;
            };
            *depth += 1;
            let term = DEPTH.admit(*depth).and_then(|()| self.lower(clause));
            let (_, scope, depth) = self.parts();
            *depth -= 1;
            scope.names.insert(name.clone(), term?);
        }
        self.parts().1.compile(expr)
    }

    /// The term of the name that a clause gives.
    fn lower(&mut self, clause: usize) -> Result<Term> {
        match &self.parts().0.clauses[clause] {
            Clause::Define(_, value) => self.term(value),
            Clause::Input(..) => self.disturb(clause, 0),
            Clause::Call(call) => {
                let Choice { branch, perturbed } = self.choose(clause, call)?;
                if let Call::Exprel(x) = call {
                    SERIES.admit(x.bytes() * branch.clamp(0, TERMS) as usize)?;
                }
                let smooth = self.term(&call.branch(branch))?;
                Ok(if perturbed { smooth.plus(&self.disturb(clause, branch)?) } else { smooth })
            }
            _ => Err(Error::Unreadable("a clause gives no name".into())),
        }
    }

    /// The rate of a component of the state, in the direction of the span.
    fn rate(&mut self, component: usize) -> Result<Term> {
        let setting = self.parts().0;
        let rate = match setting.statement.ode.get(component) {
            Some((_, rate)) => self.term(rate)?,
            None => setting.base.rates[component].clone(),
        };
        Ok(rate.times(setting.direction))
    }
}
