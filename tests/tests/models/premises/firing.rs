//! `events` and `due`.

use crate::forgery::{Forgery, forge};
use crate::verdict::{assert_bound, rejects};

/// `parts`, with an event that counts how often `condition` turns true.
fn counting(condition: &str, parts: &str) -> Forgery {
    forge(&format!("n' = 0 from 0; when {condition} then n = n + 1; {parts}"))
}

#[test]
fn no_stride_passes_an_event() {
    for condition in ["x >= 0.5", "x > 0.5", "x = 0.5", "x != 0.5", "not (x < 0.5)", "x < 0.5 or x > 0.5"] {
        let proof = counting(condition, "x' = 1 from 0");
        assert_bound(&proof.clone().land("1", "x - 0.5").land_at_one().check().unwrap(), "n", ["1", "1"]);
        rejects(proof.land_at_one().check(), "events", "event 1 may fire");
    }
}

#[test]
fn a_condition_may_turn_false_within_a_stride() {
    let over = |condition| counting(condition, "x' = 1 from 0").land_at_one().check();
    for condition in ["x < 0.5", "x < 0.25 or t < 0.5", "x < 0.5 and t < 0.25", "x < 0.5 and t < 2"] {
        assert_bound(&over(condition).unwrap(), "n", ["0", "0"]);
    }
    for condition in ["x < 0.25 or x > 0.75", "x > 0.25 and x < 0.75", "x in [0.25, 0.75]"] {
        rejects(over(condition), "events", "may turn true");
    }
}

#[test]
fn a_gap_that_may_jump_has_no_trend() {
    // It falls on either branch, and the jump turns the condition true again.
    let proof = counting("if(x > 0.5, 1, 0) - x > -0.25", "x' = 1 from 0");
    rejects(proof.land_at_one().perturbed(1).range(-0.125, 1.125).check(), "events", "may turn true");
}

#[test]
fn a_landing_decides_each_event_for_the_whole_set() {
    let from = |start| counting("t >= 1 and x > 0", &format!("x' = 0 from {start}")).land_at_one().check();
    assert_bound(&from("[1, 2]").unwrap(), "n", ["1", "1"]);
    assert_bound(&from("[-2, -1]").unwrap(), "n", ["0", "0"]);
    rejects(from("[-1, 1]"), "due", "whether event 1 fires");
}

#[test]
fn a_condition_that_was_undecided_before_an_instant_is_not_true_at_it() {
    let from = |start| counting("x > 0", &format!("x' = -1 from {start}")).land_at_one().check();
    assert_bound(&from("[0.25, 0.5]").unwrap(), "n", ["0", "0"]);
    assert_bound(&from("[1.25, 2]").unwrap(), "n", ["0", "0"]);
    rejects(from("[1.0625, 2]"), "due", "whether event 1 fires");
}

#[test]
fn a_start_on_the_edge_of_a_condition_needs_the_sign_of_the_rate() {
    let rate = |rate| counting("x > 0", &format!("x' = y from 0; y' = 1 from {rate}")).land_at_one().check();
    assert_bound(&rate("[1, 2]").unwrap(), "n", ["1", "1"]);
    assert_bound(&rate("[-3, -2]").unwrap(), "n", ["0", "0"]);
    for start in ["[-1, 1]", "0"] {
        rejects(rate(start), "due", "whether event 1 fires");
    }
}

#[test]
fn the_first_stride_speaks_for_an_event_that_is_undecided_at_the_start() {
    let rate = |rate| counting("x > 0", &format!("x' = {rate} from [-0.5, 0.5]")).land_at_one().check();
    assert_bound(&rate("-1").unwrap(), "n", ["0", "0"]);
    rejects(rate("1"), "events", "may turn true");
}

#[test]
fn it_does_not_if_another_event_fires_first() {
    // From x = 0 both are due, so the first fires although the second makes it false.
    let from = |start| {
        counting("x > 0", &format!("x' = 1 from {start}; when t > 0 then x = -5")).land_at_one().check()
    };
    assert_bound(&from("0").unwrap(), "n", ["1", "1"]);
    rejects(from("[-1, 1]"), "due", "which events fire");
}

#[test]
fn it_does_not_if_the_start_is_the_end() {
    let from = |start| counting("x > 0", &format!("x' = 1 from {start}; until 0")).finish().check();
    assert_bound(&from("0").unwrap(), "n", ["1", "1"]);
    rejects(from("[-1, 1]"), "due", "which events fire");
}

#[test]
fn at_most_a_thousand_events_fire_at_an_instant() {
    let up_to = |last| {
        let relay =
            format!("when m = 1 and n < {last} then m = 2 & n = n + 1; when m = 2 then m = 1 & n = n + 1");
        forge(&format!("n' = 0 from 0; m' = 0 from 0; when t >= 1 then m = 1 & n = 1; {relay}")).land_at_one()
    };
    assert_bound(&up_to(999).check().unwrap(), "n", ["999", "999"]);
    rejects(up_to(1000).check(), "due", "keeps firing");
}

#[test]
fn an_assignment_ends_what_was_known_of_its_variable() {
    let finally = |value| {
        let parts = "x' = 1 from 0; y' = 0 from [0.25, 0.5]; constants k = [2, 3]";
        forge(&format!("{parts}; when t >= 1 then x = {value}; finally x = k")).land_at_one().check()
    };
    finally("k").unwrap();
    rejects(finally("k; when t >= 1 then x = x + y"), "finally", "x = k");
}
