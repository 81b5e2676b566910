//! The premise that a statement is the same after a shift of the time.

use rug::Rational;

use crate::claims::models::setting::Setting;
use crate::error::{Result, require};
use crate::statement::{Call, Clause, Expr, Formula};
use crate::system::shift::Shifts;
use crate::system::{Scope, Term};

struct Shifted<'a> {
    setting: &'a Setting<'a>,
    scope: Scope,
    shifts: Shifts,
    /// The constants, and `t` at the time from which the statement repeats.
    at_start: Scope,
}

impl Shifted<'_> {
    fn shift(&mut self, expr: &Expr) -> Result<Term> {
        let term = self.scope.compile(expr)?;
        self.shifts.of(&mut self.scope.graph, &term).map_err(|error| error.at(expr))
    }

    fn repeats(&mut self, expr: &Expr) -> Result<()> {
        require(self.shift(expr)?.0.is_empty(), "period", || format!("{expr} does not repeat"))
    }

    /// Premise: the gap repeats, or it is linear in `t` alone and has left 0 behind.
    fn gap(&mut self, gap: &Expr) -> Result<()> {
        if self.shift(gap)?.0.is_empty() || !gap.names().all(|name| self.at_start.names.contains_key(name)) {
            return self.repeats(gap);
        }
        let (term, time) = (self.scope.compile(gap)?, self.setting.base.state.len() - 1);
        let slope = self.scope.graph.partial(&[term], time)?[0].rational().unwrap_or_default();
        let values = self.at_start.enclose(gap, 256)?;
        require(slope > 0 && values.low > 0 || slope < 0 && values.high < 0, "period", || {
            format!("{gap} may yet change its sign")
        })
    }

    fn formula(&mut self, formula: &Formula) -> Result<()> {
        formula.gaps()?.iter().try_for_each(|gap| self.gap(gap))
    }

    fn call(&mut self, call: &Call) -> Result<Term> {
        match call {
            Call::Floor(x) | Call::Ceil(x) => {
                let shift = self.shift(x)?;
                let is_whole = shift.rational().is_some_and(|shift| shift.is_integer());
                return require(is_whole, "period", || format!("{call} does not repeat")).map(|()| shift);
            }
            Call::If(formula, a, b) => {
                self.formula(formula).and_then(|()| self.repeats(a)).and_then(|()| self.repeats(b))?
            }
            _ => call.expressions().into_iter().try_for_each(|operand| self.repeats(operand))?,
        }
        Ok(Term::default())
    }

    fn input(&mut self, shift: Term) -> Result<Term> {
        self.shifts.inputs.push(shift);
        self.scope.graph.input(self.shifts.inputs.len() - 1)
    }
}

/// Premise: from `time` on, a shift by `period`, or by any time if there is none, changes nothing in the statement.
pub fn require_repeating(setting: &Setting, time: &Rational, period: Option<&Expr>) -> Result<()> {
    let (mut at_start, mut shifts, n) =
        (Scope::of_constants(setting.statement)?, Shifts::default(), setting.base.state.len());
    at_start.names.insert("t".into(), Term::number(time));
    shifts.inputs = vec![Term::default(); n];
    let mut shifted = Shifted { setting, scope: setting.base.scope.clone(), shifts, at_start };
    shifted.shifts.inputs[n - 1] = match period {
        None => shifted.input(Term::default())?,
        Some(period) => {
            let term = shifted.scope.compile(period)?;
            let length = shifted.scope.graph.enclose(std::slice::from_ref(&term), &[], 256);
            require(length.is_ok_and(|length| length[0].low > 0), "period", || {
                format!("{period} is not a positive number")
            })?;
            term
        }
    };
    for clause in setting.clauses {
        let (name, term) = match clause {
            Clause::Define(name, value) => (name.clone(), shifted.scope.compile(value)?),
            Clause::Input(name, _) => (name.clone(), shifted.input(Term::default())?),
            Clause::Call(call) => {
                (call.to_string(), shifted.call(call).and_then(|shift| shifted.input(shift))?)
            }
            _ => continue,
        };
        shifted.scope.names.insert(name, term);
    }
    let assigned = setting.events.iter().flat_map(|event| &event.then);
    setting.statement.ode.iter().chain(assigned).try_for_each(|(_, value)| shifted.repeats(value))?;
    setting.reported.iter().try_for_each(|name| shifted.repeats(&Expr::name(*name)))?;
    let conditions = setting.events.iter().map(|event| &event.when);
    conditions.chain(&setting.conditions[1]).try_for_each(|formula| shifted.formula(formula))?;
    setting.times.iter().try_for_each(|time| shifted.gap(&setting.passing(time)))
}
