//! `tube`: each kind of vector counts.

use odecert_check::{Result, Theorem};

use crate::sketch::{BAND, BEHIND_COLUMN, BEHIND_HELD, DECAY, DISC, Sketch, size};
use crate::verdict::rejects;

/// Asserts that one vector alone keeps a false claim out, where `push` is 1 for some solution and nothing else is in v.
///
/// With the factor 128 that solution is 2 - 2 exp(-64 t), and breaks the condition. The tube, within ±1, meets it.
#[track_caller]
fn counts(push: &str, check: impl Fn(&str) -> Result<Theorem>) {
    let pushed = |factor| check(&format!("x' = {factor}*{push} - 64*x from 0; always x < 1.9"));
    for factor in ["62", "-62"] {
        pushed(factor).unwrap();
    }
    for factor in ["64", "-64", "128"] {
        rejects(pushed(factor), "tube", "segment 1");
    }
}

fn behind_held(rest: &str) -> Result<Theorem> {
    BEHIND_HELD.check(&format!("a' = 0 from [-1, 1]; {rest}"))
}

fn behind_column(rest: &str) -> Result<Theorem> {
    BEHIND_COLUMN.check_from_generator(&format!("a' = 0 from [-1, 1]; {rest}"))
}

#[test]
fn the_defect_of_the_centre_counts() {
    for push in ["1", "t", "(1 - t)", "4*t*(1 - t)"] {
        counts(push, |parts| BAND.check(parts));
    }
    let symbolic = Sketch { held: &[Some(0.0), None, Some(0.0)], centre: "e, 0, (1 + s)/2", ..BEHIND_HELD };
    counts("a", |rest| symbolic.check(&format!("a' = 0 from [-1, 1]; {rest}")));
}

#[test]
fn the_defect_of_a_column_counts() {
    counts("a", behind_column);
}

#[test]
fn the_error_of_a_held_component_counts() {
    counts("a", behind_held);
}

#[test]
fn a_disturbance_counts_with_its_radius_and_its_middle() {
    for (input, range) in [("[-1, 1]", [-1.015625, 1.015625]), ("[0.9, 1]", [0.875, 1.015625])] {
        let sketch = Sketch { ranges: &[range], ..BAND };
        counts("u", |rest| sketch.check(&format!("inputs u = {input}; {rest}")));
    }
}

#[test]
fn the_nonlinear_remainder_counts() {
    counts("a^2", behind_held);
    counts("a^2", behind_column);
    let sketch = Sketch { ranges: &[[-4.03125, 4.03125]], ..BAND };
    counts("u^2/16", |rest| {
        let proof = sketch.proof(&format!("inputs u = [-4, 4]; {rest}"));
        proof.with(|proof| proof.last_stride().0.room[0] = size(0.6)).check()
    });
}

#[test]
fn the_remainder_in_a_moving_component_counts() {
    let squared = |factor| BAND.check(&format!("x' = {factor}*x^2 - 64*x from 0.75"));
    squared(63).unwrap();
    rejects(squared(64), "tube", "segment 1");
    // This solution blows up.
    rejects(squared(128), "tube", "segment 1");
}

#[test]
fn the_curvature_is_taken_on_the_whole_tube() {
    // That of the cube is 0 at the centre, and 6 at the edge.
    behind_held("x' = 21*a^3 - 64*x from 0").unwrap();
    rejects(behind_held("x' = 22*a^3 - 64*x from 0"), "tube", "segment 1");
}

#[test]
fn the_remainder_is_taken_at_the_fastest_pace_of_the_time() {
    // θ runs from 1/4 to 3/4, so μ is 16.
    let sketch = Sketch { centre: "0, 0, (1 + s)/4 + (1 + s)^2/8", rate: 16.0, ..BEHIND_HELD };
    let pushed = |factor| sketch.check(&format!("a' = 0 from [-1, 1]; x' = {factor}*a^2 - 64*x from 0"));
    pushed(21).unwrap();
    rejects(pushed(22), "tube", "segment 1");
}

#[test]
fn the_error_of_the_time_counts() {
    let late = |error: f64| {
        let sketch =
            Sketch { held: &[None, Some(error)], centre: "(1 + s)/2, (1 + s)/2", matrix: "1/2^24", ..BAND };
        sketch.check("x' = 1 - 64*(x - t) from 0")
    };
    late(0.99 / 4096.0).unwrap();
    rejects(late(1.0 / 4096.0), "tube", "segment 1");
}

/// A thin tube around a solution that neither decays nor grows.
const THIN: Sketch = Sketch { matrix: "(3 + 2*s)/1024", rate: 0.25, ..BAND };

#[test]
fn the_centre_moves_as_the_solution_does() {
    let along = |centre, claim| Sketch { centre, ..THIN }.check(&format!("x' = 1 from 0; finally {claim}"));
    along("(1 + s)/2, (1 + s)/2", "x < 1.5").unwrap();
    rejects(along("(1 + s)/8, (1 + s)/2", "x < 0.5"), "tube", "segment 1");
    let resting = |centre| Sketch { centre, ..THIN }.check("x' = 0 from 0");
    resting("0, (1 + s)/2").unwrap();
    rejects(resting("(1 + s)/2, (1 + s)/2"), "tube", "segment 1");
}

#[test]
fn a_column_shrinks_only_as_the_solutions_do() {
    let carrying = |columns, claim| {
        Sketch { columns, ..THIN }.check_from_generator(&format!("x' = 0 from [-1, 1]; finally {claim}"))
    };
    carrying("1, 0", "x < 1.5").unwrap();
    rejects(carrying("(1 - s)/2, 0", "x < 0.5"), "tube", "segment 1");
}

#[test]
fn the_vectors_add_up_and_never_cancel() {
    for signs in [["+", "+"], ["-", "+"], ["+", "-"], ["-", "-"]] {
        let pushed =
            |last| behind_held(&format!("x' = 21 {} 21*a {} {last}*a^2 - 64*x from 0", signs[0], signs[1]));
        pushed(21).unwrap();
        rejects(pushed(22), "tube", "segment 1");
    }
}

#[test]
fn the_rows_add_up_by_their_squares() {
    let pushed = |push| DISC.check(&format!("x' = {push} - 64*x from 0; y' = -{push} - 64*y from 0"));
    pushed(45).unwrap();
    rejects(pushed(46), "tube", "segment 1");
}

#[test]
fn a_congruence_scales_the_vectors_too() {
    for congruence in ["1024", "-1/1024"] {
        counts("1", |parts| Sketch { congruence, ..BAND }.check(parts));
    }
}

#[test]
fn the_rate_is_positive() {
    Sketch { rate: 1e-9, ..BAND }.check(DECAY).unwrap();
    rejects(Sketch { rate: 0.0, ..BAND }.check(DECAY), "tube", "segment 1");
}
