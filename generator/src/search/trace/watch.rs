//! Testing the conditions of a stride: `always` with its cuts, and the invariants.

use std::collections::BTreeSet;

use odecert_check::bundle::{Clock, Stride};
use odecert_check::claims::invariants::Invariants;
use odecert_check::form::{Errors, Form};
use odecert_check::number::{Ball, Fits, Interval};
use odecert_check::step::{Course, Gap, Integrator, Timing};
use odecert_check::{Error, Result};

use super::cuts::{Verdict, attained, find_cuts, most_curved};
use crate::search::approximate::Estimate;

/// Within a step, another checker's state differs from ours by less than this many bits above its last place.
const DRIFT: i32 = 16;

/// What each stride of a set must meet.
#[derive(Clone, Default)]
pub(in crate::search) struct Watch<'a> {
    pub invariants: Option<&'a Invariants>,
    /// Those that the set has given up.
    pub dropped: BTreeSet<u16>,
    /// Whether a condition needs room for another checker's rounding.
    pub with_margin: bool,
}

impl Watch<'_> {
    fn shown(&self) -> BTreeSet<usize> {
        let [always, _] =
            self.invariants.map(|invariants| invariants.shown(&self.dropped)).unwrap_or_default();
        always
    }

    /// The gaps of `always` that no invariant shows, with their outputs.
    fn gaps<'c, W: Estimate>(&self, course: &'c Course<W>) -> Vec<(usize, &'c Gap)> {
        let (Timing::Span { always, .. }, shown) = (&course.timing, self.shown()) else { return Vec::new() };
        let tested = always.iter().enumerate().filter(|(number, _)| !shown.contains(number));
        tested.map(|(number, gap)| (course.dimension + number, gap)).collect()
    }

    /// The same without the invariants that an enclosed stride of length `h` does not keep, if there are any.
    pub fn weakened<W: Estimate>(&self, integrator: &Integrator<W>, h: &Ball<W>) -> Option<Self> {
        let (invariants, mut dropped) = (self.invariants?, self.dropped.clone());
        while let Some((number, _)) = invariants.failure(&dropped, integrator, (h, &[])) {
            dropped.insert(number);
        }
        (dropped.len() > self.dropped.len()).then_some(Self { dropped, ..*self })
    }

    /// The failure of `always` at the end of the stride, if it is by more than shorter strides could win back.
    pub fn doom<W: Estimate>(&self, course: &Course<W>, integrator: &Integrator<W>) -> Result<Option<Error>> {
        for (output, gap) in self.gaps(course) {
            if !integrator.sweep(output)?.is_positive() {
                let end = integrator.series(output).partial_sum(integrator.series(output).rows())?;
                let (values, error) = attained(&end);
                let least = values.low - error
                    + end.value(&end.radius(0)) * 2
                    + integrator.remainder(output)?.range().magnitude();
                if least < 0 {
                    return Ok(gap.require("always", &Interval::between(least, values.high)).err());
                }
            }
        }
        Ok(None)
    }

    /// Whether `always` fails on the set that a stride starts from, so that no shorter stride can help.
    pub fn fails_at_start<W: Estimate>(
        &self,
        course: &Course<W>,
        integrator: &Integrator<W>,
    ) -> Result<bool> {
        let (outputs, gaps): (Vec<_>, Vec<_>) = self.gaps(course).into_iter().unzip();
        let starts = outputs.into_iter().map(|output| integrator.series(output).partial_sum(1));
        Ok(cuts_for(starts.collect::<Fits<_>>()?, &gaps).is_err())
    }

    /// Tests the watched outputs, with cuts if `always` needs them, and gives the clock after the stride.
    pub fn pass<W: Estimate>(
        &self,
        (course, integrator): (&Course<W>, &Integrator<W>),
        clock: &Clock,
        stride: &mut Stride,
    ) -> Result<Clock> {
        let last_place = (0..course.dimension).map(|i| integrator.series(i).exponent()).max().unwrap_or(0);
        let drift = Ball::shortened(
            &0.into(),
            i32::from(self.with_margin).into(),
            last_place + DRIFT,
            course.precision,
        )?;
        let (mut sums, mut gaps) = (Vec::new(), Vec::new());
        for (output, gap) in self.gaps(course) {
            if !integrator.sweep(output)?.add(&drift, course.precision)?.is_positive() {
                for sum in integrator.partial_sums(output)? {
                    sums.push(blurred(&sum, &drift)?);
                    gaps.push(gap);
                }
            }
        }
        stride.cuts = if sums.is_empty() { Vec::new() } else { cuts_for(sums, &gaps)? };
        course.watch_except(&self.shown(), integrator, clock, stride)
    }
}

/// The form widened by `drift`, or by its own errors if those are less.
fn blurred<W: Estimate>(form: &Form<W>, drift: &Ball<W>) -> Fits<Form<W>> {
    let errors = Errors::of(std::slice::from_ref(form)).size(0).clone();
    if errors.is_zero() || drift.is_zero() {
        return Ok(form.clone());
    }
    let own = Ball::shortened(&0.into(), errors.widened(), form.exponent(), form.shape().precision)?;
    let bits = |ball: &Ball<W>| ball.radius.bits() + ball.exponent;
    form.add_constant(if bits(&own) < bits(drift) { &own } else { drift })
}

/// Cuts on which each form meets its condition.
fn cuts_for<W: Estimate>(forms: Vec<Form<W>>, gaps: &[&Gap]) -> Result<Vec<u8>> {
    let budget = forms.first().map_or(0, |form| (8_000 / form.shape().terms()).clamp(8, 100));
    find_cuts(forms, budget, |forms| {
        // The later partial sums are the likelier to fail.
        let failure = forms.iter().zip(gaps).rev().find_map(|(form, gap)| {
            form.ball(0).ok().filter(|ball| !ball.is_positive())?;
            let error = gap.require("always", &form.range()).err()?;
            let (values, spread) = attained(form);
            let hopeless = !gap.holds(&Interval::point(values.low - spread));
            Some(Verdict::Bad(error, most_curved(std::slice::from_ref(form)).filter(|_| !hopeless)))
        });
        failure.unwrap_or(Verdict::Good)
    })
}
