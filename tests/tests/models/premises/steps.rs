//! `lengths`, `cover`, `forward`, `clock`, `modes`, `bound names`, and the `domain` of a span of length 0.

use odecert_check::evidence::{Clock, Record};
use odecert_check::number::{Size, Vector, Whole};
use odecert_check::statement::Clause;

use crate::forgery::{Forgery, RUNNING, forge};
use crate::system::expr;
use crate::verdict::{assert_bound, refuses, rejects};

const LINE: &str = "x' = 1 from 0";

#[test]
fn each_list_has_its_length() {
    let proof = forge("x' = u from 0; inputs u = [-1, 1]").land_at_one().range(-2.0, 2.0);
    proof.check().unwrap();
    let breaks =
        |words, change: fn(&mut Forgery)| rejects(proof.clone().with(change).check(), "lengths", words);
    breaks("its branching", |proof| proof.last().0.strides.clear());
    breaks("its branching", |proof| proof.last().0.strides.push(Default::default()));
    breaks("its errors", |proof| proof.last().1.errors.clear());
    breaks("1 stated errors", |proof| proof.last().1.errors[0].truncate(1));
    breaks("0 ranges for 1", |proof| proof.last_stride().0.ranges.clear());
    breaks("the room", |proof| proof.last_stride().0.room.truncate(1));
    rejects(proof.range(0.0, 1.0).check(), "lengths", "2 ranges for 1");
}

#[test]
fn a_stride_without_disturbances_has_no_room() {
    let proof = forge(LINE).land_at_one();
    assert_bound(&proof.check().unwrap(), "x", ["1", "1"]);
    let roomy = proof.with(|proof| proof.last_stride().0.room = vec![Size(1, 0); 2]);
    rejects(roomy.check(), "lengths", "the room");
}

#[test]
fn a_stride_with_a_guard_has_no_duration() {
    let half = |proof: &mut Forgery| {
        let mantissas = [1, 0, 0, 0].map(|mantissa| Whole(mantissa.into())).into();
        proof.last_stride().1.duration = Some(Vector { exponent: -1, mantissas });
    };
    assert_bound(
        &forge(LINE).stride("1.5").with(half).land("0.5", "t - 1").check().unwrap(),
        "x",
        ["1", "1"],
    );
    rejects(forge(LINE).land("4", "t - 1").with(half).check(), "lengths", "the duration");
}

#[test]
fn each_set_has_one_step_and_each_step_a_switching() {
    let proof = forge(LINE).land_at_one().finish();
    let bare = proof.clone().with(|proof| drop(proof.certificate.records.remove(1)));
    rejects(bare.check(), "cover", "no switching");
    rejects(proof.land_at_one().check(), "cover", "records follow");
    rejects(forge(LINE).check(), "cover", "still pending");
    rejects(forge(LINE).record(Record::Switched).land_at_one().check(), "cover", "");
}

#[test]
fn a_switching_does_not_serve_the_next_step() {
    let proof = forge(LINE).stride("0.5").reach(RUNNING, &["0.5", "0.5"], &[]).land_at_one();
    proof.check().unwrap();
    rejects(proof.with(|proof| drop(proof.certificate.records.remove(3))).check(), "cover", "no switching");
}

#[test]
fn the_smooth_rules_take_no_other_clause() {
    for clause in ["y' = abs(x) from 0", "inputs u = [0, 1]", "when t > 2 then x = 0", "at 1"] {
        let proof = forge(&format!("{LINE}; {clause}")).stride("1");
        refuses(proof.with(|proof| drop(proof.certificate.records.drain(..2))).check(), "rules for switches");
    }
}

#[test]
fn each_stride_goes_forward() {
    forge(LINE).stride("0.001").land_at_one().check().unwrap();
    for h in ["0", "-0.001"] {
        rejects(forge(LINE).stride(h).land_at_one().check(), "forward", "not positive");
    }
    rejects(forge(LINE).land_at_one().with(|proof| proof.last_stride().1.h = None).check(), "forward", "");
}

#[test]
fn a_backward_span_negates_the_rates_and_not_the_strides() {
    let backward = forge("x' = 2 from 0; until -1");
    assert_bound(&backward.clone().land("1.125", "-1 - t").check().unwrap(), "x", ["-2", "-2"]);
    rejects(backward.land("-1.125", "-1 - t").check(), "forward", "");
}

#[test]
fn a_proof_finishes_at_the_instant_of_the_end() {
    let line = forge(LINE);
    for proof in [
        line.clone().finish(),
        line.clone().stride("1"),
        line.clone().land("1", "t - 0.999"),
        line.clone().land("2", "t - 1.001"),
        line.land_at_one().stride("0.001"),
    ] {
        rejects(proof.check(), "clock", "stop before the end");
    }
}

#[test]
fn a_span_without_strides_has_its_rates_defined() {
    let from = |start| forge(&format!("x' = 1/x from {start}; until 0")).finish().check();
    assert_bound(&from("1").unwrap(), "x", ["1", "1"]);
    rejects(from("[-1, 1]"), "domain", "");
    assert!(from("0").is_err());
}

#[test]
fn a_named_set_has_the_clock_of_its_strides() {
    let counted = Clock::Crossings { count: Some(1), level: None };
    for clock in [Clock::Ended, counted] {
        let proof = forge(LINE).stride("0.5").reach(clock, &["0.5", "0.5"], &[]).land_at_one();
        rejects(proof.check(), "clock", "another clock");
    }
    let ended = forge(LINE).land_at_one().reach(Clock::Ended, &["1", "1"], &[]);
    rejects(ended.finish().check(), "clock", "follows the end");
}

#[test]
fn a_named_mode_is_one_that_the_strides_know() {
    let proof = |start, modes: &[Option<i32>]| {
        let first = forge(&format!("x' = on from 0; on' = 0 from {start}; until 2")).land_at_one();
        first.reach(RUNNING, &["1", "1", "1"], modes).land("1.125", "t - 2").check()
    };
    assert_bound(&proof("1", &[None, Some(1)]).unwrap(), "x", ["2", "2"]);
    assert_bound(&proof("[1, 1 + 2^-30]", &[]).unwrap(), "x", ["2", "2"]);
    rejects(proof("1", &[None, Some(2)]), "modes", "");
    rejects(proof("[1, 1 + 2^-30]", &[None, Some(1)]), "modes", "");
    // Neither x nor t is a mode, though both are 1 here.
    rejects(proof("1", &[Some(1), Some(1)]), "modes", "");
    rejects(proof("1", &[None, Some(1), Some(1)]), "modes", "");
}

#[test]
fn an_event_ends_the_value_of_a_mode() {
    let proof = |mode| {
        let first = forge("x' = on from 0; on' = 0 from 1; when t >= 1 then on = 3; until 2").land_at_one();
        first
            .stride("0.5")
            .reach(RUNNING, &["2.5", "3", "1.5"], &[None, Some(mode)])
            .land("1", "t - 2")
            .check()
    };
    assert_bound(&proof(3).unwrap(), "x", ["4", "4"]);
    rejects(proof(1), "modes", "");
}

#[test]
fn the_name_of_a_bound_names_nothing_else() {
    let proof = forge("x' = 1 from -1; section x = 0; direction up").land("2", "x");
    let defining = |name: &str| proof.clone().clause(Clause::Define(name.into(), expr("7"))).check();
    assert_bound(&defining("times").unwrap(), "time", ["1", "1"]);
    rejects(defining("time"), "bound names", "time");
    let reported = proof.clone().clause(Clause::Define("time".into(), expr("7")));
    rejects(reported.clause(Clause::Report("time".into())).check(), "bound names", "the same name");
    let constant = ("time".into(), odecert_check::statement::Value::Point(expr("7")));
    let shadowed = proof.with(|proof| proof.certificate.statement.constants.push(constant));
    rejects(shadowed.check(), "bound names", "time");
}
