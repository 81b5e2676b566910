//! The rules, on well-formed bundles with valid digests.
#![no_main]

use std::collections::BTreeMap;
use std::sync::Mutex;

use odecert_check::bounds::Bound;
use odecert_check::statement::Claim;
use odecert_check::{Options, Shard, Theorem, check};

/// The first bounds that were proved for each statement.
static PROVED: Mutex<BTreeMap<String, Vec<Bound>>> = Mutex::new(BTreeMap::new());

/// Two enclosures of the same solutions cannot both be true unless they meet.
fn assert_consistent(theorem: Theorem) {
    let mut proved = PROVED.lock().unwrap();
    if proved.len() < 10_000 && matches!(theorem.statement.claim, Claim::Flow(_) | Claim::Poincare(_)) {
        proved.entry(theorem.statement_sha256.clone()).or_insert(theorem.bounds.clone());
    }
    for (old, new) in proved.get(&theorem.statement_sha256).into_iter().flatten().zip(&theorem.bounds) {
        assert!(old.range.low <= new.range.high && new.range.low <= old.range.high, "{old:?} and {new:?}");
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut options = Options::default();
    // An edit may ask for any amount of work. `hostile.py` measures the default allowance.
    (options.jobs, options.with_clauses, options.max_work) = (1, true, Some(50_000_000));
    let verdict = check(bytes, &options);
    let text = verdict.as_ref().map_or_else(ToString::to_string, ToString::to_string);
    assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "{text:?}");
    // A shard runs a step although the one before it may be at fault, as a thread does.
    let shard = Shard { number: 2, count: 2 }.check(bytes, &options);
    if let Ok(theorem) = verdict {
        assert_eq!(shard.as_ref(), Ok(&theorem.statement_sha256), "a shard finds a fault in a proof");
        options.reference = true;
        assert_eq!(check(bytes, &options).as_ref(), Ok(&theorem), "machine words and GMP disagree");
        assert_consistent(theorem);
    }
});

libfuzzer_sys::fuzz_mutator!(|bytes: &mut [u8], size: usize, most: usize, seed: u32| {
    let mut random = fastrand::Rng::with_seed(seed.into());
    let mutant = (0..20).find_map(|_| odecert_fuzz::mutant(&bytes[..size], &mut random));
    mutant.filter(|mutant| mutant.len() <= most).map_or(size, |mutant| {
        bytes[..mutant.len()].copy_from_slice(&mutant);
        mutant.len()
    })
});
