//! What the tests share.

pub mod bundles;
pub mod draw;
pub mod exact;
pub mod matrix;
pub mod parse;
pub mod programs;
pub mod real;
pub mod stated;
pub mod statements;
pub mod trapping;

use std::fmt::Debug;

use odecert_check::number::Interval;
use odecert_check::{Error, Result};
use rug::Rational;

/// Asserts that `premise` fails, and that the message has `words` in it.
#[track_caller]
pub fn rejects<T: Debug>(result: Result<T>, premise: &str, words: &str) {
    let error = result.unwrap_err();
    assert_eq!(error.premise(), Some(premise), "{error}");
    assert!(error.to_string().contains(words), "{error}");
}

/// Asserts that the input is unreadable, and that the message has `words` in it.
#[track_caller]
pub fn refuses<T: Debug>(result: Result<T>, words: &str) {
    let error = result.unwrap_err();
    assert!(matches!(&error, Error::Unreadable(why) if why.contains(words)), "{error:?}");
}

/// Asserts that `outer` holds `inner`, and that neither end is more than `excess` beyond it.
#[track_caller]
pub fn encloses(outer: &Interval, inner: &Interval, excess: &Rational) {
    holds(outer, inner);
    let widest = Interval { low: (&inner.low - excess).into(), high: (&inner.high + excess).into() };
    assert!(widest.low <= outer.low && outer.high <= widest.high, "{outer} is loose around {inner}");
}

/// Asserts that `outer` holds `inner`.
#[track_caller]
pub fn holds(outer: &Interval, inner: &Interval) {
    assert!(outer.low <= inner.low && inner.high <= outer.high, "{outer} misses {inner}");
}

/// A copy with a change.
pub trait With: Clone {
    fn with(&self, change: impl FnOnce(&mut Self)) -> Self {
        let mut copy = self.clone();
        change(&mut copy);
        copy
    }
}

impl<T: Clone> With for T {}
