//! What happens at an instant: the events that fire, in their order.

use std::cmp::Ordering;
use std::collections::VecDeque;

use super::lower::Lower;
use super::setting::Setting;
use super::view::Instant;
use crate::claims::signs::Truth;
use crate::error::{Error, Result, require};
use crate::form::Form;
use crate::number::Word;
use crate::statement::{Event, Expr, Formula, Value};
use crate::system::Term;

/// The most events that may fire at one instant.
const CASCADE: usize = 1000;

/// An instant after its events.
pub struct Settled<W> {
    /// The state before them.
    pub before: Instant<W>,
    /// The state after them all.
    pub instant: Instant<W>,
    /// The numbers of those that fired, in order.
    pub fired: Vec<usize>,
    /// Whether it is left to the next stride to show that some event is not due.
    pub(super) is_deferred: bool,
}

/// Whether a condition holds at an instant, and whether it does then or just after.
#[derive(Clone, Copy)]
struct Trigger {
    now: bool,
    soon: bool,
}

impl<W: Word> Instant<W> {
    /// The start of the orbits from a root's `set`, with the initial values that are single numbers.
    pub fn initial(setting: &Setting, set: Vec<Form<W>>) -> Result<Self> {
        let mut instant = Self { exact: vec![None; set.len()], set, facts: Vec::new() };
        instant.learn(setting, Expr::name("t").minus(&setting.start()), Ordering::Equal)?;
        for (name, value) in setting.statement.variables().zip(&setting.statement.initial) {
            if let Value::Point(value) = value {
                instant.learn(setting, Expr::name(name).minus(value), Ordering::Equal)?;
            }
        }
        Ok(instant)
    }

    /// Adds the fact that `gap` has `sign`. If that determines a variable or the time, it is exact from here on.
    pub fn learn(&mut self, setting: &Setting, gap: Expr, sign: Ordering) -> Result<()> {
        let mut term = setting.scope(&self.exact).compile(&gap)?;
        let constant = term.0.remove(&0).unwrap_or_default();
        let named = (0..setting.statement.ode.len()).chain([self.set.len() - 1]);
        for i in named.filter(|_| sign.is_eq() && term.0.len() == 1) {
            if let Some(slope) = setting.base.state[i].0.keys().find_map(|node| term.0.get(node)) {
                let value = -constant.clone() / slope;
                (self.set[i], self.exact[i]) = (Form::of_rational(self.set[i].shape(), &value)?, Some(value));
            }
        }
        self.facts.push((gap, sign));
        Ok(())
    }

    /// Requires each of `conditions` at the instant, under the name `premise`.
    pub fn require(&self, setting: &Setting, conditions: &[Formula], premise: &'static str) -> Result<()> {
        let mut view = self.view(setting, false)?;
        conditions.iter().try_for_each(|condition| {
            require(view.truth(condition)? == Truth::True, premise, || format!("{condition} is not shown"))
        })
    }

    fn trigger(&self, setting: &Setting, when: &Formula) -> Result<Option<Trigger>> {
        let soon = || Ok::<_, Error>(when.truth(|gap| self.after(setting, gap))?.value());
        Ok(match self.view(setting, false)?.truth(when)?.value() {
            Some(true) => Some(Trigger { now: true, soon: true }),
            Some(false) => soon()?.map(|soon| Trigger { now: false, soon }),
            None => None,
        })
    }

    /// Whether some gap of `when` may have another sign just after the instant, by what is known exactly.
    fn is_on_edge(&self, setting: &Setting, when: &Formula) -> Result<bool> {
        let (mut view, mut near) = (self.view(setting, false)?, self.view(setting, true)?);
        when.gaps()?.iter().try_fold(false, |edge, gap| {
            let is_zero =
                view.signs(gap)?.sign() == Some(Ordering::Equal) && near.term(gap)?.rational().is_none();
            Ok(edge
                || is_zero
                || near.term(gap).map(|_| near.choices.iter().any(|(_, choice)| choice.perturbed))?)
        })
    }

    fn assign(&self, setting: &Setting, event: &Event) -> Result<Self> {
        let (mut view, mut next) = (self.view(setting, false)?, self.clone());
        next.facts.retain(|(gap, _)| event.then.iter().all(|(name, _)| !gap.mentions(name)));
        for (i, name) in setting.statement.variables().enumerate() {
            let Some((_, value)) = event.then.iter().find(|(target, _)| target == name) else { continue };
            let term: Term = view.term(value)?;
            (next.set[i], next.exact[i]) = (view.form(&term)?, term.rational());
            let is_constant = |used| setting.statement.constants.iter().any(|(constant, _)| constant == used);
            if value.names().all(is_constant) {
                next.facts.push((Expr::name(name).minus(value), Ordering::Equal));
            }
        }
        Ok(next)
    }

    /// Fires the events that are due. `before` has the truth of each condition just before, unless this is the start.
    ///
    /// Premises: `always` holds before and after them, and whether each event is due is decided.
    pub fn settle(mut self, setting: &Setting, before: Option<&[Truth]>) -> Result<Settled<W>> {
        self.require(setting, &setting.conditions[1], "always")?;
        let steady = |value| Trigger { now: value, soon: value };
        let mut last: Vec<_> = (0..setting.events.len()).map(|i| before?[i].value().map(steady)).collect();
        let (mut due, mut fired) = (VecDeque::new(), Vec::new());
        let (first, mut is_deferred) = (self.clone(), false);
        loop {
            for (number, (event, last)) in setting.events.iter().zip(&mut last).enumerate() {
                let next = self.trigger(setting, &event.when)?;
                let starts = before.is_none() && fired.is_empty();
                let undecided = || format!("it is not decided whether event {} fires", number + 1);
                let is_due = match (*last, next) {
                    (_, Some(Trigger { soon: false, .. })) => false,
                    (_, Some(next)) if starts => !next.now,
                    (Some(last), Some(next)) => !last.soon || last.now && !next.now,
                    // The first stride then shows that the condition does not turn true at the start either.
                    (_, None) if starts && !self.is_on_edge(setting, &event.when)? => {
                        is_deferred = true;
                        false
                    }
                    _ => return Err(Error::rejected("due", undecided())),
                };
                due.extend(is_due.then_some(number));
                *last = next;
            }
            let Some(number) = due.pop_front() else { break };
            // That stride would start from another state.
            require(!is_deferred, "due", || {
                format!("it is not decided which events fire with event {}", number + 1)
            })?;
            require(fired.len() < CASCADE, "due", || {
                format!("event {} keeps firing at one instant", number + 1)
            })?;
            self = self.assign(setting, setting.events[number])?;
            fired.push(number);
        }
        self.require(setting, &setting.conditions[1], "always")?;
        Ok(Settled { before: first, instant: self, fired, is_deferred })
    }
}
