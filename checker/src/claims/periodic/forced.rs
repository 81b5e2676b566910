//! Periodic solutions of forced equations: the legs are equal shares of the period.

use super::claim::conclude;
use super::legs::Legs;
use crate::bundle::Reader;
use crate::claims::conclusion::Conclusion;
use crate::error::{Result, readable, require};
use crate::evidence::periodic::PeriodicWitness as Witness;
use crate::limits;
use crate::number::{Interval, Word};
use crate::statement::{Expr, Periodic, Section, Statement};
use crate::step::{Course, Options, Timing};
use crate::system::shift::Shifts;
use crate::system::{Dynamics, Scope, Tape, Term};

/// Premise: `period` is a positive constant, and the equations repeat after it.
fn require_repeating(statement: &Statement, period: &Expr) -> Result<()> {
    let positive = Scope::of_constants(statement)?.enclose(period, 256)?.low > 0;
    require(positive, "period", || format!("{period} is not a positive number"))?;
    let (Dynamics { mut scope, state, rates }, mut shifts) =
        (Dynamics::new(statement, true)?, Shifts::default());
    shifts.inputs = vec![Term::default(); state.len() - 1];
    shifts.inputs.push(scope.compile(period)?);
    for (name, rate) in statement.variables().zip(&rates) {
        let shift = shifts.of(&mut scope.graph, rate)?;
        let repeats = scope.graph.expand(&shift, &[])?.0.is_empty();
        require(repeats, "period", || format!("the rate of {name} does not repeat"))?;
    }
    Ok(())
}

impl<W: Word> Legs<W> {
    /// The legs that `witness` describes, for a claim whose section is `t = T`.
    pub fn forced(statement: &Statement, claim: &Periodic, witness: &Witness) -> Result<Self> {
        let (n, count, precision) = (statement.ode.len(), witness.legs.len(), witness.precision);
        let Section { left, right: period, up } = &claim.section;
        let returns_once = *left == Expr::name("t") && *up && claim.returns == 1;
        readable(returns_once, || "forced equations return once to a section t = T".into())?;
        limits::UNKNOWNS.admit(count.saturating_mul(n))?;
        require(witness.pivot as usize == n && count > 0, "lengths", || {
            "the pivot or the number of legs does not fit".into()
        })?;
        let boxes = witness.legs.iter().map(|leg| leg.ranges(n)).collect::<Result<_>>()?;
        require_repeating(statement, period)?;

        // In this unit of time each leg has the length 1, even if the period is uncertain.
        let mut dynamics = Dynamics::new(statement, true)?;
        let unit = dynamics.scope.compile(period)?.times((1, count));
        for rate in &mut dynamics.rates {
            *rate = dynamics.scope.graph.mul(&unit, rate)?;
        }
        let mut scope = Scope::of_constants(statement)?;
        let (pieces, unit) =
            (vec![Interval::of_symbols(scope.inputs)], scope.compile(period)?.times((1, count)));
        let inputs = (0..=n).map(|_| scope.fresh()).collect::<Result<Vec<_>>>()?;
        let time = scope.graph.mul(&unit, &inputs[n])?;
        let mut initial = dynamics.initial_state(statement, &scope, &inputs[..n], time);
        // The shooting equations expect the time after each column. Nothing uses it here.
        let mut results = [&dynamics.state[..n], &[Term::default()]].concat();
        for column in 0..n {
            initial.extend((0..n).map(|row| Term::number(i32::from(row == column))));
            results.extend(dynamics.add_tangent(n)?.into_iter().chain([Term::default()]));
        }
        let timing = Timing::Span { length: Interval::point(1), always: Vec::new() };
        Ok(Self {
            results: Tape::new(dynamics.scope.graph.clone(), &results, &[], precision)?,
            start: Tape::new(scope.graph, &initial, &[], precision)?,
            course: Course::new(dynamics, &[], timing, precision)?,
            boxes,
            pieces,
        })
    }
}

/// Checks a periodic claim about forced equations.
pub fn check<W: Word>(
    parts: (&Statement, &Periodic, &Witness),
    reader: &mut Reader,
    options: &Options,
) -> Result<Conclusion> {
    conclude(parts, &Legs::<W>::forced(parts.0, parts.1, parts.2)?, reader, options)
}
