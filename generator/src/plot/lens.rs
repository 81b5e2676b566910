//! An enlarged detail, drawn in an empty part of a chart.

use super::chart::{Point, extent};
use super::geometry::rectangle;

/// Half the width and half the height of the enlargement, in pixels.
const REACH: Point = [150.0, 90.0];

/// Shows the surroundings of `focus` at `place`, `power` times as large.
pub struct Lens {
    focus: Point,
    place: Point,
    reach: Point,
    /// The factor of enlargement.
    pub power: f64,
}

impl Lens {
    /// A lens as far from all `occupied` points as it can be, unless it would cover one.
    pub fn new(focus: Point, power: f64, occupied: &[Point], pixel: Point) -> Option<Self> {
        let reach = [0, 1].map(|i| REACH[i] * pixel[i]);
        let [across, up] = [0, 1].map(|i| extent(occupied.iter().map(|point| point[i])));
        let along = |[low, high]: [f64; 2], reach: f64| {
            (0..=20).map(move |k| low + reach + (high - low - 2.0 * reach) * f64::from(k) / 20.0)
        };
        let up = up?;
        let places = along(across?, reach[0]).flat_map(|x| along(up, reach[1]).map(move |y| [x, y]));
        let room = |place: Point| {
            let gaps = occupied.iter().map(|point| [0, 1].map(|i| (point[i] - place[i]).abs() / reach[i]));
            (gaps.map(|[x, y]| x.max(y)).fold(f64::MAX, f64::min), place)
        };
        let (room, place) = places.map(room).max_by(|a, b| a.0.total_cmp(&b.0))?;
        (room > 1.0).then_some(Self { focus, place, reach, power })
    }

    /// The closed outlines of the detail and of its enlargement, and a line between them.
    pub fn frames(&self) -> Vec<Vec<Point>> {
        let frame = |centre: Point, power: f64| {
            let [x, y] = [0, 1].map(|i| [-1.0, 1.0].map(|side| centre[i] + side * self.reach[i] / power));
            [rectangle(x, y), vec![[x[0], y[0]]]].concat()
        };
        let link =
            [(self.focus, self.power, self.place), (self.place, 1.0, self.focus)].map(|(from, power, to)| {
                [0, 1].map(|i| from[i] + (to[i] - from[i]).signum() * self.reach[i] / power)
            });
        vec![frame(self.focus, self.power), frame(self.place, 1.0), link.into()]
    }

    /// The polygons as the lens shows them.
    pub fn show(&self, polygons: &[Vec<Point>]) -> Vec<Vec<Point>> {
        let show = |polygon: &Vec<Point>| {
            let enlarged =
                polygon.iter().map(|point| [0, 1].map(|i| (point[i] - self.focus[i]) * self.power));
            let sides = [(0, -1.0), (0, 1.0), (1, -1.0), (1, 1.0)].into_iter();
            let clipped = sides.fold(enlarged.collect(), |polygon: Vec<_>, (i, sign)| {
                clip(&polygon, |point| self.reach[i] - sign * point[i])
            });
            clipped.iter().map(|point| [0, 1].map(|i| self.place[i] + point[i])).collect::<Vec<_>>()
        };
        polygons.iter().map(show).filter(|polygon| !polygon.is_empty()).collect()
    }
}

/// The part of a polygon on which the affine function `depth` is not negative.
fn clip(polygon: &[Point], depth: impl Fn(Point) -> f64) -> Vec<Point> {
    let mut kept = Vec::new();
    for (&a, &b) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let (from, to) = (depth(a), depth(b));
        kept.extend((from >= 0.0).then_some(a));
        if (from >= 0.0) != (to >= 0.0) {
            kept.push([0, 1].map(|i| a[i] + (b[i] - a[i]) * from / (from - to)));
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::super::geometry::signed_area;
    use super::*;

    #[test]
    fn a_lens_finds_room_and_clips_what_it_enlarges() {
        let lens = Lens::new([0.0; 2], 10.0, &[[0.0; 2], [900.0, 600.0]], [1.0; 2]).unwrap();
        let shown = lens.show(&[rectangle([0.0, 100.0], [0.0, 1.0]), rectangle([50.0, 60.0], [0.0, 1.0])]);
        assert_eq!(shown.len(), 1);
        assert!((signed_area(&shown[0]) / 2.0 - 150.0 * 10.0).abs() < 1e-6);
        assert!(Lens::new([0.0; 2], 10.0, &[[0.0; 2], [200.0, 100.0]], [1.0; 2]).is_none());
    }
}
