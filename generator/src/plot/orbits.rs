//! Pictures of the orbits of `[flow]`, `[poincare]`, `[periodic]` and `[trapping]` claims.

use odecert_check::statement::{Claim, Clause, Expr, Statement};

use super::chart::{Axis, Chart, Colour, Mark, Point};
use super::evaluate::Constants;
use super::flowpipe::{self, Flowpipe};
use super::geometry::rectangle;
use super::limits::{self, Limit};
use super::{events, initial};
use crate::Failure;

/// Checks `bundle`, and charts its flowpipe with the claim's sets and limits.
pub fn chart(
    bundle: &[u8],
    (statement, clauses): (&Statement, &[Clause]),
    axes: Option<[&str; 2]>,
) -> Result<Chart, Failure> {
    let limits = Limit::all(statement, clauses);
    let axes = axes.unwrap_or_else(|| default_axes(statement, clauses, &limits));
    let (theorem, mut flowpipe) = Flowpipe::watch(bundle, statement, axes, true)?;
    if let (Claim::Periodic(_), Some(time)) = (&statement.claim, axes.iter().position(|axis| *axis == "t")) {
        chain(&mut flowpipe, time);
    }

    let mut chart = super::titled(&theorem, "Flowpipe", Axis::linear(axes[0]), Axis::linear(axes[1]));
    chart.note = format!("Proved in {} step{}.", theorem.steps, if theorem.steps == 1 { "" } else { "s" });
    let pixel = flowpipe.pixel();
    flowpipe.draw(&mut chart, pixel);
    events::draw(&mut chart, clauses, &flowpipe.firings, pixel);
    let finals: Vec<Vec<Point>> = flowpipe::polygons(&flowpipe.finals, pixel);
    match &statement.claim {
        Claim::Trapping(claim) => {
            chart.add("returns", Colour::ORANGE, Mark::Set, finals);
            for layer in &mut chart.layers {
                layer.paths.extend(super::trapping::mirrored(claim, axes, &layer.paths));
            }
        }
        Claim::Periodic(_) => {
            let [x, y] = axes.map(|axis| {
                let range =
                    statement.variables().position(|name| name == axis).map(|i| &theorem.bounds[i].range);
                range.map_or([0.0; 2], |range| [range.low.to_f64(), range.high.to_f64()])
            });
            chart.add("periodic point", Colour::ORANGE, Mark::Set, vec![rectangle(x, y)]);
        }
        claim => {
            let (name, start) = match claim {
                Claim::Flow(claim) => ("final set", Constants::new(statement).value(&claim.from, &[])),
                _ => ("crossing", 0.0),
            };
            chart.add(name, Colour::ORANGE, Mark::Set, finals);
            initial::draw(&mut chart, (statement, clauses), axes, start);
        }
    }
    limits::draw(&mut chart, statement, axes, &limits);
    // The sets are small, so nothing may hide them.
    chart.layers.sort_by_key(|layer| matches!(layer.mark, Mark::Dots | Mark::Set | Mark::Outline));
    Ok(chart)
}

/// The axes of the first limit that fits in a plane, unless those of a later one show more.
fn default_axes<'a>(statement: &'a Statement, clauses: &[Clause], limits: &[Limit]) -> [&'a str; 2] {
    let mut names: Vec<_> = statement.variables().map(String::as_str).collect();
    // Events and inputs make a flowpipe cover itself in the plane of two variables.
    let over_time = names.len() == 1
        || clauses.iter().any(|clause| matches!(clause, Clause::Event(_) | Clause::Input(..)));
    if over_time {
        names.sort_by_key(|name| {
            statement.ode.iter().any(|(own, rate)| own == name && *rate == Expr::number(0))
        });
    }
    let flow = matches!(statement.claim, Claim::Flow(_));
    let fitting =
        limits.iter().filter_map(|limit| match (&limit.variables(statement)[..], limit.mentions("t")) {
            (&[first, second], false) => Some([first, second]),
            (&[only], timed) if timed || over_time || (flow && names.len() > 2) => Some(["t", only]),
            (&[only], _) => Some([names[0], if only == names[0] { names[1] } else { only }]),
            _ => None,
        });
    let hidden = |axes: &[&str; 2]| limits.iter().filter(|limit| !limit.fits(statement, *axes)).count();
    fitting
        .min_by_key(hidden)
        .unwrap_or_else(|| if over_time { ["t", names[0]] } else { [names[0], names[1]] })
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
