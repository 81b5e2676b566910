//! Showing a segment to the observer of a check, as it is shown a stride.

use rug::Integer;

use super::segment::{Enclosed, Rules};
use crate::error::Result;
use crate::evidence::Clock;
use crate::form::{Form, Series, Sum};
use crate::number::{Ball, Interval, Word};
use crate::step::Sighting;

/// How often `s` is halved for a sweep. On a whole segment, the range of a long polynomial is far too wide.
const HALVINGS: u32 = 3;

/// The values of a form, from the parts of `s`.
fn sweep<W: Word>(form: &Form<W>, halvings: u32) -> Result<Interval> {
    let Some(fewer) = halvings.checked_sub(1) else { return Ok(form.range()) };
    Ok(sweep(&form.half(0, false)?, fewer)?.hull(&sweep(&form.half(0, true)?, fewer)?))
}

impl<W: Word> Rules<'_, W> {
    /// A segment as a series in the share `(s + 1)/2`, with the radius of each component as its generator.
    pub(crate) fn sighting(
        &self,
        (root, step): (usize, u64),
        clock: Clock,
        enclosed: &Enclosed<W>,
    ) -> Result<Sighting> {
        let (state, powers) = (&enclosed.hull[..self.held.len()], &self.polynomials.powers);
        let shape = self.polynomials.at_end.with_generators(state.len())?;
        let each = state.iter().enumerate().map(|(i, form)| {
            let (mut series, one) = (Series::<Integer>::zero(shape), Ball::whole(1, shape.precision)?);
            for k in 0..=shape.basis.degree {
                // The coefficient of the share's power k in s^j is C(j, k) 2^k (-1)^(j - k).
                let term = |positions: &Vec<usize>| {
                    let each = positions.iter().enumerate().skip(k).map(|(j, &at)| {
                        let factor = Integer::from(j).binomial(k as u32) * (-1i32).pow((j - k) as u32);
                        (factor * form.coefficients(0).get(at).map(W::exact).unwrap_or_default()) << k
                    });
                    each.sum::<Integer>()
                };
                let error = (k == 0).then(|| (shape.monomials() + i, form.radius(0).exact()));
                let row = Form::of_terms(
                    shape,
                    form.exponent(),
                    powers.iter().map(term).enumerate().chain(error),
                    &Integer::new(),
                )?;
                Sum::default().combine(&mut series, k, [(&one, row.part(0))].into_iter())?;
            }
            Ok(series)
        });
        let sweeps = state.iter().map(|form| sweep(form, HALVINGS)).collect::<Result<Vec<_>>>()?;
        let h = Interval::point(sweeps[state.len() - 1].width());
        Ok(Sighting::Stride { root, step, clock, h, sweeps, series: each.collect::<Result<_>>()? })
    }
}
