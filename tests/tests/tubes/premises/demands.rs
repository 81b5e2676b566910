//! `domain`, `disturbance`, `branch` and the demands, each on the whole of `c ± r`.

use odecert_check::evidence::switching::Choice;
use odecert_check::{Result, Theorem};

use crate::forgery::forge;
use crate::polynomial::vector;
use crate::sketch::{BAND, BEHIND_COLUMN, BEHIND_HELD, DECAY, DISC, Sketch, UNTIL};
use crate::verdict::rejects;

/// It reaches ±1 in its middle and ±1/2 at its ends. So a limit between these concerns no stride and no instant.
const BULGE: Sketch = Sketch { matrix: "1 - 0.75*s^2", ..BAND };

/// Asserts that `parts` passes with `L` just outside ±1, and that it breaks `premise` with `L` just inside.
#[track_caller]
fn limits(premise: &str, parts: &str, check: impl Fn(&str) -> Result<Theorem>) {
    check(&parts.replace('L', "1.01")).unwrap_or_else(|why| panic!("{parts}: {why}"));
    rejects(check(&parts.replace('L', "0.99")), premise, "segment 1");
}

#[track_caller]
fn limits_the_bulge(premise: &str, parts: &str) {
    limits(premise, parts, |parts| BULGE.check(parts));
}

#[test]
fn a_rate_is_defined_on_the_whole_tube() {
    for term in ["sqrt(L + x)", "log(L - x)", "1/(L + x)"] {
        limits_the_bulge("domain", &format!("x' = {term}/2^30 - 64*x from 0"));
    }
}

#[test]
fn a_gap_is_defined_on_the_whole_tube() {
    let defined = |limit| BULGE.check(&format!("{DECAY}; always sqrt({limit} + x) < 1000"));
    defined("2").unwrap();
    rejects(defined("0.99"), "domain", "segment 1");
}

#[test]
fn a_rate_is_defined_on_the_whole_range_of_a_disturbance() {
    let within = |low| {
        let proof =
            Sketch { ranges: &[[3.0, 5.0]], ..BAND }.proof("x' = sqrt(u) - 64*x from 0; inputs u = [3.5, 4]");
        let range = vector([5f64.midpoint(low), (5.0 - low) / 2.0]);
        proof.with_tube(|tube| tube.branching.ranges = vec![range]).check()
    };
    within(1.0).unwrap();
    rejects(within(0.0), "domain", "segment 1");
}

#[test]
fn an_input_lies_strictly_within_its_range() {
    let within =
        |range| Sketch { ranges: &[range], ..BAND }.check("x' = u - 64*x from 0; inputs u = [-1, 2]");
    within([-1.015625, 2.015625]).unwrap();
    rejects(within([-1.0, 2.015625]), "disturbance", "segment 1");
    rejects(within([-1.015625, 2.0]), "disturbance", "segment 1");
}

#[test]
fn a_range_holds_the_bound_of_its_call_on_the_whole_tube() {
    let within = |high| {
        let choice = Some(Choice { branch: 1, perturbed: true });
        Sketch { choice, ranges: &[[-0.25, high]], ..BULGE }.check("x' = max(x, 0) - 64*x from 0")
    };
    within(1.015625).unwrap();
    rejects(within(0.984375), "disturbance", "segment 1");
}

#[test]
fn a_branch_holds_on_the_whole_tube() {
    for call in ["if(x < L, 0, 128)", "min(x, L)", "abs(L + x)", "floor((x + L)/4)"] {
        limits_the_bulge("branch", &format!("x' = {call} - 64*x from 0"));
    }
}

#[test]
fn a_branch_is_the_chosen_one() {
    let taking = |branch| {
        Sketch { choice: Some(Choice { branch, perturbed: false }), ..BAND }
            .check("x' = if(x > 2, 0, 1) - 64*x from 0")
    };
    taking(1).unwrap();
    rejects(taking(0), "branch", "segment 1");
}

#[test]
fn a_branch_holds_in_a_neighbourhood_and_no_gap_departs() {
    let from = |condition| BAND.check(&format!("x' = if({condition}, 0, 1) - 64*x from 0"));
    from("t > -2^-30").unwrap();
    rejects(from("t >= 0"), "branch", "segment 1");
    rejects(from("t > 0"), "branch", "segment 1");
}

#[test]
fn no_event_fires_on_the_tube() {
    limits_the_bulge("events", &format!("{DECAY}; when x > L then x = 0"));
    limits_the_bulge("events", &format!("{DECAY}; when x <= -L then x = 0"));
}

#[test]
fn an_event_may_turn_false_but_not_true() {
    let when = |condition| BAND.check(&format!("{DECAY}; when {condition} then x = 0"));
    when("t + x/256 < 0.5").unwrap();
    rejects(when("t + x/256 > 0.5"), "events", "segment 1");
    // This gap falls at the centre, but not at the edge.
    rejects(when("t + x/32 < 0.5"), "events", "segment 1");
}

#[test]
fn a_gap_with_a_disturbance_has_no_trend() {
    let when = |condition, choice, ranges| {
        Sketch { choice, ranges, ..BAND }.check(&format!("{DECAY}; when {condition} < 0.5 then x = 0"))
    };
    let [exact, perturbed] = [false, true].map(|perturbed| Some(Choice { branch: 1, perturbed }));
    when("t + max(x, 2)/256", exact, &[]).unwrap();
    rejects(when("t + max(x, 2)/256", perturbed, &[[-1.0, 1.0]]), "events", "segment 1");
}

#[test]
fn no_section_is_crossed_on_the_tube() {
    let clocked =
        Sketch { centre: "0, (1 + s)/2, (1 + s)/2", matrix: "1; 0, (3 + 2*s)/2^30", rate: 0.25, ..DISC };
    let crossing = |level: &str| {
        let proof = forge(&format!("{DECAY}; y' = 1 from 0; section y = {level}; direction up"));
        proof.follow(&[clocked]).close_at(clocked, &format!("y - {level}")).check()
    };
    crossing(UNTIL).unwrap();
    rejects(crossing("0.5"), "transversal", "segment 1");
}

#[test]
fn no_time_of_at_is_passed_on_the_tube() {
    BAND.check(&format!("{DECAY}; at {UNTIL}")).unwrap();
    for time in ["0.5", "1"] {
        rejects(BAND.check(&format!("{DECAY}; at {time}")), "at", "segment 1");
    }
}

#[test]
fn always_holds_on_the_ellipsoid() {
    limits_the_bulge("always", &format!("{DECAY}; always x < L"));
    limits_the_bulge("always", &format!("{DECAY}; always x < 9 & x > -L"));
}

#[test]
fn always_holds_along_the_centre() {
    let arch = Sketch { centre: "1 - s^2, (1 + s)/2", matrix: "1/2^20", ..BAND };
    limits("always", "x' = 4 - 8*t - 64*(x - 4*t*(1 - t)) from 0; always x < L", |parts| arch.check(parts));
}

#[test]
fn always_holds_on_each_error_that_is_carried() {
    // The window keeps the start and the landing out of it.
    let parts = format!("a' = 0 from [-1, 1]; {DECAY}; always a < L or t < 0.25 or t > 0.75");
    limits("always", &parts, |parts| BEHIND_HELD.check(parts));
    limits("always", &parts, |parts| BEHIND_COLUMN.check_from_generator(parts));
}

#[test]
fn always_holds_for_each_input() {
    let sketch = Sketch { ranges: &[[-4.0, 4.0]], matrix: "16 - 15*s^2", rate: 8.0, ..BAND };
    let parts = format!("{DECAY}; inputs u = [-1, 1]; always (x + u)/8 < L");
    limits("always", &parts, |parts| sketch.check(parts));
}
