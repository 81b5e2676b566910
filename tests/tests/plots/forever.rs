//! Claims that hold for ever.

use odecert::plot;
use odecert::plot::chart::{Chart, Point};

use super::{assert_near, bundle, extent, holds, labels, layer, table};

const SET: &str = "invariant set";

fn forever(system: &str) -> Vec<u8> {
    bundle(&format!("{system}\nflow.until = 'forever'"))
}

/// Whether the invariant set holds `point`, or has a thin part within a pixel or two of it.
fn shows(chart: &Chart, point @ [x, y]: Point) -> bool {
    let paths = &chart.layers.iter().find(|layer| layer.label == SET).unwrap().paths;
    let is_near = |edge: &[Point]| {
        let along = |share: f64| [0, 1].map(|i| edge[0][i] + share * (edge[1][i] - edge[0][i]));
        (0..=100).map(|k| along(f64::from(k) / 100.0)).any(|[u, v]| (u - x).hypot(v - y) < 0.01)
    };
    holds(chart, SET, point) || paths.iter().any(|path| path.windows(2).any(is_near))
}

/// The orbits wind onto the unit circle.
fn cycle() -> Vec<u8> {
    forever(
        "ode = { x = 'y + x*(1 - x^2 - y^2)', y = '-x + y*(1 - x^2 - y^2)' }\ninitial = { x = '[1.9, 2]', y = 0 }",
    )
}

#[test]
fn the_invariant_set_of_a_cycle_holds_it_and_not_its_middle() {
    let chart = plot::chart(&cycle(), None).unwrap();
    assert_eq!(labels(&chart), ["x", "y"]);
    let points = layer(&chart, SET).1;
    assert!(points.iter().all(|[x, y]| x.hypot(*y) > 0.3));
    for (sine, cosine) in (0..20).map(|k| (0.32 * f64::from(k)).sin_cos()) {
        assert!(shows(&chart, [cosine, sine]));
    }
    assert!(!layer(&chart, "cells").1.is_empty() && !layer(&chart, "returns").1.is_empty());
    assert_near(extent(&layer(&chart, "initial set").1, 0), [1.9, 2.0], 1e-9);
    assert!(chart.layers.iter().all(|layer| layer.label != "final set"));
}

#[test]
fn along_the_time_a_cycle_is_a_band_past_the_flowpipe() {
    let chart = plot::chart(&cycle(), Some(["t", "x"])).unwrap();
    let (returned, end) = (extent(&layer(&chart, "returns").1, 0)[1], extent(&layer(&chart, SET).1, 0)[1]);
    assert!(end > returned);
    assert!([-0.99, 0.0, 0.99].iter().all(|x| holds(&chart, SET, [returned.midpoint(end), *x])));
}

#[test]
fn a_basin_holds_the_equilibrium_for_each_constant() {
    let bundle = forever(
        "constants.k = '[2.9, 3.1]'\node = { x = 'y - 1', y = 'k - x - (y - 1)' }\ninitial = { x = 0, y = 0 }\nflow.settles = true",
    );
    for axes in [["x", "y"], ["y", "x"]] {
        let chart = plot::chart(&bundle, Some(axes)).unwrap();
        for k in [2.9001, 3.0, 3.0999] {
            assert!(holds(&chart, SET, axes.map(|axis| if axis == "x" { k } else { 1.0 })), "{k}");
        }
        let [basin, returns] = ["basin", "returns"].map(|label| layer(&chart, label).1);
        for (outer, inner) in [0, 1].map(|i| (extent(&basin, i), extent(&returns, i))) {
            assert!(outer[0] < inner[0] + 0.01 && inner[1] < outer[1] + 0.01, "{inner:?} leaves {outer:?}");
        }
    }
}

#[test]
fn along_the_time_a_forced_set_repeats_in_phase() {
    // Every solution tends to sin t.
    let chart = plot::chart(&forever("ode.x = 'sin(t) + cos(t) - x'\ninitial.x = '[2, 3]'"), None).unwrap();
    let points = layer(&chart, SET).1;
    let [from, until] = extent(&points, 0);
    assert!(until - from > 6.0 && (from - extent(&layer(&chart, "returns").1, 0)[0]).abs() < 0.1);
    for t in (1..20).map(|k| from + (until - from) * f64::from(k) / 20.0) {
        assert!(shows(&chart, [t, t.sin()]), "{t}");
    }
}

#[test]
fn the_events_of_a_cell_are_marked_in_the_plane_and_not_along_the_time() {
    let bundle = bundle(
        "ode = { on = '0', x = '3*on - x/10' }\ninitial = { on = 1, x = '[18, 19]' }\nflow.until = 'forever'\n\
         [[event]]\nwhen = 'x >= 22'\nthen = ['on = 0']\n[[event]]\nwhen = 'x <= 17'\nthen = ['on = 1']",
    );
    let plane = plot::chart(&bundle, Some(["on", "x"])).unwrap();
    assert_near(layer(&plane, "when x <= 17").1[0], [1.0, 17.0], 0.01);
    let chart = plot::chart(&bundle, Some(["t", "x"])).unwrap();
    let (returns, band) = (extent(&layer(&chart, "returns").1, 0), extent(&layer(&chart, SET).1, 0));
    assert!(band[0] < returns[0] + 0.05 && returns[1] < band[1], "{band:?} misses {returns:?}");
    let events = chart.layers.iter().filter(|layer| layer.label.starts_with("when"));
    assert!(events.flat_map(|layer| layer.paths.concat()).all(|[t, _]| t <= returns[1]));
}

#[test]
fn an_export_names_the_cell_of_each_row() {
    let (header, rows) = table(&cycle());
    assert_eq!(header, "piece,step,t_min,t_max,x_min,x_max,y_min,y_max,cell");
    assert!(rows.is_sorted_by_key(|row| row[8]) && rows[0][8] == 0.0 && rows[rows.len() - 1][8] >= 1.0);
}
