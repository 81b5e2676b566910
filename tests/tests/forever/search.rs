//! What the search proves, and what it says where it cannot.

use odecert::Failure;
use odecert_check::Options;
use odecert_check::number::Interval;
use odecert_tests::{decimal, prove};

use crate::system::system;
use crate::verdict::bound;

/// Asserts a proof that any checker accepts, whose bound on `x` holds the true range and is within `slack` of it.
#[track_caller]
fn proves(parts: &str, [low, high]: [&str; 2], slack: &str) {
    let model = system(&format!("{parts}; until forever"));
    let bundle = prove(&model, 2).unwrap();
    assert!(bundle == prove(&model, 1).unwrap(), "the bundle depends on the threads");
    for extra_bits in [0, 3, 64] {
        let mut options = Options::default();
        (options.extra_bits, options.with_clauses) = (extra_bits, true);
        let theorem = odecert_check::check(&bundle[..], &options).unwrap();
        let (found, truth) = (bound(&theorem, "x"), Interval::between(decimal(low), decimal(high)));
        assert!(found.contains(&truth) && found.width() <= truth.width() + decimal(slack), "{found}");
    }
}

#[track_caller]
fn fails(parts: &str, words: &str) {
    let Err(Failure::NotProved(why)) = prove(system(&format!("{parts}; until forever")), 1) else {
        panic!("{parts}")
    };
    assert!(["the proof stops", words, "Try "].iter().all(|part| why.contains(part)), "{why}");
}

#[test]
fn rest() {
    proves("x' = 2 - x from [0, 1]", ["0", "2"], "0.04");
    proves("x' = -x^3 from [0.5, 1]", ["0", "1"], "0.02");
    proves("x' = -x from [-1, 1]; given x > 0.5; always x > -0.1", ["0", "1"], "0.02");
}

#[test]
fn limits() {
    proves("x' = 0.3 - x from [0, 1]; settles true; width 1e-50", ["0.3", "0.3"], "1e-50");
    proves("x' = 1 - k*x from 0; constants k = [1, 2]; settles true", ["0.5", "1"], "1e-5");
    proves("x' = y from 1; y' = -x - y - max(x, 0) from 0; settles true", ["0", "0"], "1e-12");
}

#[test]
fn windows_and_modes_before_a_limit() {
    let window = "x' = if(t < 3, 0, 2) - x from 1; always t < 9 or abs(x - 2) < 0.01; at 5; settles true";
    proves(window, ["2", "2"], "1e-12");
    proves("x' = if(t < 3, u, 0) - x from 0; inputs u = [-1, 1]; settles true", ["0", "0"], "1e-12");
    proves(
        "x' = 2*m - x from 0; m' = 0 from 1; when x >= 1.5 then m = 0.1; settles true",
        ["0.2", "0.2"],
        "1e-12",
    );
}

#[test]
fn cycles() {
    let hopf = "x' = x - y - x*(x^2 + y^2) from [0.2, 0.3]; y' = x + y - y*(x^2 + y^2) from 0";
    proves(hopf, ["-1", "1"], "0.04");
    proves(&format!("{hopf}; width 2.002"), ["-1", "1"], "0.002");
    proves("x' = 2 - x from 0; when x >= 1 then x = 0.25", ["0", "1"], "0.001");
}

#[test]
fn the_bounds_hold_the_state_before_an_event() {
    let parts = "x' = 2 - x from 0; define spike = if(x >= 1, 100, 0); when x >= 1 then x = 0.25";
    let bundle = prove(system(&format!("{parts}; report spike; until forever")), 1).unwrap();
    let mut options = Options::default();
    options.with_clauses = true;
    let theorem = odecert_check::check(&bundle[..], &options).unwrap();
    assert!(bound(&theorem, "spike").contains(&Interval::point(100)), "{theorem}");
}

#[test]
fn a_tube_keeps_to_the_width() {
    proves("x' = -1e7*(x - y) from 1; y' = 2 - y from 1; width 1.1", ["1", "2"], "0.1");
}

#[test]
fn forcing() {
    proves("x' = sin(t) + cos(t) - x from 0", ["-1", "1"], "0.04");
    proves("x' = sin(t)/1000000 - x from 1; always t < 30 or abs(x) < 1e-5", ["0", "1"], "0.0001");
    proves("x' = if(t - floor(t) < 0.5, 1, 0) - x from 0", ["0", "0.6224"], "0.02");
}

#[test]
fn inputs() {
    proves("x' = u - x from 0; inputs u = [-1, 1]", ["-1", "1"], "0.3");
    proves("x' = 1 + u - k*x from 0; inputs u = [-0.2, 0.2]; constants k = [0.5, 1]", ["0", "2.4"], "0.3");
}

#[test]
fn two_attractors_share_a_box() {
    proves("x' = x - x^3 from [-0.1, 0.5]", ["-1", "1"], "0.5");
}

#[test]
fn escapes() {
    fails("x' = x from [1, 2]", "escapes");
    fails("x' = x^2 - x from [0, 1.001]", "from x = 1.001");
    fails("x' = -1 - sqrt(x) from 1", "leaves the domain");
    fails("x' = u from 0; inputs u = [-1, 1]", "no equilibrium or cycle that attracts");
    fails("x' = v from 2; v' = -10 from 0; when x <= 0 then v = -0.8*v", "ever more often");
}

#[test]
fn time_that_does_not_repeat() {
    fails("x' = exp(-t) - x from 0", "without repeating");
    fails("x' = sin(t) + sin(pi*t) - x from 0", "without repeating");
}

#[test]
fn no_single_limit() {
    fails("x' = x - x^3 from [-0.1, 0.5]; settles true", "the limit x = -1");
    fails("x' = 1 from 0; when x >= 1 then x = 0; settles true", "cycle");
    fails("x' = sin(t) - x from 0; settles true", "periodic");
    fails("x' = u - x from 0; inputs u = [-1, 1]; settles true", "input");
}

#[test]
fn claims_that_are_too_strong() {
    fails("x' = 2 - x from 0; always x < 1.5", "breaks x < 1.5");
    fails("x' = 2 - x from 0; width 1", "within the width 1");
    fails("x' = k - x from 0; constants k = [1, 2]; settles true; width 0.5", "a larger width");
    fails("x' = -x from 1; always x > 0", "edge of a condition");
}
