//! The region of a claim that holds for ever, which no solution leaves.

use odecert_check::bundle::Reader;
use odecert_check::evidence::region::{Basin, Parallelotope, Place};
use odecert_check::evidence::{Record, Region};
use odecert_check::number::Vector;
use odecert_check::statement::Statement;

use super::chart::{Chart, Colour, Mark, Point, extent};
use super::evaluate::Constants;
use super::flowpipe::{Flowpipe, Stride, Swept, corners};
use super::geometry::{hull, zonotope};
use super::patch::{Coordinate, Patch, float};
use super::scale::Scale;
use crate::Failure;

/// The number of corners of an ellipse.
const CORNERS: u32 = 96;

/// Along a time axis, the region goes on past the last return for this share of the time until then.
const ONWARD: f64 = 0.3;

/// The most periods that are drawn along a time axis.
const PERIODS: f64 = 100.0;

/// The region of `bundle`, if it has one.
pub fn read(bundle: &[u8]) -> Result<Option<Region>, Failure> {
    let mut reader = Reader::open(bundle)?.0;
    let is_switched = reader.next_record()? == Some(Record::Switched);
    Ok(match is_switched.then(|| reader.next_record()).transpose()?.flatten() {
        Some(Record::Region(region)) => Some(*region),
        _ => None,
    })
}

/// A region, seen along two axes.
#[derive(Default)]
pub struct Invariant {
    /// The flowpipes of its cells, or along a time axis what stands for them.
    pub strides: Vec<Stride>,
    cells: Vec<Vec<Point>>,
    pub basin: Vec<Point>,
}

fn values(vector: &Vector) -> Vec<f64> {
    vector.mantissas.iter().map(|term| float(&term.0, vector.exponent)).collect()
}

/// A cell around the origin, in the plane of two variables.
fn cell(cell: &Parallelotope, variables: [usize; 2]) -> Vec<Point> {
    let [x, y] = variables.map(|i| values(&cell.forms[i]));
    let last = x.len() - 1;
    let radii = [[x[last], 0.0], [0.0, y[last]]];
    zonotope([x[0], y[0]], (1..last).map(|k| [x[k], y[k]]).chain(radii).collect())
}

/// The shadow of a basin around the origin. Its matrix is that part of `Q`, with 0 for a mode.
fn ellipse(basin: &Basin, variables: [usize; 2]) -> Vec<Point> {
    let modes = &basin.place.modes;
    let row = |i: usize| modes[i].is_none().then(|| modes[..i].iter().filter(|mode| mode.is_none()).count());
    let entry = |i: usize, j: usize| {
        let rows = row(variables[i]).zip(row(variables[j]));
        rows.map_or(0.0, |(i, j)| values(&basin.matrix[i.max(j)])[i.min(j)])
    };
    // Cholesky's factor maps the unit circle onto it.
    let width = libm::sqrt(entry(0, 0));
    let lean = if width > 0.0 { entry(0, 1) / width } else { 0.0 };
    let height = libm::sqrt((entry(1, 1) - lean * lean).max(0.0));
    let turns = (0..CORNERS).map(|k| libm::sincos(std::f64::consts::TAU * f64::from(k) / f64::from(CORNERS)));
    turns.map(|(sine, cosine)| [width * cosine, lean * cosine + height * sine]).collect()
}

/// The convex hull of `shape` around each centre that the uncertain constants give a place.
fn around(constants: &[Constants], place: &Place, variables: [usize; 2], shape: &[Point]) -> Vec<Point> {
    let centres = constants.iter().map(|constants| variables.map(|i| constants.value(&place.centre[i], &[])));
    hull(centres.flat_map(|[x, y]| shape.iter().map(move |point| [x + point[0], y + point[1]])).collect())
}

impl Invariant {
    /// Takes the strides of the cells out of `flowpipe`, whose check has shown that `region` fits `statement`.
    pub fn new(region: &Region, statement: &Statement, axes: [&str; 2], flowpipe: &mut Flowpipe) -> Self {
        let strides: Vec<_> = flowpipe.strides.extract_if(.., |stride| stride.root > 0).collect();
        let time = axes.iter().position(|axis| *axis == "t");
        // A time axis shows one variable, which then stands for both.
        let position = |i: usize| statement.variables().position(|name| name == axes[i]);
        let variables = [0, 1].map(|i| position(i).or(position(1 - i)).unwrap_or_default());
        let constants = Constants::extremes(statement);
        let around = |place, shape: Vec<Point>| around(&constants, place, variables, &shape);
        let basin =
            region.basin.iter().flat_map(|basin| around(&basin.place, ellipse(basin, variables))).collect();
        let cells = region.cells.iter().map(|own| around(&own.place, cell(own, variables))).collect();
        let whole = Self { strides, cells, basin };
        let Some(time) = time else { return whole };
        // The clock of a cell starts anew, so its returns and events have no place on this axis.
        flowpipe.finals.retain(|(root, _)| *root == 0);
        flowpipe.firings.retain(|firing| firing.root == 0);
        let period = region.period.as_ref().map(|period| constants[0].value(period, &[]));
        let strides = whole.onward(flowpipe, time, (region.time.0.to_f64(), period));
        Self { strides: strides.unwrap_or_default(), ..Self::default() }
    }

    /// From the first return on: the flowpipes in each period, or bands where every shift of the time is allowed.
    fn onward(
        self,
        flowpipe: &Flowpipe,
        time: usize,
        (origin, period): (f64, Option<f64>),
    ) -> Option<Vec<Stride>> {
        let returns = flowpipe.finals.iter().flat_map(|(_, set)| set.polygon(0.0, [f64::MAX; 2]));
        let [first, last] = extent(returns.map(|corner| corner[time]))?;
        let start = extent(corners(&flowpipe.strides).iter().map(|corner| corner[time]))?[0];
        let end = last + ONWARD * (last - start);
        if let Some(period) = period {
            let from = libm::round((first - origin) / period);
            let count = libm::ceil((end - first) / period).clamp(1.0, PERIODS) as u32;
            let copy = |stride: &Stride, k: u32| {
                let mut copy = stride.clone();
                copy.patch.shift(time, (from + f64::from(k)) * period);
                copy
            };
            return Some(
                (0..count).flat_map(|k| self.strides.iter().map(move |stride| copy(stride, k))).collect(),
            );
        }
        let sets = self.strides.chunk_by(|a, b| a.root == b.root).map(corners).chain([self.basin.clone()]);
        let band = |[low, high]: [f64; 2]| {
            let level = Coordinate {
                rows: vec![vec![low.midpoint(high)]],
                monomials: &[],
                radius: (high - low) / 2.0,
            };
            let mut coordinates = [Coordinate::time(first, end - first), level];
            coordinates.swap(0, time);
            Stride { root: 1, patch: Patch::new(coordinates) }
        };
        Some(sets.filter_map(|set| extent(set.iter().map(|point| point[1 - time]))).map(band).collect())
    }

    /// Draws what the cells sweep, and the basin.
    pub fn draw(&self, chart: &mut Chart, scale: &Scale) {
        let Swept { curves, mut areas, .. } = Swept::new(&self.strides, scale);
        areas.extend((!self.basin.is_empty()).then(|| self.basin.clone()));
        // The edge of a flat polygon looks like a line, so one layer holds the thin parts too.
        areas.extend(curves.iter().flat_map(|curve| curve.windows(2).map(Vec::from)));
        chart.add("invariant set", Colour::PURPLE, Mark::Area, areas);
    }

    /// Draws the edges of the sets to which the orbits return.
    pub fn outline(self, chart: &mut Chart) {
        chart.add("cells of the invariant set", Colour::WINE, Mark::Outline, self.cells);
        chart.add("basin of the invariant set", Colour::WINE, Mark::Outline, vec![self.basin]);
    }
}
