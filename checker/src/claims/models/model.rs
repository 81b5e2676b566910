//! The goal of a flow or a return map with clauses, and what it asks of each instant.

use std::cmp::Ordering;

use rug::Rational;

use super::flowpipe::Flowpipe;
use super::instant::Settled;
use super::lower::Lower;
use super::setting::Setting;
use super::view::Instant;
use crate::bounds::width_limits;
use crate::claims::journey::{Initial, Journey, Results};
use crate::claims::signs::Truth;
use crate::error::{Error, Result, require};
use crate::evidence::Clock;
use crate::form::Form;
use crate::limits;
use crate::number::{Interval, Word};
use crate::statement::{Claim, Expr, Width};
use crate::step::{Course, Timing};
use crate::system::Scope;

/// A statement with clauses, compiled at a precision.
pub struct Model<'a, W> {
    /// The statement.
    pub setting: &'a Setting<'a>,
    /// The initial set, as the root of a system at rest.
    pub root: Journey<W>,
    /// The quantities that are bounded at the end. All but `t` are bounded at each time of `at` too.
    pub bounded: Vec<Expr>,
    /// The names of the bounds: those at the end, and then those at each time.
    pub names: Vec<String>,
    /// The limit on the width of each.
    pub limits: Vec<Option<Rational>>,
    /// The number of the crossing that a return map ends at.
    pub returns: Option<u32>,
}

/// What holds for the orbits of one case of a race, up to the instant at which `lead` reaches 0.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Race {
    pub lead: Expr,
    /// Negative until then.
    pub other: Expr,
    /// Whether it is 0 then too.
    pub tie: bool,
}

impl Race {
    /// The case in which the first of `guards` reaches 0 before, with or after the second.
    pub fn new(guards: &[Expr; 2], case: Ordering) -> Self {
        let [lead, other] = if case.is_gt() { [1, 0] } else { [0, 1] }.map(|i| guards[i].clone());
        Self { lead, other, tie: case.is_eq() }
    }
}

/// An instant that the orbits of a set have reached.
pub struct Arrival<W> {
    /// The state after its events.
    pub settled: Settled<W>,
    /// The number of crossings of the section up to it.
    pub crossings: u32,
    /// Whether it is the end of the claim.
    pub ends: bool,
    /// The numbers of the times of `at` that it is.
    pub times: Vec<usize>,
}

impl<'a, W: Word> Model<'a, W> {
    /// Compiles a flow or a return map.
    pub fn new(setting: &'a Setting<'a>, precision: u32) -> Result<Self> {
        let (width, returns) = match &setting.statement.claim {
            Claim::Flow(claim) if !claim.derivative => (&claim.width, None),
            Claim::Poincare(claim) if !claim.derivative => (&claim.width, Some(claim.returns)),
            _ => return Err(Error::Unreadable("this claim has no rule for these clauses".into())),
        };
        limits::RETURNS.admit(returns.unwrap_or(0) as usize)?;
        let at_end = setting.reported.iter().map(|name| (name.to_string(), Expr::name(*name)));
        let (mut names, bounded): (Vec<_>, _) =
            at_end.chain(returns.map(|_| ("time".into(), Expr::name("t")))).unzip();
        limits::SET.admit(setting.times.len().saturating_mul(names.len()).saturating_mul(8))?;
        for time in setting.times.iter().map(ToString::to_string) {
            limits::NAME.admit(time.len())?;
            names.extend(setting.reported.iter().map(|name| format!("{name}({time})")));
        }
        let (at_rest, base) = (&setting.at_rest, &setting.base);
        let mut constants = Scope::of_constants(at_rest)?;
        let limits = width_limits(width, &names, |limit| constants.enclose(limit, precision))?;
        let timing = Timing::Span { length: Interval::point(0), always: Vec::new() };
        let root = Journey::new(
            Course::new(base.clone(), &[], timing, precision)?,
            Initial::new(at_rest, base, &setting.start(), false)?,
            Self::clock(0),
            Results::new(at_rest, base.scope.clone(), Vec::new(), (&[], &Width::Any), precision)?,
        )?;
        Ok(Self { setting, root, bounded, names, limits, returns })
    }

    /// The clock of a set after so many crossings. Its time is a component.
    pub fn clock(crossings: u32) -> Clock {
        Clock::Crossings { count: Some(crossings as i32), level: None }
    }

    /// Whether no orbit at the start meets `given`.
    pub fn excludes(&self, start: &Instant<W>) -> Result<bool> {
        let mut view = start.view(self.setting, false)?;
        let mut given = self.setting.conditions[0].iter();
        given.try_fold(false, |found, given| Ok(found || view.truth(given)? == Truth::False))
    }

    /// The start, after its events. Premise: no time of `at` has passed.
    pub fn start(&self, start: Instant<W>) -> Result<Arrival<W>> {
        self.require_times(&start, Ordering::is_le)?;
        let arrival = self.arrive(start.settle(self.setting, None)?, 0, false)?;
        if arrival.ends {
            // No stride will show that the equations are defined, or that an event is not due.
            require(!arrival.settled.is_deferred, "due", || "it is not decided which events fire".into())?;
            // Smoothness is a matter of a neighbourhood, where an exponent that moves is not whole.
            let mut view = arrival.settled.instant.view(self.setting, self.setting.is_smooth())?;
            (0..self.setting.statement.ode.len())
                .try_for_each(|i| view.rate(i).and_then(|rate| view.form(&rate)).map(drop))?;
        }
        Ok(arrival)
    }

    /// The instant at which the guard of a stride reaches 0, after its events. `truths` are those of its demands.
    pub fn land(
        &self,
        (pipe, truths): (&Flowpipe<W>, &[Truth]),
        (guard, race): (&Expr, Option<&Race>),
        (mut exact, crossings): (Vec<Option<Rational>>, u32),
    ) -> Result<Arrival<W>> {
        let (setting, set) = (self.setting, pipe.land(guard)?);
        exact.resize(set.len(), None);
        let mut instant = Instant { set, exact, facts: Vec::new() };
        instant.learn(setting, guard.clone(), Ordering::Equal)?;
        if let Some(Race { other, tie, .. }) = race {
            instant.learn(setting, other.clone(), if *tie { Ordering::Equal } else { Ordering::Less })?;
        }
        // A quantity that left its sign's side of 0 at the last instant is still moving away.
        for (gap, _) in pipe.from.iter().flat_map(|from| &from.facts) {
            instant.facts.extend(pipe.departure(gap)?.map(|sign| (gap.clone(), sign)));
        }
        let mut crosses = false;
        if self.returns.is_some() {
            // The section's demand follows the events', and a return map has no events.
            let (height, rates) =
                (instant.view(setting, false)?.signs(&setting.end())?, pipe.rates(&setting.end())?);
            let moving = rates.as_ref().is_some_and(Interval::excludes_zero);
            let falls = rates.is_some_and(|rates| rates.high < 0);
            crosses = height.sign() == Some(Ordering::Equal) && truths[0] == Truth::False && moving && !falls;
            require(crosses || falls || height.sign().is_some_and(Ordering::is_ne), "transversal", || {
                "the set may touch the section".into()
            })?;
        }
        self.arrive(instant.settle(setting, Some(truths))?, crossings.saturating_add(crosses.into()), crosses)
    }

    /// Premise: each time of `at` is this instant for all orbits, or for none.
    fn arrive(&self, settled: Settled<W>, crossings: u32, crosses: bool) -> Result<Arrival<W>> {
        let (mut view, mut times) = (settled.instant.view(self.setting, false)?, Vec::new());
        for (number, time) in self.setting.times.iter().enumerate() {
            let sign = view.signs(&self.setting.passing(time))?.sign();
            require(sign.is_some(), "at", || format!("it is not decided whether t is {time}"))?;
            times.extend((sign == Some(Ordering::Equal)).then_some(number));
        }
        let ends = match self.returns {
            Some(returns) => crosses && crossings == returns,
            None => view.signs(&self.setting.end())?.sign() == Some(Ordering::Equal),
        };
        Ok(Arrival { settled, crossings, ends, times })
    }

    fn require_times(&self, instant: &Instant<W>, within: fn(Ordering) -> bool) -> Result<()> {
        let mut view = instant.view(self.setting, false)?;
        self.setting.times.iter().try_for_each(|time| {
            let sign = view.signs(&self.setting.passing(time))?.sign();
            require(sign.is_some_and(within), "at", || format!("{time} may lie outside the span"))
        })
    }

    /// Encloses the bounded quantities at an instant.
    pub fn results(&self, instant: &Instant<W>) -> Result<Vec<Form<W>>> {
        let mut view = instant.view(self.setting, false)?;
        self.bounded.iter().map(|quantity| view.term(quantity).and_then(|term| view.form(&term))).collect()
    }

    /// The bounds at the end. Premises: `finally` holds, and no time of `at` is still to come.
    pub fn finish(&self, instant: &Instant<W>) -> Result<Vec<Interval>> {
        self.require_times(instant, Ordering::is_ge)?;
        instant.require(self.setting, &self.setting.conditions[2], "finally")?;
        Ok(self.results(instant)?.iter().map(Form::range).collect())
    }
}
