//! Enclosing one stride of a field, with ranges for its disturbances and room for their effect.

use odecert_check::bundle::{Clock, Number, Stride, Vector, Whole};
use odecert_check::claims::models::{Deviation, Field, Flowpipe, Instant};
use odecert_check::evidence::switching::Branching;
use odecert_check::form::{Form, Shape};
use odecert_check::number::{Ball, Interval, Size};
use odecert_check::statement::{Clause, Expr};
use odecert_check::step::{Course, Integrator, Timing};
use odecert_check::system::{Graph, Tape};
use odecert_check::{Error, Result};
use rug::Rational;

use crate::search::approximate::{Estimate, dyadic, log_rational};
use crate::search::trace::Tuning;
use crate::search::trace::pace::Pace;
use crate::search::trace::watch::Watch;

/// Where a stride starts, and what is known there.
pub struct Start<'a, W> {
    /// The set, with its stated errors.
    pub set: &'a [Form<W>],
    pub instant: Option<&'a Instant<W>>,
    /// The gaps that are negative throughout.
    pub assumed: Vec<&'a Expr>,
    pub tuning: Tuning,
    /// The shortest stride that is worth trying.
    pub shortest: f64,
}

/// A stride that passes the premises on its enclosure, its disturbances and its room.
pub struct Enclosure<'a, W: Estimate> {
    pub field: &'a Field<'a, W>,
    pub integrator: Integrator<'a, W>,
    /// The set, and then the disturbances.
    pub set: Vec<Form<W>>,
    pub stride: Stride,
    pub branching: Branching,
    pub h: f64,
    /// The most by which the disturbances move any component.
    pub effect: f64,
    /// The share of that which is lost to the stride's length, and which a shorter one would spare.
    pub waste: f64,
}

/// The middle and the radius of a range that holds `range` strictly, and reaches further by `share` where it is not 0.
fn stated_range(range: &Interval, share: f64) -> Vector {
    let exponent =
        log_rational(&range.width()).max(log_rational(&range.magnitude()) - 30.0).max(-4000.0) as i32 - 16;
    let more = range.width() * dyadic(share, 8);
    let low = if range.low == 0 { Rational::new() } else { range.low.clone() - &more };
    let high = if range.high == 0 { Rational::new() } else { range.high.clone() + &more };
    let [low, high] = [(low >> exponent).floor() - 2u8, (high >> exponent).ceil() + 2u8]
        .map(|end| end.into_numer_denom().0);
    Vector { exponent: exponent - 1, mantissas: vec![Whole(high.clone() + &low), Whole(high - low)] }
}

fn range_of(stated: &Vector) -> Interval {
    let [middle, radius] = [0, 1].map(|i| Rational::from(&stated.mantissas[i].0) << stated.exponent);
    Interval::around(&middle, &radius)
}

/// At least `2^log`.
fn size_of(log: f64) -> Size {
    let exponent = libm::floor(log.clamp(-16_000.0, 16_000.0)) - 6.0;
    Size(libm::ceil(libm::exp2(log - exponent)).clamp(1.0, 255.0) as u8, exponent as i16)
}

fn value_of(&Size(mantissa, exponent): &Size) -> Rational {
    Rational::from(mantissa) << i32::from(exponent)
}

impl<'a, W: Estimate> Enclosure<'a, W> {
    /// A stride that is no longer than `cap`. The ranges and the room of `branching` are a first guess.
    pub fn new(
        field: &'a Field<'a, W>,
        start: &Start<W>,
        (pace, mut cap): (&mut Pace, f64),
        mut branching: Branching,
    ) -> Result<Self> {
        let (n, m, precision) = (start.set.len(), field.disturbances.len(), start.tuning.precision);
        pace.resize(n, n + m);
        if branching.ranges.len() != m {
            branching.ranges = vec![stated_range(&Interval::point(0), 0.0); m];
        }
        branching.room.resize(if m > 0 { n } else { 0 }, Size::default());
        let (mut integrator, tape) =
            (Integrator::new(&field.tape), Tape::new(Graph::default(), &[], &[], precision)?);
        let timing = Timing::Span { length: Interval::point(0), always: Vec::new() };
        let mut course = Course { tape, dimension: n + m, precision, timing };
        for round in 1..=60 {
            let set = branching.disturbed(field, start.set)?;
            course.timing = Timing::Span { length: Interval::point(dyadic(cap, 53)), always: Vec::new() };
            let (clock, watch) = (Clock::Elapsed(Number::default()), Watch::default());
            let mut trial = pace.clone();
            let (mut stride, _) = trial.next_stride(
                (&course, &mut integrator),
                (&set, &clock),
                (&start.tuning, &watch),
                start.shortest,
            )?;
            let h = stride.h.get_or_insert(Number(dyadic(cap, 53))).0.to_f64();
            let mut enclosure =
                Self { field, integrator, set, stride, branching, h, effect: 0.0, waste: 0.0 };
            let has_room = m == 0 || enclosure.fit_room()?;
            if has_room && (m == 0 || enclosure.fit_ranges(start, round)?) {
                *pace = trial;
                return Ok(enclosure);
            }
            // A disturbance that feeds on itself needs a shorter stride.
            cap = if !has_room || round % 12 == 0 { h / 2.0 } else { h };
            (integrator, branching) = (enclosure.integrator, enclosure.branching);
            if !has_room {
                branching.room.fill(Size::default());
            }
        }
        Err(Error::rejected("disturbance", "no range holds the disturbances of a stride"))
    }

    fn length(&self) -> Result<Ball<W>> {
        Ok(Ball::of(&self.stride.h.clone().unwrap_or_default().0, self.set[0].shape().precision)?)
    }

    /// Makes the room a little more than the deviation that it leads to, if that settles.
    fn fit_room(&mut self) -> Result<bool> {
        for _ in 0..12 {
            let room: Vec<_> = self.branching.room.iter().map(value_of).collect();
            let Deviation { within, at_end, .. } =
                match self.field.deviation(&self.integrator, &self.length()?, &room) {
                    Err(error) if error.premise().is_some() => return Ok(false),
                    deviation => deviation?,
                };
            let logs: Vec<_> = within.iter().map(log_rational).collect();
            let greatest = logs.iter().copied().fold(-8000.0, f64::max);
            let wanted = logs.iter().map(|log| log.max(greatest - 60.0));
            let fits = wanted
                .clone()
                .zip(&room)
                .all(|(log, room)| (0.02..0.8).contains(&(log_rational(room) - log)));
            if fits {
                self.waste = libm::exp2(at_end.iter().map(log_rational).fold(f64::MIN, f64::max) - greatest);
                self.effect = libm::exp2(greatest + 1.0);
                return Ok(true);
            }
            self.branching.room = wanted.map(|log| size_of(log + 0.25)).collect();
        }
        Ok(false)
    }

    /// Whether the ranges hold the disturbances snugly. If not, they are changed.
    fn fit_ranges(&mut self, start: &Start<W>, round: usize) -> Result<bool> {
        let pipe = self.pipe(start, &self.stride)?;
        let found =
            (0..self.field.disturbances.len()).map(|k| pipe.disturbance(k)).collect::<Result<Vec<_>>>()?;
        let mut fits = true;
        for ((stated, found), &(clause, _)) in
            self.branching.ranges.iter_mut().zip(found).zip(&self.field.disturbances)
        {
            let is_input = matches!(self.field.setting.clauses[clause], Clause::Input(..));
            let [least, wanted] = [0.0, if is_input { 1e-5 } else { 0.02 * (round * round) as f64 }]
                .map(|share| stated_range(&found, share));
            let (range, needed) = (range_of(stated), range_of(&least));
            if !range.contains(&needed) || round < 3 && range.width() > needed.width() * 2 {
                (*stated, fits) = (wanted, false);
            }
        }
        Ok(fits)
    }

    /// What `stride` shows, which is the enclosed one with any duration.
    pub fn pipe<'b>(&'b self, start: &Start<'b, W>, stride: &Stride) -> Result<Flowpipe<'b, W>> {
        let assumed: Vec<_> = start.assumed.iter().copied().chain(&self.branching.guard).collect();
        let mut pipe = Flowpipe::new(
            (self.field, &self.integrator),
            (&self.set, &self.length()?),
            (stride, &self.branching),
            &assumed,
        )?;
        pipe.from = start.instant;
        Ok(pipe)
    }

    /// The shape of the Taylor coefficients.
    pub fn shape(&self) -> Shape {
        self.integrator.series(0).shape()
    }
}
