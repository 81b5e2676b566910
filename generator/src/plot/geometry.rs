//! Convex polygons and curves in the plane.

use super::chart::Point;

/// Twice the signed area of the triangle.
fn turn(a: Point, b: Point, c: Point) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// Twice the signed area of a polygon.
pub fn signed_area(polygon: &[Point]) -> f64 {
    polygon.windows(2).map(|edge| turn(polygon[0], edge[0], edge[1])).sum()
}

/// The corners of a box, in order.
pub fn rectangle([left, right]: [f64; 2], [bottom, top]: [f64; 2]) -> Vec<Point> {
    vec![[left, bottom], [right, bottom], [right, top], [left, top]]
}

/// The corners of the convex hull, in order (Andrew's monotone chain).
pub fn hull(mut points: Vec<Point>) -> Vec<Point> {
    points.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    let mut corners = Vec::new();
    for _ in 0..2 {
        let first = corners.len();
        for &point in &points {
            while matches!(corners[first..], [.., a, b] if turn(a, b, point) <= 0.0) {
                corners.pop();
            }
            corners.push(point);
        }
        corners.pop();
        points.reverse();
    }
    if corners.is_empty() { points } else { corners }
}

/// The points at which `a x + b y + c` is not positive, for these `[a, b, c]`.
#[derive(Clone, Copy)]
pub struct HalfPlane([f64; 3]);

impl HalfPlane {
    /// Where `function` is not positive, if some probes find it affine.
    pub fn of(function: impl Fn(Point) -> f64) -> Option<Self> {
        let c = function([0.0; 2]);
        let plane = Self([function([1.0, 0.0]) - c, function([0.0, 1.0]) - c, c]);
        let size: f64 = plane.0.iter().map(|term| term.abs()).sum();
        let agrees = |probe| (function(probe) - plane.height(probe)).abs() < 1e-9 * size;
        [[-2.3, 0.7], [31.7, -53.9]].into_iter().all(agrees).then_some(plane)
    }

    fn height(self, [x, y]: Point) -> f64 {
        self.0[0] * x + self.0[1] * y + self.0[2]
    }

    /// The points of `path` that it holds, and those at which the path crosses its edge.
    pub fn clip(self, path: &[Point]) -> Vec<Point> {
        let mut kept = Vec::new();
        for (k, &point) in path.iter().enumerate() {
            let next = *path.get(k + 1).unwrap_or(&point);
            let [here, there] = [point, next].map(|end| self.height(end));
            kept.extend((here <= 0.0).then_some(point));
            if (here <= 0.0) != (there <= 0.0) {
                kept.push([0, 1].map(|i| point[i] + (next[i] - point[i]) * here / (here - there)));
            }
        }
        kept
    }
}

/// The corners of the sums of `centre` and each generator times a number in `[-1, 1]`.
pub fn zonotope(centre: Point, mut generators: Vec<Point>) -> Vec<Point> {
    generators.retain(|generator| *generator != [0.0; 2]);
    generators
        .iter_mut()
        .filter(|[x, y]| (*y, *x) < (0.0, 0.0))
        .for_each(|down| *down = down.map(|part| -part));
    // This falls as the angle rises from 0 to 180 degrees.
    let flatness = |[x, y]: &Point| x / (x.abs() + y.abs());
    generators.sort_by(|a, b| flatness(b).total_cmp(&flatness(a)));
    let mut corners =
        vec![[0, 1].map(|i| centre[i] - generators.iter().map(|generator| generator[i]).sum::<f64>())];
    for (sign, step) in
        [2.0, -2.0].into_iter().flat_map(|sign| generators.iter().map(move |step| (sign, step)))
    {
        let last = corners[corners.len() - 1];
        corners.push([0, 1].map(|i| last[i] + sign * step[i]));
    }
    corners
}

/// The curve without the points that move it by less than `tolerance` (Douglas and Peucker).
pub fn simplify(curve: &[Point], tolerance: f64) -> Vec<Point> {
    let Some(&first) = curve.first() else { return Vec::new() };
    let mut kept = vec![first];
    // Short runs keep the worst case linear.
    let starts = (0..curve.len() - 1).step_by(256).rev();
    let mut spans: Vec<_> = starts.map(|from| (from, (from + 256).min(curve.len() - 1))).collect();
    while let Some((from, to)) = spans.pop() {
        let distances = (from + 1..to).map(|i| (distance(curve[i], curve[from], curve[to]), i));
        match distances.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((farthest, i)) if farthest > tolerance => spans.extend([(i, to), (from, i)]),
            _ => kept.push(curve[to]),
        }
    }
    kept
}

/// The distance from `point` to the segment between `a` and `b`.
pub fn distance(point: Point, a: Point, b: Point) -> f64 {
    let (along, to) = ([b[0] - a[0], b[1] - a[1]], [point[0] - a[0], point[1] - a[1]]);
    let square = along[0] * along[0] + along[1] * along[1];
    let share = if square > 0.0 { (to[0] * along[0] + to[1] * along[1]) / square } else { 0.0 };
    let share = share.clamp(0.0, 1.0);
    libm::hypot(to[0] - share * along[0], to[1] - share * along[1])
}
