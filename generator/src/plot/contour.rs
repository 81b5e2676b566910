//! The curves on which a function of two variables is zero.

use std::collections::BTreeMap;

use super::chart::Point;

/// The number of grid cells along each axis.
const CELLS: usize = 160;

/// How far from a curve its two sides are tested, as a share of the view.
const ASIDE: f64 = 2e-4;

/// Two neighbouring points of the grid.
type Edge = [[usize; 2]; 2];

/// The curves within `view` across which `function` changes sign, by marching squares.
pub fn zeros(function: impl Fn(Point) -> f64, view: [[f64; 2]; 2]) -> Vec<Vec<Point>> {
    let place = |node: [usize; 2]| {
        [0, 1].map(|i| view[i][0] + (view[i][1] - view[i][0]) * node[i] as f64 / CELLS as f64)
    };
    let column = |i| (0..=CELLS).map(|j| function(place([i, j]))).collect();
    let values: Vec<Vec<f64>> = (0..=CELLS).map(column).collect();
    let mut crossings = BTreeMap::<Edge, (Point, Vec<Edge>)>::new();
    for (i, j) in (0..CELLS).flat_map(|i| (0..CELLS).map(move |j| (i, j))) {
        let [a, b, c, d] = [[i, j], [i + 1, j], [i, j + 1], [i + 1, j + 1]];
        let crossing =
            |edge: Edge| Some((edge, root(&function, edge.map(place), edge.map(|[i, j]| values[i][j]))?));
        let found: Vec<_> = [[a, b], [b, d], [c, d], [a, c]].into_iter().filter_map(crossing).collect();
        for pair in found.chunks_exact(2) {
            for (&(edge, point), other) in pair.iter().zip([pair[1].0, pair[0].0]) {
                crossings.entry(edge).or_insert((point, Vec::new())).1.push(other);
            }
        }
    }
    // Open curves are followed from an end, and what remains is closed.
    let mut starts: Vec<_> = crossings.iter().map(|(edge, (_, links))| (links.len(), *edge)).collect();
    starts.sort_unstable();
    let follow = |(links, start): (usize, Edge)| {
        let (mut curve, mut next) = (Vec::new(), Some(start));
        while let Some((point, links)) = next.and_then(|edge| crossings.remove(&edge)) {
            curve.push(point);
            next = links.into_iter().find(|edge| crossings.contains_key(edge));
        }
        let first = *curve.first()?;
        curve.extend((links > 1).then_some(first));
        Some(curve)
    };
    starts.into_iter().filter_map(follow).collect()
}

/// The parts of `curve` that have `holds` true on one side and false on the other.
pub fn dividing(curve: &[Point], holds: impl Fn(Point) -> bool, view: [[f64; 2]; 2]) -> Vec<Vec<Point>> {
    let (size, mut parts) = (view.map(|[low, high]| high - low), Vec::<Vec<Point>>::new());
    for ends in curve.windows(2).map(|ends| [ends[0], ends[1]]) {
        let [x, y] = [0, 1].map(|i| (ends[1][i] - ends[0][i]) / size[i]);
        let scale = ASIDE / libm::hypot(x, y);
        let aside = |point: Point, by: f64| [point[0] - by * y * size[0], point[1] + by * x * size[1]];
        let sign = |point| if holds(aside(point, scale)) == holds(aside(point, -scale)) { -1.0 } else { 1.0 };
        let signs = ends.map(sign);
        if signs == [-1.0; 2] || !scale.is_finite() {
            continue;
        }
        let cut = root(sign, ends, signs);
        let [from, to] = [0, 1].map(|end| cut.filter(|_| signs[end] < 0.0).unwrap_or(ends[end]));
        match parts.last_mut() {
            Some(last) if last.last() == Some(&from) => last.push(to),
            _ => parts.push(vec![from, to]),
        }
    }
    parts
}

/// A zero between two points, unless the sign does not change or changes at a pole.
fn root(function: impl Fn(Point) -> f64, mut ends: [Point; 2], values: [f64; 2]) -> Option<Point> {
    if (values[0] < 0.0) == (values[1] < 0.0) || values.iter().any(|value| value.is_nan()) {
        return None;
    }
    let mut last = 0.0;
    for _ in 0..12 {
        let middle = [0, 1].map(|i| ends[0][i].midpoint(ends[1][i]));
        last = function(middle);
        ends[usize::from((last < 0.0) == (values[1] < 0.0))] = middle;
    }
    (last.abs() <= values[0].abs().max(values[1].abs())).then_some(ends[0])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_circle_is_one_closed_curve() {
        let curves = zeros(|[x, y]| x * x + y * y - 2.0, [[-2.0, 3.0], [-2.1, 2.0]]);
        assert_eq!((curves.len(), curves[0].first()), (1, curves[0].last()));
        assert!(curves[0].iter().all(|[x, y]| (x * x + y * y - 2.0).abs() < 1e-4));
    }

    #[test]
    fn a_pole_is_no_zero() {
        let curves = zeros(|[x, _]| 1.0 / x - 1.0, [[-1.01, 2.0], [0.0, 1.0]]);
        assert_eq!(curves.len(), 1);
        assert!(curves[0].iter().all(|[x, _]| (x - 1.0).abs() < 1e-4));
    }
}
