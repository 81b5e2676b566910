//! Choosing the branch of each call for the stride from a set.

use std::collections::BTreeSet;

use odecert_check::Result;
use odecert_check::claims::models::{Instant, Lower, Setting, Truth};
use odecert_check::evidence::switching::Choice;
use odecert_check::form::{Form, Shape};
use odecert_check::number::{Fits, Interval};
use odecert_check::statement::{Call, Clause, Expr};

use crate::search::approximate::Estimate;

/// The series of `exprel` is followed up to about this size of its argument.
const SERIES_REACH: f64 = 3.0;

/// The number of terms with which the series of `exprel` has `precision` bits within its reach.
fn terms(precision: u32) -> i64 {
    let (mut log_term, mut count) = (SERIES_REACH / libm::log(2.0), 0);
    while log_term > -f64::from(precision) {
        count += 1;
        log_term += libm::log2(SERIES_REACH / (count + 1) as f64);
    }
    count
}

fn values<W: Estimate>(setting: &Setting, instant: &Instant<W>, expr: &Expr) -> Result<Interval> {
    let mut view = instant.view(setting, true)?;
    let term = view.term(expr)?;
    view.range(&term)
}

/// The centre of the set, where most conditions are decided.
fn centre<W: Estimate>(instant: &Instant<W>) -> Result<Instant<W>> {
    let point = Shape::new(0, 1, instant.set[0].shape().precision)?;
    let set = instant.set.iter().map(|form| Form::constant(point, &form.coefficient(0)?));
    Ok(Instant { set: set.collect::<Fits<_>>()?, exact: instant.exact.clone(), facts: Vec::new() })
}

fn choose<W: Estimate>(
    setting: &Setting,
    instant: &Instant<W>,
    call: &Call,
    perturb: bool,
) -> Result<Choice> {
    let branches = match call {
        Call::Exprel(x) if values(setting, instant, x)?.least_magnitude() < 1 => {
            return Ok(Choice { branch: terms(instant.set[0].shape().precision), perturbed: true });
        }
        Call::Exprel(_) | Call::Asin(_) | Call::Acos(_) => return Ok(Choice::default()),
        Call::Floor(x) | Call::Ceil(x) => {
            let nearest = values(setting, instant, x)?.middle().round().numer().to_i64().unwrap_or(0);
            vec![nearest, nearest.saturating_sub(1), nearest.saturating_add(1)]
        }
        Call::PositivePower(x, _) | Call::AbsolutePower(x, _) => {
            // The series of a power converges only as far as 0, so a set near it takes the branch 0.
            let base = values(setting, instant, x)?;
            let is_far = base.least_magnitude() * 2 > base.width();
            match call {
                _ if is_far => vec![1, -1],
                Call::PositivePower(..) => vec![-1],
                _ => vec![0],
            }
        }
        _ => vec![0, 1],
    };
    for &branch in branches.iter().filter(|_| !perturb) {
        if call.condition(branch).truth(|gap| instant.after(setting, gap))? == Truth::True {
            return Ok(Choice { branch, perturbed: false });
        }
    }
    if let Call::PositivePower(..) | Call::AbsolutePower(..) = call {
        return Ok(Choice { branch: 0, perturbed: true });
    }
    let centre = centre(instant)?;
    let holds = |branch: &&i64| {
        centre.view(setting, false).and_then(|mut view| view.truth(&call.condition(**branch)))
            == Ok(Truth::True)
    };
    Ok(Choice { branch: *branches.iter().find(holds).unwrap_or(&branches[0]), perturbed: true })
}

/// A choice for each call that a stride from `instant` needs. The calls in the clauses `perturb` are perturbed.
pub fn choices<W: Estimate>(
    setting: &Setting,
    instant: &Instant<W>,
    perturb: &BTreeSet<usize>,
) -> Result<Vec<(u32, Choice)>> {
    let formulas = setting.events.iter().map(|event| &event.when).chain(&setting.conditions[1]);
    let rates = setting.statement.ode.iter().map(|(_, rate)| rate);
    let mut pending: Vec<_> = rates
        .chain(formulas.flat_map(|formula| formula.expressions()))
        .cloned()
        .chain([setting.end()])
        .collect();
    let (mut seen, mut choices) = (BTreeSet::new(), Vec::new());
    while let Some(expr) = pending.pop() {
        for &clause in
            expr.names().filter_map(|name| setting.names.get(name)).filter(|clause| seen.insert(**clause))
        {
            match &setting.clauses[clause] {
                Clause::Define(_, value) => pending.push(value.clone()),
                Clause::Call(call) => {
                    let choice = choose(setting, instant, call, perturb.contains(&clause))?;
                    pending.extend(call.condition(choice.branch).gaps()?);
                    let needs_all = choice.perturbed || !matches!(call, Call::If(..));
                    pending.extend(if needs_all {
                        call.expressions().into_iter().cloned().collect()
                    } else {
                        vec![call.branch(choice.branch)]
                    });
                    choices.extend((choice != Choice::default()).then_some((clause as u32, choice)));
                }
                _ => {}
            }
        }
    }
    choices.sort_by_key(|(clause, _)| *clause);
    Ok(choices)
}

/// Whether a choice can go stale without any demand failing.
pub fn needs_review(setting: &Setting, choices: &[(u32, Choice)]) -> bool {
    let is_gradual = |clause: &Clause| {
        matches!(clause, Clause::Call(Call::Exprel(_) | Call::PositivePower(..) | Call::AbsolutePower(..)))
    };
    choices.iter().any(|(_, choice)| choice.perturbed) || setting.clauses.iter().any(is_gradual)
}
