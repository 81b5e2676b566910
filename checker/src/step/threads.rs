//! Checking steps in parallel, and judging them in order so that timing has no part in the verdict.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{options::Options, task::Task};
use crate::error::{Error, Result};
use crate::number::Interval;
use crate::work;

/// How the check of a step went.
struct Outcome {
    error: Option<Error>,
    work: usize,
    allowance: usize,
}

#[derive(Default)]
struct Judge {
    /// The outcomes that wait for an earlier one.
    waiting: BTreeMap<u64, Outcome>,
    /// The number of steps that are judged.
    steps: u64,
    /// Their work.
    work: usize,
    /// The allowance of the last of them.
    allowance: usize,
    /// Whether any step has failed, so that no further one is needed.
    stopped: bool,
    failure: Option<Error>,
}

impl Judge {
    fn report(&mut self, number: u64, outcome: Outcome) {
        self.stopped |= outcome.error.is_some();
        self.waiting.insert(number, outcome);
        while self.failure.is_none()
            && let Some(Outcome { error, work, allowance }) = self.waiting.remove(&(self.steps + 1))
        {
            (self.steps, self.work, self.allowance) =
                (self.steps + 1, self.work.saturating_add(work), allowance);
            let error = if self.work > allowance { Some(work::refusal(allowance)) } else { error };
            self.failure = error.map(|error| error.at(format_args!("step {}", self.steps)));
            self.stopped |= self.failure.is_some();
        }
    }
}

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Checks the tasks, and gives `keep` the root and the bounds of each, in any order.
pub(super) fn for_each_task<'a>(
    tasks: impl Iterator<Item = Result<Task<'a>>> + Send,
    options: &Options,
    check: impl Fn(&Task) -> Result<Vec<Interval>> + Sync,
    keep: impl FnMut(usize, Vec<Interval>) + Send,
) -> Result<()> {
    let (tasks, keep) = (Mutex::new((1..).zip(tasks.fuse())), Mutex::new(keep));
    let judge = Mutex::new(Judge::default());
    let take = || {
        let mut tasks = lock(&tasks);
        if lock(&judge).stopped {
            return None;
        }
        let (number, task) = tasks.next()?;
        let failed = |error| Outcome { error: Some(error), work: 0, allowance: usize::MAX };
        task.map_err(|error| lock(&judge).report(number, failed(error))).ok()
    };
    let check_tasks = || {
        while let Some(task @ Task { allowance, .. }) = take() {
            let left = allowance.saturating_sub(lock(&judge).work);
            let (outcome, work) = work::metered(left, || check(&task));
            let error = outcome.map(|bounds| lock(&keep)(task.start.root, bounds)).err();
            lock(&judge).report(task.number, Outcome { error, work, allowance });
        }
    };
    // More threads than cores would only take memory.
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    std::thread::scope(|scope| {
        for _ in 1..if options.jobs == 0 { cores } else { options.jobs.min(cores) } {
            // A thread that cannot start leaves its share to the others.
            let _ = std::thread::Builder::new().spawn_scoped(scope, check_tasks);
        }
        check_tasks();
    });
    let mut judge = lock(&judge);
    judge.failure.take().map_or(Ok(()), Err)?;
    work::allow(judge.allowance);
    work::spend(judge.work);
    Ok(())
}
