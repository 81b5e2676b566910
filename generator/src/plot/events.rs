//! The marks of the events that fire.

use std::collections::BTreeSet;

use odecert_check::statement::Clause;

use super::chart::{Chart, Colour, Mark, Point};
use super::scale::Scale;

/// A colour for each event. With more events than these, all share the first.
const COLOURS: [Colour; 3] = [Colour::INK, Colour::WINE, Colour(0x99, 0x99, 0x33)];

/// The dots of one event share a square of this many pixels, so that many pieces do not make a blot.
const SPACING: f64 = 6.0;

/// One event of one piece, seen along two axes.
#[derive(PartialEq, PartialOrd)]
pub struct Firing {
    /// The number of the event, from 0.
    pub event: usize,
    /// The range on each axis just after it.
    pub after: [[f64; 2]; 2],
    /// The same a moment before it.
    pub before: [[f64; 2]; 2],
    /// The root of its orbits, in a claim that holds for ever. Any other with events has only the root 0.
    pub root: usize,
}

fn centre(ranges: [[f64; 2]; 2]) -> Point {
    ranges.map(|[low, high]| low.midpoint(high))
}

/// Draws a dot where each event leaves the state, a bar over its spread, and a line along its jump.
pub fn draw(chart: &mut Chart, clauses: &[Clause], firings: &[Firing], scale: &Scale) {
    let length = |ends: [Point; 2], i: usize| (scale.place(ends[1])[i] - scale.place(ends[0])[i]).abs();
    let diagonal = |[x, y]: [[f64; 2]; 2]| [[x[0], y[0]], [x[1], y[1]]];
    let moves = |ends: &[Point; 2]| (0..2).any(|i| length(*ends, i) > SPACING);
    let events = clauses.iter().filter_map(|clause| match clause {
        Clause::Event(event) => Some(event),
        _ => None,
    });
    let events: Vec<_> = events.collect();
    let jump = |firing: &Firing| {
        let [before, after] = [firing.before, firing.after].map(centre);
        // The state also flows a little between the two, which is no jump.
        let assigned =
            |i: usize| events[firing.event].then.iter().any(|(name, _)| *name == chart.axes[i].label);
        [[0, 1].map(|i| if assigned(i) { before[i] } else { after[i] }), after]
    };
    let jumps = firings.iter().map(jump).filter(moves).map(Vec::from).collect();
    chart.add("jumps", Colour::GREY, Mark::Hairline, jumps);

    let labels =
        (events.len() <= COLOURS.len()).then(|| events.iter().map(ToString::to_string).collect::<Vec<_>>());
    let labels = labels.unwrap_or_else(|| vec!["events".into()]);
    for (number, (label, colour)) in labels.iter().zip(COLOURS).enumerate() {
        let own = firings.iter().filter(|firing| labels.len() == 1 || firing.event == number);
        let boxes = own.map(|firing| firing.after);
        // Only a flat box has the shape of its set.
        let flat = boxes.clone().map(diagonal).filter(|ends| (0..2).any(|i| length(*ends, i) < 2.0));
        let bars = flat.filter(moves);
        chart.add("", colour, Mark::Line, bars.map(Vec::from).collect());
        let mut taken = BTreeSet::new();
        let fresh = |dot: &Point| taken.insert(scale.place(*dot).map(|at| (at / SPACING).floor() as i64));
        chart.add(label, colour, Mark::Dots, vec![boxes.map(centre).filter(fresh).collect()]);
    }
}
