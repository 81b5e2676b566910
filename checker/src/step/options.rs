//! How to run a check.

use crate::limits::{self, WORD_PRECISION};
use crate::work;

/// How to run a check. No option can make a false statement pass.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// The number of threads, or 0 for one on each core. There are never more than cores.
    pub jobs: usize,
    /// Whether to use GMP's integers even where machine words suffice.
    pub reference: bool,
    /// Shown each stride and each final set, from any thread and in any order.
    #[cfg(feature = "library")]
    pub observer: Option<super::observer::Observer>,
    /// Shown the number of each event that fires, from 0, and the state a moment before and just after its instant.
    #[cfg(feature = "library")]
    pub event_observer: Option<super::observer::EventObserver>,
    /// Shown each segment of a tube, as forms that hold the state throughout it.
    #[cfg(feature = "library")]
    pub segment_observer: Option<super::observer::SegmentObserver>,
    /// How many more bits to compute with than the evidence names.
    pub extra_bits: u32,
    /// The most work to do, in place of an allowance that grows with the bundle.
    pub max_work: Option<usize>,
    /// Whether the caller reads [`Theorem::clauses`](crate::Theorem::clauses). If not, a statement with any is refused.
    pub with_clauses: bool,
    /// A shard's number, from 1, and the number of shards. Only the check of a shard sets it.
    #[cfg(feature = "shards")]
    pub(crate) shard: Option<(u64, u64)>,
}

impl Options {
    /// The bits to compute with where the evidence names `precision`. Too few stay too few.
    pub(crate) fn raised(&self, precision: u32) -> u32 {
        if precision < 24 { precision } else { precision.saturating_add(self.extra_bits) }
    }

    /// The work that is allowed once `bytes` are read, in a proof of `precision` bits.
    pub(crate) fn allowance(&self, bytes: u64, precision: u32) -> usize {
        // Long numbers cost their length squared, and their bytes pay for only one of those factors.
        let paid = limits::work_allowed(bytes.saturating_mul(limits::words_per_number(precision) as u64));
        let extra = work::cost(WORD_PRECISION + self.extra_bits.min(limits::PRECISION.most as u32));
        self.max_work.unwrap_or(paid.most.saturating_mul(extra))
    }
}
