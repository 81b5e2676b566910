//! The search for a proof of a trapping claim.
//!
//! Sampled orbits fix the cells (unless they are given), the saddle's box and the weights. After that each cell
//! is proved on its own.

mod aim;
mod lattice;
mod map;
mod plan;
mod saddle;
mod survey;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use odecert_check::Error;
use odecert_check::bundle::{Bundle, Certificate, Plan};
use odecert_check::claims::trapping::{Returns, Witness};
use odecert_check::evidence::Record;
use odecert_check::number::WORD_PRECISION;
use odecert_check::number::decimal::exact;
use odecert_check::statement::{Claim, Statement, Trapping};
use odecert_check::step::Goal;
use odecert_check::system::Scope;
use rayon::prelude::*;

use super::approximate::short;
use super::trace::{Tracer, Tuning};
use super::{Failure, Settings};
use crate::Problem;

/// The share of an orbit's size by which a piece may spread across the flow.
const WIDEST: f64 = 0.0022;

/// Cells need a few digits only, and degree 3 saves too few pieces to pay for itself.
const TUNING: Tuning = Tuning {
    precision: WORD_PRECISION,
    degree: 2,
    order: 8,
    accuracy: 22.0,
    remainder_share: 0.0,
    amplification: f64::INFINITY,
    keep: 6,
    strides: 12,
};

/// Searches for a proof of a trapping claim.
pub fn prove(problem: &Problem, claim: &Trapping, settings: &Settings) -> Result<Bundle, Failure> {
    certify(problem, claim, settings).map(Bundle::from)
}

/// As [`prove`], in the format that `settings` asks for.
pub(super) fn certify(
    problem: &Problem,
    claim: &Trapping,
    settings: &Settings,
) -> Result<Certificate, Failure> {
    let (claim, witness, extent) = plan::plan(problem, claim, settings)?;
    let statement = Statement { claim: Claim::Trapping(claim.clone()), ..problem.statement.clone() };
    let records = follow_roots((&statement, &claim, &witness), extent, settings)?;
    Ok(settings.certificate(&statement, Plan::Trapping(witness), records))
}

fn follow_roots(
    (statement, claim, witness): (&Statement, &Trapping, &Witness),
    extent: f64,
    settings: &Settings,
) -> Result<Vec<Record>, Failure> {
    let mut constants = Scope::of_constants(statement)?;
    let point = claim
        .equilibrium
        .iter()
        .flatten()
        .map(|coordinate| Ok(constants.enclose(coordinate, 64)?.low.to_f64()));
    let point = point.collect::<Result<Vec<_>, Error>>()?;
    let saddle = witness
        .saddle
        .as_ref()
        .map(|saddle| (point, saddle.ranges.iter().flatten().map(|end| end.0.to_f64().abs()).sum()));
    let (returns, usual) = (Returns::new(statement, claim, witness)?, WIDEST * extent);
    let attempt = |root: usize| {
        let attempt = |widest: f64, caution: f64| {
            let aim = aim::Region { returns: &returns, widest, caution, saddle: saddle.as_ref() };
            Tracer { aim: &aim, tuning: TUNING, settings, budget: settings.patience() }.follow_with(
                root,
                &[],
                true,
            )
        };
        // A cell that is large to begin with may well be in a gentle part of the flow.
        let sides = claim.cells.get(root).into_iter().flat_map(|cell| [&cell.x, &cell.y]);
        let own: f64 = sides.map(|[low, high]| high.0.to_f64() - low.0.to_f64()).sum();
        let first = attempt(usual.max(own), 1.0);
        if first.error.is_some() { attempt(usual, 0.6) } else { first }
    };
    let (all, (shard, shards)) = (returns.roots(), settings.shard.unwrap_or((0, 1)));
    let roots = all * shard / shards..all * (shard + 1) / shards;
    let (first_failure, done) = (AtomicUsize::new(all), AtomicUsize::new(0));
    let follow = |root: usize| {
        // Only the first failure is reported, so later roots need not be tried.
        if root > first_failure.load(Relaxed) {
            return Ok(Vec::new());
        }
        let trace = attempt(root);
        settings.report((done.fetch_add(1, Relaxed) + 1) as f64 / roots.len() as f64);
        let Some(error) = trace.error else { return Ok(trace.records) };
        first_failure.fetch_min(root, Relaxed);
        Err(describe(claim, root, trace.time, error))
    };
    let outcomes: Vec<_> = roots.clone().into_par_iter().with_max_len(1).map(follow).collect();
    Ok(outcomes.into_iter().collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
}

fn describe(claim: &Trapping, root: usize, time: f64, error: Error) -> Failure {
    let name = claim.cells.get(root).map_or("an exit face of the saddle".into(), |cell| {
        let [x, y] = [&cell.x, &cell.y].map(|[low, high]| format!("[{}, {}]", exact(&low.0), exact(&high.0)));
        format!("cell {} ({x} by {y})", root + 1)
    });
    let advice = match error.premise() {
        None => return error.into(),
        Some("region") => "Try adding cells there",
        Some("cone") => "Try a wider cone for that cell",
        Some("expansion" | "preexpansion") => "Try a smaller factor",
        Some("growth") => "Try a smaller growth",
        Some(_) if claim.equilibrium.is_none() => "If its orbits pass a saddle, name that as the equilibrium",
        Some(_) => "Its orbits may graze the section, pass another equilibrium or never return",
    };
    Failure::NotProved(format!("{name} fails at t = {} on {error}. {advice}", short(time)))
}
