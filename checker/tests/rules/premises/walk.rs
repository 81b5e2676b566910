//! The walk through the records: `plan`, `cover`, splits, and independence of the options.

use std::io::Read;
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex};

use odecert_check::bundle::{Bundle, Clock, End, Plan, Record, Step};
use odecert_check::step::Sighting;
use odecert_check::{Options, check};

use crate::support::bundles::{Evidence, FIXTURES, Proof, bound, fixture, named_set};
use crate::support::parse::{interval, list, number};
use crate::support::statements::{Parts, flow};
use crate::support::{With, rejects};

/// Puts `x' = 1` from `[0, 1]` through splits (`0`, `1`), steps that finish (`F`), and namings (`N`).
fn walk(records: &str, finally: &str) -> Bundle {
    let bundle = flow("x' = 1", "[0, 1]", "1").finally(finally).over("rest");
    let set = named_set(Clock::Elapsed(number("0")), &["1/2; 1/2; 0"]);
    let end = End::Into { set, fresh: false, kept: Vec::new(), inverse: Vec::new() };
    let records = records.bytes().map(|letter| match letter {
        b'F' => bundle.records[0].clone(),
        b'N' => Record::Step(Step { degree: 1, strides: Vec::new(), end: end.clone() }.into()),
        symbol => Record::Split(symbol - b'0'),
    });
    Bundle { records: records.collect(), ..bundle.clone() }
}

fn options(jobs: usize, reference: bool) -> Options {
    Options::default().with(|options| (options.jobs, options.reference) = (jobs, reference))
}

#[test]
fn the_plan_is_for_the_kind_of_claim() {
    rejects(fixture("flow").with(|b| b.plan = Plan::Poincare { precision: 61 }).check(), "plan", "");
    rejects(fixture("periodic").with(|b| b.plan = fixture("trapping").plan).check(), "plan", "");
}

#[test]
fn the_bounds_are_the_hull_of_all_parts() {
    for (records, steps, strides) in [("F", 1, 1), ("0FF", 2, 2), ("00FF0FF", 4, 4), ("N0F0FF", 4, 3)] {
        let theorem = walk(records, "").check().unwrap();
        assert_eq!(
            (bound(&theorem, "x"), theorem.steps, theorem.strides),
            (&interval("[1, 2]"), steps, strides)
        );
    }
}

#[test]
fn no_part_may_be_missing() {
    for records in ["", "0", "0F", "00FF", "0F0F", "N", "N0F"] {
        rejects(walk(records, "").check(), "cover", "pending");
    }
}

#[test]
fn no_record_may_be_left_over() {
    for records in ["FF", "F0", "0FFF"] {
        rejects(walk(records, "").check(), "cover", "follow the end");
    }
}

#[test]
fn the_lower_half_comes_first() {
    for (records, first) in [("0FF", 1), ("N0FF", 2)] {
        rejects(walk(records, "x > 1.25").check(), "finally", &format!("step {first},"));
        rejects(walk(records, "x < 1.75").check(), "finally", &format!("step {},", first + 1));
    }
}

#[test]
fn a_split_or_a_cut_halves_a_symbol_that_exists() {
    rejects(walk("1FF", "").check(), "symbol", "");
    let point = walk("0FF", "").with(|b| b.statement = flow("x' = 1", "0", "1"));
    rejects(point.check(), "symbol", "");
    rejects(walk("N1FF", "").check(), "symbol", "");
    rejects(walk("F", "").with(|b| b.finish().1.push(2)).check(), "symbol", "");
}

#[test]
fn only_a_trapping_claim_has_a_saddle() {
    for name in ["flow", "poincare", "periodic"] {
        rejects(fixture(name).with(|b| b.step(0).end = End::Saddle).check(), "saddle", "no saddle");
    }
}

#[test]
fn words_and_gmp_give_the_same_theorem_and_the_same_final_sets() {
    for name in FIXTURES {
        let [words, gmp] = [false, true].map(|reference| {
            let (finals, mut options) = (Arc::new(Mutex::new(Vec::new())), options(1, reference));
            let seen = finals.clone();
            options.observer = Some(Arc::new(move |sighting| {
                if let Sighting::Final { set, .. } = sighting {
                    seen.lock().unwrap().extend(set.iter().map(|form| form.range()));
                }
            }));
            let theorem = check(&fixture(name).to_bytes().unwrap()[..], &options).unwrap();
            (theorem, finals.lock().unwrap().clone())
        });
        assert!(!words.1.is_empty());
        assert_eq!(words, gmp);
    }
}

#[test]
fn threads_do_not_change_a_theorem() {
    for bundle in [fixture("poincare"), walk("00FF0FF", "")] {
        for jobs in [0, 4] {
            assert_eq!(check(&bundle.to_bytes().unwrap()[..], &options(jobs, false)), bundle.check());
        }
    }
}

/// The end of a file, which signals when it is reached.
struct Signal(Sender<()>);

impl Read for Signal {
    fn read(&mut self, _: &mut [u8]) -> std::io::Result<usize> {
        self.0.send(()).unwrap();
        Ok(0)
    }
}

#[test]
fn the_failure_of_the_earliest_step_is_reported() {
    // Step 1 is held back until the other thread has found that step 2 is missing.
    let ((sender, receiver), mut options) = (channel(), options(2, false));
    let receiver = Mutex::new(receiver);
    options.observer = Some(Arc::new(move |_| receiver.lock().unwrap().recv().unwrap()));
    let bytes = walk("0F", "x < 0").to_bytes().unwrap();
    rejects(check(bytes.chain(Signal(sender)), &options), "finally", "step 1,");
}

#[test]
fn an_observer_sees_the_sweep_of_each_stride() {
    let (sweeps, mut options) = (Arc::new(Mutex::new(Vec::new())), options(1, false));
    let seen = sweeps.clone();
    options.observer = Some(Arc::new(move |sighting| {
        if let Sighting::Stride { sweeps, .. } = sighting {
            seen.lock().unwrap().extend(sweeps);
        }
    }));
    check(&flow("x' = 2", "0", "1").over("1/4; rest").to_bytes().unwrap()[..], &options).unwrap();
    assert_eq!(*sweeps.lock().unwrap(), list("[0, 1/2]; [1/2, 2]", interval));
}
