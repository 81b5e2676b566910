//! `always`, `finally`, `at` and `transversal`.

use odecert_check::statement::Clause;

use crate::forgery::forge;
use crate::system::{expr, formula};
use crate::verdict::{assert_bound, rejects};

const UPWARD: &str = "section x = 0; direction up";

#[test]
fn always_holds_within_a_stride() {
    let always = |text| forge("x' = 1 from 0").clause(Clause::Always(formula(text))).land_at_one().check();
    always("x < 2 or t > 9").unwrap();
    always("x != 2").unwrap();
    // Each holds at both ends, or the first and the last at one.
    for text in ["x != 0.5", "x < 0.4 or x > 0.6", "not (x in [0.4, 0.6])", "(x - 0.5)^2 > 0.01", "x < 0.5"] {
        rejects(always(text), "always", "stride 1");
    }
}

#[test]
fn always_holds_before_the_events_of_an_instant() {
    let always = |condition| {
        let proof = forge(&format!("x' = 1 from 0; when x >= 0.5 then x = -5; always {condition}"));
        proof.land("1", "x - 0.5").land_at_one().check()
    };
    assert_bound(&always("x <= 0.5").unwrap(), "x", ["-4.5", "-4.5"]);
    rejects(always("x < 0.5"), "always", "x < 0.5");
}

#[test]
fn always_holds_before_the_events_of_the_start() {
    let always = |condition| {
        forge(&format!("x' = 1 from 0; when t > 0 then x = 1; always {condition}")).land_at_one().check()
    };
    always("x >= 0").unwrap();
    rejects(always("x > 0"), "always", "x > 0");
}

#[test]
fn always_holds_after_the_events_of_an_instant_and_not_between_them() {
    let always = |events| forge(&format!("x' = 1 from 0; always x < 2; {events}")).land_at_one().check();
    rejects(always("when t >= 1 then x = 2"), "always", "x < 2");
    assert_bound(&always("when t >= 1 then x = 2; when t >= 1 then x = x/2").unwrap(), "x", ["1", "1"]);
}

#[test]
fn finally_holds_after_the_events_of_the_end() {
    let finally = |condition| {
        forge(&format!("x' = 1 from 0; when t >= 1 then x = 5; finally {condition}")).land_at_one().check()
    };
    for condition in ["x >= 5", "x = 5", "x < 2 or t = 1"] {
        finally(condition).unwrap();
    }
    for condition in ["x < 2", "x > 5", "x != 5", "x = 5 and t < 1", "x > 0 & not (x >= 5)"] {
        rejects(finally(condition), "finally", "is not shown");
    }
}

#[test]
fn finally_holds_for_the_whole_set_and_each_input() {
    let finally = |condition| {
        forge(&format!("x' = 1 from [0, 1]; inputs u = [0, 1]; finally {condition}")).land_at_one().check()
    };
    finally("x + u < 3.001").unwrap();
    rejects(finally("x + u < 2.999"), "finally", "");
    rejects(finally("if(x < 1.5, 0, 9) < 1"), "finally", "");
}

#[test]
fn a_time_of_at_lies_in_the_span() {
    let at = |time| forge("x' = 1 from 0").clause(Clause::At(expr(time))).land_at_one().check();
    assert_bound(&at("0").unwrap(), "x(0)", ["0", "0"]);
    assert_bound(&at("1").unwrap(), "x(1)", ["1", "1"]);
    rejects(at("-0.001"), "at", "-0.001 may lie outside the span");
    rejects(at("2"), "at", "2 may lie outside the span");
}

#[test]
fn no_stride_passes_a_time_of_at() {
    let proof = forge("x' = 1 from 0; at 0.5");
    assert_bound(
        &proof.clone().land("1", "t - 0.5").land_at_one().check().unwrap(),
        "x(0.5)",
        ["0.5", "0.5"],
    );
    rejects(proof.clone().land_at_one().check(), "at", "!= 0 is not shown");
    rejects(proof.exact().stride("0.5").land_at_one().check(), "at", "stride 1");
}

#[test]
fn a_landing_is_at_a_time_of_at_or_is_not() {
    // The stride ends by t = 1, but its landing is enclosed only up to about t = 4.
    let proof = forge("x' = t + 0.125 from -0.5; until 9; at 2").land("1", "x");
    rejects(proof.check(), "at", "it is not decided whether t is 2");
    let proof = forge("x' = t + 0.125 from -0.5; until 9; at 8").land("1", "x");
    rejects(proof.check(), "clock", "stop before the end");
}

#[test]
fn no_stride_passes_a_crossing() {
    let proof = forge(&format!("x' = 1 from -1; {UPWARD}"));
    assert_bound(&proof.clone().stride("0.5").land("1", "x").check().unwrap(), "time", ["1", "1"]);
    rejects(proof.clone().stride("1.5").check(), "transversal", "may turn true");
    rejects(proof.land("2", "t - 1.5").check(), "transversal", "may turn true");
}

#[test]
fn a_stride_does_not_rest_on_the_section() {
    let proof = forge(&format!("x' = x^2 from 0; {UPWARD}")).exact();
    rejects(proof.stride("1").check(), "transversal", "may turn true");
}

#[test]
fn a_landing_does_not_touch_the_section() {
    let from = |start| forge(&format!("x' = t + 0.125 from {start}; {UPWARD}")).land_at_one().check();
    rejects(from("-1"), "transversal", "may touch");
    rejects(from("-2"), "clock", "stop before the end");
    rejects(forge(&format!("x' = 0 from 0; {UPWARD}")).land_at_one().check(), "transversal", "may touch");
}

#[test]
fn only_the_crossing_with_the_right_number_and_direction_is_the_end() {
    let second = forge(&format!("x' = 1 from -1; {UPWARD}; returns 2")).land("2", "x");
    rejects(second.check(), "clock", "stop before the end");
    let falling = forge(&format!("x' = -1 from 1; {UPWARD}")).land("2", "-x");
    rejects(falling.check(), "clock", "stop before the end");
}
