//! An enclosed stride of a field: what it shows of every true solution, and where it ends.

use std::cmp::Ordering;

use rug::Rational;

use super::field::{Demand, Deviation, Field};
use super::view::Instant;
use crate::claims::signs::{Signs, Truth};
use crate::error::{Result, require};
use crate::evidence::Stride;
use crate::evidence::switching::Branching;
use crate::form::{Errors, Form, Shape};
use crate::limits;
use crate::number::{Ball, Interval, Primitive, Vector, Whole, Word, decimal};
use crate::statement::Expr;
use crate::step::Integrator;
use crate::system::Term;

/// The solutions from a set throughout one stride.
pub struct Flowpipe<'a, W: Word> {
    field: &'a Field<'a, W>,
    integrator: &'a Integrator<'a, W>,
    /// The set at the start, and then the ranges of the disturbances.
    start: &'a [Form<W>],
    /// The outputs up to the gaps at the end, as forms in `(e, d)`.
    ends: Vec<Form<W>>,
    /// How far the solutions may be from the smooth ones. It is not needed without disturbances and guard.
    deviation: Option<Deviation>,
    /// `Delta`.
    pub room: Vec<Rational>,
    /// The instant that the stride starts from, if it does.
    pub from: Option<&'a Instant<W>>,
    /// The terms that are negative until the stride ends.
    assumed: Vec<(Term, Ordering)>,
}

impl Branching {
    /// `set`, followed by a form for each of the ranges.
    pub fn disturbed<W: Word>(&self, field: &Field<W>, set: &[Form<W>]) -> Result<Vec<Form<W>>> {
        require(self.ranges.len() == field.disturbances.len(), "lengths", || {
            format!("{} ranges for {} disturbances", self.ranges.len(), field.disturbances.len())
        })?;
        let shape = set[0].shape();
        shape.admit_set(set.len() + self.ranges.len())?;
        let form = |range| {
            Ok(Form::<W>::of_vector(Shape::new(0, 0, shape.precision)?, range)?.rearranged(shape, Some)?)
        };
        set.iter().cloned().map(Ok).chain(self.ranges.iter().map(form)).collect()
    }
}

impl<'a, W: Word> Flowpipe<'a, W> {
    /// The stride of length `h` from `start` that `integrator` has enclosed. The gaps `assumed` are negative in it.
    ///
    /// Premise: each component stays strictly within its room of a smooth solution.
    pub fn new(
        (field, integrator): (&'a Field<'a, W>, &'a Integrator<'a, W>),
        (start, h): (&'a [Form<W>], &Ball<W>),
        (stride, branching): (&Stride, &Branching),
        assumed: &[&Expr],
    ) -> Result<Self> {
        let (n, disturbed) = (field.steady.len(), !field.disturbances.is_empty());
        let fits = branching.room.len() == if disturbed { n } else { 0 };
        require(fits && (branching.guard.is_none() || stride.duration.is_none()), "lengths", || {
            "the room or the duration does not fit the stride".into()
        })?;
        let mut room: Vec<_> = branching.room.iter().map(|size| size.value()).collect();
        room.resize(n, Rational::new());
        let is_needed = disturbed || branching.guard.is_some();
        let deviation = is_needed.then(|| field.deviation(integrator, h, &room)).transpose()?;
        for (i, within) in deviation.iter().flat_map(|deviation| &deviation.within).enumerate() {
            require(!disturbed || field.steady[i] || *within < room[i], "room", || {
                let [within, room] = [within, &room[i]].map(decimal::brief);
                format!("component {i} may deviate by {within}, and has {room}")
            })?;
        }
        // A disturbance's mean is taken over the duration, which therefore cannot depend on it.
        let duration = stride.duration.as_ref().map(|stated| {
            let Vector { exponent, mut mantissas } = stated.per_error(&start[..n]);
            let radius = mantissas.len().saturating_sub(1);
            mantissas.splice(radius..radius, vec![Whole::default(); start.len() - n]);
            Form::of_vector(integrator.series(0).shape(), &Vector { exponent, mantissas })
        });
        limits::WORDS.admit(field.gaps.len().saturating_mul(integrator.series(0).shape().words()))?;
        let ends =
            integrator.outputs_after(start.len() + field.gaps.len(), duration.transpose()?.as_ref())?;
        let negative = |gap: &&Expr| Ok((field.gaps[field.position(gap)?].1.clone(), Ordering::Less));
        let assumed = assumed.iter().map(negative).collect::<Result<_>>()?;
        Ok(Self { field, integrator, start, ends, deviation, room, from: None, assumed })
    }

    /// Turns the values of watched output `number` along the smooth solutions into those along the true ones.
    fn widened(&self, number: usize, smooth: &Interval) -> Interval {
        let Some(Deviation { spread, values, .. }) = &self.deviation else { return smooth.clone() };
        let (spread, values) = (&spread[self.room.len() + number], &values[self.room.len() + number]);
        let Interval { low, high } = smooth.widened(spread);
        Interval { low: low.max(values.low.clone()), high: high.min(values.high.clone()) }
    }

    /// The rates of a gap along the smooth solutions.
    fn smooth_rates(&self, position: usize) -> Result<Interval> {
        let output = self.start.len() + self.field.gaps.len() + position;
        let sweep = self.integrator.sweep(output)?.range();
        if sweep.excludes_zero() { Ok(sweep) } else { self.hull(output) }
    }

    fn hull(&self, output: usize) -> Result<Interval> {
        let ranges = self.integrator.partial_sums(output)?.into_iter().map(|sum| sum.range());
        Ok(ranges.reduce(|hull, range| hull.hull(&range)).unwrap_or(Interval::point(0)))
    }

    /// The values of a gap at the start and at the end, along the true solutions.
    pub fn ends(&self, gap: &Expr) -> Result<[Interval; 2]> {
        let (position, first) = (self.field.position(gap)?, self.start.len());
        let start = self.integrator.series(first + position).partial_sum(1)?.range();
        Ok([start, self.widened(position, &self.ends[first + position].range())])
    }

    /// The values of a gap throughout.
    pub fn range(&self, gap: &Expr) -> Result<Interval> {
        let position = self.field.position(gap)?;
        let output = self.start.len() + position;
        let smooth = if self.smooth_rates(position)?.excludes_zero() {
            self.integrator.series(output).partial_sum(1)?.range().hull(&self.ends[output].range())
        } else {
            self.hull(output)?
        };
        let number = self.field.gaps[position].1.rational();
        Ok(number.map_or_else(|| self.widened(position, &smooth), Interval::point))
    }

    /// The rates of a gap throughout, unless it holds a disturbance and so may have none.
    pub fn rates(&self, gap: &Expr) -> Result<Option<Interval>> {
        let position = self.field.position(gap)?;
        let rates = self.widened(self.field.gaps.len() + position, &self.smooth_rates(position)?);
        Ok(self.field.gaps[position].2.then_some(rates))
    }

    /// The signs of a gap throughout, perhaps but for an instant at either end. With `open`, in a neighbourhood.
    pub fn signs(&self, gap: &Expr, open: bool) -> Result<Signs> {
        let position = self.field.position(gap)?;
        if let Some(signs) = Signs::by_algebra(&self.field.gaps[position].1, &self.assumed) {
            return Ok(signs);
        }
        let sweep = self.widened(position, &self.integrator.sweep(self.start.len() + position)?.range());
        let signs = Signs::within(&if sweep.excludes_zero() { sweep } else { self.range(gap)? }, open);
        if signs.sign().is_some() {
            return Ok(signs);
        }
        let trend = self.rates(gap)?.and_then(|rates| Signs::within(&rates, true).sign());
        Ok(self.departure(gap)?.map_or(Signs { trend, ..signs }, Signs::only))
    }

    /// The sign that a gap has just after the instant at the start, if its rate has that sign throughout.
    pub fn departure(&self, gap: &Expr) -> Result<Option<Ordering>> {
        let trend = self.rates(gap)?.and_then(|rates| Signs::within(&rates, true).sign());
        let leaves =
            |from: &Instant<W>| from.after(self.field.setting, gap).is_ok_and(|after| after.sign() == trend);
        Ok(trend.filter(|_| self.from.is_some_and(leaves)))
    }

    /// The truth of a demand. Premise: it is met.
    pub fn meet(&self, demand: &Demand) -> Result<Truth> {
        demand.meet(|gap, open| self.signs(gap, open))
    }

    /// Holds the values of disturbance `k`.
    pub fn disturbance(&self, k: usize) -> Result<Interval> {
        let (clause, branch) = self.field.disturbances[k];
        self.field.setting.disturbance(clause, branch, |gap| self.range(gap))
    }

    /// The truth of each demand. Premises: each is met, and each disturbance lies strictly within its range.
    pub fn require(&self) -> Result<Vec<Truth>> {
        self.field.require_disturbances(&self.start[self.room.len()..], |gap| self.range(gap))?;
        self.field.demands.iter().map(|demand| self.meet(demand)).collect()
    }

    /// The set at the end.
    pub fn image(&self) -> Result<Vec<Form<W>>> {
        let mut image = Errors::of(self.start).scattered(&self.ends[..self.room.len()])?;
        let errors = self.deviation.iter().flat_map(|deviation| &deviation.at_end);
        for (form, error) in image.iter_mut().zip(errors).filter(|(_, error)| **error != 0) {
            *form = form.widened(error)?;
        }
        Ok(image)
    }

    /// Whether `gap` is negative at the start.
    pub fn starts_below(&self, gap: &Expr) -> Result<bool> {
        let known = |from: &Instant<W>| Ok(from.view(self.field.setting, false)?.signs(gap)?.most.is_lt());
        if self.ends(gap)?[0].high < 0 { Ok(true) } else { self.from.map_or(Ok(false), known) }
    }

    /// The set where `guard` reaches 0. Premise: it starts negative, rises throughout, and ends positive.
    pub fn land(&self, guard: &Expr) -> Result<Vec<Form<W>>> {
        let ([start, end], rates) = (self.ends(guard)?, self.rates(guard)?.unwrap_or(Interval::point(0)));
        require(self.starts_below(guard)? && rates.low > 0 && end.low > 0, "guard", || {
            format!("{guard} goes from {start} to {end}, at a rate in {rates}")
        })?;
        let precision = self.start[0].shape().precision;
        let reciprocal =
            Primitive::RECIPROCAL.over(&Ball::enclosing(&rates, precision)?, precision)?.negated();
        let height = self.integrator.series(self.start.len() + self.field.position(guard)?).partial_sum(1)?;
        let rates = self.deviation.iter().flat_map(|deviation| &deviation.values[..self.room.len()]);
        let each = rates.enumerate().map(|(i, rate)| {
            let slope = Ball::enclosing(rate, precision)?.mul(&reciprocal, precision)?;
            Ok(self.integrator.series(i).partial_sum(1)?.add_scaled(&slope, &height)?)
        });
        Errors::of(self.start).scattered(&each.collect::<Result<Vec<_>>>()?)
    }
}
