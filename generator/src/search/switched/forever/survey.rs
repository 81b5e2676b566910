//! What simulations from a few initial points suggest of all orbits.

use odecert_check::claims::models::Setting;
use odecert_check::statement::{Call, Clause, Expr, Value};
use rug::Rational;

use super::attractor::Attractor;
use super::equations::Equations;
use super::period::Period;
use super::simulation::{Halt, Orbit};
use crate::search::matrix::Random;

/// The most work of the simulation that looks for the attractor, and of all the others together.
const WORK: usize = 120_000_000;

/// The number of simulations.
const SAMPLES: usize = 13;

/// A simulation that did not arrive at the attractor.
pub struct Stray<'a> {
    pub start: Orbit<'a>,
    pub end: Orbit<'a>,
    pub halt: Halt,
    /// Whether its start meets `given`.
    pub is_given: bool,
}

/// The outcome of the simulations.
pub struct Survey<'a> {
    pub equations: &'a Equations<'a>,
    /// The time of the start, about.
    pub from: f64,
    /// The statement's period, and the time from which it repeats.
    pub period: Option<Period>,
    pub time: Rational,
    /// The modes that have exact values.
    pub modes: Vec<usize>,
    /// That of the first simulation, whose constants are in the middle of their ranges.
    pub attractor: Option<Attractor<'a>>,
    /// The time by which the others had arrived there.
    pub arrival: f64,
    pub strays: Vec<Stray<'a>>,
    /// The last state of each simulation.
    pub ends: Vec<Orbit<'a>>,
    /// The least and the greatest value of each reported quantity.
    pub hull: Vec<[f64; 2]>,
}

/// Whether an expression is a number wherever the branches and the `modes` are known.
fn is_exact(setting: &Setting, expr: &Expr, modes: &[usize]) -> bool {
    expr.names().all(|name| match setting.names.get(name).map(|&clause| &setting.clauses[clause]) {
        Some(Clause::Call(Call::Floor(_) | Call::Ceil(_))) => true,
        Some(Clause::Call(call)) => [0, 1].iter().all(|&k| is_exact(setting, &call.branch(k), modes)),
        Some(Clause::Define(_, value)) => is_exact(setting, value, modes),
        _ => {
            modes.iter().any(|&i| setting.statement.ode[i].0 == *name)
                || setting.base.scope.names.get(name).is_some_and(|term| term.rational().is_some())
        }
    })
}

/// The modes that take only exact values, unlike one that holds a sample of a moving variable.
fn exact_modes(setting: &Setting) -> Vec<usize> {
    let statement = setting.statement;
    let mut modes: Vec<_> = (0..statement.ode.len()).filter(|&i| setting.is_mode(i)).collect();
    loop {
        let before = modes.clone();
        modes.retain(|&i| {
            let assigned = setting.events.iter().flat_map(|event| &event.then);
            let mut values: Vec<_> =
                assigned.filter(|(name, _)| *name == statement.ode[i].0).map(|(_, value)| value).collect();
            values.extend(if let Value::Point(value) = &statement.initial[i] { Some(value) } else { None });
            !values.is_empty() && values.iter().all(|value| is_exact(setting, value, &before))
        });
        if modes == before {
            return modes;
        }
    }
}

/// Symbols of the constants and the initial values, each with whether it meets `given`.
fn samples(equations: &Equations, from: f64) -> Vec<(Vec<f64>, bool)> {
    let count = |ranges: &[super::equations::Range]| ranges.iter().filter(|range| range.is_uncertain).count();
    let (constants, mut random) = (count(&equations.constants), Random::default());
    let all = constants + count(&equations.initial);
    // The middle of a set is often an unstable equilibrium, so the first sample is off it.
    let first: Vec<_> =
        (0..all).map(|k| if k < constants { 0.0 } else { 0.1 + 0.3 / (k + 2) as f64 }).collect();
    let is_given = |symbols: &[f64]| Orbit::new(equations, from, symbols).is_given();
    let mut samples = vec![(first.clone(), is_given(&first))];
    for attempt in 0..2000 {
        let is_corner = attempt < 40;
        let symbols = (0..all).map(|_| random.next_signed());
        let symbols: Vec<_> =
            symbols.map(|symbol| if is_corner { symbol.signum() } else { symbol }).collect();
        let is_new = samples.iter().all(|(known, _)| *known != symbols);
        if is_new && is_given(&symbols) {
            samples.push((symbols, true));
        }
        if samples.len() >= if is_corner { SAMPLES } else { SAMPLES / 2 } {
            break;
        }
    }
    if let [(first, false), (given, _), ..] = &mut samples[..] {
        first[constants..].copy_from_slice(&given[constants..]);
        samples[0].1 = is_given(&samples[0].0);
    }
    samples
}

impl<'a> Survey<'a> {
    pub fn new(equations: &'a Equations<'a>, from: f64, (period, time): (Option<Period>, Rational)) -> Self {
        let (setting, samples) = (equations.setting, samples(equations, from));
        let mut survey = Self {
            equations,
            from,
            period,
            modes: exact_modes(setting),
            attractor: None,
            arrival: time.to_f64(),
            time,
            strays: Vec::new(),
            ends: Vec::new(),
            hull: vec![[f64::MAX, f64::MIN]; setting.reported.len()],
        };
        let mut budget = WORK / SAMPLES;
        for (number, (symbols, is_given)) in samples.into_iter().enumerate() {
            let start = Orbit::new(equations, from, &symbols);
            let mut end = start.clone();
            end.is_watched = is_given;
            let mut outcome = Ok(());
            if number == 0 {
                let mut scout = end.clone();
                match survey.attractor_of(&mut scout, WORK) {
                    Ok(found) => {
                        (survey.attractor, budget) = (Some(found), budget.max(6 * scout.machine.work))
                    }
                    Err(halt) => (end, outcome) = (scout, Err(halt)),
                }
            }
            // One stray is enough to know that the attractor is not the whole story.
            end.budget = if survey.strays.is_empty() { budget } else { WORK / SAMPLES };
            match outcome.and_then(|()| survey.follow(&mut end, &symbols)) {
                Ok(()) => survey.arrival = survey.arrival.max(end.time()),
                Err(halt) => survey.strays.push(Stray { start, end: end.clone(), halt, is_given }),
            }
            for ([low, high], [least, most]) in survey.hull.iter_mut().zip(&end.hull) {
                (*low, *high) = (low.min(*least), high.max(*most));
            }
            survey.ends.push(end);
        }
        survey
    }

    /// Follows an orbit until the statement repeats, in steps that miss no pulse.
    fn start(&self, orbit: &mut Orbit) -> Result<(), Halt> {
        let (time, longest) =
            (self.time.to_f64(), self.period.as_ref().map_or(f64::INFINITY, |period| period.length / 64.0));
        orbit.longest = longest.min((time - self.from) / 256.0);
        orbit.reach(time)?;
        orbit.longest = longest;
        Ok(())
    }

    /// The attractor of an orbit from the initial set.
    pub fn attractor_of(&self, orbit: &mut Orbit<'a>, budget: usize) -> Result<Attractor<'a>, Halt> {
        orbit.budget = budget;
        self.start(orbit)?;
        Attractor::of(orbit, (self.period.as_ref(), &self.time), &self.modes)
    }

    /// Follows an orbit to the attractor at its constants, or else for as long as it may.
    fn follow(&self, orbit: &mut Orbit, symbols: &[f64]) -> Result<(), Halt> {
        self.start(orbit)?;
        match self.attractor.as_ref().and_then(|attractor| attractor.continued(symbols)) {
            Some(attractor) => attractor.attract(orbit),
            None => orbit.reach(f64::INFINITY),
        }
    }
}
