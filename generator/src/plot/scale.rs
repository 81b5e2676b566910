//! How values map to the page, where an axis may be logarithmic.

use super::chart::{Chart, Point, extent, with_margin};
use super::page::SIZE;
use super::patch::Patch;

/// The most pixels along a logarithmic axis in which the scale may pass for linear.
const STRAIGHT: f64 = 4.0;

/// How often a stride is halved at most. One that starts at 0 needs a halving for each factor of 2 above the floor.
const HALVINGS: u32 = 60;

/// The scales of two axes.
#[derive(Clone, Copy)]
pub struct Scale {
    /// For a logarithmic axis, its least value. Any below it is drawn there.
    pub floors: [Option<f64>; 2],
    /// The size of a pixel, in decades on a logarithmic axis.
    pixel: Point,
}

impl Scale {
    /// That on which `points` fill the picture.
    pub fn new(floors: [Option<f64>; 2], points: &[Point]) -> Self {
        let unit = Self { floors, pixel: [1.0; 2] };
        let pixel = [0, 1].map(|i| {
            let values = points.iter().map(|point| unit.place(*point)[i]);
            let [low, high] = with_margin(extent(values), floors[i].is_some());
            (high - low) / SIZE[i]
        });
        Self { floors, pixel }
    }

    /// Where a point lies, in pixels from some origin.
    pub fn place(&self, point: Point) -> Point {
        [0, 1].map(|i| {
            self.floors[i].map_or(point[i], |floor| libm::log10(point[i].max(floor))) / self.pixel[i]
        })
    }

    /// The size of the pixel at `point`, in the units of the axes.
    pub fn pixel(&self, point: Point) -> Point {
        let slope =
            |i: usize| self.floors[i].map_or(1.0, |floor| point[i].max(floor) * std::f64::consts::LN_10);
        [0, 1].map(|i| self.pixel[i] * slope(i))
    }

    /// A stride in parts, in order, each with a size of pixel that suits all of it.
    pub fn pieces(&self, patch: &Patch) -> Vec<(Patch, Point)> {
        let (mut pieces, mut waiting) = (Vec::new(), vec![(patch.clone(), 0)]);
        while let Some((patch, depth)) = waiting.pop() {
            let places = [0.0, 0.5, 1.0].map(|s| self.place(patch.centre(s)));
            let is_long = |i: usize| {
                self.floors[i].is_some()
                    && extent(places.map(|place| place[i])).is_some_and(|[low, high]| high - low > STRAIGHT)
            };
            if depth < HALVINGS && (0..2).any(is_long) {
                waiting.extend([0.5, 0.0].map(|from| (patch.during(from, 0.5), depth + 1)));
            } else {
                let pixel = self.pixel(patch.centre(0.5));
                pieces.push((patch, pixel));
            }
        }
        pieces
    }

    /// Gives `chart` these scales, and lifts what it shows to their floors.
    pub fn apply(&self, chart: &mut Chart) {
        for (i, floor) in (0..2).filter_map(|i| Some((i, self.floors[i]?))) {
            chart.axes[i].log = true;
            let points = chart.layers.iter_mut().flat_map(|layer| layer.paths.iter_mut().flatten());
            points.for_each(|point| point[i] = point[i].max(floor));
        }
    }
}
