//! A claim's conditions and its section, as curves in the plane of the two axes.

use odecert_check::statement::{Condition, Expr, Section, Statement};

use super::chart::{Chart, Colour, Mark, Point, extent, with_margin};
use super::contour;
use super::evaluate::Constants;

/// The places where one of some pairs of expressions are equal.
pub struct Limit<'a> {
    label: String,
    colour: Colour,
    sides: Vec<[&'a Expr; 2]>,
    /// The time at which it applies, if not always.
    when: Option<f64>,
}

impl<'a> Limit<'a> {
    /// The edge of a condition that holds at all times.
    pub fn always(condition: &'a Condition) -> Self {
        use Condition::*;
        let sides = match condition {
            Less(a, b) | AtMost(a, b) | Greater(a, b) | AtLeast(a, b) => vec![[a, b]],
            Within(a, low, high) => vec![[a, low], [a, high]],
        };
        Self { label: format!("always {condition}"), colour: Colour::RED, sides, when: None }
    }

    /// The edge of a condition that holds at the end, at the time `when`, or NaN if orbits end at different times.
    pub fn finally(condition: &'a Condition, when: f64) -> Self {
        let (label, when) = (format!("finally {condition}"), Some(when));
        Self { label, colour: Colour::PURPLE, when, ..Self::always(condition) }
    }

    /// A section.
    pub fn section(Section { left, right, .. }: &'a Section) -> Self {
        Self {
            label: format!("section {left} = {right}"),
            colour: Colour::INK,
            sides: vec![[left, right]],
            when: None,
        }
    }

    /// The variables that it depends on, in order.
    pub fn variables<'s>(&self, statement: &'s Statement) -> Vec<&'s str> {
        statement.variables().map(String::as_str).filter(|name| self.mentions(name)).collect()
    }

    /// Whether it uses `name`.
    pub fn mentions(&self, name: &str) -> bool {
        self.sides.iter().flatten().any(|side| side.mentions(name))
    }
}

/// Widens the chart to show the limits that come near its layers, and draws them.
/// The note lists those that depend on a quantity that is on neither axis.
pub fn draw(chart: &mut Chart, statement: &Statement, axes: [&str; 2], limits: &[Limit]) {
    let (constants, time) = (Constants::new(statement), axes.iter().position(|axis| *axis == "t"));
    let (shown, hidden): (Vec<_>, Vec<_>) = limits.iter().partition(|limit| {
        let timeless = time.is_some() || !limit.mentions("t") || limit.when.is_some_and(f64::is_finite);
        timeless && limit.variables(statement).iter().all(|name| axes.contains(name))
    });
    let curves = |limit: &Limit, view| -> Vec<Vec<Point>> {
        let each = limit.sides.iter().flat_map(|[left, right]| {
            let difference = |[x, y]: Point| {
                let known = [(axes[0], x), (axes[1], y), ("t", limit.when.unwrap_or(f64::NAN))];
                constants.value(left, &known) - constants.value(right, &known)
            };
            contour::zeros(difference, view)
        });
        each.collect()
    };

    let data = chart.view();
    let around = [0, 1].map(|i| {
        let reach = if time == Some(i) { 0.0 } else { 1.5 * (data[i][1] - data[i][0]) };
        [data[i][0] - reach, data[i][1] + reach]
    });
    let wanted: Vec<_> = shown
        .iter()
        .flat_map(|limit| curves(limit, around))
        .flat_map(|curve| landmarks(curve, data))
        .collect();
    for i in (0..2).filter(|i| time != Some(*i)) {
        let drawn = chart.layers.iter().flat_map(|layer| layer.paths.iter().flatten());
        chart.axes[i].range = Some(with_margin(extent(drawn.chain(&wanted).map(|point| point[i])), false));
    }

    let view = chart.view();
    let mut missing: Vec<_> = hidden.iter().map(|limit| limit.label.as_str()).collect();
    for limit in shown {
        let mut within = view;
        if let (Some(i), Some(when)) = (time, limit.when.filter(|when| when.is_finite())) {
            let reach = 0.04 * (view[i][1] - view[i][0]);
            within[i] = [when - reach, when + reach];
        }
        let paths = curves(limit, within);
        missing.extend(paths.is_empty().then_some(limit.label.as_str()));
        chart.add(&limit.label, limit.colour, Mark::Dashed, paths);
    }
    (0..2).for_each(|i| chart.axes[i].range = Some(view[i]));
    if !missing.is_empty() {
        chart.note += &format!(" Not in this view: {}.", missing.join("; "));
    }
}

/// The points of a curve that are worth showing: all of a closed one, or else the nearest to the data.
fn landmarks(curve: Vec<Point>, data: [[f64; 2]; 2]) -> Vec<Point> {
    if curve.first() == curve.last() {
        return curve;
    }
    let distance = |point: &Point| {
        let [x, y] = [0, 1].map(|i| (point[i] - data[i][0].midpoint(data[i][1])) / (data[i][1] - data[i][0]));
        x * x + y * y
    };
    curve.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).into_iter().collect()
}
