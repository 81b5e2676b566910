//! Proofs with tubes.

use odecert::plot::chart::Chart;
use odecert::plot::{self, Format};

use super::{assert_near, bundle, covers, extent, labels, layer, table};

/// `x = x(0) exp(-1e6 t)` and `y = y(0)/(1 + y(0) t)`, and so `z = x + y` falls in two stages.
fn stages(start: &str, flow: &str) -> Vec<u8> {
    bundle(&format!(
        "ode = {{ z = '-1e6*(z - y) - y^2', y = '-y^2' }}\ninitial = {{ z = '2', y = '{start}' }}\n[flow]\n{flow}"
    ))
}

fn z(start: f64, t: f64) -> f64 {
    (2.0 - start) * (-1e6 * t).exp() + start / (1.0 + start * t)
}

fn scales(chart: &Chart) -> [bool; 2] {
    chart.axes.each_ref().map(|axis| axis.log)
}

#[test]
fn motion_over_many_decades_has_a_logarithmic_time_axis_and_a_true_curve() {
    let chart = plot::chart(&stages("1", "until = 100"), None).unwrap();
    assert_eq!((labels(&chart), scales(&chart)), (["t", "z"], [true, false]));
    let curve = layer(&chart, "flowpipe").1;
    assert_near(extent(&curve, 0).map(f64::log10), [-8.0, 2.0], 0.01);
    assert!(chart.note.contains("before 1e\u{2212}8"), "{}", chart.note);
    // The middles show that the chords, which are straight on the page, stay on the curve too.
    for ends in curve.windows(2).filter(|ends| ends[0][0] > 1e-8 && ends[1][0] > ends[0][0]) {
        let (t, value) = ((ends[0][0] * ends[1][0]).sqrt(), ends[0][1].midpoint(ends[1][1]));
        assert!((value - z(1.0, t)).abs() < 0.002, "{value} at {t}");
    }
    assert_eq!(layer(&chart, "initial set").1[0], [1e-8, 2.0]);
}

#[test]
fn a_set_is_covered_on_a_logarithmic_axis() {
    let chart = plot::chart(&stages("[0.95, 1.05]", "until = 100"), None).unwrap();
    assert_eq!(scales(&chart), [true, false]);
    for (start, t) in [0.97, 1.03].into_iter().flat_map(|start| [3e-6, 1e-4, 0.02, 0.3].map(|t| (start, t))) {
        assert!(covers(&chart, [t, z(start, t)]), "from {start} at {t}");
        assert!(!covers(&chart, [t, z(start, t) + 0.15]), "from {start} at {t}");
    }
}

#[test]
fn limits_keep_their_places_on_a_logarithmic_axis_in_either_order() {
    let bundle = stages("1", "until = 100\nalways = ['t < 0.001 or z < 1.5']\nfinally = ['z < 0.25']");
    for (axes, time) in [(["t", "z"], 0), (["z", "t"], 1)] {
        let chart = plot::chart(&bundle, Some(axes)).unwrap();
        assert_eq!(scales(&chart), [time == 0, time == 1]);
        let (always, finally) = (layer(&chart, "always").1, layer(&chart, "finally").1);
        assert_near([extent(&always, time)[0].log10(), extent(&always, 1 - time)[0]], [-3.0, 1.5], 0.01);
        assert_near(extent(&finally, 1 - time), [0.25; 2], 1e-4);
        assert_near(extent(&finally, time).map(f64::log10), [2.0; 2], 0.5);
        assert!(String::from_utf8(plot::draw(&chart, Format::Svg).unwrap()).unwrap().contains("1e\u{2212}6"));
    }
}

#[test]
fn a_long_oscillation_keeps_a_linear_time_axis_in_either_direction() {
    for (rate, until) in [("-1e9", 20.0), ("1e9", -20.0)] {
        let text = format!("ode.x = '{rate}*(x - cos(t)) - sin(t)'\ninitial.x = 0\nflow.until = {until}");
        let chart = plot::chart(&bundle(&text), None).unwrap();
        assert_eq!(scales(&chart), [false; 2]);
        let curve = layer(&chart, "flowpipe").1;
        assert_near(extent(&curve, 0), [f64::min(until, 0.0), f64::max(until, 0.0)], 0.01);
        assert!(curve.iter().all(|[t, x]| t.abs() < 1e-7 || (x - t.cos()).abs() < 1e-4));
    }
}

#[test]
fn a_variable_that_is_tiny_between_spikes_has_a_logarithmic_axis() {
    let text = "ode.x = '-1e7*(x - exp(5*sin(t))) + 5*cos(t)*exp(5*sin(t))'\ninitial.x = 1\n\
                flow = { until = 19, always = ['x < 200'] }";
    let chart = plot::chart(&bundle(text), None).unwrap();
    assert_eq!(scales(&chart), [false, true]);
    assert!(layer(&chart, "flowpipe").1.iter().all(|[t, x]| (x.ln() - 5.0 * t.sin()).abs() < 0.01));
    assert_near(extent(&layer(&chart, "always").1, 1), [200.0; 2], 0.01);
}

#[test]
fn in_a_plane_each_variable_that_spans_decades_has_a_logarithmic_axis() {
    let chart = plot::chart(&stages("1", "until = 2000"), Some(["y", "z"])).unwrap();
    assert_eq!(scales(&chart), [true; 2]);
    assert!(layer(&chart, "flowpipe").1.iter().all(|[y, z]| *y > 0.99 || (z / y - 1.0).abs() < 0.01));
}

#[test]
fn the_rows_of_an_export_cover_the_span_and_hold_the_solution_closely() {
    let (header, rows) = table(&stages("1", "until = 100"));
    assert_eq!(header, "piece,step,t_min,t_max,z_min,z_max,y_min,y_max");
    assert!(rows[0][2] <= 0.0 && rows[rows.len() - 1][3] >= 100.0 && rows.len() < 10_000);
    assert!(rows.windows(2).all(|pair| pair[1][2] <= pair[0][3] && pair[0][0] == pair[1][0]));
    for row in &rows {
        // The ends of a row's times are rounded outward, so the solution is tested inside them.
        let [first, last] = [0.01, 0.99].map(|share| z(1.0, row[2] + share * (row[3] - row[2])));
        assert!(row[4] <= last + 1e-12 && first <= row[5] + 1e-12, "{row:?}");
        assert!(row[5] - row[4] < 3.0 * (first - last) + 1e-4, "{row:?}");
    }
}
