//! The search for a proof.

pub mod approximate;
pub mod boundary;
mod chaos;
mod dense;
mod domain;
pub(crate) mod draft;
mod dynamics;
mod expression;
mod invariants;
pub mod journey;
pub mod linear;
pub mod matrix;
pub mod orbit;
pub mod periodic;
mod point;
pub mod scheme;
mod stiffness;
mod switched;
pub mod trace;
pub mod trapping;
mod verified;

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use odecert_check::bundle::{Bundle, Certificate, Plan, VERSION};
use odecert_check::claims::models::{Model as Goal, Setting};
use odecert_check::evidence::Record;
use odecert_check::number::WORD_PRECISION;
use odecert_check::statement::{Call, Claim, Clause, Statement};
use odecert_check::{limits, work};

use crate::{Model, Problem};

/// The multiply-adds that a search may spend on second attempts, unless it has a time limit.
const PATIENCE: usize = 6_000_000_000;

/// The most work of a first attempt, unless there is a time limit. A long span may need this much.
const FIRST_ATTEMPT: usize = 50 * PATIENCE;

/// A search for a linear or a boundary claim may do the work that a bundle of this size may ask for.
const PLAN_BYTES: u64 = 1 << 15;

type Notes = Box<dyn Fn(&str) + Send + Sync>;

/// How to run a search. No setting but `shard`, `verified` and `every_step` changes the bytes of a bundle.
#[derive(Default)]
#[non_exhaustive]
pub struct Settings {
    /// The number of threads, or 0 for one on each core.
    pub jobs: usize,
    /// For a trapping claim, the number of one shard, from 0, and the number of shards.
    ///
    /// The bundle then holds only that shard's records. Those of all shards, in order, are the whole proof.
    pub shard: Option<(usize, usize)>,
    /// Whether to keep to the rules that `odecert-verified` has, and to refuse a statement that it lacks.
    pub verified: bool,
    /// Whether to take no leap in a scheme claim, for tighter bounds at a cost for each step. [`certify`] refuses other claims.
    pub every_step: bool,
    /// When to give up.
    pub deadline: Option<Instant>,
    /// Set from another thread to give up, as if the deadline had passed.
    pub cancelled: Arc<AtomicBool>,
    /// Told the share of the current attempt that is done, from 0 to 1.
    pub progress: Option<Box<dyn Fn(f64) + Send + Sync>>,
    /// Told how to get tighter bounds, if the proof that was found has looser ones than it might.
    pub notes: Option<Notes>,
    /// Whether the evidence is in format 2. Only [`certify`] sets it.
    states_errors: bool,
    stiffness: stiffness::Stiffness,
    pub(crate) drafts: draft::Drafts,
}

impl Settings {
    /// Whether the deadline has passed, or the search is cancelled.
    pub fn out_of_time(&self) -> bool {
        has_passed(self.deadline) || self.cancelled.load(Ordering::Relaxed)
    }

    /// The work that second attempts may take. Counting work, not time, keeps the outcome the same everywhere.
    fn patience(&self) -> usize {
        if self.deadline.is_some() { usize::MAX } else { PATIENCE }
    }

    /// The bundle with this evidence, in the format that was searched for.
    fn certificate(&self, statement: &Statement, plan: Plan, records: Vec<Record>) -> Certificate {
        let mut certificate = Certificate::new(statement.clone(), plan, records);
        certificate.format = if self.states_errors { certificate.format } else { VERSION };
        certificate
    }

    /// How to ask for a longer search.
    fn more_time(&self) -> &'static str {
        if self.deadline.is_some() { "a longer time limit" } else { "--time-limit to search for longer" }
    }

    fn note(&self, text: &str) {
        if let Some(notes) = &self.notes {
            notes(text);
        }
    }

    /// Reports progress, from 0 to 1.
    pub fn report(&self, done: f64) {
        if let Some(progress) = &self.progress {
            progress(done);
        }
    }
}

fn has_passed(deadline: Option<Instant>) -> bool {
    deadline.is_some_and(|deadline| Instant::now() >= deadline)
}

/// Why there is no bundle.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    /// The problem is malformed or past a limit.
    Invalid(String),
    /// No proof was found. The text says how far the search got, why it stopped and what to try.
    NotProved(String),
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (Self::Invalid(why) | Self::NotProved(why)) = self;
        f.write_str(why)
    }
}

impl std::error::Error for Failure {}

impl From<odecert_check::Error> for Failure {
    fn from(error: odecert_check::Error) -> Self {
        match error {
            odecert_check::Error::Unreadable(why) => Self::Invalid(why),
            rejected => Self::NotProved(rejected.to_string()),
        }
    }
}

/// Searches for a proof. The result is the same for any number of threads, and is not yet checked.
pub fn certify(model: impl Into<Model>, settings: Settings) -> Result<Certificate, Failure> {
    let Model { problem, clauses } = model.into();
    let settings = Settings { states_errors: true, stiffness: Default::default(), ..settings };
    if settings.every_step && !matches!(problem.statement.claim, Claim::Scheme(_)) {
        let why = "--every-step is for [scheme] claims only, as no other proof leaps over steps";
        return Err(Failure::Invalid(format!("{why}\nhint: leave out --every-step")));
    }
    if settings.verified {
        verified::require_covered(&problem.statement, &clauses)?;
    }
    if let (Claim::Boundary(_), [Clause::Ends(_)])
    | (Claim::Scheme(_) | Claim::Linear(_), [Clause::Average]) = (&problem.statement.claim, &clauses[..])
    {
        let mut certificate = search_with_clauses(&problem, &clauses, &settings)?;
        certificate.clauses = clauses;
        return Ok(certificate);
    }
    if let (Claim::Trapping(claim), [Clause::Doubling(condition)]) = (&problem.statement.claim, &clauses[..])
    {
        problem.statement.validate()?;
        let search = || trapping::certify(&problem, (claim, Some(condition)), &settings);
        let mut certificate = thread_pool(&settings)?.install(search)?;
        certificate.clauses = clauses;
        return Ok(certificate);
    }
    if clauses.is_empty() && !matches!(problem.statement.claim, Claim::Flow(_) | Claim::Poincare(_)) {
        return search(&problem, &settings);
    }
    problem.statement.validate()?;
    if let Some(found) = dynamics::certify(&problem, &clauses, &settings) {
        return found;
    }
    let setting = match Setting::new(&problem.statement, &clauses) {
        Err(_) if clauses.is_empty() => return search(&problem, &settings),
        setting => setting?,
    };
    let switched = || thread_pool(&settings)?.install(|| switched::certify(&setting, &settings));
    let has_exprel = clauses.iter().any(|clause| matches!(clause, Clause::Call(Call::Exprel(_))));
    let can_switch = !settings.verified && Goal::<i64>::new(&setting, WORD_PRECISION).is_ok();
    let ban = stiffness::ban(&problem.statement.claim, &settings);
    // The rules for smooth equations show more, but they write `exprel` as a quotient, which has no value at 0.
    let found =
        settings.stiffness.search((can_switch, ban, || settings.out_of_time()), || match setting.inlined() {
            Ok(statement) if !(has_exprel && can_switch) => {
                let found = if can_switch && matches!(statement.claim, Claim::Flow(_)) {
                    statement.validate()?;
                    thread_pool(&settings)?
                        .install(|| journey::certify_or_switch(&statement, Some(&setting), &settings))
                } else {
                    search(&Problem { statement, ..problem.clone() }, &settings)
                };
                if found.is_err() && settings.stiffness.wants_tubes() { switched() } else { found }
            }
            Err(error) if !can_switch && setting.is_smooth() => Err(error.into()),
            _ => switched(),
        });
    let mut certificate = found?;
    (certificate.statement, certificate.clauses) = (problem.statement.clone(), clauses.clone());
    Ok(certificate)
}

/// As [`certify`], in format 1, which lacks the newer rules and is fitted to one checker's rounding.
pub fn prove(problem: &Problem, settings: &Settings) -> Result<Bundle, Failure> {
    search(problem, settings).map(Bundle::from)
}

fn thread_pool(settings: &Settings) -> Result<rayon::ThreadPool, Failure> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(settings.jobs).build();
    pool.map_err(|why| Failure::Invalid(format!("cannot start threads: {why}")))
}

fn search(problem: &Problem, settings: &Settings) -> Result<Certificate, Failure> {
    search_with_clauses(problem, &[], settings)
}

/// The `clauses` are those of the claim itself, and the certificate does not hold them.
fn search_with_clauses(
    problem: &Problem,
    clauses: &[Clause],
    settings: &Settings,
) -> Result<Certificate, Failure> {
    problem.statement.validate()?;
    let pool = thread_pool(settings)?;
    let statement = &problem.statement;
    // These searches run the checker's rules many times, so the checker's meter bounds them.
    let metered = |search: &dyn Fn() -> Result<Bundle, Failure>| {
        let (found, _) = work::metered(limits::work_allowed(PLAN_BYTES).most, || Ok(search()));
        found?.map(|Bundle { plan, .. }| settings.certificate(statement, plan, Vec::new()))
    };
    pool.install(|| match &statement.claim {
        Claim::Flow(_) | Claim::Poincare(_) => journey::certify(statement, settings),
        Claim::Scheme(claim) => scheme::certify(statement, claim, settings),
        Claim::Linear(claim) => metered(&|| linear::prove(statement, claim, settings)),
        Claim::Boundary(claim) => {
            metered(&|| boundary::prove_with_clauses(statement, claim, clauses, settings))
        }
        Claim::Periodic(claim) => {
            periodic::certify(periodic::Shooting { statement, claim, is_forced: false }, settings)
        }
        Claim::Trapping(claim) => trapping::certify(problem, (claim, None), settings),
    })
}
