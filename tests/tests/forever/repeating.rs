//! `period`.

use crate::region::{basin, cell, changed, endless, number};
use crate::system::expr;
use crate::verdict::rejects;

/// Whether the system repeats from `time` on. If so, all that its proof lacks is the steps.
#[track_caller]
fn repeats(parts: &str, time: i32, period: Option<&str>) -> bool {
    let region = changed(cell(), |region| (region.time, region.period) = (number(time), period.map(expr)));
    let error = endless(parts, region).check().map(drop).unwrap_err();
    assert!(matches!(error.premise(), Some("period" | "cover")), "{parts}: {error}");
    error.premise() == Some("cover")
}

fn forced(term: &str, period: Option<&str>) -> bool {
    repeats(&format!("x' = {term} - x from 0; constants k = [1, 2]"), 0, period)
}

#[test]
fn a_period_is_a_positive_number() {
    assert!(forced("1", Some("1")));
    for period in ["0", "-1", "k", "1 + t", "1 + x^2"] {
        assert!(!forced("1", Some(period)), "{period}");
    }
}

#[test]
fn a_rate_has_no_shift() {
    for term in ["t", "t*x", "k*t", "t^2", "exp(-t)", "floor(t)", "max(t, 1)"] {
        assert!(!forced(term, None) && !forced(term, Some("1")), "{term}");
    }
}

#[test]
fn an_angle_turns_by_whole_turns() {
    assert!(forced("sin(t) + cos(3*t)", Some("2*pi")) && forced("sin(2*pi*t)", Some("3")));
    for period in [None, Some("pi"), Some("2"), Some("6.283185307179586")] {
        assert!(!forced("sin(t)", period), "{period:?}");
    }
    assert!(!forced("sin(k*t)", Some("2*pi")) && !forced("tanh(t)", Some("2*pi")));
}

#[test]
fn a_floor_steps_by_a_whole_number() {
    assert!(forced("t - floor(t)", Some("2")) && forced("ceil(t/2) - t/2", Some("2")));
    assert!(!forced("t - floor(t)", Some("1/2")) && !forced("t - floor(t)", None));
}

#[test]
fn a_term_that_cancels_repeats_too() {
    assert!(!forced("sqrt(9 - t) - sqrt(9 - t)", None));
}

#[test]
fn assignments_and_reports_repeat() {
    assert!(repeats("x' = 1 from 0; when x > 1 then x = 0; define y = 2*x; report y", 0, None));
    assert!(!repeats("x' = 1 from 0; when x > 1 then x = t", 0, None));
    assert!(!repeats("x' = -x from 0; define y = x + t; report y", 0, None));
}

#[test]
fn a_gap_in_the_time_is_spent() {
    let uses = [
        "x' = if(t < 5, 1, 0) - x from 0",
        "x' = -x from 0; always t < 5 or x < 1",
        "x' = -x from 0; when t > 5 then x = 1",
        "x' = -x from 0; at 5",
    ];
    for parts in uses {
        assert!(repeats(parts, 6, None) && !repeats(parts, 5, None) && !repeats(parts, 4, None), "{parts}");
    }
    let late = "x' = -x from 0; constants k = [1, 7]; always t < k or x < 1";
    assert!(repeats(late, 8, None) && !repeats(late, 6, None));
    assert!(!repeats("x' = -x from 0; always x < t + 1", 6, None));
}

#[test]
fn a_basin_allows_no_period() {
    let region = changed(basin("0", |_| ()), |region| region.period = Some(expr("1")));
    rejects(endless("x' = -x from 0", region).check(), "period", "basin");
}
