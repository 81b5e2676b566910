//! The one meter of work. The arithmetic reports to it, so no rule needs an estimate of its own.
//!
//! A unit is about one multiply-add of machine words. Counts depend on the operands alone, never on time.

use std::cell::Cell;

use crate::error::{Error, Result};
use crate::limits;

thread_local! {
    // Each thread checks its own step. Outside a check there is no limit.
    static SPENT: Cell<usize> = const { Cell::new(0) };
    static ALLOWED: Cell<usize> = const { Cell::new(usize::MAX) };
}

/// Counts `work`.
#[inline]
pub(crate) fn spend(work: usize) {
    SPENT.set(SPENT.get().saturating_add(work));
}

/// Counts multiply-adds of numbers with `precision` bits.
#[inline]
pub(crate) fn spend_at(precision: u32, operations: usize) {
    spend(if precision <= limits::WORD_PRECISION { operations } else { operations * cost(precision) });
}

/// The work of one multiply-add of numbers with `precision` bits.
pub(crate) fn cost(precision: u32) -> usize {
    limits::words_per_number(precision).pow(2).div_ceil(2)
}

/// Whether more is spent than is allowed. The arithmetic then fails, and [`metered`] gives the reason.
#[inline]
pub(crate) fn exhausted() -> bool {
    SPENT.get() > ALLOWED.get()
}

/// Stops a loop of rational arithmetic, which cannot fail by itself, once the allowance is spent.
pub(crate) fn within_allowance() -> Result<()> {
    if exhausted() { Err(refusal(ALLOWED.get())) } else { Ok(()) }
}

/// Raises the allowance, as more of the bundle is read.
///
/// One that is spent stays spent, since the printer may have given up for want of it.
pub(crate) fn allow(work: usize) {
    ALLOWED.set(if exhausted() { ALLOWED.get() } else { ALLOWED.get().max(work) });
}

/// The refusal of more work than `allowed`.
pub(crate) fn refusal(allowed: usize) -> Error {
    Error::Unreadable(format!("limit passed: the check takes more than {allowed} units of work"))
}

/// Runs `task` with an allowance of its own, and gives its outcome with its work.
pub fn metered<T>(allowed: usize, task: impl FnOnce() -> Result<T>) -> (Result<T>, usize) {
    let outer = (SPENT.replace(0), ALLOWED.replace(allowed));
    let outcome = task();
    let (spent, allowed) = (SPENT.replace(outer.0), ALLOWED.replace(outer.1));
    (if spent > allowed { Err(refusal(allowed)) } else { outcome }, spent)
}
