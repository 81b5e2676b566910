//! A bundle with tubes is like any other: in other roundings, in JSON, in shards and on threads.

use std::sync::LazyLock;

use odecert::json::{dump, pack};
use odecert::shard::{Part, join};
use odecert::{Model, Settings};
use odecert_check::bundle::Certificate;
use odecert_check::evidence::Record;
use odecert_check::{Options, Shard};
use odecert_tests::{check, prove};

use crate::sketch::{BAND, DECAY};
use crate::system::system;
use crate::verdict::{bound, rejects};

/// Without clauses, with an uncertain constant, with an event, and with an input.
const PROBLEMS: [&str; 4] = [
    "x' = -0.04*x + 1e4*y*z from 1; y' = 0.04*x - 1e4*y*z - 3e7*y^2 from 0; z' = 3e7*y^2 from 0; until 1e4; always y < 4e-5",
    "constants k = [0.99, 1.01]; x' = -1e7*(x - y^2) from 0; y' = -k*x from 1; until 2",
    "x' = -1e7*(x - y) from 0; y' = -x from 1; when t >= 1 then y = y + 1; until 2",
    "inputs u = [-0.01, 0.01]; x' = -1e7*(x - y) from 0; y' = 1 - x + u from 0; until 2",
];

static BUNDLES: LazyLock<[(Model, Vec<u8>); 4]> = LazyLock::new(|| {
    PROBLEMS.map(|parts| {
        let bytes = prove(system(parts), 1).unwrap_or_else(|why| panic!("{parts}: {why}"));
        assert!(has_tube(&bytes), "{parts}");
        (system(parts), bytes)
    })
});

pub fn has_tube(bundle: &[u8]) -> bool {
    Certificate::read(bundle).unwrap().records.iter().any(|record| matches!(record, Record::Tube(_)))
}

fn options() -> Options {
    let mut options = Options::default();
    options.with_clauses = true;
    options
}

fn shards(count: u16) -> impl Iterator<Item = Shard> {
    (1..=count).map(move |number| Shard { number, count })
}

#[test]
fn a_checker_that_rounds_otherwise_accepts_it() {
    for (_, bytes) in &*BUNDLES {
        let plain = check(bytes, 1, false).unwrap();
        for extra_bits in [3, 64] {
            let mut options = options();
            options.extra_bits = extra_bits;
            let theorem = odecert_check::check(&bytes[..], &options).unwrap();
            let (found, plain) = (bound(&theorem, "x"), bound(&plain, "x"));
            assert!(found.low <= plain.high && plain.low <= found.high, "{found} misses {plain}");
        }
    }
}

#[test]
fn the_theorem_is_the_same_on_any_threads_and_in_both_kinds_of_integer() {
    for (_, bytes) in &*BUNDLES {
        let theorem = check(bytes, 1, false).unwrap();
        for (jobs, reference) in [(0, false), (2, false), (7, false), (2, true)] {
            assert_eq!(check(bytes, jobs, reference).unwrap(), theorem);
        }
    }
}

#[test]
fn the_bundle_is_the_same_for_any_jobs() {
    for (model, bytes) in &*BUNDLES {
        assert!([2, 5].into_iter().all(|jobs| prove(model, jobs).unwrap() == *bytes));
    }
}

#[test]
fn pack_undoes_dump() {
    for (_, bytes) in &*BUNDLES {
        assert!(pack(dump(&bytes[..]).unwrap().as_bytes()).unwrap() == *bytes);
    }
}

#[test]
fn each_shard_of_a_check_passes() {
    for (_, bytes) in &*BUNDLES {
        let digest = check(bytes, 1, false).unwrap().statement_sha256;
        shards(3).for_each(|shard| assert_eq!(shard.check(&bytes[..], &options()).unwrap(), digest));
    }
}

#[test]
fn just_one_shard_finds_a_tube_that_does_not_go_on() {
    let bytes = BAND.proof(DECAY).with_tube(|tube| tube.entry = None).certificate.to_bytes().unwrap();
    let faults: Vec<_> = shards(2).filter_map(|shard| shard.check(&bytes[..], &options()).err()).collect();
    assert_eq!(faults.len(), 1);
    rejects(Err(faults[0].clone()), "continuity", "segment 1");
}

#[test]
fn the_shards_of_a_search_join_into_the_same_bundle() {
    let (model, bytes) = &BUNDLES[1];
    let file = |shard: Shard| {
        let file = Part::certify(model, shard, Settings::default()).unwrap().to_bytes().unwrap();
        (shard.number.to_string(), Part::read(&file[..]))
    };
    assert!(join(shards(2).map(file).collect()).unwrap().to_bytes().unwrap() == *bytes);
}

#[test]
fn a_statement_without_clauses_needs_no_caller_that_reads_them() {
    let (model, bytes) = &BUNDLES[0];
    assert!(odecert::verify(&model.problem, &bytes[..], &Options::default()).unwrap().clauses.is_empty());
}
