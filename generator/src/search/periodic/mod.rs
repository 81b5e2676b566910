//! The search for a proof of a periodic orbit: Newton's method in doubles, then boxes around its crossings.

mod newton;

use odecert_check::bundle::{Bundle, Certificate, Plan, Vector, Whole};
use odecert_check::claims::periodic::{LegBox, Legs, Witness, close};
use odecert_check::evidence::Record;
use odecert_check::form::Form;
use odecert_check::number::{Interval, WORD_PRECISION};
use odecert_check::statement::{Periodic, Statement, Width};
use odecert_check::step::Goal;
use odecert_check::system::Scope;
use odecert_check::{Error, limits};
use rayon::prelude::*;
use rug::{Integer, Rational};

use super::approximate::{Estimate, bits, dyadic, log_rational, short, vector};
use super::matrix::{Random, largest, position_of_greatest};
use super::trace::{Aim, Tracer, Tuning};
use super::{Failure, PATIENCE, Settings, domain};
use newton::{Cycle, Miss, ReturnMap, norm};

/// The legs, as the aim of a trace.
struct Crossings<W>(Legs<W>, usize);

impl<W: Estimate> Aim<W> for Crossings<W> {
    type Summary = Vec<Interval>;

    fn goal(&self) -> &impl Goal<W> {
        &self.0
    }

    fn variables(&self) -> usize {
        self.1
    }

    fn conclude(&self, root: usize, set: Vec<Form<W>>) -> odecert_check::Result<(Vec<u8>, Vec<Interval>)> {
        Ok((Vec::new(), self.0.finish(root, &set)?))
    }
}

/// What following the legs gave.
struct Attempt {
    records: Vec<Record>,
    /// For each unknown, the enclosure of its shooting equation at the centres.
    defects: Vec<Interval>,
    verdict: odecert_check::Result<()>,
    work: usize,
}

fn attempt<W: Estimate>(
    (statement, claim, witness): (&Statement, &Periodic, &Witness),
    degree: usize,
    settings: &Settings,
) -> Result<Attempt, Error> {
    let aim = Crossings(Legs::<W>::new(statement, claim, witness)?, statement.ode.len());
    let (legs, tuning) = (&aim.0, Tuning { degree, ..Tuning::for_points(witness.precision) });
    let tracer = Tracer { aim: &aim, tuning, settings, budget: settings.patience().saturating_mul(10) };
    let traces: Vec<_> =
        (0..legs.roots()).into_par_iter().map(|leg| tracer.follow_with(leg, &[], true)).collect();
    let (mut records, mut finished, mut work) = (Vec::new(), Vec::new(), 0);
    for (leg, trace) in traces.into_iter().enumerate() {
        if let Some(error) = trace.error {
            return Err(error.at(format_args!("leg {}, t = {}", leg + 1, short(trace.time))));
        }
        records.extend(trace.records);
        finished.extend(trace.summaries);
        work += trace.work;
    }
    let images = finished
        .iter()
        .zip(legs.boxes.iter().cycle().skip(1))
        .flat_map(|(image, next)| image.iter().zip(next));
    let defects = images.map(|(image, next)| image - &Interval::point(next.middle())).collect();
    Ok(Attempt {
        records,
        defects,
        verdict: close((statement, claim, witness), legs, &finished).map(drop),
        work,
    })
}

/// The guess, the radius around it, and the variable that the section depends on most.
fn read_guess(statement: &Statement, claim: &Periodic) -> Result<(Vec<f64>, f64, usize), Error> {
    let mut scope = Scope::of_constants(statement)?;
    let radius = scope.enclose(&claim.radius, 64)?.low.to_f64();
    let mut guess = Vec::new();
    for value in &statement.initial {
        let term = scope.value(value)?;
        guess.push(scope.range(&term, 64)?.middle().to_f64());
    }
    let first = scope.inputs;
    for name in statement.variables() {
        let input = scope.fresh()?;
        scope.names.insert(name.clone(), input);
    }
    let (height, mut slopes) = ([claim.section.height(&mut scope)?], Vec::new());
    for input in first..scope.inputs {
        let slope = scope.graph.partial(&height, input)?;
        slopes.push(scope.range(&slope[0], 64)?.magnitude().to_f64());
    }
    Ok((guess, radius, position_of_greatest(slopes).unwrap_or(0)))
}

/// The logarithm of the least width that is claimed.
fn narrowest_width(statement: &Statement, claim: &Periodic) -> Result<f64, Error> {
    let limits = match &claim.width {
        Width::Any => Vec::new(),
        Width::All(limit) => vec![limit],
        Width::Each(each) => each.iter().map(|(_, limit)| limit).collect(),
    };
    let mut scope = Scope::of_constants(statement)?;
    limits
        .into_iter()
        .try_fold(f64::INFINITY, |least, limit| Ok(least.min(log_rational(&scope.enclose(limit, 64)?.low))))
}

/// An orbit within `radius` of `guess`. A long orbit may need a better start, so others nearby are tried too.
fn find_cycle(
    (statement, map): (&Statement, &ReturnMap),
    (guess, radius, pivot): (&[f64], f64, usize),
    returns: usize,
    settings: &Settings,
) -> Result<Cycle, Failure> {
    let mut centre = guess.to_vec();
    centre.remove(pivot);
    let distance = |cycle: &Cycle| {
        largest(map.state(&cycle.points[0]).iter().zip(guess).map(|(found, guess)| found - guess))
    };
    let why = match map.refine(&centre, returns, 100_000) {
        Ok(cycle) if distance(&cycle) <= radius => return Ok(cycle),
        Ok(cycle) => format!("the guess leads to an orbit at a distance of {}. Try a larger radius or a better guess", short(distance(&cycle))),
        Err(_) if settings.out_of_time() => {
            let why = "the search ran out of time while it refined the guess. Try a longer time limit";
            return Err(Failure::NotProved(why.into()));
        }
        Err(Miss::Orbit(mishap, [start, end], time)) => {
            format!("an orbit near the guess {}", domain::describe(statement, mishap, [(&start, 0.0), (&end, time)]))
        }
        Err(Miss::Diverges) => "Newton's method does not converge from the guess. Try a better guess or another number of returns".into(),
        Err(Miss::Degenerate) => {
            let why = "the return map has a multiplier of 1 near the guess, so no orbit there can be shown to be isolated. \
                       Try fixing a conserved quantity to remove a variable";
            return Err(Failure::NotProved(why.into()));
        }
    };
    let mut random = Random::default();
    for _ in (0..300 / returns).take_while(|_| !settings.out_of_time()) {
        let start: Vec<_> = centre.iter().map(|value| value + radius * random.next_signed()).collect();
        if let Some(cycle) = map.refine(&start, returns, 2_000).ok().filter(|cycle| distance(cycle) <= radius)
        {
            return Ok(cycle);
        }
    }
    Err(Failure::NotProved(format!("no periodic orbit was found within the radius: {why}")))
}

/// Boxes of radius `2^exponent` around `centres`, which hold `free` numbers for each leg.
fn boxes(centres: &[Rational], free: usize, exponent: i32, places: i32) -> Vec<LegBox> {
    let each = centres.chunks(free).map(|centre| {
        let mantissas = centre
            .iter()
            .map(|value| Whole((value.clone() << places).round().into_numer_denom().0))
            .collect();
        LegBox {
            centre: Vector { exponent: -places, mantissas },
            radius: Vector { exponent, mantissas: vec![Whole(1.into()); free] },
        }
    });
    each.collect()
}

/// Searches for a proof of a periodic claim.
pub fn prove(statement: &Statement, claim: &Periodic, settings: &Settings) -> Result<Bundle, Failure> {
    certify(statement, claim, settings).map(Bundle::from)
}

/// As [`prove`], in the format that `settings` asks for.
pub(super) fn certify(
    statement: &Statement,
    claim: &Periodic,
    settings: &Settings,
) -> Result<Certificate, Failure> {
    let (free, returns) = (statement.ode.len() - 1, claim.returns as usize);
    if free == 0 {
        return Err(Failure::NotProved(
            "an equation in one variable has no periodic orbit that crosses a section".into(),
        ));
    }
    limits::UNKNOWNS.admit(free * returns)?;
    let (guess, radius, pivot) = read_guess(statement, claim)?;
    let legs = boxes(&vec![Rational::new(); free * returns], free, 0, 0);
    let mut witness =
        Witness { precision: WORD_PRECISION, pivot: pivot as u32, legs, inverse: Vec::new(), squarings: 0 };
    let cycle = find_cycle(
        (statement, &ReturnMap::of(&Legs::new(statement, claim, &witness)?, settings.deadline)),
        (&guess, radius, pivot),
        returns,
        settings,
    )?;
    if claim.stable {
        witness.squarings = cycle.squarings().map_err(|multiplier| {
            Failure::NotProved(format!("the orbit was found, but it is not stable: it has a multiplier of size {}. Try without stable", short(multiplier)))
        })?;
    }
    witness.inverse = cycle.inverse.iter().map(|row| vector(row, 46)).collect();
    let mut centres: Vec<_> = cycle.points.concat().into_iter().map(|value| dyadic(value, 53)).collect();
    let (scale, amplification) = (
        bits(largest(cycle.points.concat()).max(1e-3)),
        libm::log2(norm(&cycle.inverse).max(1.0) * cycle.growth()),
    );
    // A box about as large as the root of the rounding error balances that against its own nonlinearity.
    let balanced = |precision: u32| scale - (precision * 11 / 20) as i32;
    let (mut degree, mut exponent, mut spent) = (1, balanced(WORD_PRECISION), 0);
    let most = limits::PRECISION.most;
    let too_narrow = narrowest_width(statement, claim)? < f64::from(scale) - most as f64;
    loop {
        let precision = witness.precision;
        witness.legs = boxes(&centres, free, exponent, precision as i32 - 1 - scale);
        let parts = (statement, claim, &witness);
        let attempt = if precision <= WORD_PRECISION {
            attempt::<i64>(parts, degree, settings)
        } else {
            attempt::<Integer>(parts, degree, settings)
        };
        let Attempt { records, defects, verdict, work } = attempt?;
        let Err(error) = verdict else {
            return Ok(settings.certificate(statement, Plan::Periodic(witness), records));
        };
        spent += work + PATIENCE / 100;
        let noise = defects.iter().map(|defect| log_rational(&defect.width())).fold(f64::MIN, f64::max);
        let defect = defects.iter().map(|defect| log_rational(&defect.middle())).fold(f64::MIN, f64::max);
        centres =
            witness.legs.iter().map(|leg| leg.centre.rationals()).collect::<Result<Vec<_>, _>>()?.concat();
        for (centre, row) in centres.iter_mut().zip(&cycle.inverse) {
            *centre -= row
                .iter()
                .zip(&defects)
                .map(|(&entry, defect)| dyadic(entry, 53) * defect.middle())
                .sum::<Rational>();
        }
        let needed = (noise + amplification) as i32 + 3;
        let fail = |advice: String| {
            let why =
                format!("an orbit was found, but its proof fails with {precision} bits on {error}. {advice}");
            Err(Failure::NotProved(why))
        };
        match () {
            _ if precision as usize == most || error.premise() == Some("width") && too_narrow => {
                return fail(format!(
                    "A proof may use at most {most} {}. Try a weaker claim",
                    limits::PRECISION.what
                ));
            }
            _ if spent > settings.patience() / 2 || settings.out_of_time() => {
                return fail(format!("Try a weaker claim, or {}", settings.more_time()));
            }
            // The centres were the trouble, and have just been improved.
            _ if defect > noise.max(f64::from(exponent) - amplification - 4.0) => {}
            _ if degree == 1 && precision == WORD_PRECISION && needed < scale - 6 => {
                (degree, exponent) = (2, exponent.max(needed))
            }
            _ => {
                witness.precision = (precision * 7 / 4).min(limits::PRECISION.most as u32);
                (degree, exponent) = (1, balanced(witness.precision));
            }
        }
    }
}
