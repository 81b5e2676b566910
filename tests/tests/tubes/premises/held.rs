//! `held` and `forward`.

use odecert_check::evidence::switching::Choice;

use crate::forgery::forge;
use crate::sketch::{BAND, BEHIND_COLUMN, BEHIND_HELD, Sketch, UNTIL, flow};
use crate::verdict::rejects;

/// Without a moving component, no inequality between matrices can fail.
const STILL: Sketch = Sketch { held: &[Some(0.0); 2], entry: Some(""), matrix: "", congruence: "", ..BAND };

const REST: &str = "x' = 0 from 0";

#[test]
fn only_a_component_without_a_rate_is_held() {
    STILL.check(REST).unwrap();
    // The last two are 0 on the tube, but not plainly.
    for rate in ["1", "2^-100", "t", "x", "sin(x)*t"] {
        rejects(STILL.check(&format!("x' = {rate} from 0")), "held", "that moves");
    }
}

#[test]
fn the_rate_of_a_held_component_is_that_of_its_branch() {
    let choosing = |perturbed, ranges| {
        Sketch { choice: Some(Choice { branch: 1, perturbed }), ranges, ..STILL }
            .check("x' = max(t - 2, 0) from 0")
    };
    choosing(false, &[]).unwrap();
    rejects(choosing(true, &[[-1.0, 1.0]]), "held", "that moves");
}

#[test]
fn the_time_is_held() {
    // This matrix grows as one must for a component that neither decays nor grows.
    let growing =
        Sketch { entry: Some("1"), matrix: "(3 + 2*s)/2^15/2^15", congruence: "1", rate: 0.25, ..STILL };
    Sketch { held: &[None, Some(0.0)], ..growing }.check(REST).unwrap();
    rejects(Sketch { held: &[Some(0.0), None], ..growing }.check(REST), "held", "the time is not");
}

#[test]
fn the_centre_of_a_held_component_is_constant() {
    for drift in ["1 + s", "1 - s^2", "(1 + s)/2^30"] {
        rejects(Sketch { centre: &format!("{drift}, (1 + s)/2"), ..STILL }.check(REST), "held", "varies");
    }
    let along = |centre| {
        let sketch = Sketch { held: &[Some(0.0), None, Some(0.0)], centre, ..BEHIND_HELD };
        sketch.check("a' = 0 from [-1, 1]; x' = a - 64*x from 0")
    };
    along("e, 0, (1 + s)/2").unwrap();
    rejects(along("-s*e, 0, (1 + s)/2"), "held", "varies");
}

#[test]
fn an_uncertain_constant_is_held_like_a_variable() {
    let along = |centre| {
        let sketch = Sketch { symbols: 1, held: &[None, Some(0.0), Some(0.0)], centre, ..BAND };
        sketch.check("constants k = [-1, 1]; x' = k - 64*x from 0")
    };
    along("0, e, (1 + s)/2").unwrap();
    rejects(along("0, e*(1 - s)/2, (1 + s)/2"), "held", "varies");
}

#[test]
fn a_column_is_constant_in_each_held_component_and_in_the_time() {
    let carrying = |columns| {
        Sketch { columns, ..BEHIND_COLUMN }.check_from_generator("a' = 0 from [-1, 1]; x' = -64*x from 0")
    };
    carrying("1, (1 + s)/4, 0").unwrap();
    rejects(carrying("(1 - s)/2, (1 + s)/4, 0"), "held", "varies");
    rejects(carrying("1, (1 + s)/4, (1 + s)/2^15"), "held", "varies");
}

#[test]
fn the_time_rises_throughout() {
    let timed = |time| Sketch { centre: &format!("0, {time}"), ..STILL }.check(REST);
    timed("(1 + s)/4 + (1 + s)^2/8").unwrap();
    // It stands, falls, starts at rest, ends at rest, and turns back in the middle.
    for time in ["0", "-(1 + s)/2", "(1 + s)^2/4", "1 - (1 - s)^2/4", "(1 - s)/2 + s^3"] {
        rejects(timed(time), "forward", "segment 1");
    }
}

#[test]
fn the_time_rises_for_each_value_of_the_symbols() {
    let timed = |swing| {
        let centre = format!("e, (1 + s)/2 + {swing}*e*(1 - s^2)");
        let sketch = Sketch { symbols: 1, centre: &centre, ..STILL };
        // The box of the last step must not depend on that swing.
        let end = Sketch { centre: "e, 1", ..sketch };
        let proof = flow("x' = 0 from [-1, 1]").follow(&[sketch, end]);
        proof.with_tube(|tube| tube.segments.truncate(1)).close(end).check()
    };
    timed("0.125").unwrap();
    rejects(timed("0.25"), "forward", "segment 1");
}

#[test]
fn on_a_backward_span_the_time_falls_and_each_rate_is_negated() {
    let backward = |rate, time| {
        let sketch = Sketch { centre: &format!("0, {time}"), ..BAND };
        let proof = forge(&format!("x' = {rate} from 0; until -{UNTIL}")).follow(&[sketch]);
        proof.close_at(sketch, &format!("-{UNTIL} - t")).check()
    };
    backward("64*x", "-(1 + s)/2").unwrap();
    rejects(backward("64*x", "(1 + s)/2"), "forward", "segment 1");
    rejects(backward("-64*x", "-(1 + s)/2"), "definite", "segment 1");
}
