//! The sizes past which input is refused, before anything large is allocated.

use crate::error::{Result, readable};

/// A named upper limit.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    /// What is counted.
    pub what: &'static str,
    /// The largest count allowed.
    pub most: usize,
}

impl Limit {
    /// Refuses a `count` above the limit.
    pub fn admit(self, count: usize) -> Result<()> {
        let Self { what, most } = self;
        readable(count <= most, || format!("limit passed: {count} {what}, at most {most} allowed"))
    }
}

/// The highest precision that machine words serve.
pub const WORD_PRECISION: u32 = 61;

/// The words of memory that one number takes at a precision. GMP's overhead is counted above a word.
pub fn words_per_number(precision: u32) -> usize {
    if precision <= WORD_PRECISION { 1 } else { 4 + precision as usize / 64 }
}

/// The work that the first `bytes` of a bundle may ask for, so that a small bundle is soon dealt with.
pub fn work_allowed(bytes: u64) -> Limit {
    let most = bytes.saturating_mul(1 << 20).saturating_add(1 << 32);
    let most = usize::try_from(most).unwrap_or(usize::MAX - 1);
    Limit { what: "operations for a bundle of this size", most }
}

macro_rules! limits {
    ($($name:ident = $most:expr, $what:literal;)*) => {
        $(#[doc = concat!("The limit on ", $what, ".")]
        pub const $name: Limit = Limit { what: $what, most: $most };)*
    };
}

limits! {
    FRAME = 1 << 21, "bytes in a frame";
    TITLE = 200, "characters in the title";
    NAME = 64, "characters in a name";
    CONSTANTS = 4096, "constants";
    CONDITIONS = 1024, "conditions in a list";
    TOKENS = 10_000, "tokens in an expression";
    NUMBER = 1 << 15, "bits in a number";
    EXPONENT = 1 << 14, "bits of binary exponent";
    NODES = 50_000, "operations in the equations";
    SUMMANDS = 1000, "terms in a sum";
    ALGEBRA = 1 << 20, "units of work on expressions";
    DIMENSION = 256, "state components";
    PRECISION = 2048, "bits of precision";
    ORDER = 400, "orders of a Taylor series";
    DEGREE = 24, "degrees of a form";
    SYMBOLS = 64, "symbols";
    PRODUCTS = 1 << 17, "terms in a product of forms";
    GENERATORS = 1 << 13, "error generators";
    WORDS = 1 << 23, "words of working memory";
    SET = 1 << 19, "words in a set";
    SPLITS = 200, "nested splits";
    CUTS = 40, "nested cuts";
}

#[cfg(feature = "extended")]
limits! {
    INVARIANTS = 256, "invariants";
    CELLS = 10_000, "cells";
    REGION = 512, "bits in a number of a cell, a weight or the saddle";
    RETURNS = 100_000, "returns";
    UNKNOWNS = 400, "unknowns in multiple shooting";
    LEGS = 1 << 14, "legs in a family of orbits";
    BOXES = 1 << 14, "boxes or laps of a covering";
}
