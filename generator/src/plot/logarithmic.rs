//! Which axes of a stiff flowpipe should be logarithmic.

use super::chart::{Point, extent};
use super::flowpipe::Stride;

/// The number of chords that stand for one stride.
const CHORDS: u32 = 8;

/// An axis is logarithmic only if it spans this factor.
const SPAN: f64 = 1e3;

/// A change by this share of an axis is about the least that can be seen.
const VISIBLE: f64 = 0.005;

/// By how much logarithmic time must spread the motion better, as it is the harder to read.
const GAIN: f64 = 1.1;

/// A value in this lowest share of a linear axis cannot be read off.
const FLAT: f64 = 0.02;

/// The ends of a short part of the centre's path.
type Chord = [Point; 2];

/// The floor of each axis that should be logarithmic. `corners` span the sets, and `time` is the axis of `t`.
pub fn floors(strides: &[Stride], corners: &[Point], time: Option<usize>) -> [Option<f64>; 2] {
    let ranges = [0, 1].map(|i| extent(corners.iter().map(|corner| corner[i])).unwrap_or_default());
    // A value that starts at 0 is positive only by rounding.
    let mut floors = ranges.map(|[low, high]| (low > 1e-15 * high && high >= SPAN * low).then_some(low));
    let Some(time) = time else { return floors };
    let chord =
        |stride: &Stride, k| [k, k + 1].map(|k| stride.patch.centre(f64::from(k) / f64::from(CHORDS)));
    let chords: Vec<_> =
        strides.iter().flat_map(|stride| (0..CHORDS).map(move |k| chord(stride, k))).collect();
    let (value, earliest) = (1 - time, time_floor(&chords, time, ranges[1 - time]));
    let width_below = |share: f64| -> f64 {
        let below = chords.iter().filter(|chord| chord[0][value] <= share * ranges[value][1]);
        below.map(|chord| length(chord, time, earliest)).sum()
    };
    floors[time] = earliest;
    floors[value].take_if(|_| 2.0 * width_below(FLAT) <= width_below(1.0));
    floors
}

/// The length of a chord along an axis, in decades if that has a floor.
fn length(chord: &Chord, axis: usize, floor: Option<f64>) -> f64 {
    let [from, to] = chord.map(|end| floor.map_or(end[axis], |floor| libm::log10(end[axis].max(floor))));
    (to - from).abs()
}

/// The power of ten before which nothing moves visibly, if a logarithmic axis from there shows the motion better.
fn time_floor(chords: &[Chord], time: usize, [low, high]: [f64; 2]) -> Option<f64> {
    let (value, visible) = (1 - time, VISIBLE * (high - low));
    let [start, end] = extent(chords.iter().flatten().map(|point| point[time]))?;
    let first = chords.iter().map(|chord| chord[0]).filter(|point| point[time] <= start + 1e-15 * end);
    let [least, most] = extent(first.map(|point| point[value]))?;
    let leaving = chords.iter().filter_map(|[a, b]| {
        let edge = b[value].max(least - visible).min(most + visible);
        let share = ((edge - a[value]) / (b[value] - a[value])).clamp(0.0, 1.0);
        (edge != b[value]).then_some(a[time] + share * (b[time] - a[time]))
    });
    let floor = libm::exp10(libm::floor(libm::log10(extent(leaving)?[0])));
    // The geometric mean of a chord's width and height is large only where the motion is neither flat nor a jump.
    let spread = |floor: Option<f64>, width: f64| -> f64 {
        let areas =
            chords.iter().map(|chord| length(chord, time, floor) / width * length(chord, value, None));
        areas.map(libm::sqrt).sum()
    };
    let span = end / floor.max(start);
    let is_better = spread(Some(floor), libm::log10(span)) > GAIN * spread(None, end - start);
    // Rounding may put a start at 0 just below it.
    (floor > 0.0 && start > -floor && span >= SPAN && is_better).then_some(floor)
}
