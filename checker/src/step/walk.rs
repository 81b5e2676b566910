//! The walk through the records: it pairs each step with its start set, and checks steps in parallel.

use std::sync::{Arc, Mutex, PoisonError};

use rug::Integer;

use super::work::step_work;
use super::{Course, Frame, Integrator, contain, named_forms};
use crate::Options;
use crate::bundle::{Clock, End, NamedSet, Reader, Record, Step};
use crate::error::{Error, Result, require};
use crate::form::{Form, Series, Shape, for_each_leaf, halves};
use crate::limits;
use crate::number::{Interval, Word};
use crate::shard::WHOLE;

/// What a claim wants to know about the orbits from its roots.
pub trait Goal<W: Word>: Sync {
    /// The system.
    fn course(&self) -> &Course<W>;
    /// The number of roots.
    fn roots(&self) -> usize;
    /// The number of symbols of a root.
    fn symbols(&self, root: usize) -> usize;
    /// A root's set and clock, given a form of `shape` for each of its symbols.
    fn start(&self, root: usize, shape: Shape, symbols: &[Form<W>]) -> Result<(Vec<Form<W>>, Clock)>;
    /// Tests a part of a final set, and bounds the quantities that the claim goes on to use.
    fn finish(&self, root: usize, set: &[Form<W>]) -> Result<Vec<Interval>>;
    /// About how many multiply-adds one `start` and one `finish` take, on forms of `shape`.
    fn work(&self, _shape: Shape) -> usize {
        0
    }
    /// Whether `finish` relies on its symbols being those of the root, never halved or replaced.
    fn needs_origin(&self) -> bool {
        false
    }
    /// What to call a root in a rejection, if there is more than one.
    fn root_name(&self, root: usize) -> Option<String> {
        (self.roots() > 1).then(|| format!("leg {}", root + 1))
    }
    /// Tests a set that is said to lie in the saddle's box.
    fn enter_saddle(&self, _root: usize, _set: &[Form<W>], _clock: &Clock) -> Result<()> {
        Err(Error::rejected("saddle", "this claim has no saddle"))
    }
}

/// What an observer is shown. It has been checked only once the whole check succeeds.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub enum Sighting {
    /// The state throughout a stride is within `sweeps`. At the share `s` of `h` it is near `sum series[k] s^k`.
    Stride {
        root: usize,
        step: u64,
        clock: Clock,
        h: Interval,
        sweeps: Vec<Interval>,
        series: Vec<Series<Integer>>,
    },
    /// A part of a final set, and the bounds that the claim takes from it.
    Final { root: usize, step: u64, set: Vec<Form<Integer>>, bounds: Vec<Interval> },
}

/// A function that watches a check. It cannot change the verdict.
pub type Observer = Arc<dyn Fn(Sighting) + Send + Sync>;

/// The outcome of a walk.
#[derive(Clone, Debug, Default)]
pub struct Walked {
    /// For each root, the hull of what [`Goal::finish`] gave.
    pub bounds: Vec<Vec<Interval>>,
    /// The number of steps.
    pub steps: u64,
    /// The number of strides.
    pub strides: u64,
}

/// A pending set: a root or a named set, and the halvings since.
#[derive(Clone)]
struct Pending {
    root: usize,
    named: Option<Arc<NamedSet>>,
    /// The memory that the named set takes.
    words: usize,
    halvings: Vec<(usize, bool)>,
}

/// A root's set and clock at a degree, after some halvings of its symbols.
pub fn root_set<W: Word>(
    goal: &impl Goal<W>,
    root: usize,
    degree: usize,
    halvings: &[(usize, bool)],
) -> Result<(Vec<Form<W>>, Clock)> {
    let shape = Shape::new(goal.symbols(root), degree, goal.course().precision)?;
    let mut symbols = Form::symbols(shape)?;
    for &(symbol, upper) in halvings {
        require(symbol < symbols.len(), "symbol", || format!("there is no symbol {symbol}"))?;
        symbols = halves(&symbols, symbol, upper)?;
    }
    goal.start(root, shape, &symbols)
}

/// What the threads share.
struct Walk<'a, 'b> {
    reader: &'a mut Reader<'b>,
    stack: Vec<Pending>,
    next_root: usize,
    work: usize,
    walked: Walked,
    /// The failure with the lowest step number, so that the verdict does not depend on timing.
    failure: Option<(u64, Error)>,
}

impl Walk<'_, '_> {
    /// The next step with its start set, or `None` when no set and no root is left.
    fn next<W: Word>(&mut self, goal: &impl Goal<W>) -> Result<Option<(Pending, Box<Step>)>> {
        loop {
            if self.stack.is_empty() && self.next_root < goal.roots() {
                self.stack.push(Pending {
                    root: self.next_root,
                    named: None,
                    words: 0,
                    halvings: Vec::new(),
                });
                self.next_root += 1;
            }
            let Some(start) = self.stack.pop() else { return Ok(None) };
            let step = match self.reader.record()? {
                Some(Record::Step(step)) => step,
                Some(Record::Split(symbol)) => {
                    require(!goal.needs_origin(), "origin", || "this claim allows no split".into())?;
                    limits::SPLITS.admit(self.stack.len().max(start.halvings.len()))?;
                    for upper in [true, false] {
                        self.stack.push_mut(start.clone()).halvings.push((symbol.into(), upper));
                    }
                    continue;
                }
                _ => return Err(Error::rejected("cover", "the proof stops while a set is still pending")),
            };
            let (symbols, degree, generators) = match &start.named {
                Some(named) => (named.symbols.into(), named.degree, named.generators as usize),
                None => (goal.symbols(start.root), 0, 0),
            };
            let shape = Shape::new(symbols, step.degree.max(degree).into(), goal.course().precision)?;
            let work = step_work(goal, shape.with_generators(generators)?, start.halvings.len(), &step)?;
            self.work = self.work.saturating_add(work);
            // Long numbers cost their length squared, and their bytes pay for only one of those factors.
            let length = limits::words_per_number(shape.precision) as u64;
            limits::work_allowed(self.reader.position().saturating_mul(length)).admit(self.work)?;
            if let End::Into { set, .. } = &step.end {
                let numbers = set.forms.iter().flat_map(|form| &form.mantissas);
                let words: usize = numbers.map(|number| 6 + number.0.significant_digits::<u64>()).sum();
                limits::WORDS.admit(self.stack.iter().fold(words, |sum, pending| sum + pending.words))?;
                self.stack.push(Pending {
                    root: start.root,
                    words,
                    named: Some(Arc::new(set.clone())),
                    halvings: Vec::new(),
                });
            }
            self.walked.strides += step.strides.len() as u64;
            return Ok(Some((start, step)));
        }
    }

    fn fail(&mut self, number: u64, error: Error) {
        if self.failure.as_ref().is_none_or(|(first, _)| number < *first) {
            self.failure = Some((number, error.at(format_args!("step {number}"))));
        }
    }
}

/// Widens `hull` to hold `bounds`. An empty list holds nothing.
fn include(hull: &mut Vec<Interval>, bounds: Vec<Interval>) {
    if hull.is_empty() {
        *hull = bounds;
    } else {
        hull.iter_mut().zip(&bounds).for_each(|(hull, bound)| *hull = hull.hull(bound));
    }
}

/// Checks one step, and gives the bounds that it finishes with, if any.
fn check_step<W: Word>(
    goal: &impl Goal<W>,
    integrator: &mut Integrator<W>,
    (number, start, step): (u64, &Pending, &Step),
    observer: Option<&Observer>,
) -> Result<Vec<Interval>> {
    let (course, root, degree) = (goal.course(), start.root, step.degree.into());
    let (mut set, mut clock) = match &start.named {
        None => root_set(goal, root, degree, &start.halvings)?,
        Some(named) => {
            let mut set = named_forms(named, course.dimension, course.precision)?;
            for &(symbol, upper) in &start.halvings {
                set = halves(&set, symbol, upper)?;
            }
            (set.iter().map(|form| form.with_degree(degree)).collect::<Result<_>>()?, named.clock.clone())
        }
    };
    for (index, stride) in step.strides.iter().enumerate() {
        let next = course.advance(integrator, (&set, &clock), stride);
        let next = next.map_err(|error| error.at(format_args!("stride {}", index + 1)))?;
        if let Some(observe) = observer {
            let sweeps = (0..set.len()).map(|i| Ok(integrator.sweep(i)?.range())).collect::<Result<_>>()?;
            let series = (0..set.len()).map(|i| integrator.series(i).converted()).collect();
            let h = course.length(&clock, stride)?.range();
            observe(Sighting::Stride { root, step: number, clock, h, sweeps, series });
        }
        (set, clock) = next;
    }
    let mut hull = Vec::new();
    match &step.end {
        End::Into { set: named, fresh, kept, inverse } => {
            require(!(*fresh && goal.needs_origin()), "origin", || {
                "a re-box forgets the initial point".into()
            })?;
            require(named.clock == clock, "clock", || {
                "the named clock is not the one that the strides reach".into()
            })?;
            contain(
                &set,
                &named_forms(named, set.len(), course.precision)?,
                Frame { fresh: *fresh, kept, inverse },
            )?;
        }
        End::Saddle => goal.enter_saddle(root, &set, &clock)?,
        End::Finish { landing, cuts } => {
            require(cuts.is_empty() || !goal.needs_origin(), "origin", || {
                "this claim allows no cuts".into()
            })?;
            for_each_leaf(cuts, course.arrive(set, &clock, landing)?, |leaf| {
                let bounds = goal.finish(root, leaf)?;
                if let Some(observe) = observer {
                    let set = leaf.iter().map(Form::converted).collect();
                    observe(Sighting::Final { root, step: number, set, bounds: bounds.clone() });
                }
                include(&mut hull, bounds);
                Ok(())
            })?;
        }
    }
    Ok(hull)
}

/// Checks that the next records deal with every orbit from every root of `goal`.
pub fn walk<W: Word>(goal: &impl Goal<W>, reader: &mut Reader, options: &Options) -> Result<Walked> {
    let walked = Walked { bounds: vec![Vec::new(); goal.roots()], ..Walked::default() };
    let shared = Mutex::new(Walk { reader, stack: Vec::new(), next_root: 0, work: 0, walked, failure: None });
    let lock = || shared.lock().unwrap_or_else(PoisonError::into_inner);
    let take = || {
        let mut walk = Some(lock()).filter(|walk| walk.failure.is_none())?;
        let number = walk.walked.steps + 1;
        let (start, step) = walk.next(goal).map_err(|error| walk.fail(number, error)).ok()??;
        walk.walked.steps = number;
        Some((number, start, step))
    };
    let work = || {
        let mut integrator = Integrator::new(&goal.course().tape);
        while let Some((number, start, step)) = take() {
            if options.shard.is_some_and(|shard| !shard.holds(number)) {
                continue;
            }
            match check_step(goal, &mut integrator, (number, &start, &step), options.observer.as_ref()) {
                Ok(bounds) => include(&mut lock().walked.bounds[start.root], bounds),
                Err(error) => lock().fail(number, goal.root_name(start.root).iter().fold(error, Error::at)),
            }
        }
    };
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    std::thread::scope(|scope| {
        for _ in 1..if options.jobs == 0 { cores() } else { options.jobs.min(1024) } {
            // A thread that cannot start leaves its share to the others.
            let _ = std::thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
    let Walk { walked, failure, .. } = shared.into_inner().unwrap_or_else(PoisonError::into_inner);
    failure.map_or(Ok(()), |(_, error)| Err(error))?;
    require(options.shard.is_none(), WHOLE, || "steps were left to other shards".into())?;
    Ok(walked)
}
