//! Conditions that hold with equality somewhere, and false ones that look like them.

use odecert::{Failure, Settings};
use odecert_check::Options;
use odecert_check::evidence::Record;
use odecert_tests::{problem, prove};

const OSCILLATOR: &str = r#"ode = { x = "y", y = "-x" }"#;

/// Asserts that the proof uses invariants, and that it does not depend on the checker's rounding.
#[track_caller]
fn assert_proved(lines: &[&str]) {
    let problem = problem(&lines.join("\n"));
    let certificate = odecert::certify(&problem, Settings::default()).unwrap();
    assert!(matches!(certificate.records[0], Record::Invariants(_)));
    for extra_bits in [0, 3, 64] {
        let mut options = Options::default();
        options.extra_bits = extra_bits;
        let theorem = odecert_check::check(&certificate.to_bytes().unwrap()[..], &options).unwrap();
        assert_eq!(theorem.statement, problem.statement);
    }
}

#[track_caller]
fn assert_not_proved(lines: &[&str]) {
    let outcome = prove(&problem(&lines.join("\n")), 0).map(|_| "proved");
    assert!(matches!(outcome, Err(Failure::NotProved(_))), "{outcome:?}");
}

#[test]
fn a_decay_never_passes_its_start() {
    assert_proved(&[include_str!("repairs/below-start.toml")]);
}

#[test]
fn an_edge_of_the_box_may_move_inward_or_rest() {
    assert_proved(&[include_str!("repairs/box-edge.toml")]);
    assert_proved(&[include_str!("repairs/edge-at-rest.toml")]);
}

#[test]
fn an_epidemic_keeps_its_total_and_its_signs() {
    assert_proved(&[include_str!("repairs/conserved-total.toml")]);
}

#[test]
fn the_contact_at_the_start_may_be_of_second_order() {
    assert_proved(&[
        OSCILLATOR,
        "initial = { x = 1, y = 0 }",
        r#"flow = { until = 5, always = ["x <= 1"] }"#,
    ]);
}

#[test]
fn a_fast_decay_stays_strictly_positive() {
    let claim = r#"flow = { until = 10, always = ["x > 0"], finally = ["x > 0"] }"#;
    assert_proved(&["constants.k = [1, 20]", "ode.x = '-k*x'", "initial.x = 1", claim]);
}

#[test]
fn an_energy_is_conserved() {
    let claim = r#"flow = { until = 20, always = ["x^2 + y^2 <= 1"], finally = ["x^2 + y^2 in [1, 1]"] }"#;
    assert_proved(&[OSCILLATOR, "initial = { x = 0.6, y = 0.8 }", claim]);
    let claim = r#"flow = { until = 10, always = ["y^2/2 - cos(x) <= -cos(1)"] }"#;
    assert_proved(&[r#"ode = { x = "y", y = "-sin(x)" }"#, "initial = { x = 1, y = 0 }", claim]);
}

#[test]
fn time_may_run_backward() {
    let claim = r#"flow = { until = -1, always = ["x <= 0.3"] }"#;
    assert_proved(&[r#"ode = { x = "1 + x^2" }"#, "initial = { x = [0, 0.3] }", claim]);
}

#[test]
fn a_leak_too_small_to_sample_is_not_proved() {
    assert_not_proved(&[include_str!("repairs/unprovable-edge-leaks.toml")]);
    assert_not_proved(&[include_str!("repairs/unprovable-leaking-total.toml")]);
}

#[test]
fn a_rate_of_zero_where_a_condition_is_tight_proves_nothing() {
    assert_not_proved(&[include_str!("repairs/unprovable-flat-condition.toml")]);
    assert_not_proved(&[include_str!("repairs/unprovable-touching.toml")]);
}
