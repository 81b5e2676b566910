//! The initial set, seen along two axes: its box, less what `given` rules out.

use odecert_check::statement::{Clause, Statement, Value};

use super::chart::{Chart, Colour, Mark, Point};
use super::contour;
use super::evaluate::Constants;
use super::geometry::rectangle;
use super::logic::Test;

/// How many values are tried for the quantities that are on neither axis.
const SAMPLES: u32 = 65;

/// The number of parts in which a flat box is tested.
const PARTS: u32 = 1000;

/// Draws the set from which the orbits start at the time `start`.
pub fn draw(chart: &mut Chart, (statement, clauses): (&Statement, &[Clause]), axes: [&str; 2], start: f64) {
    let constants = Constants::new(statement);
    let ranged = statement.constants.iter().filter(|(_, value)| matches!(value, Value::Range(..)));
    let values =
        statement.variables().zip(&statement.initial).chain(ranged.map(|(name, value)| (name, value)));
    let ranges: Vec<_> = values.map(|(name, value)| (name.as_str(), constants.range(value))).collect();
    let sides =
        axes.map(|axis| ranges.iter().find(|(name, _)| *name == axis).map_or([start; 2], |own| own.1));
    let given = clauses.iter().filter_map(|clause| match clause {
        Clause::Given(formula) => Some(Test::new(formula.clone(), clauses)),
        _ => None,
    });
    let given: Vec<_> = given.collect();
    let hidden = ranges
        .iter()
        .filter(|(name, _)| !axes.contains(name) && given.iter().any(|test| test.mentions(name)));
    let samples = samples(&hidden.copied().collect::<Vec<_>>());
    let counts = |[x, y]: Point| {
        samples.iter().any(|sample| {
            let known = [&[(axes[0], x), (axes[1], y), ("t", start)], &sample[..]].concat();
            given.iter().all(|test| test.at(&constants, &known).hold())
        })
    };
    let (label, outlines) = match (!given.is_empty()).then(|| outlines(counts, sides)) {
        Some(outlines) if !outlines.is_empty() => ("initial set", outlines),
        // No sample meets an equation.
        Some(_) => ("box around the initial set", vec![rectangle(sides[0], sides[1])]),
        None => ("initial set", vec![rectangle(sides[0], sides[1])]),
    };
    chart.add(label, Colour::GREEN, Mark::Outline, outlines);
}

/// Points of a box: its middle, its two extreme corners, and others that are spread evenly.
fn samples<'a>(ranges: &[(&'a str, [f64; 2])]) -> Vec<Vec<(&'a str, f64)>> {
    let count = if ranges.iter().all(|(_, [low, high])| low == high) { 1 } else { SAMPLES };
    let share = |k: u32, i: u32| match k {
        0..3 => [0.5, 0.0, 1.0][k as usize],
        // Irrational strides that differ for each quantity keep the points off a diagonal.
        _ => (f64::from(k) * libm::log(f64::from(2 * i * i + 2 * i + 2) + 0.5)).fract(),
    };
    let point = |k| {
        ranges.iter().zip(0..).map(move |(&(name, [low, high]), i)| (name, low + share(k, i) * (high - low)))
    };
    (0..count).map(|k| point(k).collect()).collect()
}

/// The edges of the parts of a box in which `counts` is true.
fn outlines(counts: impl Fn(Point) -> bool, sides: [[f64; 2]; 2]) -> Vec<Vec<Point>> {
    if sides.iter().any(|[low, high]| low == high) {
        let place = |k: u32| sides.map(|[low, high]| low + (high - low) * f64::from(k) / f64::from(PARTS));
        let kept: Vec<_> = (0..=PARTS).filter(|k| counts(place(*k))).collect();
        let runs = kept.chunk_by(|a, b| a + 1 == *b);
        return runs.map(|run| vec![place(run[0]), place(run[run.len() - 1])]).collect();
    }
    let inside =
        |point: Point| (0..2).all(|i| (sides[i][0]..=sides[i][1]).contains(&point[i])) && counts(point);
    // With a margin, each curve closes along the box.
    let view = sides.map(|[low, high]| [low - 1e-3 * (high - low), high + 1e-3 * (high - low)]);
    contour::zeros(|point| if inside(point) { 1.0 } else { -1.0 }, view)
}
