//! Finding a region: squares of a lattice are added until they hold their own sampled images.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::map::{Point, Rectangle, ReturnMap, Sample};

/// A cell's width, in units of the lattice.
const COLUMN: i64 = 4;
/// A cell's greatest height. A gap of up to a column's width is filled.
const TALLEST: i64 = 32;
/// The most cells that are tried.
const MOST_CELLS: usize = 5_000;

/// A column, and its first and last row.
type Run = (i64, i64, i64);

/// The marked squares, each one column wide and one unit tall. Of two mirror images only one is kept.
pub struct Lattice<'a> {
    map: &'a ReturnMap,
    unit: f64,
    marked: BTreeSet<(i64, i64)>,
}

impl<'a> Lattice<'a> {
    /// An empty lattice.
    pub fn new(map: &'a ReturnMap, unit: f64) -> Self {
        Self { map, unit, marked: BTreeSet::new() }
    }

    /// Marks the squares within most of a unit of `point`.
    pub fn mark(&mut self, point: Point) {
        let span = |value: f64, size: i64| {
            let index = |shift: f64| {
                (libm::floor(value / self.unit + shift).clamp(-1e15, 1e15) as i64).div_euclid(size)
            };
            index(-0.7)..=index(0.7)
        };
        for column in span(point[0], COLUMN) {
            for row in span(point[1], 1) {
                let flip = |index: i64, sign: f64| if sign < 0.0 { -1 - index } else { index };
                let images =
                    self.map.images.iter().map(|signs| (flip(row, signs[1]), flip(column, signs[0])));
                self.marked.extend(images.max().map(|(row, column)| (column, row)));
            }
        }
    }

    fn runs(&self) -> Vec<Run> {
        let mut runs: Vec<Run> = Vec::new();
        for &(column, row) in &self.marked {
            match runs.last_mut() {
                Some(run) if run.0 == column && row - run.2 <= COLUMN && row - run.1 < TALLEST => run.2 = row,
                _ => runs.push((column, row, row)),
            }
        }
        runs
    }

    fn rectangle(&self, (column, first, last): Run) -> Rectangle {
        [[column * COLUMN, (column + 1) * COLUMN], [first, last + 1]]
            .map(|range| range.map(|index| index as f64 * self.unit))
    }

    /// Grows until the cells hold their sampled images. Gives each cell with its samples, unless it never stops.
    pub fn close(mut self, out_of_time: impl Fn() -> bool) -> Option<Vec<(Rectangle, Vec<Sample>)>> {
        let mut sampled: BTreeMap<Run, Vec<Sample>> = BTreeMap::new();
        while sampled.len() < 4 * MOST_CELLS && !out_of_time() {
            let runs = Some(self.runs()).filter(|runs| runs.len() <= MOST_CELLS)?;
            let new: Vec<_> = runs.iter().filter(|run| !sampled.contains_key(run)).collect();
            if new.is_empty() {
                return Some(
                    runs.into_iter()
                        .map(|run| (self.rectangle(run), sampled.remove(&run).unwrap_or_default()))
                        .collect(),
                );
            }
            let outlines: Vec<_> = new
                .par_iter()
                .map(|&&run| (run, self.map.outline(self.rectangle(run), self.unit / 2.0)))
                .collect();
            outlines.iter().flat_map(|(_, samples)| samples).for_each(|sample| self.mark(sample.point));
            sampled.extend(outlines);
        }
        None
    }
}
