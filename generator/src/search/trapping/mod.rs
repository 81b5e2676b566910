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
use odecert_check::bundle::{Bundle, Plan, Record};
use odecert_check::claims::trapping::{Returns, Witness};
use odecert_check::number::decimal::exact;
use odecert_check::statement::{Claim, Statement, Trapping};
use odecert_check::step::Goal;
use rayon::prelude::*;

use super::approximate::short;
use super::trace::{Tracer, Tuning, knob};
use super::{Failure, Settings};
use crate::Problem;

/// Searches for a proof of a trapping claim.
pub fn prove(problem: &Problem, claim: &Trapping, settings: &Settings) -> Result<Bundle, Failure> {
    let t0 = std::time::Instant::now();
    let (claim, witness) = plan::plan(problem, claim, settings)?;
    if knob("TRACE", 0.0) > 0.0 {
        eprintln!("plan {:?} cells {} {:?}", t0.elapsed(), claim.cells.len(), witness.saddle);
    }
    let statement = Statement { claim: Claim::Trapping(claim.clone()), ..problem.statement.clone() };
    let records = follow_roots(&statement, &claim, &witness, settings)?;
    Ok(Bundle { statement, plan: Plan::Trapping(witness), records })
}

fn follow_roots(
    statement: &Statement,
    claim: &Trapping,
    witness: &Witness,
    settings: &Settings,
) -> Result<Vec<Record>, Failure> {
    let mut constants = odecert_check::system::Scope::of_constants(statement)?;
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
    let aim = aim::Region {
        returns: Returns::new(statement, claim, witness)?,
        saddle,
        strain: knob("CAP", 0.1),
        strain_w: knob("NEAR", 0.03),
        debug: knob("ROOT", 1e6) as usize,
        rebox: knob("REBOX", 0.2),
    };
    let tuning = Tuning {
        precision: witness.precision,
        degree: knob("DEGREE", 2.0) as usize,
        order: knob("ORDER", 8.0) as usize,
        accuracy: knob("ACC", 22.0),
        remainder_share: knob("SHARE", 0.0),
        keep: knob("KEEP", 6.0) as usize,
        strides: knob("STRIDES", 12.0) as usize,
    };
    let tracer = Tracer { aim: &aim, tuning, settings, budget: settings.patience().saturating_mul(2) };
    let (all, roots) =
        (aim.returns.roots(), knob("FROM", 0.0) as usize..knob("TO", aim.returns.roots() as f64) as usize);
    let (first_failure, done) = (AtomicUsize::new(all), AtomicUsize::new(0));
    let follow = |root: usize| {
        // Only the first failure is reported, so later roots need not be tried.
        if root > first_failure.load(Relaxed) {
            return Ok(Vec::new());
        }
        let trace = tracer.follow(root, &[]);
        if knob("TRACE", 0.0) > 1.0 {
            eprintln!(
                "root {root} work {:.1e} pieces {} records {} {:?}",
                trace.work as f64,
                trace.summaries.len(),
                trace.records.len(),
                trace.error
            );
        }
        settings.report((done.fetch_add(1, Relaxed) + 1) as f64 / roots.len() as f64);
        let Some(error) = trace.error else { return Ok(trace.records) };
        if knob("ALL", 0.0) == 0.0 {
            first_failure.fetch_min(root, Relaxed);
        }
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
