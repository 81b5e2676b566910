//! Long work on a thread of its own, while the caller shows progress and heeds signals.

use std::io::{self, Read};
use std::panic;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex};
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;

/// How often the caller wakes.
const TICK: Duration = Duration::from_millis(50);

/// How long cancelled work is waited for. After that it ends in the background.
const GRACE: Duration = Duration::from_secs(1);

/// The stack of a program's main thread, on which the commands do the same work.
const STACK: usize = 8 << 20;

/// What the work and its caller share.
#[derive(Clone, Default)]
pub struct Task {
    pub cancelled: Arc<AtomicBool>,
    /// The bits of an `f64`.
    done: Arc<AtomicU64>,
}

impl Task {
    /// Notes the share that is done, from 0 to 1.
    pub fn report(&self, done: f64) {
        self.done.store(done.clamp(0.0, 1.0).to_bits(), Relaxed);
    }

    /// A reader of `bytes` that reports its position, and fails once the task is cancelled.
    pub fn reader<'a>(&'a self, bytes: &'a [u8]) -> impl Read + Send + 'a {
        Watched { task: self, rest: bytes, length: bytes.len() }
    }
}

struct Watched<'a> {
    task: &'a Task,
    rest: &'a [u8],
    length: usize,
}

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.task.cancelled.load(Relaxed) {
            // `read_exact` would try again after `ErrorKind::Interrupted`.
            return Err(io::Error::other("cancelled"));
        }
        let count = self.rest.read(buffer)?;
        self.task.report(1.0 - self.rest.len() as f64 / self.length.max(1) as f64);
        Ok(count)
    }
}

/// Where the work leaves its result.
struct Slot<T> {
    result: Mutex<Option<thread::Result<T>>>,
    filled: Condvar,
}

impl<T> Slot<T> {
    fn fill(&self, result: thread::Result<T>) {
        *self.result.lock().expect("no holder panics") = Some(result);
        self.filled.notify_one();
    }

    fn take_within(&self, limit: Duration) -> Option<thread::Result<T>> {
        let result = self.result.lock().expect("no holder panics");
        let waited = self.filled.wait_timeout_while(result, limit, |result| result.is_none());
        waited.expect("no holder panics").0.take()
    }
}

/// Runs `work` without the GIL, and calls `progress` with the share that is done.
///
/// An exception from `progress` or from a signal's handler cancels the work, and is raised.
pub fn run<T: Send + 'static>(
    py: Python,
    progress: Option<&Bound<PyAny>>,
    work: impl FnOnce(&Task) -> T + Send + 'static,
) -> PyResult<T> {
    let (task, slot) = (Task::default(), Arc::new(Slot { result: Mutex::new(None), filled: Condvar::new() }));
    let (its_task, its_slot) = (task.clone(), Arc::clone(&slot));
    thread::Builder::new().name("odecert".into()).stack_size(STACK).spawn(move || {
        its_slot.fill(panic::catch_unwind(panic::AssertUnwindSafe(|| work(&its_task))));
    })?;
    let attend = || {
        py.check_signals()?;
        let done = f64::from_bits(task.done.load(Relaxed));
        progress.map_or(Ok(()), |progress| progress.call1((done,)).map(drop))
    };
    loop {
        let result = py.detach(|| slot.take_within(TICK));
        match (result, attend()) {
            (None, Ok(())) => {}
            (Some(result), Ok(())) => return Ok(result.unwrap_or_else(|cause| panic::resume_unwind(cause))),
            (Some(_), Err(exception)) => return Err(exception),
            (None, Err(exception)) => {
                task.cancelled.store(true, Relaxed);
                py.detach(|| slot.take_within(GRACE));
                return Err(exception);
            }
        }
    }
}
