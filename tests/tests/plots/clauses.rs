//! Statements with definitions, switches, inputs and events.

use std::f64::consts::{PI, TAU};

use odecert::plot;
use odecert::plot::chart::{Chart, Mark};
use odecert_check::bundle::Certificate;
use odecert_check::evidence::{End, Record};

use super::{assert_near, bundle, circle, covers, extent, labels, layer, table};

/// A ball that is dropped from the height `h` lands at `sqrt(h)` with the speed `2 sqrt(h)`, and again at `2 sqrt(h)`.
const BALL: &str = "[ode]\nx = 'v'\nv = '-2'\n[initial]\nx = '[1, 1.1]'\nv = '0'\n\
                    [[event]]\nwhen = 'x <= 0'\nthen = ['v = -v/2']\n[flow]\n";

fn ball(flow: &str) -> Vec<u8> {
    bundle(&format!("{BALL}{flow}"))
}

fn chart(bundle: &[u8]) -> Chart {
    plot::chart(bundle, None).unwrap()
}

fn height(from: f64, t: f64) -> f64 {
    let fall = from.sqrt();
    let bounce = |start: f64, length: f64| (t - start) * (start + length - t);
    (from - t * t).max(bounce(fall, fall)).max(bounce(2.0 * fall, fall / 2.0))
}

#[test]
fn a_ball_is_drawn_down_to_the_floor_and_no_further() {
    let chart = chart(&ball("until = '2.3'"));
    assert_eq!(labels(&chart), ["t", "x"]);
    let corners = layer(&chart, "flowpipe").1;
    assert_near(extent(&corners, 0), [0.0, 2.3], 0.005);
    assert_near(extent(&corners, 1), [0.0, 1.1], 0.005);
    for (from, k) in [1.01, 1.05, 1.09].into_iter().flat_map(|from| (1..46).map(move |k| (from, k))) {
        let t = f64::from(k) / 20.0;
        // Where the orbits cross, the set is thinner than the half pixel that a drawing may be off by.
        let near = (-10..=10).any(|k| covers(&chart, [t, height(from, t) + 1e-4 * f64::from(k)]));
        assert!(near, "from {from} at {t}");
    }
}

#[test]
fn a_shaken_ball_is_cut_off_at_the_floor() {
    let shaken = BALL.replace("'-2'", "'-2 + u'");
    let chart = chart(&bundle(&format!("[inputs]\nu = '[-0.05, 0.05]'\n{shaken}until = '1.5'")));
    assert!(extent(&layer(&chart, "flowpipe").1, 1)[0] > -0.05);
    assert!(covers(&chart, [1.02, height(1.05, 1.02)]));
    assert!(chart.layers.iter().all(|layer| layer.label != "jumps"));
}

#[test]
fn each_event_is_marked_where_it_leaves_the_state() {
    let (bundle, fall) = (ball("until = '2.3'"), 1f64.midpoint(1.1f64.sqrt()));
    let over_time = chart(&bundle);
    let (mark, dots) = layer(&over_time, "when x <= 0: v := ");
    assert_eq!((mark, dots.len()), (Mark::Dots, 2));
    assert_near(dots[0], [fall, 0.0], 0.01);
    assert_near(dots[1], [2.0 * fall, 0.0], 0.01);
    assert!(over_time.layers.iter().all(|layer| layer.label != "jumps"));

    let jumps = layer(&plot::chart(&bundle, Some(["t", "v"])).unwrap(), "jumps").1;
    assert_eq!(jumps.len(), 4);
    assert_near(jumps[0], [fall, -2.0 * fall], 0.01);
    assert_near(jumps[1], [fall, fall], 0.01);
}

#[test]
fn many_events_share_one_entry_and_a_mode_is_no_default_axis() {
    let events: String =
        (1..=4).map(|k| format!("[[event]]\nwhen = 't >= {k}'\nthen = ['m = {k}']\n")).collect();
    let ode = "[ode]\nm = '0'\nx = 'm'\n[initial]\nm = '0'\nx = '0'\n";
    let chart = chart(&bundle(&format!("{ode}{events}[flow]\nuntil = '5'")));
    assert_eq!(labels(&chart), ["t", "x"]);
    let dots = layer(&chart, "events").1;
    assert_eq!(dots.len(), 4);
    assert!(dots.iter().all(|[t, x]| (x - t * (t - 1.0) / 2.0).abs() < 1e-6));
}

#[test]
fn a_time_window_is_a_corner() {
    let chart = chart(&circle("x = '1'\n[flow]\nuntil = '3'\nalways = ['x < 1.2', 't < 2 or x < -0.25']"));
    assert_eq!(labels(&chart), ["t", "x"]);
    let edge = layer(&chart, "always t < 2 or").1;
    assert!(edge.iter().all(|[t, x]| (t - 2.0).min(x + 0.25).abs() < 1e-3));
    assert_near([0, 1].map(|i| extent(&edge, i)[0]), [2.0, -0.25], 1e-3);
    assert!(extent(&edge, 0)[1] > 3.0 && extent(&edge, 1)[1] > 1.2);
}

#[test]
fn a_forbidden_region_has_only_its_outer_edge() {
    // The two halves meet along x = 1.25, which is no edge.
    let halves = "not ((x in [1, 1.25] or x in [1.25, 1.5]) and y in [0.5, 1])";
    let edge =
        layer(&chart(&circle(&format!("x = '1'\n[flow]\nuntil = '7'\nalways = ['{halves}']"))), "always").1;
    assert!(edge.iter().all(|[x, y]| ((x - 1.25).abs().max((y - 0.75).abs()) - 0.25).abs() < 1e-3));
    assert_near(extent(&edge, 0), [1.0, 1.5], 1e-3);
    assert_near(extent(&edge, 1), [0.5, 1.0], 1e-3);
}

#[test]
fn conditions_are_drawn_through_definitions_and_calls() {
    let define = "[define]\nsize = 'abs(x) + max(y, -y)'\nspare = 'if(x > 0, 2, 3) - size'";
    let chart = chart(&circle(&format!(
        "x = '1'\n{define}\n[flow]\nuntil = '1'\nalways = ['size < 1.6', 'spare > 0']"
    )));
    let (size, spare) = (layer(&chart, "always size").1, layer(&chart, "always spare").1);
    assert!(size.iter().all(|[x, y]| (x.abs() + y.abs() - 1.6).abs() < 1e-3));
    assert!(spare.iter().all(|[x, y]| *x > -1e-3 && (x + y.abs() - 2.0).abs() < 1e-3));
}

#[test]
fn a_flowpipe_holds_what_an_input_can_do_within_a_stride() {
    let ode = "[inputs]\nu = '[-1, 1]'\n[ode]\nx = 'u*cos(t)'\n[initial]\nx = '0'\n";
    let bundle = bundle(&format!("{ode}[flow]\nuntil = '3'\nalways = ['x + u < 5']"));
    let (chart, rows) = (chart(&bundle), table(&bundle).1);
    assert!(chart.note.ends_with("Not in this view: always x + u < 5."), "{}", chart.note);
    for t in (1..300).map(|k| f64::from(k) / 100.0) {
        let most = if t < PI / 2.0 { t.sin() } else { 2.0 - t.sin() };
        assert!(covers(&chart, [t, most]) && covers(&chart, [t, -most]), "at {t}");
        assert!(rows.iter().any(|row| (row[2]..=row[3]).contains(&t) && row[4] <= -most && most <= row[5]));
    }
}

#[test]
fn given_cuts_the_initial_set() {
    let start = |given: &str, axes| {
        let ode = "[ode]\nx = '-x'\ny = '-y'\n[initial]\nx = '[0, 2]'\ny = '[0, 2]'\n";
        let bundle = bundle(&format!("{ode}[flow]\nuntil = '1'\ngiven = ['{given}']"));
        plot::chart(&bundle, Some(axes)).unwrap()
    };
    let quarter = layer(&start("x^2 + y^2 <= 1", ["x", "y"]), "initial set").1;
    assert!(quarter.iter().all(|[x, y]| x.min(*y).min(1.0 - x.hypot(*y)).abs() < 1e-3));
    assert_near(extent(&quarter, 0), [0.0, 1.0], 1e-3);
    assert_near(extent(&layer(&start("x^2 + y^2 <= 1", ["t", "x"]), "initial set").1, 1), [0.0, 1.0], 0.005);
    assert_near(extent(&layer(&start("x = y + 1/pi", ["x", "y"]), "box around").1, 0), [0.0, 2.0], 1e-9);
}

#[test]
fn a_backward_span_with_a_switch_keeps_its_times() {
    let ode = "[constants]\nk = '[1, 1.000001]'\n[ode]\nx = 'k*abs(t)'\n[initial]\nx = '1/2'\n";
    let bundle = bundle(&format!("{ode}[flow]\nfrom = '1'\nuntil = '-2'"));
    let points = layer(&chart(&bundle), "flowpipe").1;
    assert!(points.iter().all(|[t, x]| (x - t * t.abs() / 2.0).abs() < 1e-4));
    assert_near(extent(&points, 0), [-2.0, 1.0], 1e-3);
    let rows = table(&bundle).1;
    assert!(rows[0][3] >= 1.0 && rows[rows.len() - 1][2] <= -2.0);
}

#[test]
fn returns_and_periodic_orbits_take_definitions() {
    let claim = "[define]\ngap = 'x - y'\n[poincare]\nsection = 'gap = 0'\ndirection = 'up'";
    // A reported definition takes the rules for switches.
    for report in ["", "report = ['gap']"] {
        let bundle = circle(&format!("x = '1'\n{claim}\n{report}"));
        assert!(layer(&chart(&bundle), "section gap = 0").1.iter().all(|[x, y]| (x - y).abs() < 1e-3));
        let crossing = layer(&plot::chart(&bundle, Some(["t", "y"])).unwrap(), "crossing").1;
        assert_near(crossing[0], [1.75 * PI, 0.5f64.sqrt()], 1e-6);
        assert!(table(&bundle).1.iter().any(|row| (row[2]..=row[3]).contains(&5.0)));
    }
    let ode = "[define]\npull = '1 - x^2 - y^2'\n[ode]\nx = 'y + x*pull'\ny = '-x + y*pull'\n[initial]\nx = '1'\ny = '0'";
    let bundle = bundle(&format!("{ode}\n[periodic]\nsection = 'y = 0'\ndirection = 'down'\nradius = '0.1'"));
    let points = layer(&plot::chart(&bundle, Some(["t", "x"])).unwrap(), "flowpipe").1;
    assert!(points.iter().all(|[t, x]| (x - t.cos()).abs() < 1e-3) && extent(&points, 0)[1] > TAU - 1e-3);
    assert_eq!(table(&bundle).0, "piece,step,t_min,t_max,x_min,x_max,y_min,y_max");
}

/// The piece of each row of an export, without repeats.
fn pieces(bundle: &[u8]) -> Vec<usize> {
    let mut pieces: Vec<_> = table(bundle).1.iter().map(|row| row[0] as usize).collect();
    pieces.dedup();
    pieces
}

#[test]
fn a_piece_goes_on_through_events_and_holds_the_solution() {
    let bundle = ball("until = '2.3'\nat = ['0.5', '1.5']");
    let rows = table(&bundle).1;
    assert!(rows[rows.len() - 1][1] > 1.0, "there is only one step");
    assert_eq!(pieces(&bundle), [1]);
    for t in (0..=46).map(|k| f64::from(k) / 20.0) {
        let holds =
            |row: &Vec<f64>| (row[2]..=row[3]).contains(&t) && (row[4]..=row[5]).contains(&height(1.05, t));
        assert!(rows.iter().any(holds), "at {t}");
    }
}

#[test]
fn each_case_starts_a_piece_and_an_excluded_part_does_not() {
    let records = |bundle: &[u8]| Certificate::read(bundle).unwrap().records;
    // Some balls land before the end, and some after.
    let raced = ball("until = '1.02'");
    assert!(records(&raced).iter().any(|record| matches!(record, Record::Cases(_))));
    let finishes =
        |record: &&Record| matches!(record, Record::Step(step) if matches!(step.end, End::Finish { .. }));
    assert!(pieces(&raced).len() >= records(&raced).iter().filter(finishes).count());

    let ode = "[ode]\nx = '-x'\n[initial]\nx = '[-4, 4]'\n";
    let cut = bundle(&format!("{ode}[flow]\nuntil = '1'\ngiven = ['x^2 < 1']\nalways = ['x^2 < 3']"));
    assert!(records(&cut).iter().any(|record| matches!(record, Record::Switching(step) if step.excluded)));
    for pieces in [pieces(&raced), pieces(&cut)] {
        assert!(pieces.iter().copied().eq(1..=pieces.len()), "{pieces:?}");
    }
}
