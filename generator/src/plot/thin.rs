//! Leaves out what would only be drawn over, so that a file's size is bounded by its pixels.

use super::chart::{Point, extent};
use super::geometry::simplify;
use super::page::SIZE;

/// Layers with fewer points are kept whole.
const CROWDED: usize = 20_000;

/// How far, in pixels, a simplified path may stray.
const TOLERANCE: f64 = 0.15;

/// The pixels that a layer has touched so far.
struct Coverage(Vec<bool>);

impl Coverage {
    fn new() -> Self {
        Self(vec![false; (SIZE[0] * SIZE[1]) as usize])
    }

    /// Marks the pixels that a convex polygon touches, and tells whether any is new.
    fn extend(&mut self, polygon: &[Point]) -> bool {
        let pixels = |[low, high]: [f64; 2], size: f64| low as usize..(high + 1.0).min(size) as usize;
        let Some(rows) = extent(polygon.iter().map(|point| point[1])) else { return false };
        let mut fresh = false;
        for row in pixels(rows, SIZE[1]) {
            let (top, bottom) = (row as f64, row as f64 + 1.0);
            let edges = polygon.iter().zip(polygon.iter().cycle().skip(1));
            let within = edges.filter(|(a, b)| a[1].min(b[1]) <= bottom && a[1].max(b[1]) >= top);
            let ends = within.flat_map(|(a, b)| {
                [a, b].map(|end| match end[1].clamp(top, bottom) {
                    y if y == end[1] => end[0],
                    y => a[0] + (b[0] - a[0]) * (y - a[1]) / (b[1] - a[1]),
                })
            });
            for column in extent(ends).map_or(0..0, |columns| pixels(columns, SIZE[0])) {
                fresh |= !std::mem::replace(&mut self.0[row * SIZE[0] as usize + column], true);
            }
        }
        fresh
    }
}

fn simplified(paths: &[Vec<Point>]) -> (Vec<Vec<Point>>, bool) {
    let paths: Vec<_> = paths.iter().map(|path| simplify(path, TOLERANCE)).collect();
    let crowded = paths.iter().map(Vec::len).sum::<usize>() > CROWDED;
    (paths, crowded)
}

/// The polygons, in pixels, that add to the union of those before them.
pub fn polygons(polygons: &[Vec<Point>]) -> Vec<Vec<Point>> {
    let (mut polygons, crowded) = simplified(polygons);
    if crowded {
        let mut coverage = Coverage::new();
        polygons.retain(|polygon| coverage.extend(polygon));
    }
    polygons
}

/// The parts of the curves, in pixels, that add to those before them.
pub fn curves(curves: &[Vec<Point>]) -> Vec<Vec<Point>> {
    let (curves, crowded) = simplified(curves);
    if !crowded {
        return curves;
    }
    let (mut coverage, mut kept) = (Coverage::new(), Vec::<Vec<Point>>::new());
    for segment in curves.iter().flat_map(|curve| curve.windows(2)).filter(|ends| coverage.extend(ends)) {
        match kept.last_mut() {
            Some(last) if last.last() == segment.first() => last.push(segment[1]),
            _ => kept.push(segment.to_vec()),
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::super::geometry::rectangle;
    use super::*;

    #[test]
    fn a_hundred_thousand_strides_round_one_circle_shrink_to_a_few_laps() {
        let on_circle = |k: i32| {
            let (sine, cosine) = libm::sincos(0.3 * f64::from(k));
            [300.0 + 200.0 * cosine, 300.0 + 200.0 * sine]
        };
        let orbit: Vec<_> = (0..100_000).map(on_circle).collect();
        let boxes: Vec<_> = orbit.iter().map(|&[x, y]| rectangle([x, x + 9.0], [y, y + 9.0])).collect();
        assert!((100..3000).contains(&polygons(&boxes).len()));
        assert!((21..3000).contains(&curves(&[orbit]).concat().len()));
    }

    #[test]
    fn a_late_polygon_on_fresh_ground_is_kept() {
        let mut all = vec![rectangle([10.0, 50.0], [10.0, 50.0]); CROWDED];
        all.push(rectangle([51.2, 51.3], [20.0, 20.1]));
        assert_eq!(polygons(&all).len(), 2);
    }
}
