//! What to say where a claim that holds for ever cannot be proved.

use odecert_check::Error;
use odecert_check::claims::models::Model;
use odecert_check::number::decimal;

use super::destination::Stop;
use super::simulation::{Halt, Orbit};
use super::survey::{Stray, Survey};
use crate::search::approximate::short;

/// The start of a message where no step has been taken.
const AT_START: &str = "the proof stops before its first step";

/// The work that may go into finding where a stray goes instead.
const WORK: usize = 30_000_000;

fn detail(error: &Error) -> String {
    if let Error::Rejected { detail, .. } = error { detail.clone() } else { error.to_string() }
}

/// The variables of an orbit, and perhaps its uncertain constants, as in `x = 1, y = 2`.
fn describe(orbit: &Orbit, with_constants: bool) -> String {
    let statement = orbit.equations.setting.statement;
    let constants = statement.constants.iter().zip(&orbit.equations.constants);
    let constants = constants.filter(|(_, range)| range.is_uncertain && with_constants);
    let constants = constants.map(|((name, _), range)| (name, orbit.machine.slots[range.slot]));
    // What a simulation leaves of 0 is shown as 0.
    let shown = |(value, [low, high]): (&f64, &[f64; 2])| {
        if value.abs() < 1e-9 * (high - low) { 0.0 } else { *value }
    };
    let all = statement.variables().zip(orbit.state.iter().zip(&orbit.hull).map(shown)).chain(constants);
    all.map(|(name, value)| format!("{name} = {}", short(value))).collect::<Vec<_>>().join(", ")
}

/// The statement fails the premise `period`.
pub fn not_repeating(error: &Error) -> String {
    format!(
        "{AT_START}: the problem uses t without repeating ({}), so no finite proof covers all times. \
         Try a finite `until`, an input that bounds the term in t, or a variable that follows it",
        detail(error)
    )
}

/// A simulation that speaks against the claim itself.
pub fn refutation<W>(model: &Model<W>, survey: &Survey) -> Option<String> {
    for Stray { start, end, halt, .. } in survey.strays.iter().filter(|stray| stray.is_given) {
        let time = short(end.time());
        let fate = match halt {
            Halt::Exhausted => continue,
            Halt::Escapes => format!("escapes, and passes 1e100 at t = {time}. Try a finite `until`"),
            Halt::Undefined => format!(
                "blows up or leaves the domain of the equations near t = {time}. Try a finite `until` before then"
            ),
            Halt::Breaks(number) => format!(
                "breaks {} by t = {time}. Try a weaker claim or other initial values",
                model.setting.conditions[1][*number]
            ),
        };
        return Some(format!("{AT_START}: a simulation from {} {fate}", describe(start, true)));
    }
    let mut each = model.names.iter().zip(&model.limits).zip(&survey.hull).filter(|_| !model.setting.settles);
    each.find_map(|((name, limit), [low, high])| {
        let limit = limit.as_ref().filter(|limit| high - low > limit.to_f64())?;
        Some(format!(
            "{AT_START}: in simulations {name} ranges from {} to {}, so no bound for all times is within the width {}. \
             Try a larger width, or `settles` to bound the limit",
            short(*low),
            short(*high),
            decimal::brief(limit)
        ))
    })
}

/// Why the simulations show no single attractor for all choices of the constants.
pub fn no_attractor(survey: &Survey) -> String {
    let advice = if survey.equations.setting.settles { ", or the claim without `settles`" } else { "" };
    let (Some(first), Some(attractor)) = (survey.strays.first(), &survey.attractor) else {
        return survey.strays.first().map_or(
            format!("{AT_START}: the attractor is not stable for every choice of the constants. Try narrower constants{advice}"),
            |Stray { start, end, .. }| format!(
                "{AT_START}: a simulation from {} finds no equilibrium or cycle that attracts its neighbours. \
                 It may escape slowly, conserve a quantity, slide along a switch or be chaotic, and it was followed to {}. \
                 Try a finite `until`, or write a conserved total as a constant",
                describe(start, true),
                if end.time() < 1e100 { format!("t = {}", short(end.time())) } else { describe(end, false) }
            ),
        );
    };
    let is_rest = |stop: &Stop| matches!(stop, Stop::Anywhere);
    let place = |stop: &Stop, orbit: &Orbit| {
        format!("{} {}", if is_rest(stop) { "the limit" } else { "a cycle through" }, describe(orbit, false))
    };
    let other = survey.attractor_of(&mut first.start.clone(), WORK);
    format!(
        "{AT_START}: in simulations, some solutions tend to {}, but the one from {} {}. Try a smaller initial set{advice}",
        place(&attractor.stop, &attractor.orbit),
        describe(&first.start, true),
        other.map_or("does not".into(), |other| format!("tends to {}", place(&other.stop, &other.orbit)))
    )
}

/// Why `settles` has no rule for the attractor, if it has none.
pub fn restless(survey: &Survey) -> Option<String> {
    let attractor = survey.attractor.as_ref()?;
    let why = match attractor.stop {
        Stop::Anywhere => return None,
        Stop::Period(_) => "`settles` has no rule where the problem is periodic in t".into(),
        Stop::Section(_) => format!(
            "a simulation tends to a cycle through {}, and to no point",
            describe(&attractor.orbit, false)
        ),
    };
    Some(format!("{AT_START}: {why}. Try the claim without `settles`"))
}

/// No basin passes around the equilibrium at which `orbit` is.
pub fn no_basin(orbit: &Orbit, error: &Error) -> String {
    let (why, advice) = match error.premise() {
        Some("width") => ("is not bounded tightly enough", "a larger width"),
        Some("always") => ("is on the edge of a condition", "a claim that leaves some room around it"),
        Some("branch" | "events") => {
            ("is on a switch or on the edge of an event", "a smooth function in its place")
        }
        Some("disturbance") => ("is disturbed by an input", "the claim without `settles`"),
        _ => (
            "has no neighbourhood that is shown to contract",
            "narrower constants, or the claim without `settles`",
        ),
    };
    format!(
        "{AT_START}: the equilibrium near {} {why} ({}). Try {advice}",
        describe(orbit, false),
        detail(error)
    )
}
