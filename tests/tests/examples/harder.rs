//! Problems that need a particular ability of the search, and failures that need a particular message.

use odecert::Failure;
use odecert_check::Theorem;
use odecert_check::bundle::{Certificate, End, Plan};
use odecert_check::evidence::Record;
use odecert_tests::{check, decimal, problem, prove};

const LORENZ: &str = r#"ode = { x = "10*(y - x)", y = "x*(28 - z) - y", z = "x*y - 8/3*z" }"#;
const VAN_DER_POL: &str = r#"ode = { x = "y", y = "(1 - x^2)*y - x" }"#;

fn proved(lines: &[&str]) -> (Certificate, Theorem) {
    let bytes = prove(&problem(&lines.join("\n")), 0).unwrap();
    (Certificate::read(&bytes[..]).unwrap(), check(&bytes, 0, false).unwrap())
}

fn assert_refused(lines: &[&str], reason: &str) {
    match prove(&problem(&lines.join("\n")), 0) {
        Err(Failure::NotProved(why)) => assert!(why.contains(reason), "{why}"),
        outcome => panic!("{:?}", outcome.map(|_| "proved")),
    }
}

fn assert_near(theorem: &Theorem, name: &str, value: &str, distance: &str) {
    let range = &theorem.bounds.iter().find(|bound| bound.name == name).unwrap().range;
    let error = (range - &odecert_check::number::Interval::point(decimal(value))).magnitude();
    assert!(error < decimal(distance), "{name} in {range} is not near {value}");
}

#[test]
fn precision_rises_for_a_narrow_margin() {
    let claim = r#"flow = { until = 1, finally = ["x > 1.09999999999999999999999999"] }"#;
    let (bundle, _) = proved(&[r#"ode = { x = "1" }"#, "initial = { x = 0.1 }", claim]);
    assert!(matches!(bundle.plan, Plan::Flow { precision: 62.. }));
}

#[test]
fn a_periodic_orbit_to_thirty_digits() {
    let claim = r#"periodic = { section = "y = 0", direction = "down", radius = 0.1, width = 1e-30 }"#;
    let (_, theorem) = proved(&[VAN_DER_POL, "initial = { x = 2, y = 0 }", claim]);
    assert_near(&theorem, "period", "6.66328685932313018969968203048", "1e-28");
}

#[test]
fn a_set_close_to_a_blow_up_is_split() {
    let (bundle, theorem) =
        proved(&[r#"ode = { x = "x^2" }"#, "initial = { x = [0, 0.999] }", "flow = { until = 1 }"]);
    assert!(bundle.records.iter().any(|record| matches!(record, Record::Split(_))));
    assert!(theorem.bounds[0].range.high >= 999 && theorem.bounds[0].range.low <= 0);
}

#[test]
fn a_condition_may_hold_with_equality_at_the_start() {
    let claim = r#"flow = { until = 1, always = ["x >= 0"] }"#;
    let (_, theorem) = proved(&[r#"ode = { x = "1 - x" }"#, "initial = { x = 0 }", claim]);
    assert_near(&theorem, "x", "0.632120558828557678", "1e-15");
}

#[test]
fn a_start_on_a_section_that_is_not_dyadic_is_no_crossing() {
    let claim = r#"poincare = { section = "q = 0.1", direction = "up" }"#;
    let (_, theorem) = proved(&[r#"ode = { q = "p", p = "-q" }"#, "initial = { q = 0.1, p = 1 }", claim]);
    assert_near(&theorem, "time", "6.283185307179586477", "1e-13");
}

#[test]
fn values_may_leave_the_range_of_doubles() {
    let (_, theorem) = proved(&[r#"ode = { x = "x" }"#, "initial = { x = 1 }", "flow = { until = 1000 }"]);
    assert_near(&theorem, "x", "1.970071114017047e434", "1e423");
}

#[test]
fn a_trapping_region_needs_no_saddle_and_no_mirror() {
    let (bundle, _) = proved(&[
        r#"ode = { x = "-y - z", y = "x + 0.2*y", z = "0.2 + z*(x - 2.2)" }"#,
        "initial = { x = 0, y = -3.9, z = 0.06 }",
        r#"trapping = { section = "x = 0", direction = "up" }"#,
    ]);
    assert!(matches!(bundle.plan, Plan::Trapping(witness) if witness.saddle.is_none()));
}

#[test]
fn a_failing_cell_is_named_with_its_condition() {
    let folder = tempfile::tempdir().unwrap();
    let cells = folder.path().join("cells.csv");
    let header = "x_min,x_max,y_min,y_max,angle_min,angle_max,expansion,preexpansion";
    std::fs::write(&cells, format!("{header}\n-2.15,-2.14,2.07,2.08,40,60,1,1\n")).unwrap();
    let claim = format!(
        r#"trapping = {{ section = "z = 27", direction = "down", mirror = ["x", "y"], cells = {cells:?} }}"#
    );
    assert_refused(&[LORENZ, &claim], "cell 1 ([-2.15, -2.14] by [2.07, 2.08]) fails at t = 0.7");
    assert_refused(&[LORENZ, &claim], "region: the image");
}

#[test]
fn a_cell_across_the_stable_manifold_asks_for_the_equilibrium() {
    let claim = r#"trapping = { section = "z = 27", direction = "down", mirror = ["x", "y"] }"#;
    assert_refused(&[LORENZ, "initial = { x = 1, y = 1, z = 1 }", claim], "name that as the equilibrium");
}

#[test]
fn a_box_on_a_cycle_is_reboxed_on_a_long_span_and_still_holds_its_orbits() {
    let flow = "flow = { until = 1000 }";
    let (bundle, theorem) =
        proved(&[VAN_DER_POL, "initial = { x = [1.999, 2.001], y = [-0.001, 0.001] }", flow]);
    let reboxes = |record: &Record| matches!(record, Record::Step(step) if matches!(step.end, End::Into { fresh: true, .. }));
    assert!(bundle.records.iter().any(reboxes));
    assert!(!bundle.records.iter().any(|record| matches!(record, Record::Split(_))));
    for corner in
        ["x = 1.999, y = -0.001", "x = 1.999, y = 0.001", "x = 2.001, y = -0.001", "x = 2.001, y = 0.001"]
    {
        let (_, orbit) = proved(&[VAN_DER_POL, &format!("initial = {{ {corner} }}"), flow]);
        for (set, point) in theorem.bounds.iter().zip(&orbit.bounds) {
            assert!(set.range.contains(&point.range), "{corner}: {} misses {}", set.range, point.range);
            assert!(set.range.width() < decimal("0.0025"));
        }
    }
}

#[test]
fn a_width_below_the_true_spread_is_called_impossible() {
    let initial = "initial = { x = [1.25, 1.55], y = [2.35, 2.45] }";
    assert_refused(
        &[VAN_DER_POL, initial, "flow = { until = 7, width = 0.4 }"],
        "y spreads over at least 0.4",
    );
}

#[test]
fn a_corner_that_blows_up_is_named() {
    assert_refused(
        &[r#"ode = { x = "x^2" }"#, "initial = { x = [0, 1.0001] }", "flow = { until = 1 }"],
        "x = 1.0001 blows up",
    );
}

#[test]
fn an_orbit_that_runs_away_never_returns() {
    let claim = r#"poincare = { section = "x = 0", direction = "up" }"#;
    assert_refused(&[r#"ode = { x = "1" }"#, "initial = { x = 1 }", claim], "never returns");
}

#[test]
fn a_guess_too_far_from_the_orbit_is_told_the_distance() {
    let claim = r#"periodic = { section = "y = 0", direction = "down", radius = 0.1 }"#;
    assert_refused(&[VAN_DER_POL, "initial = { x = 2.5, y = 0 }", claim], "at a distance of 0.49");
}

#[test]
fn a_set_whose_strides_crawl_towards_a_pole_is_split() {
    let kepler = r#"ode = { x = "u", y = "v", u = "-x/(x^2 + y^2)^1.5", v = "-y/(x^2 + y^2)^1.5" }"#;
    let initial = "initial = { x = [0.99, 1.01], y = [-0.01, 0.01], u = 0, v = [0.99, 1.01] }";
    let (bundle, theorem) = proved(&[kepler, initial, r#"flow = { until = "5*pi/2" }"#]);
    assert!(bundle.records.iter().any(|record| matches!(record, Record::Split(_))));
    // The centre of the box is on the unit circle.
    assert!(theorem.bounds[1].range.contains(&odecert_check::number::Interval::point(1)));
}
