//! The search for a proof of a flow or Poincaré claim.
//!
//! The initial set is a list of leaves. Each round traces those that need it. A leaf that is lost, or that
//! makes a bound too wide, gets a higher degree or is halved. If rounding is to blame, the precision rises.

mod advice;
pub(super) mod finish;
mod leaves;
mod long;
mod obstacle;
mod sample;
mod start;
mod truncation;

use std::cell::OnceCell;
use std::time::Instant;

use odecert_check::bundle::{Bundle, Certificate, Plan};
use odecert_check::claims::flow::Journey;
use odecert_check::claims::invariants::Invariants;
use odecert_check::claims::models::Setting;
use odecert_check::evidence::Record;
use odecert_check::evidence::invariant::Invariant;
use odecert_check::number::WORD_PRECISION;
use odecert_check::statement::{Claim, Statement};
use odecert_check::step::{Goal, Timing};
use odecert_check::system::Scope;
use odecert_check::{Error, limits};
use rayon::prelude::*;
use rug::Integer;

use super::approximate::Estimate;
use super::approximate::short;
use super::orbit::Mishap;
use super::stiffness;
use super::switched::stiff::Schedule;
use super::trace::{Aim, Tracer};
use super::{FIRST_ATTEMPT, Failure, PATIENCE, Settings, invariants};
use finish::Destination;
use leaves::Leaf;
use long::LongSearch;
use obstacle::{Cause, Obstacle};
use sample::{Sampler, Stranded};

/// A leaf that has been halved this often is a point to within doubles, and more halving will not help.
const DEEPEST: usize = 60;

/// The work that is charged for a trace that stops before it tries a stride, so that halving it must end.
const LEAST_WORK: usize = PATIENCE / 4000;

/// Strides in doubles may widen a bound by this many bits.
const LOST_BITS: f64 = 2.0;

/// Why a search at one precision ended without a proof.
enum Setback {
    Final(Failure),
    /// Rounding is to blame, and about this many more bits would do.
    Rounding(f64, Obstacle),
    /// A condition is not shown, and may be too near to equality for anything but these invariants.
    Equality(Vec<Invariant>),
    /// The little that is missing may be what strides in doubles have lost.
    Doubles,
}

impl From<Error> for Setback {
    fn from(error: Error) -> Self {
        Self::Final(error.into())
    }
}

/// The work that a search has done, and may do.
struct Effort {
    spent: usize,
    allowed: usize,
}

/// Searches for a proof of a flow or Poincaré claim.
pub fn prove(statement: &Statement, settings: &Settings) -> Result<Bundle, Failure> {
    certify(statement, settings).map(Bundle::from)
}

/// As [`prove`], in the format that `settings` asks for.
pub(super) fn certify(statement: &Statement, settings: &Settings) -> Result<Certificate, Failure> {
    certify_or_switch(statement, None, settings)
}

/// As [`certify`]. With the `setting` that the statement was inlined from, a set may take the rules for switches.
pub(super) fn certify_or_switch(
    statement: &Statement,
    setting: Option<&Setting>,
    settings: &Settings,
) -> Result<Certificate, Failure> {
    let (mut precision, mut effort) = (WORD_PRECISION, Effort { spent: 0, allowed: settings.patience() });
    let invariants_of = |only_if_tight| match &statement.claim {
        Claim::Flow(claim) if settings.states_errors => invariants::find(statement, claim, only_if_tight),
        _ => Vec::new(),
    };
    let (mut invariants, mut estimates) = (invariants_of(true), true);
    loop {
        let more = || if invariants.is_empty() { invariants_of(false) } else { Vec::new() };
        let outcome = if precision <= WORD_PRECISION {
            Search::<i64>::new(statement, (precision, &invariants, estimates), settings)?.run(
                &mut effort,
                more,
                setting,
            )
        } else {
            Search::<Integer>::new(statement, (precision, &invariants, true), settings)?.run(
                &mut effort,
                more,
                setting,
            )
        };
        match outcome {
            Ok(records) => {
                let flow = matches!(statement.claim, Claim::Flow(_));
                let plan = if flow { Plan::Flow { precision } } else { Plan::Poincare { precision } };
                let listed = (!invariants.is_empty() && records.first() != Some(&Record::Switched))
                    .then_some(Record::Invariants(invariants));
                return Ok(settings.certificate(
                    statement,
                    plan,
                    listed.into_iter().chain(records).collect(),
                ));
            }
            Err(Setback::Equality(found)) => invariants = found,
            Err(Setback::Doubles) => estimates = false,
            Err(Setback::Final(failure)) => return Err(failure),
            Err(Setback::Rounding(bits, obstacle)) => {
                let (needed, most) = (f64::from(precision) + bits, limits::PRECISION.most as f64);
                // Only a width says how many bits are missing. For the others, `bits` is a guess.
                let measured = matches!(obstacle.cause, Cause::Width(_));
                let advice = if f64::from(precision) >= most || measured && needed > most {
                    obstacle.advice_on_precision(needed)
                } else if effort.spent > effort.allowed / 4 {
                    obstacle.advice(settings)
                } else {
                    precision = (needed + 12.0).clamp(96.0, most) as u32;
                    continue;
                };
                return Err(Failure::NotProved(format!("{}, with {precision} bits. {advice}", obstacle.why)));
            }
        }
    }
}

struct Search<'a, W> {
    statement: &'a Statement,
    destination: Destination<W>,
    settings: &'a Settings,
    /// The time at the start.
    from: f64,
}

impl<'a, W: Estimate> Search<'a, W> {
    fn new(
        statement: &'a Statement,
        (precision, listed, estimates): (u32, &[Invariant], bool),
        settings: &'a Settings,
    ) -> Result<Self, Failure> {
        let mut invariants = None;
        let (journey, from) = match &statement.claim {
            Claim::Flow(claim) => {
                let from = Scope::of_constants(statement)?.enclose(&claim.from, precision)?.middle().to_f64();
                if listed.is_empty() {
                    (Journey::of_flow(statement, claim, precision)?, from)
                } else {
                    let (compiled, journey) = Invariants::new(statement, claim, precision, listed)?;
                    invariants = Some(compiled);
                    (journey, from)
                }
            }
            Claim::Poincare(claim) => {
                let journey = Journey::of_poincare(statement, claim, precision);
                let explain = |error: Error| start::fault(statement).map_or(error.into(), Failure::NotProved);
                (journey.map_err(explain)?, 0.0)
            }
            _ => return Err(Failure::Invalid("the claim is neither a flow nor a return map".into())),
        };
        Ok(Self {
            statement,
            destination: Destination { journey, invariants, statement: statement.clone(), estimates },
            settings,
            from,
        })
    }

    /// `invariants` gives those to try if a condition fails.
    fn run(
        &self,
        effort: &mut Effort,
        invariants: impl Fn() -> Vec<Invariant>,
        setting: Option<&Setting>,
    ) -> Result<Vec<Record>, Setback> {
        let journey = &self.destination.journey;
        let mut sampler = Sampler::new(self.statement, journey, self.from);
        let give_up = |why: String| Err(Setback::Final(Failure::NotProved(why)));
        // Only a sample can tell that a section is never reached.
        if let (Timing::Section(_), 0) = (&journey.course.timing, effort.spent) {
            // Most of a time limit is left to the proof.
            let early = self.settings.deadline.map(|deadline| {
                let now = Instant::now();
                now + deadline.saturating_duration_since(now) / 4
            });
            let fault =
                sampler.centre_fault(early).map(|fault| start::fault(self.statement).unwrap_or(fault));
            if let Some(why) = sampler.stranded.take().and_then(|end| self.too_stiff(end))
                && fault.is_some()
            {
                return give_up(why);
            }
            fault.map_or(Ok(Vec::new()), give_up)?;
        }
        let (mut leaves, mut furthest) = (vec![Leaf::whole(journey)], None::<Obstacle>);
        let model = OnceCell::new();
        let (mut reserve, mut long) = (None, LongSearch::new(self, setting, &model));
        loop {
            let first = effort.spent == 0;
            self.trace(&mut leaves, effort);
            if self.settings.stiffness.wants_tubes() {
                return give_up("the equations are too stiff for strides".into());
            }
            let Some(mut obstacle) = Obstacle::find(self.statement, &leaves, &journey.results, self.from)?
            else {
                return Ok(leaves::records(leaves));
            };
            let (faulty, cause) = (std::mem::take(&mut obstacle.faulty), obstacle.cause);
            if first && obstacle.at_start {
                start::fault(self.statement).map_or(Ok(Vec::new()), give_up)?;
            }
            let rounding =
                journey.symbols(0) == 0 || faulty.iter().all(|&leaf| !leaves[leaf].is_nonlinear(journey));
            if cause == Cause::Condition {
                // On a wide set, halving is the better hope unless the equations plainly keep a condition.
                let found = reserve.get_or_insert_with(&invariants);
                if rounding && !found.is_empty() || invariants::keep_a_condition(self.statement, found) {
                    return Err(Setback::Equality(std::mem::take(found)));
                }
            }
            let is_near = matches!(cause, Cause::Condition | Cause::Width(..=LOST_BITS));
            let is_estimated = self.settings.states_errors && self.destination.estimates();
            if rounding && is_near && is_estimated && journey.course.precision <= WORD_PRECISION {
                return Err(Setback::Doubles);
            }
            if let Some(long) = long.as_mut().filter(|_| !rounding)
                && let Some(records) = long.take_turn((&leaves, cause), effort, &mut sampler)?
            {
                return Ok(records);
            }
            let exhausted = matches!(cause, Cause::Effort | Cause::Limit)
                || self.settings.out_of_time()
                || !rounding && effort.spent > effort.allowed / 2
                || faulty.iter().any(|&leaf| leaves[leaf].halvings.len() > DEEPEST);
            // Sampling costs more than an easy proof, so it waits until the search is in trouble.
            let patience = PATIENCE / if cause == Cause::Condition { 300 } else { 30 };
            let in_trouble = rounding || exhausted || cause == Cause::False || effort.spent > patience;
            if in_trouble && (exhausted || !matches!(cause, Cause::Width(_))) {
                sampler.first_fault(self.settings.deadline).map_or(Ok(Vec::new()), give_up)?;
            }
            if leaves.len() > 1 && !matches!(cause, Cause::False | Cause::Limit) {
                obstacle.why += &format!(", with the initial set in {} parts", leaves.len());
            }
            let why = &obstacle.why;
            match cause {
                Cause::False | Cause::Limit => return give_up(obstacle.why),
                // Nothing says that more bits will help these, and each doubling costs over ten times as much.
                Cause::Lost | Cause::Condition
                    if rounding && journey.course.precision > 256 && effort.spent > effort.allowed / 100 =>
                {
                    return give_up(format!("{why}. {}", obstacle.advice_on_margin()));
                }
                // An attempt that was cut short says less than the one before it.
                Cause::Effort if let Some(before) = furthest => {
                    let advice = sampler.excess_spread().unwrap_or_else(|| before.advice(self.settings));
                    return give_up(format!(
                        "the search ran out of time. Before that, {}. {advice}",
                        before.why
                    ));
                }
                _ if exhausted => {
                    let advice = sampler.excess_spread().unwrap_or_else(|| obstacle.advice(self.settings));
                    return give_up(format!("{why}. {advice}"));
                }
                Cause::Width(bits) if rounding => return Err(Setback::Rounding(bits, obstacle)),
                _ if rounding => return Err(Setback::Rounding(journey.course.precision.into(), obstacle)),
                _ => furthest = Some(obstacle),
            }
            let refine = |(at, leaf): (usize, Leaf)| {
                if faulty.contains(&at) { leaf.refined(journey) } else { vec![leaf] }
            };
            leaves = leaves.into_par_iter().enumerate().flat_map_iter(refine).collect();
        }
    }

    /// Asks for tubes if a sampled orbit ends where the equations are stiff. If they are ruled out, it says so.
    fn too_stiff(&self, end: Stranded) -> Option<String> {
        let is_banned = stiffness::ban(&self.statement.claim, self.settings).is_some();
        // An orbit that has come to rest looks stiff too, but its fault is another.
        if is_banned && !matches!(end.mishap, Mishap::Wanders) {
            return None;
        }
        let (known, h) = ((self.statement, &self.settings.stiffness), end.stride());
        (Schedule::default().watch_smooth(known, end.state, (h, None)) && is_banned).then(|| {
            format!(
                "strides are too short: the sampled orbit has not reached the section by t = {}",
                short(end.time)
            )
        })
    }

    /// Traces the leaves that have no trace yet.
    fn trace(&self, leaves: &mut [Leaf], effort: &mut Effort) {
        let (fresh, first): (Vec<_>, _) =
            (leaves.iter_mut().filter(|leaf| leaf.trace.is_none()).collect(), effort.spent == 0);
        // A first try at a higher precision is as necessary as the very first.
        let budget = if fresh.len() == 1 {
            effort.allowed.max(FIRST_ATTEMPT)
        } else {
            effort.allowed / fresh.len().div_ceil(2)
        };
        let works = fresh.into_par_iter().map(|leaf| {
            let tuning = leaf.tuning(&self.destination.journey);
            let tracer = Tracer { aim: &self.destination, tuning, settings: self.settings, budget };
            let trace = tracer.follow_with(0, &leaf.halvings, leaf.flattens);
            let work = if trace.work == 0 { LEAST_WORK } else { trace.work };
            leaf.take(trace);
            work
        });
        effort.spent += works.sum::<usize>().max(1);
        if first {
            effort.allowed = effort.allowed.max(effort.spent.saturating_mul(20));
        }
    }
}
