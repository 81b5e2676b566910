//! Pictures of the orbits of `[flow]`, `[poincare]`, `[periodic]` and `[trapping]` claims.

use odecert_check::statement::{Claim, Statement};

use super::chart::{Axis, Chart, Colour, Mark, Point};
use super::evaluate::Constants;
use super::flowpipe::{self, Flowpipe};
use super::geometry::rectangle;
use super::limits::{self, Limit};
use crate::Failure;

/// Checks `bundle`, and charts its flowpipe with the claim's sets and limits.
pub fn chart(bundle: &[u8], statement: &Statement, axes: Option<[&str; 2]>) -> Result<Chart, Failure> {
    let constants = Constants::new(statement);
    let (start, limits): (_, Vec<_>) = match &statement.claim {
        Claim::Flow(claim) => {
            let [from, until] = [&claim.from, &claim.until].map(|time| constants.value(time, &[]));
            let finally = claim.finally.iter().map(|condition| Limit::finally(condition, until));
            (from, claim.always.iter().map(Limit::always).chain(finally).collect())
        }
        Claim::Poincare(claim) => {
            let finally = claim.finally.iter().map(|condition| Limit::finally(condition, f64::NAN));
            (0.0, [Limit::section(&claim.section)].into_iter().chain(finally).collect())
        }
        Claim::Periodic(claim) => (0.0, vec![Limit::section(&claim.section)]),
        Claim::Trapping(claim) => (0.0, vec![Limit::section(&claim.section)]),
        _ => (0.0, Vec::new()),
    };
    let axes = axes.unwrap_or_else(|| default_axes(statement, &limits));
    let (theorem, mut flowpipe) = Flowpipe::watch(bundle, statement, axes, true)?;
    if let (Claim::Periodic(_), Some(time)) = (&statement.claim, axes.iter().position(|axis| *axis == "t")) {
        chain(&mut flowpipe, time);
    }

    let mut chart = super::titled(&theorem, "Flowpipe", Axis::linear(axes[0]), Axis::linear(axes[1]));
    chart.note = format!("Proved in {} step{}.", theorem.steps, if theorem.steps == 1 { "" } else { "s" });
    let pixel = flowpipe.pixel();
    flowpipe.draw(&mut chart, pixel);
    let side = |axis: &str, range: &dyn Fn(usize) -> [f64; 2]| {
        statement.variables().position(|name| name == axis).map_or([start; 2], range)
    };
    let set = |range: &dyn Fn(usize) -> [f64; 2]| vec![rectangle(side(axes[0], range), side(axes[1], range))];
    let finals: Vec<Vec<Point>> = flowpipe::polygons(&flowpipe.finals, pixel);
    match &statement.claim {
        Claim::Trapping(claim) => {
            chart.add("returns", Colour::ORANGE, Mark::Set, finals);
            for layer in &mut chart.layers {
                layer.paths.extend(super::trapping::mirrored(claim, axes, &layer.paths));
            }
        }
        Claim::Periodic(_) => {
            let bound = |i: usize| {
                [&theorem.bounds[i].range.low, &theorem.bounds[i].range.high].map(|end| end.to_f64())
            };
            chart.add("periodic point", Colour::ORANGE, Mark::Set, set(&bound));
        }
        claim => {
            let name = if matches!(claim, Claim::Flow(_)) { "final set" } else { "crossing" };
            chart.add(name, Colour::ORANGE, Mark::Set, finals);
            let initial = set(&|i| constants.range(&statement.initial[i]));
            chart.add("initial set", Colour::GREEN, Mark::Outline, initial);
        }
    }
    limits::draw(&mut chart, statement, axes, &limits);
    // The sets are small, so nothing may hide them.
    chart.layers.sort_by_key(|layer| matches!(layer.mark, Mark::Set | Mark::Outline));
    Ok(chart)
}

/// Axes on which the first limit that fits in a plane can be seen.
fn default_axes<'a>(statement: &'a Statement, limits: &[Limit]) -> [&'a str; 2] {
    let names: Vec<_> = statement.variables().map(String::as_str).collect();
    let mut used = limits.iter().map(|limit| (limit.variables(statement), limit.mentions("t")));
    let flow = matches!(statement.claim, Claim::Flow(_));
    match used.find(|(variables, timed)| !variables.is_empty() && variables.len() + usize::from(*timed) <= 2)
    {
        _ if names.len() == 1 => ["t", names[0]],
        Some((variables, _)) if variables.len() == 2 => [variables[0], variables[1]],
        Some((variables, timed)) if timed || (flow && names.len() > 2) => ["t", variables[0]],
        Some((variables, _)) if variables[0] != names[0] => [names[0], variables[0]],
        _ => [names[0], names[1]],
    }
}

/// Each leg of a periodic orbit starts its own clock. This puts them end to end.
fn chain(flowpipe: &mut Flowpipe, time: usize) {
    let legs = flowpipe.finals.iter().map(|(root, _)| root + 1).max().unwrap_or(0);
    let mut lengths = vec![0.0; legs];
    flowpipe.finals.iter().for_each(|(root, set)| lengths[*root] = set.centre(0.0)[time]);
    for (root, patch) in &mut flowpipe.strides {
        patch.shift(time, lengths.iter().take(*root).sum());
    }
}
