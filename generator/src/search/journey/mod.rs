//! The search for a proof of a flow or Poincaré claim.
//!
//! The initial set is a list of leaves. Each round traces those that need it. A leaf that is lost, or that
//! makes a bound too wide, gets a higher degree or is halved. If rounding is to blame, the precision rises.

mod finish;
pub mod sample;

use odecert_check::bundle::{Bundle, Plan, Record};
use odecert_check::claims::flow::Journey;
use odecert_check::form::Shape;
use odecert_check::number::{Interval, WORD_PRECISION, decimal};
use odecert_check::statement::{Claim, Statement};
use odecert_check::step::{Goal, Timing, root_set};
use odecert_check::system::{Op, Scope};
use odecert_check::{Error, limits};
use rayon::prelude::*;
use rug::{Integer, Rational};

use super::approximate::{Estimate, log_rational, log_size, short};
use super::trace::blame::symbol_that_hurts;
use super::trace::{EFFORT, GROWTH, Trace, Tracer, Tuning, knob};
use super::{Failure, PATIENCE, Settings};
use finish::{Destination, Extent};
use sample::Sampler;

/// The most work of a single trace, unless there is a time limit: some ten minutes.
const LONGEST_TRACE: usize = 1_000_000_000_000;

/// The highest degree is the last whose products have at most this many terms.
const LARGEST_PRODUCT: usize = 3_500;

/// A part of the initial set.
struct Leaf {
    halvings: Vec<(usize, bool)>,
    degree: usize,
    trace: Option<Trace<Vec<Extent>>>,
}

/// Why a search at one precision ended without a proof.
enum Setback {
    Final(Failure),
    /// Rounding is to blame. The number of bits that would do is about this much higher.
    Rounding(f64, String),
}

impl From<Error> for Setback {
    fn from(error: Error) -> Self {
        Self::Final(error.into())
    }
}

/// Searches for a proof of a flow or Poincaré claim.
pub fn prove(statement: &Statement, settings: &Settings) -> Result<Bundle, Failure> {
    let (mut precision, mut spent) = (WORD_PRECISION, 0);
    loop {
        let outcome = if precision <= WORD_PRECISION {
            Search::<i64>::new(statement, precision, settings)?.run(&mut spent)
        } else {
            Search::<Integer>::new(statement, precision, settings)?.run(&mut spent)
        };
        match outcome {
            Ok(records) => {
                let flow = matches!(statement.claim, Claim::Flow(_));
                let plan = if flow { Plan::Flow { precision } } else { Plan::Poincare { precision } };
                return Ok(Bundle { statement: statement.clone(), plan, records });
            }
            Err(Setback::Final(failure)) => return Err(failure),
            Err(Setback::Rounding(bits, why)) => {
                let needed = (f64::from(precision) + bits + 12.0).max(96.0);
                if needed > limits::PRECISION.most as f64 || spent > settings.patience() / 8 {
                    return Err(Failure::NotProved(format!(
                        "{why}, even with {precision} bits. {}",
                        advice(settings)
                    )));
                }
                precision = needed as u32;
            }
        }
    }
}

fn advice(settings: &Settings) -> &'static str {
    match settings.deadline {
        Some(_) => "Try a weaker claim, a smaller initial set, a shorter span or a longer time limit",
        None => {
            "Try a weaker claim, a smaller initial set, a shorter span, or --time-limit to search for longer"
        }
    }
}

struct Search<'a, W> {
    statement: &'a Statement,
    destination: Destination<W>,
    settings: &'a Settings,
    from: f64,
}

impl<'a, W: Estimate> Search<'a, W> {
    fn new(statement: &'a Statement, precision: u32, settings: &'a Settings) -> Result<Self, Failure> {
        let (journey, from) = match &statement.claim {
            Claim::Flow(claim) => {
                let from = Scope::of_constants(statement)?.enclose(&claim.from, precision)?.middle().to_f64();
                (Journey::of_flow(statement, claim, precision)?, from)
            }
            Claim::Poincare(claim) => (Journey::of_poincare(statement, claim, precision)?, 0.0),
            _ => return Err(Failure::Invalid("the claim is neither a flow nor a return map".into())),
        };
        Ok(Self {
            statement,
            destination: Destination { journey, variables: statement.ode.len() },
            settings,
            from,
        })
    }

    fn run(&self, spent: &mut usize) -> Result<Vec<Record>, Setback> {
        let journey = &self.destination.journey;
        let sampler = Sampler::new(self.statement, journey, self.from);
        let refuted = |fault: String| Setback::Final(Failure::NotProved(fault));
        // Only a sample can tell that a section is never reached.
        if let Timing::Section(_) = journey.course.timing
            && let Some(fault) = sampler.centre_fault().filter(|fault| !fault.contains("violates"))
        {
            return Err(refuted(fault));
        }
        let mut leaves = vec![Leaf { halvings: Vec::new(), degree: self.first_degree()?, trace: None }];
        let (mut allowed, mut sampled) = (self.settings.patience(), false);
        for round in 0.. {
            let budget = if round == 0 && *spent == 0 { allowed.max(LONGEST_TRACE) } else { allowed };
            let fresh: Vec<_> = leaves.iter_mut().filter(|leaf| leaf.trace.is_none()).collect();
            let budget = budget / fresh.len().div_ceil(2);
            let traces = fresh.into_par_iter().map(|leaf| {
                let tracer = Tracer {
                    aim: &self.destination,
                    tuning: self.tuning(leaf.degree),
                    settings: self.settings,
                    budget,
                };
                let trace = leaf.trace.insert(tracer.follow(0, &leaf.halvings));
                if knob("TRACE", 0.0) > 0.0 {
                    let widths: Vec<_> = trace
                        .summaries
                        .iter()
                        .flatten()
                        .map(|e| (short(e.outer.width().to_f64()), short(e.error.to_f64())))
                        .collect();
                    eprintln!(
                        "{:?} d{} t={} work={:.1e} steps={} {:?} {widths:?}",
                        leaf.halvings,
                        leaf.degree,
                        trace.time,
                        trace.work as f64,
                        trace.records.len(),
                        trace.error.as_ref().map(|e| e.to_string())
                    );
                }
                trace.work
            });
            *spent += traces.sum::<usize>();
            if round == 0 {
                allowed = allowed.max(spent.saturating_mul(20));
            }
            let Some((faulty, why, missing_bits)) = self.faults(&leaves)? else { break };
            let traces = || faulty.iter().flat_map(|&leaf| &leaves[leaf].trace);
            let rounding = journey.symbols(0) == 0 || traces().all(|trace| !trace.nonlinear);
            let lost = traces().any(|trace| trace.error.is_some());
            let last = rounding || *spent > allowed / 2 || self.settings.out_of_time();
            // A sample of a chaotic orbit is as lost as its enclosure, so growth alone is not sampled early.
            let grew = rounding
                && traces().all(|trace| trace.error.as_ref().and_then(Error::premise) == Some(GROWTH));
            let on_condition = traces().any(|trace| {
                matches!(trace.error.as_ref().and_then(Error::premise), Some("always" | "finally"))
            });
            if lost
                && !grew
                && !sampled
                && (last || *spent > PATIENCE / if on_condition { 1000 } else { 100 })
            {
                sampled = true;
                sampler.first_fault().map_or(Ok(()), |fault| Err(refuted(fault)))?;
            }
            if rounding && !self.settings.out_of_time() {
                return Err(Setback::Rounding(
                    missing_bits.unwrap_or(f64::from(journey.course.precision)),
                    why,
                ));
            }
            if last || traces().zip(&faulty).any(|(_, &leaf)| leaves[leaf].halvings.len() > 60) {
                let parts = format!("with the initial set in {} parts", leaves.len());
                return Err(refuted(format!("{why}, {parts}. {}", advice(self.settings))));
            }
            let refined = leaves
                .into_iter()
                .enumerate()
                .flat_map(|(at, leaf)| if faulty.contains(&at) { self.refine(leaf) } else { vec![leaf] });
            leaves = refined.collect();
        }
        Ok(records(leaves))
    }

    /// The leaves that stand in the way of a proof, what is wrong, and by how many bits a width is missed.
    #[allow(clippy::type_complexity)]
    fn faults(&self, leaves: &[Leaf]) -> Result<Option<(Vec<usize>, String, Option<f64>)>, Setback> {
        let traces: Vec<_> = leaves.iter().flat_map(|leaf| &leaf.trace).collect();
        let lost: Vec<_> = (0..traces.len()).filter(|&leaf| traces[leaf].error.is_some()).collect();
        if let Some(first) =
            lost.iter().map(|&leaf| traces[leaf]).min_by(|a, b| a.time.abs().total_cmp(&b.time.abs()))
        {
            let cause = match &first.error {
                Some(Error::Rejected { premise: GROWTH | "Picard" | "size", .. }) => {
                    "the set grew too wide to follow".into()
                }
                Some(Error::Rejected { premise: EFFORT, detail, .. }) => detail.clone(),
                Some(error @ Error::Unreadable(_)) => return Err(error.clone().into()),
                error => error.iter().map(Error::to_string).collect(),
            };
            return Ok(Some((
                lost,
                format!("the proof stops at t = {}: {cause}", short(self.from + first.time)),
                None,
            )));
        }
        let results = &self.destination.journey.results;
        let (mut faulty, mut worst) = (Vec::new(), None::<(f64, String)>);
        for (i, (name, limit)) in results.names.iter().zip(&results.limits).enumerate() {
            let extents: Vec<_> = traces.iter().map(|trace| &trace.summaries[0][i]).collect();
            let whole = extents.iter().fold(extents[0].clone(), |whole, extent| whole.join(extent));
            let names = std::slice::from_ref(name);
            let Err(error) =
                odecert_check::bounds::report(names, &[whole.outer.clone()], std::slice::from_ref(limit))
            else {
                continue;
            };
            let limit = limit.clone().unwrap_or_default();
            let low = extents
                .iter()
                .map(|extent| Rational::from(&extent.seen.low + &extent.error))
                .min()
                .unwrap_or_default();
            let high = extents
                .iter()
                .map(|extent| Rational::from(&extent.seen.high - &extent.error))
                .max()
                .unwrap_or_default();
            let spread = Rational::from(&high - &low);
            if spread > limit || limit <= 0 {
                let (spread, limit) = (decimal::brief(&spread.max(Rational::new())), decimal::brief(&limit));
                let why = format!(
                    "the final values of {name} spread over at least {spread}, so the width {limit} cannot be met. Try a larger width"
                );
                return Err(Setback::Final(Failure::NotProved(why)));
            }
            // The leaves inside this interval could not break the limit together.
            let allowed =
                Interval::around(&((low + high) / 2), &(limit.clone() * Rational::from((499, 1000))));
            let sticking_out = (0..extents.len()).filter(|&leaf| !allowed.contains(&extents[leaf].outer));
            faulty.extend(sticking_out);
            let missing =
                log_rational(&(whole.error * 2)) - log_rational(&(limit - spread.max(Rational::new())));
            if worst.as_ref().is_none_or(|(bits, _)| missing > *bits) {
                worst = Some((missing, format!("the proof reaches the end, but fails on {error}")));
            }
        }
        faulty.sort_unstable();
        faulty.dedup();
        Ok(worst.map(|(bits, why)| (faulty, why, Some(bits.max(0.0)))))
    }

    /// The degree of the first attempt: 1 for a linear system or a tiny set.
    fn first_degree(&self) -> Result<usize, Error> {
        let journey = &self.destination.journey;
        let (set, _) =
            root_set(journey, 0, 1, &[]).unwrap_or((Vec::new(), odecert_check::bundle::Clock::Ended));
        let greatest = |weight| {
            set.iter()
                .map(|form| log_size(&form.size_from(0, weight), form.exponent()))
                .fold(f64::MIN, f64::max)
        };
        let nonlinear =
            journey.course.tape.ops.iter().any(|op| matches!(op, Op::Product(..) | Op::Apply(..)));
        let wide = journey.symbols(0) > 0 && greatest(1) > greatest(0) - 20.0;
        Ok(knob("DEGREE", if nonlinear && wide { self.next_degree(1).unwrap_or(1) } else { 1 } as f64)
            as usize)
    }

    fn next_degree(&self, degree: usize) -> Option<usize> {
        let symbols = self.destination.journey.symbols(0);
        let products = |degree| Shape::products(symbols, degree);
        let next =
            (degree + 1..=9).find(|&next| products(next) >= 3 * products(degree) && products(next) >= 28)?;
        (products(next) <= knob("LARGEST", LARGEST_PRODUCT as f64) as usize).then_some(next)
    }

    fn tuning(&self, degree: usize) -> Tuning {
        let course = &self.destination.journey.course;
        let points = Tuning::for_points(course.precision);
        if degree == 1 || course.precision > WORD_PRECISION {
            return Tuning { degree, ..points };
        }
        Tuning {
            degree,
            order: knob("WORDER", 8.0) as usize,
            accuracy: knob("WACC", 40.0),
            remainder_share: knob("SHARE", 2.0),
            keep: (knob("WKEEP", 30.0) as usize * course.dimension).min(1500),
            strides: knob("WSTRIDES", 12.0) as usize,
            ..points
        }
    }

    /// The leaf at a higher degree, or else its halves in the symbol that hurt most.
    fn refine(&self, leaf: Leaf) -> Vec<Leaf> {
        if let Some(degree) = self.next_degree(leaf.degree).filter(|_| leaf.halvings.is_empty()) {
            return vec![Leaf { degree, trace: None, ..leaf }];
        }
        let (course, records) = (&self.destination.journey.course, leaf.trace.map(|trace| trace.records));
        let in_turn = leaf.halvings.len() % self.destination.journey.symbols(0);
        let symbol = symbol_that_hurts(course, &records.unwrap_or_default()).unwrap_or(in_turn);
        let half = |upper| Leaf {
            halvings: [&leaf.halvings[..], &[(symbol, upper)]].concat(),
            degree: leaf.degree,
            trace: None,
        };
        vec![half(false), half(true)]
    }
}

/// The records of leaves in order, each after the splits that it is the first to lie under.
fn records(leaves: Vec<Leaf>) -> Vec<Record> {
    let each = leaves.into_iter().flat_map(|leaf| {
        let first =
            leaf.halvings.iter().rposition(|&(_, upper)| upper).map_or(0, |last_upper| last_upper + 1);
        let splits: Vec<_> =
            leaf.halvings[first..].iter().map(|&(symbol, _)| Record::Split(symbol as u8)).collect();
        splits.into_iter().chain(leaf.trace.into_iter().flat_map(|trace| trace.records))
    });
    each.collect()
}
