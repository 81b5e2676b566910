//! The sets that a check sweeps through and ends in, seen along two axes.

use std::cmp::Ordering;
use std::sync::Arc;

use odecert_check::number::Interval;
use odecert_check::statement::Statement;
use odecert_check::step::Sighting;
use odecert_check::{Options, Theorem};

use super::chart::{Chart, Colour, Mark, Point, extent, with_margin};
use super::events::Firing;
use super::page::SIZE;
use super::patch::{Coordinate, Patch};
use super::switched::Steps;
use crate::Failure;
use crate::export::watch::{Notes, Timeline, watch};

/// About how many polygons the strides share.
const POLYGONS: usize = 200_000;

/// What a check has seen.
pub struct Flowpipe {
    /// One patch for each stride, with its root.
    pub strides: Vec<(usize, Patch)>,
    /// The parts of the final sets, each with its root.
    pub finals: Vec<(usize, Patch)>,
    /// The events that fire.
    pub firings: Vec<Firing>,
}

/// The size of a pixel on each axis, if `points` fill the picture.
pub fn pixel(points: &[Point]) -> Point {
    [0, 1].map(|i| {
        let [low, high] = with_margin(extent(points.iter().map(|point| point[i])), false);
        (high - low) / SIZE[i]
    })
}

/// Polygons that cover the sets, which do not move.
pub fn polygons(sets: &[(usize, Patch)], pixel: Point) -> Vec<Vec<Point>> {
    let parts = sets.iter().flat_map(|(_, set)| set.parts(pixel, (4096 / sets.len()).min(64)));
    parts.map(|part| part.polygon(0.0, pixel)).collect()
}

impl Flowpipe {
    /// Checks `bundle`. Each axis is a variable or `t`. Without `sweeping`, only the final sets are kept.
    pub fn watch(
        bundle: &[u8],
        statement: &Statement,
        axes: [&str; 2],
        sweeping: bool,
    ) -> Result<(Theorem, Self), Failure> {
        let (timeline, steps) = (Timeline::new(bundle, statement)?, Steps::read(bundle, statement, axes)?);
        let components =
            axes.map(|axis| statement.variables().position(|name| name == axis).or(timeline.component()));
        let (mut options, (firings, note)) = (Options::default(), Notes::new());
        // A proof with events always has the time as a component.
        if let [Some(x), Some(y)] = components {
            options.event_observer = Some(Arc::new(move |event, states| {
                let ends = |range: &Interval| [range.low.to_f64(), range.high.to_f64()];
                let [before, after] = states.map(|state| [ends(&state[x]), ends(&state[y])]);
                note(Firing { event, before, after });
            }));
        }
        let (theorem, patches) = watch(bundle, options, move |sighting| {
            let (root, series, moving, extras) = match sighting {
                Sighting::Stride { .. } if !sweeping => return None,
                Sighting::Stride { root, step, series, .. } => (*root, series, true, steps.next(*step)),
                Sighting::Final { root, set, .. } => (*root, set, false, None),
            };
            let coordinate = |component: Option<usize>| match (component, extras) {
                (Some(i), Some(extras)) => extras.coordinate(series, i),
                (Some(i), None) => Coordinate::state(&series[i]),
                (None, _) => {
                    let [start, end] = timeline.span(sighting).map(|time| time.middle().to_f64());
                    Coordinate::time(start, end - start)
                }
            };
            let mut patch = Patch::new(components.map(coordinate));
            patch.within = extras.and_then(|extras| extras.within);
            Some((moving, (root, patch)))
        })?;
        let mut flowpipe = Self { strides: Vec::new(), finals: Vec::new(), firings: firings.take() };
        // The picture must not depend on the order of the threads.
        flowpipe.firings.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        for (_, (moving, patch)) in patches {
            if moving { &mut flowpipe.strides } else { &mut flowpipe.finals }.push(patch);
        }
        Ok((theorem, flowpipe))
    }

    /// The size of a pixel if the strides fill the picture.
    pub fn pixel(&self) -> Point {
        let samples = self
            .strides
            .iter()
            .flat_map(|(_, patch)| [0.0, 0.3, 0.7, 1.0].map(|s| patch.polygon(s, [f64::MAX; 2])));
        let corners = samples.flat_map(|polygon| [polygon[0], polygon[polygon.len() / 2]]);
        pixel(&corners.collect::<Vec<_>>())
    }

    /// Draws the strides: as curves where they are thin, and otherwise as areas.
    pub fn draw(&self, chart: &mut Chart, pixel: Point) {
        let share = POLYGONS / self.strides.len().max(1);
        let (mut curves, mut areas, mut spines) = (Vec::new(), Vec::new(), Vec::new());
        for (_, patch) in &self.strides {
            join(&mut spines, patch.curve(pixel), pixel);
            if patch.is_thin(pixel) {
                join(&mut curves, patch.curve(pixel), pixel);
                continue;
            }
            let parts = patch.parts(pixel, (share / 16).min(32));
            areas
                .extend(parts.iter().flat_map(|part| part.sweep(pixel, (share / parts.len()).clamp(3, 100))));
        }
        if areas.is_empty() {
            return chart.add("flowpipe (thinner than the line)", Colour::BLUE, Mark::Line, curves);
        }
        chart.add("flowpipe", Colour::SKY, Mark::Area, areas);
        chart.add("", Colour::SKY, Mark::Line, curves);
        // Some orbits show the flow's direction where the flowpipe covers itself.
        let spacing = spines.len().div_ceil(40).max(1);
        chart.add(
            "centres of pieces",
            Colour::BLUE,
            Mark::Hairline,
            spines.into_iter().step_by(spacing).collect(),
        );
    }
}

/// Adds a curve, as part of the last one if it goes on from there.
fn join(curves: &mut Vec<Vec<Point>>, curve: Vec<Point>, pixel: Point) {
    let Some(&start) = curve.first() else { return };
    let near = |end: &Point| (0..2).all(|i| (end[i] - start[i]).abs() < pixel[i]);
    match curves.last_mut() {
        Some(last) if last.last().is_some_and(near) => last.extend(&curve[1..]),
        _ => curves.push(curve),
    }
}
