//! What to say of a trace that has stopped.

use odecert_check::Error;
use odecert_check::claims::models::Setting;
use odecert_check::statement::Clause;

use super::forever::RETURN;
use super::tracer::{Trace, ZENO};
use crate::search::Settings;
use crate::search::approximate::short;
use crate::search::trace::{EFFORT, LIMIT, SPREAD};

/// How far a trace got, why it stopped, and what to try.
pub fn explain(setting: &Setting, trace: &Trace, settings: &Settings) -> String {
    let Some(Error::Rejected { premise, detail, .. }) = &trace.error else { return String::new() };
    let jump = trace
        .jump
        .and_then(|clause| if let Clause::Call(call) = &setting.clauses[clause] { Some(call) } else { None });
    let reason = match (*premise, jump) {
        (RETURN, _) => format!("{detail}. Try a smaller initial set, or narrower constants and inputs"),
        (EFFORT, _) => format!("{detail}. Try a shorter span, or {}", settings.more_time()),
        (LIMIT, _) => detail.clone(),
        (ZENO, _) => format!("{detail}, so the events may accumulate. Try a span that ends before then, or a mode in which they stop"),
        (_, Some(jump)) => format!("the solutions may slide along the switch {jump}, which cannot be followed ({detail}). Try a steep ramp or hysteresis in its place"),
        ("always" | "finally", _) => format!("{detail}. Try a weaker claim or other initial values"),
        (SPREAD | "Picard" | "size", _) => "the set grew too wide to follow, or the solution blows up. Try a shorter span or a smaller initial set".into(),
        ("events" | "due" | "transversal" | "guard" | "race", _) => {
            format!("{detail}, and the orbits may only graze it or part ways there. Try a smaller initial set, or move the condition")
        }
        _ => format!("{detail}. Try a shorter span or other initial values"),
    };
    let reason = if setting.forever { reason.replace("a shorter span", "a finite `until`") } else { reason };
    format!("the proof stops at t = {}: {reason}", short(trace.time))
}
