//! Checking a share of the steps.

use odecert_check::bundle::{Bundle, Record};
use odecert_check::statement::Width;
use odecert_check::{Options, Result, Shard};

use super::limits::drift;
use crate::support::bundles::{Evidence, FIXTURES, Proof, fixture};
use crate::support::parse::expr;
use crate::support::statements::Parts;
use crate::support::{With, refuses, rejects};

fn share(bundle: &Bundle, number: u16, count: u16) -> Result<String> {
    Shard { number, count }.check(&bundle.to_bytes().unwrap()[..], &Options::default())
}

#[test]
fn no_shard_of_a_proof_finds_a_fault() {
    for bundle in FIXTURES.map(fixture) {
        let digest = bundle.check().unwrap().statement_sha256;
        (1..=3).for_each(|number| assert_eq!(share(&bundle, number, 3).as_ref(), Ok(&digest)));
    }
}

#[test]
fn a_bad_step_is_found_by_its_own_shard_alone() {
    for step in 0..4 {
        let bundle = fixture("trapping").with(|b| b.step(step).strides[0].slack.fill(None));
        for number in 1..=3 {
            let expected = if usize::from(number) == step % 3 + 1 { bundle.check().err() } else { None };
            assert_eq!(share(&bundle, number, 3).err(), expected);
        }
    }
}

#[test]
fn every_shard_finds_a_record_after_the_end() {
    for bundle in FIXTURES.map(fixture) {
        let bundle = bundle.with(|b| b.records.push(Record::Split(0)));
        for number in 1..=2 {
            assert_eq!(share(&bundle, number, 2).unwrap_err(), bundle.check().unwrap_err());
        }
    }
}

#[test]
fn a_shard_confirms_the_digests_and_leaves_the_width_to_a_whole_run() {
    let bundle = drift().width(Width::All(expr("1/2"))).over("rest");
    rejects(bundle.check(), "width", "");
    assert!(share(&bundle, 1, 1).is_ok());
    let damaged = bundle.to_bytes().unwrap().with(|bytes| *bytes.last_mut().unwrap() ^= 1);
    refuses(Shard { number: 2, count: 2 }.check(&damaged[..], &Options::default()), "damaged");
}
