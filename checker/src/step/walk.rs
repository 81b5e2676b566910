//! The walk through the records, step by step.

use super::task::{Task, include};
#[cfg(feature = "threads")]
use super::threads::for_each_task;
use super::{goal::Goal, options::Options, pending::Stack, stride::Integrator};
use crate::bundle::Reader;
use crate::error::{Error, Result, require};
use crate::number::{Interval, Word};

/// The premise that a walk fails once it has left steps to other shards.
#[cfg(feature = "shards")]
pub(crate) const WHOLE: &str = "whole";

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

/// Checks that the next records deal with every orbit from every root of `goal`.
pub fn walk<W: Word>(goal: &impl Goal<W>, reader: &mut Reader, options: &Options) -> Result<Walked> {
    let watch =
        |integrator: &Integrator<W>, clock: &_, stride: &_| goal.course().watch(integrator, clock, stride);
    walk_by(goal, reader, options, |task| task.check(goal, watch, |set| goal.finish(task.start.root, set)))
}

/// As [`walk`], where `rule` checks each step.
pub(crate) fn walk_by<W: Word>(
    goal: &impl Goal<W>,
    reader: &mut Reader,
    options: &Options,
    rule: impl Fn(&Task) -> Result<Vec<Interval>> + Sync,
) -> Result<Walked> {
    let (mut stack, mut steps, mut strides) = (Stack::default(), 0, 0);
    let tasks = std::iter::from_fn(|| {
        let next = stack.next_step(goal, reader).transpose()?;
        let allowance = options.allowance(reader.position(), goal.course().precision);
        steps += 1;
        Some(next.map(|(start, step)| {
            strides += step.strides.len() as u64;
            Task { number: steps, start, step, states_errors: reader.format() > 1, allowance, options }
        }))
    });
    let check = |task: &Task| {
        #[cfg(feature = "shards")]
        if options.shard.is_some_and(|(number, count)| (task.number - 1) % count + 1 != number) {
            return Ok(Vec::new());
        }
        let outcome = rule(task);
        #[cfg(feature = "extended")]
        let outcome = outcome.map_err(|error| goal.root_name(task.start.root).iter().fold(error, Error::at));
        outcome
    };
    let mut bounds = vec![Vec::new(); goal.roots()];
    for_each_task(tasks, options, check, |root, found| include(&mut bounds[root], found))?;
    #[cfg(feature = "shards")]
    require(options.shard.is_none(), WHOLE, || "steps were left to other shards".into())?;
    Ok(Walked { bounds, steps, strides })
}

/// Checks the tasks in turn, and gives `keep` the root and the bounds of each.
#[cfg(not(feature = "threads"))]
fn for_each_task<'a>(
    tasks: impl Iterator<Item = Result<Task<'a>>>,
    _: &Options,
    check: impl Fn(&Task) -> Result<Vec<Interval>>,
    mut keep: impl FnMut(usize, Vec<Interval>),
) -> Result<()> {
    (1..).zip(tasks).try_for_each(|(number, task): (u64, _)| {
        let outcome = task.and_then(|task| {
            crate::work::allow(task.allowance);
            check(&task).map(|bounds| keep(task.start.root, bounds))
        });
        outcome.map_err(|error| error.at(format_args!("step {number}")))
    })
}
