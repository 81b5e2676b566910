//! A segment of a tube, in the terms of a stride.

use odecert_check::Result;
use odecert_check::claims::models::tubes::Polynomials;
use odecert_check::evidence::Clock;
use odecert_check::form::{Form, Series, Sum};
use odecert_check::number::{Ball, Interval};
use odecert_check::step::Sighting;
use rug::Integer;

/// How often `s` is halved for a sweep. On a whole segment, the range of a long polynomial is far too wide.
const HALVINGS: u32 = 3;

/// The values of a form, from the parts of `s`.
fn sweep(form: &Form<Integer>, halvings: u32) -> Result<Interval> {
    let Some(fewer) = halvings.checked_sub(1) else { return Ok(form.range()) };
    Ok(sweep(&form.half(0, false)?, fewer)?.hull(&sweep(&form.half(0, true)?, fewer)?))
}

/// The coefficient of the share's power `k`, given the `positions` of the powers of `s` in `form`.
fn coefficient(form: &Form<Integer>, positions: &[usize], k: usize) -> Integer {
    // That in s^j is C(j, k) 2^k (-1)^(j - k).
    let each = positions.iter().enumerate().skip(k).map(|(j, &at)| {
        let factor = Integer::from(j).binomial(k as u32) * (-1i32).pow((j - k) as u32);
        (factor * form.coefficients(0).get(at).cloned().unwrap_or_default()) << k
    });
    each.sum()
}

/// The forms `state` in `(s, e)` as series in the share `(s + 1)/2`, with each radius as a generator.
pub fn as_stride((root, step): (usize, u64), clock: Clock, state: &[Form<Integer>]) -> Result<Sighting> {
    let whole = state[0].shape();
    let Polynomials { at_end, powers, .. } =
        Polynomials::new(whole.basis.symbols - 1, whole.basis.degree, whole.precision)?;
    let (shape, one) = (at_end.with_generators(state.len())?, Ball::whole(1, whole.precision)?);
    let each = state.iter().enumerate().map(|(i, form)| {
        let mut series = Series::zero(shape);
        for k in 0..=shape.basis.degree {
            let terms = powers.iter().map(|positions| coefficient(form, positions, k)).enumerate();
            let error = (k == 0).then(|| (shape.monomials() + i, form.radius(0)));
            let row = Form::of_terms(shape, form.exponent(), terms.chain(error), &Integer::new())?;
            Sum::default().combine(&mut series, k, [(&one, row.part(0))].into_iter())?;
        }
        Ok(series)
    });
    let sweeps = state.iter().map(|form| sweep(form, HALVINGS)).collect::<Result<Vec<_>>>()?;
    let h = Interval::point(sweeps[state.len() - 1].width());
    Ok(Sighting::Stride { root, step, clock, h, sweeps, series: each.collect::<Result<_>>()? })
}
