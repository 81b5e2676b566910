//! Sampled orbits, which tell a claim that is false from one that is merely hard.

use std::cell::Cell;
use std::time::Instant;

use odecert_check::bundle::Clock;
use odecert_check::claims::flow::Journey;
use odecert_check::form::{Form, Shape};
use odecert_check::number::Ball;
use odecert_check::statement::Statement;
use odecert_check::step::{Goal, Timing, root_set};

use crate::search::approximate::{Estimate, centre, dyadic, short};
use crate::search::matrix::{Random, largest, position_of_greatest};
use crate::search::orbit::{Field, Mishap, Orbit};
use crate::search::{domain, has_passed};

/// The strides that one sampled orbit may take, and after which no further one is sampled.
const STRIDES: usize = 100_000;

/// A condition counts as violated only by more than this share of the state's size.
const NOISE: f64 = 1e-11;

/// Samples the initial set of a journey.
pub struct Sampler<'a, W> {
    statement: &'a Statement,
    journey: &'a Journey<W>,
    field: Field,
    results: Field,
    /// The time at the start.
    from: f64,
    /// Whether the initial set is known to be on the section or past it.
    leaving: bool,
    /// When to stop sampling.
    deadline: Option<Instant>,
    /// The symbols of each orbit that got to the end, and the bounded quantities there.
    ends: Vec<(Vec<f64>, Vec<f64>)>,
    /// Whether the set has been searched for a fault, and for the extremes of its bounds.
    sampled: bool,
    climbed: bool,
    /// Where the last orbit stopped, if it missed the section.
    pub(super) stranded: Cell<Option<Stranded>>,
}

/// The end of an orbit that missed the section.
pub(super) struct Stranded {
    pub mishap: Mishap,
    pub state: Vec<f64>,
    pub time: f64,
}

impl Stranded {
    /// About the length of its strides.
    pub fn stride(&self) -> f64 {
        self.time / STRIDES as f64
    }
}

impl<'a, W: Estimate> Sampler<'a, W> {
    /// A sampler for a journey that starts at the time `from`.
    pub fn new(statement: &'a Statement, journey: &'a Journey<W>, from: f64) -> Self {
        Self {
            statement,
            journey,
            field: Field::of(&journey.course.tape),
            results: Field::of(&journey.results.tape),
            leaving: root_set(journey, 0, 1, &[]).is_ok_and(|(_, clock)| clock == Clock::LEAVING),
            from,
            deadline: None,
            ends: Vec::new(),
            sampled: false,
            climbed: false,
            stranded: Cell::new(None),
        }
    }

    /// What is wrong with the orbit from the centre of the initial set, if anything.
    pub fn centre_fault(&mut self, deadline: Option<Instant>) -> Option<String> {
        self.deadline = deadline;
        self.fault(&vec![0.0; self.journey.symbols(0)], &mut 0)
    }

    /// What is wrong with the first faulty orbit among the centre, the corners and points in between.
    ///
    /// Only the first call looks.
    pub fn first_fault(&mut self, deadline: Option<Instant>) -> Option<String> {
        if std::mem::replace(&mut self.sampled, true) {
            return None;
        }
        self.deadline = deadline;
        let symbols = self.journey.symbols(0);
        let mut random = Random::default();
        let mut strides = 0;
        for sample in 0..if symbols == 0 { 1 } else { 200 } {
            let corner = sample - 1usize.min(sample);
            let point = (0..symbols).map(|symbol| match sample {
                0 => 0.0,
                _ if symbols <= 7 && corner >> symbols == 0 => (corner >> symbol & 1) as f64 * 2.0 - 1.0,
                _ => (random.next_signed() * if sample % 2 == 0 { 1.0 } else { 3.0 }).clamp(-1.0, 1.0),
            });
            let fault = self.fault(&point.collect::<Vec<_>>(), &mut strides);
            if fault.is_some() || strides > STRIDES || has_passed(self.deadline) {
                return fault;
            }
        }
        None
    }

    /// The least and the greatest sampled value of a bounded quantity.
    fn range(&self, bound: usize) -> Option<[f64; 2]> {
        let values = self.ends.iter().map(|(_, end)| end[bound]);
        Some([values.clone().reduce(f64::min)?, values.reduce(f64::max)?])
    }

    /// What to say if the orbits sampled so far spread further than a claimed width.
    pub fn excess_spread(&self) -> Option<String> {
        self.spread_past(0.0)
    }

    fn spread_past(&self, noise: f64) -> Option<String> {
        let results = &self.journey.results;
        let noise = noise + NOISE * largest(self.ends.iter().flat_map(|(_, end)| end.iter().copied()));
        results.names.iter().zip(&results.limits).enumerate().find_map(|(i, (name, limit))| {
            let [low, high] = self.range(i)?;
            (high - low > limit.as_ref()?.to_f64() + noise).then(|| {
                let spread = short(high - low);
                format!("On sampled orbits {name} spreads over {spread}, so the claim looks false. Try a larger width")
            })
        })
    }

    /// What to say if a claimed width is false beyond the doubt of doubles. Only the first call looks.
    pub fn false_width(&mut self) -> Option<String> {
        let limits = &self.journey.results.limits;
        if std::mem::replace(&mut self.climbed, true) || limits.iter().all(Option::is_none) {
            return None;
        }
        // A chaotic orbit spreads its own rounding.
        let (symbols, end) = self.ends.first()?;
        let nudged = self.start(symbols)?.iter().map(|value| value * (1.0 + 1e-14)).collect();
        let again = self.follow(nudged, &mut 0).ok()??;
        let (noise, mut strides) = (10.0 * largest(again.iter().zip(end).map(|(a, b)| a - b)), 0);
        for (bound, limit) in
            limits.iter().enumerate().filter_map(|(i, limit)| Some((i, limit.as_ref()?.to_f64())))
        {
            if self.range(bound).is_some_and(|[low, high]| (0.7 * limit..limit).contains(&(high - low))) {
                [-1.0, 1.0].into_iter().for_each(|sign| self.climb(bound, sign, &mut strides));
            }
        }
        self.spread_past(noise).map(|why| format!("a width is out of reach. {why}"))
    }

    /// Samples more orbits around the one on which `sign` times a bounded quantity is greatest.
    fn climb(&mut self, bound: usize, sign: f64, strides: &mut usize) {
        for step in (2..8).map(|halvings| libm::scalbn(1.0, -halvings)) {
            for (symbol, step) in
                (0..self.journey.symbols(0)).flat_map(|symbol| [(symbol, -step), (symbol, step)])
            {
                let best = position_of_greatest(self.ends.iter().map(|(_, end)| sign * end[bound]));
                let Some(best) = best.filter(|_| *strides < STRIDES && !has_passed(self.deadline)) else {
                    return;
                };
                let mut point = self.ends[best].0.clone();
                point[symbol] = (point[symbol] + step).clamp(-1.0, 1.0);
                if point != self.ends[best].0 {
                    self.fault(&point, strides);
                }
            }
        }
    }

    /// For each bound with a claimed width, a range of nearly that width around the sampled values.
    pub fn targets(&self) -> Vec<Option<[f64; 2]>> {
        let each = self.journey.results.limits.iter().enumerate().map(|(i, limit)| {
            let ([low, high], reach) = (self.range(i)?, 0.499 * limit.as_ref()?.to_f64());
            Some([(low + high) / 2.0 - reach, (low + high) / 2.0 + reach])
        });
        each.collect()
    }

    /// The state at these values of the symbols.
    fn start(&self, symbols: &[f64]) -> Option<Vec<f64>> {
        let precision = self.journey.course.precision;
        let shape = Shape::new(0, 0, precision).ok()?;
        let forms =
            symbols.iter().map(|&value| Form::constant(shape, &Ball::of(&dyadic(value, 53), precision)?));
        let (start, _) = self.journey.start(0, shape, &forms.collect::<Result<Vec<_>, _>>().ok()?).ok()?;
        Some(start.iter().map(|form| centre(form, 0)).collect())
    }

    fn fault(&mut self, symbols: &[f64], strides: &mut usize) -> Option<String> {
        let start = self.start(symbols)?;
        let (fault, figure) = match self.follow(start.clone(), strides) {
            Ok(end) => {
                self.ends.extend(end.map(|end| (symbols.to_vec(), end)));
                return None;
            }
            Err(fault) => fault,
        };
        // A chaotic orbit soon says nothing about its start. So a fault must survive a nudge.
        let nudged = start.iter().map(|value| value * (1.0 + 1e-14)).collect();
        self.follow(nudged, strides)
            .err()
            .filter(|(_, again)| (again - figure).abs() <= 0.01 * figure.abs())?;
        let uncertain = self
            .statement
            .constants
            .iter()
            .filter(|(_, value)| matches!(value, odecert_check::statement::Value::Range(..)));
        let names = self.statement.variables().chain(uncertain.map(|(name, _)| name));
        let values: Vec<_> =
            names.zip(start).map(|(name, value)| format!("{name} = {}", short(value))).collect();
        Some(format!("the sampled orbit from {} {fault}", values.join(", ")))
    }

    /// The bounded quantities at the end, unless that is too far. A fault comes with its size or its time.
    fn follow(&self, start: Vec<f64>, strides: &mut usize) -> Result<Option<Vec<f64>>, (String, f64)> {
        let lost = |mishap: Mishap, orbit: &Orbit| {
            let ends = [(&start[..], self.from), (&orbit.state[..], self.from + orbit.time)];
            (domain::describe(self.statement, mishap, ends), orbit.time)
        };
        let (dimension, last_stride) = (start.len(), *strides + STRIDES);
        let violation = |text: &str, by: f64, t: f64| {
            (
                format!(
                    "violates {text} by {} at t = {}. The claim looks false",
                    short(-by),
                    short(self.from + t)
                ),
                by,
            )
        };
        let (end, time) = match &self.journey.course.timing {
            Timing::Section(crossing) => {
                let mut orbit = Orbit::new(&self.field, start.clone(), 1.0);
                (orbit.on_section, orbit.deadline) = (self.leaving, self.deadline);
                *strides += 100 * crossing.number as usize;
                let crossed = (0..crossing.number).try_for_each(|_| orbit.cross(STRIDES));
                if has_passed(self.deadline) {
                    return Ok(None);
                }
                let stranded = |mishap| Stranded { mishap, state: orbit.state.clone(), time: orbit.time };
                self.stranded.set(crossed.err().map(stranded));
                crossed.map_err(|mishap| lost(mishap, &orbit))?;
                (orbit.state, orbit.time)
            }
            Timing::Span { length, always } => {
                let span = length.middle().to_f64();
                let mut orbit = Orbit::new(&self.field, start.clone(), span);
                loop {
                    let length = orbit.expand().map_err(|mishap| lost(mishap, &orbit))?;
                    let rest = span - orbit.time;
                    let ahead = if rest.abs() <= length.abs() { rest } else { length };
                    for (output, gap) in (dimension..).zip(always) {
                        let (least, at) = least_of(|ahead| orbit.output(output, ahead), ahead);
                        if least < -NOISE * largest(orbit.state.iter().copied()) {
                            return Err(violation(&gap.text, least, orbit.time + at));
                        }
                    }
                    orbit.advance(ahead, length);
                    *strides += 1;
                    match () {
                        _ if ahead == rest => break (orbit.state, span),
                        _ if *strides > last_stride || has_passed(self.deadline) => return Ok(None),
                        _ => {}
                    }
                }
            }
        };
        let (results, noise) = (&self.journey.results, NOISE * largest(end.iter().copied()));
        let mut bounded = self.results.values(&end);
        let margins = bounded.split_off(results.names.len());
        let violated = results.gaps.iter().zip(margins).find(|(_, margin)| *margin < -noise);
        violated.map_or(Ok(Some(bounded)), |(gap, margin)| Err(violation(&gap.text, margin, time)))
    }
}

/// The least value of a smooth function between 0 and `end`, and where it is taken.
fn least_of(function: impl Fn(f64) -> f64, end: f64) -> (f64, f64) {
    let (mut at, mut spacing) = (end / 2.0, end / 8.0);
    for _ in 0..10 {
        let nearby = (-4..=4).map(|i| (at + f64::from(i) * spacing).clamp(end.min(0.0), end.max(0.0)));
        at = nearby
            .map(|at| (function(at), at))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(at, |least| least.1);
        spacing /= 4.0;
    }
    (function(at), at)
}
