//! Choosing the branch of each call for the stride from a set.

use std::collections::BTreeSet;

use odecert_check::Result;
use odecert_check::claims::models::{Instant, Lower, Setting, Signs, Truth};
use odecert_check::evidence::switching::Choice;
use odecert_check::form::{Form, Shape};
use odecert_check::number::{Fits, Interval};
use odecert_check::statement::{Call, Clause, Expr};
use odecert_check::system::{Scope, Term};

use crate::search::approximate::Estimate;
use crate::search::expression::of_term;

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
    (setting, instant): (&Setting, &Instant<W>),
    call: &Call,
    perturb: bool,
    mut after: impl FnMut(&Expr) -> Result<Signs>,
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
        if call.condition(branch).truth(&mut after)? == Truth::True {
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

/// Chooses a branch of each call as it is needed.
struct Chooser<'a, W> {
    setting: &'a Setting<'a>,
    instant: &'a Instant<W>,
    perturb: &'a BTreeSet<usize>,
    scope: Scope,
    depth: usize,
    choices: Vec<(u32, Choice)>,
}

impl<W: Estimate> Chooser<'_, W> {
    fn holds_disturbance(&mut self, term: &Term) -> Result<bool> {
        (self.instant.set.len()..self.scope.inputs).try_fold(false, |found, input| {
            Ok(found || !self.scope.graph.partial(std::slice::from_ref(term), input)?[0].0.is_empty())
        })
    }

    /// The signs of a gap just after the instant, with the branches that are chosen within it.
    fn after(&mut self, gap: &Expr) -> Result<Signs> {
        let (term, signs) = (self.term(gap)?, self.instant.after(self.setting, gap)?);
        if signs.sign().is_some() || self.holds_disturbance(&term)? {
            return Ok(signs);
        }
        let smooth = of_term(&self.scope.graph, &self.setting.base.scope, &term);
        Ok(self.instant.after(self.setting, &smooth).unwrap_or(signs))
    }
}

impl<'a, W: Estimate> Lower<'a> for Chooser<'a, W> {
    fn parts(&mut self) -> (&'a Setting<'a>, &mut Scope, &mut usize) {
        (self.setting, &mut self.scope, &mut self.depth)
    }

    fn choose(&mut self, clause: usize, call: &Call) -> Result<Choice> {
        let (setting, instant, perturb) = (self.setting, self.instant, self.perturb.contains(&clause));
        let choice = choose((setting, instant), call, perturb, |gap| self.after(gap))?;
        call.condition(choice.branch).gaps()?.iter().try_for_each(|gap| self.term(gap).map(drop))?;
        self.choices.push((clause as u32, choice));
        Ok(choice)
    }

    fn disturb(&mut self, clause: usize, branch: i64) -> Result<Term> {
        self.setting.bounding(clause, branch).iter().try_for_each(|expr| self.term(expr).map(drop))?;
        self.scope.fresh()
    }
}

/// A choice for each call that a stride from `instant` needs. The calls in the clauses `perturb` are perturbed.
pub fn choices<W: Estimate>(
    setting: &Setting,
    instant: &Instant<W>,
    perturb: &BTreeSet<usize>,
) -> Result<Vec<(u32, Choice)>> {
    let scope = setting.scope(&instant.modes(setting));
    let mut chooser = Chooser { setting, instant, perturb, scope, depth: 0, choices: Vec::new() };
    let formulas = setting.events.iter().map(|event| &event.when).chain(&setting.conditions[1]);
    let (rates, end) = (setting.statement.ode.iter().map(|(_, rate)| rate), setting.end());
    let reported: Vec<_> =
        setting.reported.iter().filter(|_| setting.forever).map(|name| Expr::name(*name)).collect();
    for expr in rates.chain(formulas.flat_map(|formula| formula.expressions())).chain([&end]).chain(&reported)
    {
        chooser.term(expr)?;
    }
    chooser.choices.retain(|(_, choice)| *choice != Choice::default());
    chooser.choices.sort_by_key(|(clause, _)| *clause);
    Ok(chooser.choices)
}

/// Whether a choice can go stale without any demand failing.
pub fn needs_review(setting: &Setting, choices: &[(u32, Choice)]) -> bool {
    let is_gradual = |clause: &Clause| {
        matches!(clause, Clause::Call(Call::Exprel(_) | Call::PositivePower(..) | Call::AbsolutePower(..)))
    };
    choices.iter().any(|(_, choice)| choice.perturbed) || setting.clauses.iter().any(is_gradual)
}
