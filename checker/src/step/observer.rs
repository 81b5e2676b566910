//! What a check shows to a program that draws or exports its sets.

use std::sync::Arc;

use rug::Integer;

use crate::evidence::Clock;
use crate::form::{Form, Series};
use crate::number::Interval;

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

/// A function that watches the events of a check.
pub type EventObserver = Arc<dyn Fn(usize, [Vec<Interval>; 2]) + Send + Sync>;

/// A function that watches the segments of tubes. It gets the root and the step, the clock, and forms in `(s, e)`.
pub type SegmentObserver = Arc<dyn Fn((usize, u64), Clock, Vec<Form<Integer>>) + Send + Sync>;
