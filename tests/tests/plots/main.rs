//! Pictures and exports: they show the true solution, and user text stays text.

mod claims;
mod clauses;

use odecert::export;
use odecert::plot::chart::{Chart, Mark, Point};
use odecert_tests::{model, prove};

/// `x = cos t` and `y = -sin t`, if `x` starts at 1.
const CIRCLE: &str = "[ode]\nx = 'y'\ny = '-x'\n[initial]\ny = '0'\n";

fn bundle(text: &str) -> Vec<u8> {
    prove(model(text), 0).unwrap()
}

fn circle(rest: &str) -> Vec<u8> {
    bundle(&format!("{CIRCLE}{rest}"))
}

#[track_caller]
fn layer(chart: &Chart, label: &str) -> (Mark, Vec<Point>) {
    let layer = chart.layers.iter().find(|layer| layer.label.starts_with(label)).expect(label);
    (layer.mark, layer.paths.concat())
}

fn labels(chart: &Chart) -> [&str; 2] {
    chart.axes.each_ref().map(|axis| axis.label.as_str())
}

/// The header and the numbers of an export.
fn table(bundle: &[u8]) -> (String, Vec<Vec<f64>>) {
    let text = export::csv(bundle).unwrap();
    let (header, rows) = text.split_once('\n').unwrap();
    (
        header.into(),
        rows.lines().map(|row| row.split(',').map(|field| field.parse().unwrap()).collect()).collect(),
    )
}
