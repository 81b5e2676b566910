//! Values and signs at one instant of each orbit.

use std::cmp::Ordering;

use rug::Rational;

use super::lower::Lower;
use super::setting::Setting;
use crate::claims::signs::{Signs, Truth};
use crate::error::Result;
use crate::evidence::switching::Choice;
use crate::form::Form;
use crate::number::{Interval, Word};
use crate::statement::{Call, Expr, Formula};
use crate::system::{Scope, Tape, Term};
use crate::work;

/// A set, with what is known exactly of its orbits beside it.
#[derive(Clone, Debug)]
pub struct Instant<W> {
    /// The set.
    pub set: Vec<Form<W>>,
    /// The value of each component, if it is known.
    pub exact: Vec<Option<Rational>>,
    /// The signs of some smooth quantities, which use no name of a clause.
    pub facts: Vec<(Expr, Ordering)>,
}

/// Evaluates expressions at an instant. A call whose branch is not decided there is perturbed.
pub struct View<'a, W> {
    setting: &'a Setting<'a>,
    /// The terms so far.
    pub scope: Scope,
    depth: usize,
    /// The state, and then the disturbances.
    inputs: Vec<Form<W>>,
    known: Vec<(Term, Ordering)>,
    /// Whether the values are those in a neighbourhood, as the rate of a solution needs them.
    open: bool,
    /// The choice for each call so far.
    pub choices: Vec<(u32, Choice)>,
}

impl<W: Word> Instant<W> {
    /// The exact values of the modes alone.
    pub fn modes(&self, setting: &Setting) -> Vec<Option<Rational>> {
        let variables = self.exact.iter().take(setting.statement.ode.len()).enumerate();
        variables.map(|(i, value)| value.clone().filter(|_| setting.is_mode(i))).collect()
    }

    /// The view of the instant itself, or with `open` of a neighbourhood of it.
    pub fn view<'a>(&self, setting: &'a Setting<'a>, open: bool) -> Result<View<'a, W>> {
        let mut scope = setting.scope(&if open { self.modes(setting) } else { self.exact.clone() });
        work::spend(self.set.len() * (50 + self.set[0].shape().words()));
        work::within_allowance()?;
        let facts = self.facts.iter().filter(|(_, sign)| !open || sign.is_ne());
        let known = facts.map(|(gap, sign)| Ok((scope.compile(gap)?, *sign))).collect::<Result<_>>()?;
        Ok(View { setting, scope, depth: 0, inputs: self.set.clone(), known, open, choices: Vec::new() })
    }

    /// The signs of `gap` just after the instant, along every solution that goes on from it without an event.
    pub fn after(&self, setting: &Setting, gap: &Expr) -> Result<Signs> {
        let mut near = self.view(setting, true)?;
        let term = near.term(gap)?;
        // A gap that holds a disturbance may jump, so only its range speaks for it.
        if near.inputs.len() > self.set.len()
            || self.view(setting, false)?.signs(gap)?.sign() != Some(Ordering::Equal)
        {
            return near.signs(gap);
        }
        let mut rates = Vec::new();
        for i in 0..self.set.len() {
            let matters = !near.scope.graph.partial(std::slice::from_ref(&term), i)?[0].0.is_empty();
            rates.push(if matters { near.rate(i)? } else { Term::default() });
        }
        let rate = near.scope.graph.derive(&[term], &rates)?.swap_remove(0);
        let rests = rate.0.is_empty();
        Ok(if rests { Signs::only(Ordering::Equal) } else { Signs::within(&near.range(&rate)?, true) })
    }
}

impl<W: Word> View<'_, W> {
    /// Encloses a term.
    pub fn form(&self, term: &Term) -> Result<Form<W>> {
        let shape = self.inputs[0].shape();
        let tape = Tape::new(self.scope.graph.clone(), std::slice::from_ref(term), &[], shape.precision)?;
        Ok(tape.evaluate(shape, &self.inputs)?.swap_remove(0))
    }

    /// The values of a term. A number is exact, once every primitive so far is seen to be defined.
    pub fn range(&self, term: &Term) -> Result<Interval> {
        let range = self.form(term)?.range();
        Ok(term.rational().map_or(range, Interval::point))
    }

    /// The signs of a gap.
    pub fn signs(&mut self, gap: &Expr) -> Result<Signs> {
        let term = self.term(gap)?;
        let range = self.range(&term)?;
        Ok(Signs::by_algebra(&term, &self.known).unwrap_or(Signs::within(&range, self.open)))
    }

    /// The truth of a formula.
    pub fn truth(&mut self, formula: &Formula) -> Result<Truth> {
        formula.truth(|gap| self.signs(gap))
    }

    /// The values of an expression.
    pub fn values(&mut self, expr: &Expr) -> Result<Interval> {
        let term = self.term(expr)?;
        self.range(&term)
    }

    fn decide(&mut self, call: &Call) -> Result<Choice> {
        let (branches, fallback) = match call {
            Call::Floor(x) | Call::Ceil(x) => {
                let below = self.values(x)?.low.floor().numer().to_i64().unwrap_or(0);
                (vec![below, below.saturating_add(1)], below)
            }
            // Near 0 the quotient loses its digits, and the series needs about a term for every two bits.
            Call::Exprel(x) if self.values(x)?.least_magnitude() < 1 => {
                (vec![1], 16 + i64::from(self.inputs[0].shape().precision) / 4)
            }
            Call::PositivePower(..) | Call::AbsolutePower(..) => (vec![1, -1, 0], 0),
            _ => (vec![0, 1], 0),
        };
        for branch in branches {
            if self.truth(&call.condition(branch))? == Truth::True {
                return Ok(Choice { branch, perturbed: false });
            }
        }
        Ok(Choice { branch: fallback, perturbed: true })
    }
}

impl<'a, W: Word> Lower<'a> for View<'a, W> {
    fn parts(&mut self) -> (&'a Setting<'a>, &mut Scope, &mut usize) {
        (self.setting, &mut self.scope, &mut self.depth)
    }

    fn choose(&mut self, clause: usize, call: &Call) -> Result<Choice> {
        let choice = self.decide(call)?;
        self.choices.push((clause as u32, choice));
        Ok(choice)
    }

    fn disturb(&mut self, clause: usize, branch: i64) -> Result<Term> {
        let (setting, shape) = (self.setting, self.inputs[0].shape());
        let range = setting.disturbance(clause, branch, |expr| self.values(expr))?;
        self.inputs.push(Form::enclosing(shape, &range)?);
        self.scope.fresh()
    }
}
