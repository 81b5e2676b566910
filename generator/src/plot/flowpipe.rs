//! The sets that a check sweeps through and ends in, seen along two axes.

use std::cmp::Ordering;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use odecert_check::bundle::Reader;
use odecert_check::number::Interval;
use odecert_check::statement::{Clause, Statement};
use odecert_check::step::Sighting;
use odecert_check::{Options, Theorem};

use super::chart::{Chart, Colour, Mark, Point};
use super::events::Firing;
use super::patch::{Coordinate, Patch};
use super::scale::Scale;
use super::switched::Steps;
use crate::Failure;
use crate::export::watch::{Notes, Timeline, watch};

/// About how many polygons the strides share.
const POLYGONS: usize = 200_000;

/// A stride, or a segment of a tube.
#[derive(Clone)]
pub struct Stride {
    pub root: usize,
    pub patch: Patch,
}

/// What a check has seen.
pub struct Flowpipe {
    pub strides: Vec<Stride>,
    /// The parts of the final sets, each with its root.
    pub finals: Vec<(usize, Patch)>,
    /// The events that fire.
    pub firings: Vec<Firing>,
}

/// The size of a pixel on each axis, if `points` fill the picture.
pub fn pixel(points: &[Point]) -> Point {
    Scale::new([None; 2], points).pixel([0.0; 2])
}

/// Polygons that cover the sets, which do not move. `pixel` gives the size of the pixel at a point.
pub fn polygons(sets: &[(usize, Patch)], pixel: impl Fn(Point) -> Point) -> Vec<Vec<Point>> {
    let each = sets.iter().flat_map(|(_, set)| {
        let pixel = pixel(set.centre(0.0));
        set.parts(pixel, (4096 / sets.len()).min(64)).into_iter().map(move |part| part.polygon(0.0, pixel))
    });
    each.collect()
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
        // An event is shown without its root. On one thread, that is the root of the latest stride.
        let (latest, is_event) =
            (Arc::new(AtomicUsize::new(0)), |clause: &Clause| matches!(clause, Clause::Event(_)));
        let reader = Reader::open(bundle)?.0;
        if reader.clauses().contains(&Clause::Forever) && reader.clauses().iter().any(is_event) {
            options.jobs = 1;
        }
        // A proof with events always has the time as a component.
        if let [Some(x), Some(y)] = components {
            let latest = Arc::clone(&latest);
            options.event_observer = Some(Arc::new(move |event, states| {
                let ends = |range: &Interval| [range.low.to_f64(), range.high.to_f64()];
                let [before, after] = states.map(|state| [ends(&state[x]), ends(&state[y])]);
                note(Firing { event, before, after, root: latest.load(Relaxed) });
            }));
        }
        let (theorem, patches) = watch(bundle, options, move |sighting| {
            let (root, series, moving, extras) = match sighting {
                Sighting::Stride { .. } if !sweeping => return None,
                Sighting::Stride { root, step, series, .. } => (*root, series, true, steps.next(*step)),
                Sighting::Final { root, set, .. } => (*root, set, false, None),
            };
            latest.store(root, Relaxed);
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
            Some((root, patch, moving))
        })?;
        let mut flowpipe = Self { strides: Vec::new(), finals: Vec::new(), firings: firings.take() };
        // The picture must not depend on the order of the threads.
        flowpipe.firings.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        for (_, (root, patch, moving)) in patches {
            match moving {
                true => flowpipe.strides.push(Stride { root, patch }),
                false => flowpipe.finals.push((root, patch)),
            }
        }
        Ok((theorem, flowpipe))
    }
}

/// Points that span the strides.
pub fn corners(strides: &[Stride]) -> Vec<Point> {
    let boxes = strides
        .iter()
        .flat_map(|stride| [0.0, 0.3, 0.7, 1.0].map(|s| stride.patch.polygon(s, [f64::MAX; 2])));
    boxes.flat_map(|polygon| [polygon[0], polygon[polygon.len() / 2]]).collect()
}

/// What some strides sweep.
#[derive(Default)]
pub struct Swept {
    /// The parts that are thinner than a line.
    pub curves: Vec<Vec<Point>>,
    /// Convex polygons that cover the others.
    pub areas: Vec<Vec<Point>>,
    /// The paths of the centres of both.
    spines: Vec<Vec<Point>>,
}

impl Swept {
    pub fn new(strides: &[Stride], scale: &Scale) -> Self {
        let (share, mut swept) = (POLYGONS / strides.len().max(1), Self::default());
        for (patch, pixel) in strides.iter().flat_map(|stride| scale.pieces(&stride.patch)) {
            join(&mut swept.spines, patch.curve(pixel), pixel);
            if patch.is_thin(pixel) {
                join(&mut swept.curves, patch.curve(pixel), pixel);
                continue;
            }
            let parts = patch.parts(pixel, (share / 16).min(32));
            let most = (share / parts.len()).clamp(3, 100);
            swept.areas.extend(parts.iter().flat_map(|part| part.sweep(pixel, most)));
        }
        swept
    }

    /// Draws it as the flowpipe. `between` draws what may hide its areas, but not its lines.
    pub fn draw(self, chart: &mut Chart, between: impl FnOnce(&mut Chart)) {
        let Self { curves, areas, spines } = self;
        if areas.is_empty() {
            between(chart);
            return chart.add("flowpipe (thinner than the line)", Colour::BLUE, Mark::Line, curves);
        }
        chart.add("flowpipe", Colour::SKY, Mark::Area, areas);
        chart.add("", Colour::SKY, Mark::Line, curves);
        between(chart);
        // Some orbits show the flow's direction where the flowpipe covers itself.
        let spacing = spines.len().div_ceil(40).max(1);
        let spines = spines.into_iter().step_by(spacing).collect();
        chart.add("centres of pieces", Colour::BLUE, Mark::Hairline, spines);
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
