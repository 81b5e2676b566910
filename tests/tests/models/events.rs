//! When events fire and in what order, from the problem to the bounds.

use crate::system::system;
use crate::verdict::{assert_bound, certify, check};

/// Asserts the values of `bounds`, where x is the time and n a mode that starts at 0.
#[track_caller]
fn assert_values(parts: &str, bounds: &[(&str, &str)]) {
    let theorem = check(&certify(&system(&format!("x' = 1 from 0; n' = 0 from 0; {parts}")))).unwrap();
    for (name, value) in bounds {
        assert_bound(&theorem, name, [value, value]);
    }
}

#[test]
fn an_event_fires_at_the_infimum_of_the_times_when_it_is_true() {
    for (condition, time) in
        [("t > 0", "0"), ("x > 0", "0"), ("t != 0", "0"), ("t = 5", "5"), ("x = 5", "5"), ("t > 5", "5")]
    {
        let parts = format!("s' = 0 from -1; when {condition} then n = n + 1 & s = t; until 6");
        assert_values(&parts, &[("n", "1"), ("s", time)]);
    }
}

#[test]
fn a_condition_that_is_true_at_the_start_does_not_fire_there() {
    for condition in ["t >= 0", "t = 0", "x < 0.5", "x <= 0", "n = 0"] {
        assert_values(&format!("when {condition} then n = 1"), &[("n", "0")]);
    }
}

#[test]
fn an_event_fires_each_time_that_it_turns_true() {
    assert_values("when t < 1 or t > 2 then n = n + 1; until 3", &[("n", "1")]);
    assert_values("when t != 1 then n = n + 1; until 3", &[("n", "1")]);
    assert_values("when x >= 1 then n = n + 1 & x = 0; until 3.5", &[("n", "3"), ("x", "0.5")]);
    assert_values("when sin(t) > 0.5 then n = n + 1; until 14", &[("n", "3")]);
}

#[test]
fn assignments_use_the_values_from_before_their_event() {
    assert_values("when t >= 1 then x = n & n = x; until 3", &[("x", "2"), ("n", "1")]);
}

#[test]
fn the_events_of_an_instant_fire_in_the_order_of_the_file() {
    let digit = |condition, digit| format!("when {condition} then n = 10*n + {digit}");
    let events = [digit("t > 1", 1), digit("t = 1", 2), digit("2*t >= 2", 3)];
    assert_values(&format!("{}; until 2", events.join("; ")), &[("n", "123")]);
}

#[test]
fn an_event_that_is_due_fires_though_an_earlier_one_has_made_it_false() {
    assert_values("when x >= 1 then x = -5; when x >= 1 then n = x; until 2", &[("n", "-5"), ("x", "-4")]);
}

#[test]
fn an_event_that_another_sets_off_fires_after_those_already_due() {
    let events = "when n > 0 then n = 10*n + 3; when t >= 1 then n = 10*n + 1; when t >= 1 then n = 10*n + 2";
    assert_values(&format!("{events}; until 2"), &[("n", "123")]);
}

#[test]
fn a_cascade_may_fire_an_event_again() {
    let relay = "when m = 1 and n < 3 then m = 2 & n = n + 1; when m = 2 then m = 1";
    assert_values(&format!("m' = 0 from 0; when t >= 0.5 then m = 1; {relay}"), &[("n", "3"), ("m", "1")]);
}

#[test]
fn the_bounds_at_an_instant_come_after_its_events() {
    for condition in ["t >= 1", "t > 1", "t = 1"] {
        assert_values(&format!("when {condition} then x = 7"), &[("x", "7")]);
        let parts = format!("when {condition} then x = 7; until 2; at 0.5 & 1 & 2");
        assert_values(&parts, &[("x(0.5)", "0.5"), ("x(1)", "7"), ("x(2)", "8"), ("x", "8")]);
    }
    assert_values("when t > 0 then x = 7; at 0; define y = 2*x; report y", &[("x(0)", "7"), ("y(0)", "14")]);
}

#[test]
fn a_condition_on_modes_and_constants_is_exact() {
    let parts =
        "y' = if(n >= 0.1, 2, 1) from 0; z' = floor(10*n) from 0; when t >= 1 then n = n + 0.1; until 2";
    assert_values(parts, &[("y", "3"), ("z", "1")]);
    assert_values("constants k = 0.3; y' = if(k = 0.1 + 0.2, 1, 0) + ceil(10*k) from 0", &[("y", "4")]);
}

#[test]
fn the_parts_of_a_set_fire_at_their_own_times() {
    let parts = "x' = 1 from [0, 0.5]; s' = 0 from 0; when x >= 1 then x = 0 & s = t; until 1.25";
    let theorem = check(&certify(&system(parts))).unwrap();
    assert_bound(&theorem, "s", ["0.5", "1"]);
    assert_bound(&theorem, "x", ["0.25", "0.75"]);
}

#[test]
fn a_part_of_a_set_may_not_fire_at_all() {
    let theorem = check(&certify(&system("x' = 1 from [0, 1]; n' = 0 from 0; when x >= 1.5 then n = 1")));
    assert_bound(&theorem.unwrap(), "n", ["0", "1"]);
}
