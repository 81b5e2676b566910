//! The search for a proof of a `[scheme]` claim: attempts with more and more effort.

mod block;
mod leap;
mod march;
mod pace;
mod reach;

use odecert_check::bundle::{Bundle, Certificate, Plan};
use odecert_check::claims::scheme::{Ceilings, ERRORS, Entry, Model, Witness};
use odecert_check::form::{Form, Shape, for_each_leaf};
use odecert_check::number::{Size, WORD_PRECISION};
use odecert_check::statement::{Statement, scheme::Scheme};
use odecert_check::system::Op;
use odecert_check::{Error, Result, limits};

use super::approximate::{Estimate, log_rational};
use super::{Failure, Settings};
use march::{March, TIME};

/// A leap is looser than single steps, so it is tried only with more steps left than this.
const LONG: u64 = 20_000;
/// Steps before the first try at a leap, in which transients may die down.
const FIRST_LEAP: u64 = 512;
/// The most steps that one attempt takes singly.
const MOST_STEPS: u64 = 1 << 22;
/// The last try at a leap, in a run with more steps than that.
const LAST_LEAP: u64 = 256 * FIRST_LEAP;
/// The estimated multiply-adds after which no further attempt starts: for a first proof, and for a better one.
const BUDGETS: [f64; 2] = [5e10, 3e9];
/// The estimated multiply-adds up to which a run from a point takes every step, though a leap would do.
const TIGHT: f64 = 1e9;
/// The most terms in a product of forms that is cheaper than halving the set.
const PRODUCTS: usize = 2500;

/// The choices that one attempt makes.
#[derive(Clone, Copy, Debug)]
struct Effort {
    precision: u32,
    degree: usize,
    /// The set is followed in `2^halvings` pieces.
    halvings: usize,
}

/// What kind of problem it is.
#[derive(Clone, Copy, Debug)]
struct Kind {
    symbols: usize,
    /// Whether the equations are not linear.
    curved: bool,
    /// When to give up a run that is too long to take singly.
    last_leap: u64,
    /// No leap is tried while the remaining steps would take less work than this.
    affordable: f64,
}

/// How an attempt went. Sizes are logarithms.
struct Outcome {
    effort: Effort,
    proof: Result<Vec<(Entry, Vec<Vec<Size>>)>>,
    /// The share of all steps of all pieces that passed.
    done: f64,
    bounds: Vec<f64>,
    noise: f64,
    size: f64,
    work: f64,
    /// Whether a leap was left untried, as every step was affordable.
    spared_leap: bool,
}

impl Effort {
    /// A full tree of halvings, by each symbol in turn.
    fn cuts(&self, symbols: usize) -> Vec<u8> {
        let levels = (0..self.halvings).rev();
        levels.fold(vec![0], |below, level| [&[(level % symbols + 1) as u8][..], &below, &below].concat())
    }
}

impl Outcome {
    /// Whether the analysis's own error is a small part of the method error's bound, or matters to nothing.
    fn is_sharp(&self) -> bool {
        self.noise <= (self.bounds[2] - 4.0).max(self.bounds[0] - 24.0).max(self.size - 200.0)
    }

    /// From a point, the round-off is measured against the ideal program, so it has that program's noise.
    fn is_blurred(&self, kind: Kind) -> bool {
        kind.symbols == 0 && self.bounds[1].is_finite() && self.noise > self.bounds[1] - 4.0
    }

    /// Whether this attempt is clearly better than `other`.
    fn improves_on(&self, other: &Self) -> bool {
        match (&self.proof, &other.proof) {
            (Ok(_), Ok(_)) => self.bounds.iter().zip(&other.bounds).any(|(new, old)| *new < old - 0.5),
            (Err(_), Err(_)) => self.done > 1.02 * other.done,
            (new, _) => new.is_ok(),
        }
    }

    /// The effort most likely to do better, if any is.
    fn next(&self, kind: Kind, steps: u64) -> Option<Effort> {
        let Effort { precision, degree, halvings } = self.effort;
        let wide = kind.symbols > 0 && (kind.curved || !self.is_sharp());
        // Where the round-off leads the total, it may be the set's width that makes its bound large.
        let settled =
            self.proof.is_ok() && (self.bounds[1] < self.bounds[2] || self.bounds[1] < self.size - 12.0);
        let sharp = self.is_sharp() && !self.is_blurred(kind);
        if sharp && (settled || !wide) {
            return None;
        }
        let rounding = self.size - f64::from(precision) + libm::log2(steps as f64 + 1.0) + 10.0;
        Some(if !sharp && (!wide || self.noise < rounding) {
            let precision = 2 * precision.next_multiple_of(64);
            Effort {
                precision: Some(precision).filter(|bits| *bits as usize <= limits::PRECISION.most)?,
                ..self.effort
            }
        } else if !sharp && degree < 9 && Shape::products(kind.symbols, degree + 2) <= PRODUCTS {
            Effort { degree: degree + 2, ..self.effort }
        } else {
            Effort {
                halvings: Some(halvings + kind.symbols.min(2)).filter(|count| *count <= 12)?,
                ..self.effort
            }
        })
    }
}

/// Follows one piece to the last step, with a leap if there is one.
fn follow<W: Estimate>(
    march: &mut March<W>,
    shape: Shape,
    symbols: &[Form<W>],
    kind: Kind,
    report: impl Fn(u64),
) -> Result<()> {
    let (model, mut next_leap) = (march.model, FIRST_LEAP);
    let (mut state, last) = (model.start(shape, symbols)?, model.claim.steps);
    march.measure(&state).map_err(|error| error.at("step 0"))?;
    let mut best: Option<March<W>> = None;
    while state.step < last {
        let stop = last.min(state.step + 64);
        march.advance(&mut state, stop)?;
        report(march.steps);
        if state.step < next_leap {
            continue;
        }
        next_leap *= 4;
        let degree = shape.basis.degree.max(if kind.curved { 3 } else { 2 });
        let may_leap = last - state.step > LONG && !model.timed;
        // An attempt with more bits must choose as the first did, or it would trade one bound for another.
        let words = limits::words_per_number(shape.precision) as f64;
        let remaining = march.work / (words * words) / state.step as f64 * (last - state.step) as f64;
        let worthwhile = may_leap && (remaining > kind.affordable || best.is_some());
        march.spared_leap |= may_leap && !worthwhile;
        let found = match worthwhile.then(|| leap::try_leap(march, &state, degree)) {
            Some(Err(error)) if error.premise() == Some(TIME) => return Err(error),
            // A leap that fails leaves no trace, and single steps go on.
            found => found.and_then(Result::ok).flatten(),
        };
        let total = |march: &March<W>| log_rational(&march.ceilings.values[0]);
        // A later leap is much tighter while a transient is dying down. A stated limit says what is enough.
        let found = found.filter(|new| best.as_ref().is_none_or(|old| total(new) < total(old) - 1.0));
        let limited = !model.claim.at_most.is_empty();
        let hopeful = !limited
            && next_leap <= LONG
            && found.as_ref().is_some_and(|new| total(new) > total(march) + 1.0);
        best = found.or(best).filter(|leap| limited || last > MOST_STEPS || total(leap) < march.size + 1.0);
        if let Some(leap) = best.take_if(|_| !hopeful) {
            *march = leap;
            return Ok(());
        }
        if last > MOST_STEPS && state.step >= kind.last_leap && best.is_none() {
            let why = "no invariant region within the limits was found, and there are too many steps to take singly";
            return Err(Error::rejected("invariant", why).at(format_args!("step {}", state.step)));
        }
    }
    Ok(())
}

fn attempt<W: Estimate>(
    statement: &Statement,
    claim: &Scheme,
    (kind, effort): (Kind, Effort),
    settings: &Settings,
) -> Result<Outcome> {
    let model = Model::<W>::new(statement, claim, effort.precision)?;
    let mut march = March::new(&model, Ceilings::new(ERRORS, statement, &claim.at_most)?, settings);
    let shape = Shape::new(kind.symbols, effort.degree, effort.precision)?;
    let share =
        |steps: u64| libm::scalbn(steps as f64 / claim.steps.max(1) as f64, -(effort.halvings as i32));
    let mut furthest = 0;
    let result = for_each_leaf(&effort.cuts(kind.symbols), Form::symbols(shape)?, |symbols| {
        let before = march.steps;
        let result = follow(&mut march, shape, symbols, kind, |steps| settings.report(share(steps)));
        furthest = march.steps - before;
        result
    });
    // Bounds far above the solution are true but useless, unless a limit asks for them.
    let result =
        result.and(march.runaway.filter(|_| claim.at_most.is_empty()).map_or(Ok(()), |(step, variable)| {
            let place = format!("step {step}, {}", model.program.place(model.program.outputs[variable]));
            Err(Error::rejected("unstable", "the result is a million times as large as the solution")
                .at(place))
        }));
    let March { entries, ceilings, noise, size, work, spared_leap, .. } = march;
    let (done, bounds) =
        (furthest as f64 / claim.steps.max(1) as f64, ceilings.values.iter().map(log_rational).collect());
    Ok(Outcome { effort, proof: result.map(|()| entries), done, bounds, noise, size, work, spared_leap })
}

/// The kind of the problem, and the effort to start with.
fn survey(statement: &Statement, claim: &Scheme) -> Result<(Kind, Effort)> {
    let model = Model::<i64>::new(statement, claim, WORD_PRECISION)?;
    let curved = model.course.tape.ops.iter().any(|op| matches!(op, Op::Product(..) | Op::Apply(..)));
    let symbols = model.symbols[1];
    // Degree 2 holds the square of a Euclidean norm.
    let wanted = if curved { 3 } else { 1 + usize::from(claim.euclidean) };
    let degree = (2..=wanted)
        .rfind(|&degree| symbols > 0 && Shape::products(symbols, degree) <= PRODUCTS)
        .unwrap_or(1);
    // A constant's rounding error must show in its form.
    let bits = model.program.float.map_or(0, |float| -log_rational(&float.unit()) as u32);
    let precision = (bits + 8).max(WORD_PRECISION);
    Ok((
        Kind { symbols, curved, last_leap: LAST_LEAP, affordable: 0.0 },
        Effort { precision, degree, halvings: 0 },
    ))
}

fn explain(error: Error, outcome: &Outcome, steps: u64) -> Failure {
    let advice = match error.premise() {
        None => return error.into(),
        Some(TIME) => "Raise --time-limit, or ask for fewer steps",
        Some("at_most") if outcome.is_sharp() => {
            "Raise at_most, or try a smaller h, a better method or a wider format"
        }
        Some("overflow") => "If the method is unstable, try a smaller h; if not, a wider format",
        Some("unstable") => {
            "Try a smaller h or another method, or give at_most to bound the errors all the same"
        }
        Some("inputs") => "Give a representable value, or drop exact_inputs",
        Some("invariant") => "Ask for fewer steps, or raise at_most",
        Some("Picard" | "size") => {
            "The solution may blow up here. If not, try a smaller h or a smaller initial set"
        }
        _ => "Try fewer steps, a smaller h or a smaller initial set",
    };
    let Effort { precision, degree, halvings } = outcome.effort;
    let effort = format!(
        "degree {degree}, {precision} bits, {} of the set at a time",
        ["all", "part"][halvings.min(1)]
    );
    let reached = libm::round(outcome.done * steps as f64);
    Failure::NotProved(format!("stopped after {reached} of {steps} steps ({effort}): {error}. {advice}."))
}

/// How to get tighter bounds than those of a proof from a point that leaps.
fn note_on_leap(steps: u64) -> String {
    let remedy = match steps {
        ..=MOST_STEPS => "add --every-step, whose time grows with the steps".into(),
        _ => format!("ask for at most {MOST_STEPS} steps and add --every-step"),
    };
    format!("the proof leaps over most steps, so its bounds are a worst case. For tight ones, {remedy}.")
}

/// The same for a run from a point whose round-off needs more bits than the search would pay for.
const NOTE_ON_BITS: &str = "the bound on roundoff is mostly the proof's own rounding, as more bits are slow on so long a run. \
    For a tighter one, state it as in at_most = { roundoff = \"1e-13\" }.";

/// Searches for a proof.
pub fn prove(
    statement: &Statement,
    claim: &Scheme,
    settings: &Settings,
) -> std::result::Result<Bundle, Failure> {
    certify(statement, claim, settings).map(Bundle::from)
}

/// As [`prove`], in the format that `settings` asks for.
pub(super) fn certify(
    statement: &Statement,
    claim: &Scheme,
    settings: &Settings,
) -> std::result::Result<Certificate, Failure> {
    let (mut kind, first) = survey(statement, claim)?;
    if settings.every_step && claim.steps > MOST_STEPS {
        let steps = claim.steps;
        return Err(Failure::NotProved(format!(
            "stopped before the first of {steps} steps: at most {MOST_STEPS} are checked singly. Ask for fewer \
             steps, or drop --every-step."
        )));
    } else if settings.every_step {
        kind.affordable = f64::INFINITY;
    } else if claim.steps > MOST_STEPS {
        kind.last_leap = reach::last_leap(&Model::new(statement, claim, WORD_PRECISION)?, kind.curved).map_err(|why| {
            Failure::NotProved(format!(
                "stopped before the first of {} steps: at most {MOST_STEPS} are checked singly, and no leap \
                 can cover the rest, as {why}. Ask for fewer steps.",
                claim.steps
            ))
        })?;
    } else if kind.symbols == 0 && claim.at_most.is_empty() && settings.states_errors {
        // From a point, a leap's bound on the round-off is a worst case, and far above the one true value.
        kind.affordable = TIGHT;
    }
    let attempt = |effort: Effort| {
        let attempt =
            if effort.precision <= WORD_PRECISION { attempt::<i64> } else { attempt::<rug::Integer> };
        let outcome = attempt(statement, claim, (kind, effort), settings)?;
        let failed = outcome.proof.as_ref().is_err_and(|error| error.premise() != Some(TIME));
        if failed && outcome.spared_leap && !settings.every_step {
            return attempt(statement, claim, (Kind { affordable: 0.0, ..kind }, effort), settings);
        }
        Ok(outcome)
    };
    let mut best = attempt(first)?;
    let (mut next, mut work, mut stalls) = (best.next(kind, claim.steps), best.work, 0);
    while let Some(effort) = next {
        let dearer = if effort.precision > best.effort.precision { 8.0 } else { 1.0 };
        let goes_on = match &best.proof {
            // From a point only the precision could rise, and that makes no region invariant.
            Err(error)
                if kind.symbols == 0 && error.premise() == Some("invariant") && claim.at_most.is_empty() =>
            {
                false
            }
            // More degrees or pieces may take a few rounds to tell. More bits tell at once.
            Err(_) => work < BUDGETS[0] && stalls < if kind.symbols == 0 { 1 } else { 3 },
            Ok(_) => work * dearer < BUDGETS[1] && stalls == 0 && claim.at_most.is_empty(),
        };
        if !goes_on {
            break;
        }
        let outcome = attempt(effort)?;
        if let Err(error) = &outcome.proof
            && error.premise() == Some(TIME)
        {
            // An earlier proof is not returned, as the bundle would then depend on the clock.
            return Err(explain(error.clone(), &outcome, claim.steps));
        }
        (next, work) = (outcome.next(kind, claim.steps), work + outcome.work);
        (best, stalls) = if outcome.improves_on(&best) { (outcome, 0) } else { (best, stalls + 1) };
    }
    let entries = std::mem::replace(&mut best.proof, Ok(Vec::new()))
        .map_err(|error| explain(error, &best, claim.steps))?;
    let Effort { precision, degree, .. } = best.effort;
    if entries.iter().any(|(entry, _)| matches!(entry, Entry::Leap(_))) {
        // A limit on the round-off says what is enough.
        if kind.symbols == 0 && claim.at_most.iter().all(|(name, _)| name != ERRORS[1]) {
            settings.note(&note_on_leap(claim.steps));
        }
    } else if claim.at_most.is_empty()
        && precision == first.precision
        && stalls == 0
        && next.is_some()
        && best.is_blurred(kind)
    {
        settings.note(NOTE_ON_BITS);
    }
    let plan =
        Plan::Scheme(Witness { precision, degree: degree as u8, cuts: best.effort.cuts(kind.symbols) });
    Ok(settings.certificate(statement, plan, march::records(entries)))
}
