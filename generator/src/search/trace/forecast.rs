//! Stopping a trace whose end is out of reach, long before it has used up its memory or its work.

use odecert_check::bundle::End;
use odecert_check::error::require;
use odecert_check::evidence::Record;
use odecert_check::{Error, Result};

use super::{EFFORT, LIMIT};
use crate::search::{FIRST_ATTEMPT, PATIENCE};

/// The gibibytes that the records of one trace may take.
const GIBIBYTES: f64 = 4.0;
const MEMORY: f64 = GIBIBYTES * (1 << 30) as f64;

/// Progress is first measured once a trace has taken this many bytes, or this much work.
const FIRST_BYTES: f64 = MEMORY / 1024.0;
const FIRST_WORK: f64 = PATIENCE as f64 / 16.0;
/// Fewer steps say little about the step size to come.
const FIRST_STEPS: f64 = 32.0;

/// The memory that a trace has taken, and its progress each time that its cost doubled.
#[derive(Clone, Default)]
pub(in crate::search) struct Forecast {
    bytes: f64,
    steps: f64,
    /// The cost at the latest measurement, where that of the first is 1.
    cost: f64,
    /// The time that had been covered then.
    covered: f64,
}

impl Forecast {
    /// Counts the memory of a record. The sizes are fixed estimates, so that every machine stops alike.
    pub fn hold(&mut self, record: &Record) {
        if let Record::Tube(tube) = record {
            let lists = tube.segments.iter().flat_map(|segment| {
                [&segment.centre]
                    .into_iter()
                    .chain(&segment.columns)
                    .chain(&segment.matrix)
                    .chain(&segment.congruence)
            });
            self.bytes +=
                lists.flatten().map(|polynomial| 32 + 56 * polynomial.mantissas.len()).sum::<usize>() as f64;
            self.steps += 1.0;
        }
        let Record::Step(step) = record else { return };
        let End::Into { set, inverse, .. } = &step.end else { return };
        let numbers = set.forms.iter().chain(inverse).flat_map(|vector| &vector.mantissas);
        let numbers: usize = numbers.map(|number| 48 + number.0.significant_bits() as usize / 8).sum();
        self.steps += 1.0;
        self.bytes += (numbers + step.strides.len() * (250 + 4 * set.forms.len())) as f64;
    }

    /// Refuses a trace that has filled its memory, or that will not cover a span of `2^log_span` within `budget`.
    pub fn review(&mut self, covered: f64, log_span: Option<f64>, work: usize, budget: usize) -> Result<()> {
        require(self.bytes <= MEMORY, LIMIT, || {
            format!("its steps fill {GIBIBYTES} GiB of memory. Try a shorter span or fewer returns")
        })?;
        let cost = (self.bytes / FIRST_BYTES).max(work as f64 / FIRST_WORK).min(self.steps / FIRST_STEPS);
        let Some(log_span) = log_span.filter(|_| cost >= (2.0 * self.cost).max(1.0)) else { return Ok(()) };
        let before = std::mem::replace(&mut self.covered, covered);
        self.cost = cost;
        if before == 0.0 {
            return Ok(());
        }
        // Step sizes may go on growing as they have, so each doubling of the cost gains as much as the last.
        let gain = libm::log2(covered / before).max(1.0);
        let log_reach = |doublings: f64| libm::log2(covered) + gain * doublings;
        let (in_memory, in_work) =
            (libm::log2(MEMORY / self.bytes), libm::log2(budget.max(FIRST_ATTEMPT) as f64 / work as f64));
        // The further a forecast looks, the more it allows for a transient with short steps.
        let falls_short = |doublings: f64| log_reach(1.5 * doublings) < log_span;
        let rate = |doublings: f64, limit: &str| {
            let reach = libm::exp2(log_reach(doublings));
            format!("at this step size, {limit} would cover a span of only about {reach:.0e}")
        };
        if falls_short(in_memory) {
            let rate = rate(in_memory, &format!("{GIBIBYTES} GiB of steps"));
            return Err(Error::rejected(LIMIT, format!("{rate}. Try a shorter span")));
        }
        require(!falls_short(in_work), EFFORT, || rate(in_work, "the work allowed"))
    }
}
