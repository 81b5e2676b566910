//! `disturbance` and `room`, and the error that a disturbance leaves in the image.

use odecert_check::number::{Interval, Size};
use odecert_tests::decimal;

use crate::forgery::forge;
use crate::verdict::{bound, rejects};

const MARGIN: f64 = 1.0 / 64.0;

#[test]
fn a_range_holds_the_bound_of_its_call() {
    for (call, branch, low, high) in [
        ("if(x < 0, 1, 3)", 0, 0.0, 2.0),
        ("if(x < 0, 1, 3)", 1, -2.0, 0.0),
        ("max(x, 0)", 0, 0.0, 0.5),
        ("max(x, 0)", 1, 0.0, 1.0),
        ("min(x, 0)", 0, -1.0, 0.0),
        ("min(x, 0)", 1, -0.5, 0.0),
        ("abs(x)", 0, 0.0, 1.0),
        ("abs(x)", 1, 0.0, 2.0),
        ("floor(x + 0.25)", 1, -2.0, 0.0),
        ("ceil(x + 0.25)", -1, 1.0, 3.0),
        // These end on a jump, and so have the value beside it too.
        ("floor(2*x)", 0, -2.0, 2.0),
        ("ceil(2*x)", 0, -1.0, 3.0),
        ("sqrt(max(4*x, 0))", 0, 0.0, 2.0),
        ("abs(4*x - 2)^1.5", 0, 0.0, 8.0),
        ("exprel(x)", 1, -1.359375, 1.359375),
        ("exprel(x)", 2, -0.453125, 0.453125),
    ] {
        let proof = forge(&format!("x' = 0 from [-0.5, 1]; y' = {call} from 0")).exact();
        let within = |low, high| proof.clone().land_at_one().perturbed(branch).range(low, high).check();
        within(low - MARGIN, high + MARGIN).unwrap_or_else(|why| panic!("{call}, {branch}: {why}"));
        rejects(within(low + MARGIN, high + MARGIN), "disturbance", "ranges over");
        rejects(within(low - MARGIN, high - MARGIN), "disturbance", "ranges over");
    }
}

#[test]
fn an_input_lies_strictly_within_its_range() {
    let within =
        |low, high| forge("x' = u from 0; inputs u = [-1, 2]").land_at_one().range(low, high).check();
    let theorem = within(-1.0 - MARGIN, 2.0 + MARGIN).unwrap();
    assert!(bound(&theorem, "x").contains(&Interval::between(decimal("-1"), decimal("2"))));
    rejects(within(-1.0, 2.0 + MARGIN), "disturbance", "clause 1");
    rejects(within(-1.0 - MARGIN, 2.0), "disturbance", "clause 1");
}

#[test]
fn each_disturbance_has_its_own_range() {
    let proof = forge("x' = u from 0; y' = w from 0; inputs u = [0, 1]; inputs w = [4, 5]").land_at_one();
    proof.clone().range(-1.0, 2.0).range(3.0, 6.0).check().unwrap();
    rejects(proof.range(-1.0, 2.0).range(-1.0, 2.0).check(), "disturbance", "clause 2");
}

#[test]
fn the_room_holds_what_a_disturbance_does_within_a_stride() {
    let proof = forge("x' = u from 0; inputs u = [-1, 1]").land_at_one().range(-2.0, 2.0);
    let with_room = |room| proof.clone().with(|proof| proof.last_stride().0.room = vec![room, Size(0, 0)]);
    // h w/2 is 144/128.
    with_room(Size(145, -7)).check().unwrap();
    rejects(with_room(Size(144, -7)).check(), "room", "component 0");
}

#[test]
fn the_room_holds_what_one_deviation_does_to_another() {
    let proof = forge("x' = u from 0; y' = 4*x from 0; inputs u = [-1, 1]").land_at_one().range(-2.0, 2.0);
    let with_room = |y| {
        proof
            .clone()
            .with(|proof| proof.last_stride().0.room = vec![Size(2, 0), Size(y, 0), Size(0, 0)])
            .check()
    };
    // y may deviate by 4 h times the room of x.
    with_room(10).unwrap();
    rejects(with_room(9), "room", "component 1");
}

#[test]
fn the_image_holds_what_no_constant_input_reaches() {
    let proof = forge("x' = u*(t - 0.5) from 0; inputs u = [-1, 1]; until 1 + 2^-10");
    let proof = proof.stride("1").range(-1.125, 1.125);
    let proof = proof.land("0.002", "t - 1 - 2^-10").range(-1.125, 1.125);
    let stating = |error| proof.clone().with(|proof| proof.last().1.errors[1][0] = error).check();
    // At t = 1 each constant input gives 0, and sign(t - 0.5) gives 0.25.
    rejects(stating(Size(1, -2)), "errors", "component 0");
    assert!(bound(&stating(Size(1, 0)).unwrap(), "x").high > 0.25);
}

#[test]
fn a_condition_holds_along_what_no_constant_input_reaches() {
    let below = |limit| {
        let parts = format!("x' = u*(1 - 2*t) from 0; inputs u = [-1, 1]; always x < {limit}");
        let proof = forge(&parts).land_at_one().range(-1.125, 1.125);
        proof.with(|proof| proof.last_stride().0.room = vec![Size(5, -1), Size(0, 0)]).check()
    };
    below("9").unwrap();
    // A constant input reaches 0.25, and one that turns reaches 0.5.
    rejects(below("0.499"), "always", "stride 1");
}
