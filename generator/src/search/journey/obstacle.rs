//! What stands between traced leaves and a proof.

use std::collections::BTreeSet;
use std::slice::from_ref;

use odecert_check::bounds::report;
use odecert_check::claims::flow::Results;
use odecert_check::number::{Interval, decimal};
use odecert_check::statement::Statement;
use odecert_check::{Error, Result};
use rug::Rational;

use super::finish::{Extent, FALSE};
use super::leaves::Leaf;
use crate::search::approximate::{log_rational, short};
use crate::search::domain;
use crate::search::trace::{EFFORT, LIMIT, SPREAD, Traced};

/// The kinds of obstacle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cause {
    /// A set grew too wide to follow.
    Grew,
    /// A set could not be followed for another reason.
    Lost,
    /// A condition could not be shown.
    Condition,
    /// A bound is too wide. Its errors would have to shrink by this many bits.
    Width(f64),
    /// The claim is false.
    False,
    /// Time or patience ran out.
    Effort,
    /// No bundle could hold the proof.
    Limit,
}

/// Why the leaves are no proof yet.
pub struct Obstacle {
    /// The positions of the leaves to blame.
    pub faulty: BTreeSet<usize>,
    /// How far the proof got, and what stopped it.
    pub why: String,
    /// The kind.
    pub cause: Cause,
    /// Whether the proof stops before its first stride.
    pub at_start: bool,
}

impl Obstacle {
    /// The obstacle, if there is one, for a journey that starts at the time `from`.
    pub fn find<W>(
        statement: &Statement,
        leaves: &[Leaf],
        results: &Results<W>,
        from: f64,
    ) -> Result<Option<Self>> {
        let traces: Vec<_> = leaves.iter().flat_map(|leaf| &leaf.trace).collect();
        let stopped = traces
            .iter()
            .enumerate()
            .filter_map(|(leaf, trace)| Some((leaf, trace.time, trace.error.as_ref()?)));
        // A part of a re-boxed set may hold no true orbit, so it disproves nothing.
        let disproves = |leaf: usize| !traces[leaf].was_reboxed();
        let decisive = |&(leaf, _, error): &(usize, f64, &Error)| match error.premise() {
            Some(FALSE) => disproves(leaf),
            premise => matches!(premise, None | Some(EFFORT | LIMIT)),
        };
        let first = stopped
            .clone()
            .min_by(|a, b| decisive(b).cmp(&decisive(a)).then(a.1.abs().total_cmp(&b.1.abs())));
        let Some((leaf, time, error)) = first else { return Ok(Self::of_widths(&traces, results)) };
        let Error::Rejected { premise, detail, .. } = error else { return Err(error.clone()) };
        let (cause, reason) = match *premise {
            FALSE if disproves(leaf) => (Cause::False, detail.clone()),
            FALSE => (Cause::Condition, "a final condition fails on part of the enclosure".into()),
            EFFORT => (Cause::Effort, detail.clone()),
            LIMIT => (Cause::Limit, detail.clone()),
            SPREAD | "Picard" | "size" => (Cause::Grew, "the set grew too wide to follow".into()),
            "domain" if let Some(names) = domain::candidates(statement) => {
                (Cause::Lost, format!("{detail} ({names})"))
            }
            "transversal" | "count" => {
                (Cause::Lost, format!("part of the set may only graze the section ({detail})"))
            }
            "always" | "finally" => (Cause::Condition, detail.clone()),
            _ => (Cause::Lost, error.to_string()),
        };
        let why = format!("the proof stops at t = {}: {reason}", short(from + time));
        Ok(Some(Self { faulty: stopped.map(|(leaf, ..)| leaf).collect(), why, cause, at_start: time == 0.0 }))
    }

    fn of_widths<W>(traces: &[&Traced<Vec<Extent>>], results: &Results<W>) -> Option<Self> {
        let (mut faulty, mut worst) = (BTreeSet::new(), None::<(f64, String)>);
        // The polynomial of a re-boxed set takes values that no true orbit need reach.
        let reboxed = traces.iter().any(|trace| trace.was_reboxed());
        for (i, (name, limit)) in results.names.iter().zip(&results.limits).enumerate() {
            // A set that straddles the section ends in two parts.
            let of_trace = |trace: &&Traced<Vec<Extent>>| {
                trace.summaries.iter().map(|summary| summary[i].clone()).reduce(|a, b| a.join(&b))
            };
            let extents: Vec<_> = traces.iter().filter_map(of_trace).collect();
            let whole = extents.iter().fold(extents[0].clone(), |whole, extent| whole.join(extent));
            let Err(error) = report(from_ref(name), from_ref(&whole.outer), from_ref(limit)) else {
                continue;
            };
            let limit = limit.clone().unwrap_or_default();
            // True values reach at least this far down and up.
            let low = extents.iter().map(|extent| Rational::from(&extent.seen.low + &extent.error)).min()?;
            let high =
                extents.iter().map(|extent| Rational::from(&extent.seen.high - &extent.error)).max()?;
            let spread =
                if reboxed { Rational::new() } else { Rational::from(&high - &low).max(Rational::new()) };
            if spread >= limit {
                let (spread, limit) = (decimal::brief(&spread), decimal::brief(&limit));
                let why = format!(
                    "the proof reaches the end, where {name} spreads over at least {spread}, so no bound is within the width {limit}. Try a larger width"
                );
                return Some(Self { faulty, why, cause: Cause::False, at_start: false });
            }
            // The leaves inside this interval could not break the limit together.
            let allowed =
                Interval::around(&((low + high) / 2), &(limit.clone() * Rational::from((499, 1000))));
            faulty.extend((0..extents.len()).filter(|&leaf| !allowed.contains(&extents[leaf].outer)));
            let missing = (log_rational(&(whole.error * 2)) - log_rational(&(limit - spread))).max(0.0);
            if worst.as_ref().is_none_or(|(bits, _)| missing > *bits) {
                worst = Some((missing, format!("the proof reaches the end, but fails on {error}")));
            }
        }
        worst.map(|(bits, why)| Self { faulty, why, cause: Cause::Width(bits), at_start: false })
    }
}
