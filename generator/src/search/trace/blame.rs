//! Finding the symbol whose range is most to blame for the errors of a trace.

use odecert_check::Result;
use odecert_check::bundle::{End, NamedSet, Record, Stride};
use odecert_check::form::{Errors, Form, halves};
use odecert_check::step::{Course, Integrator, named_forms};

use super::fresh_error;
use crate::search::approximate::Estimate;
use crate::search::matrix::{add_scaled, position_of_greatest};

/// The number of places along a trace at which each halving is tried.
const PROBES: usize = 4;

/// The symbol whose halving would most reduce the errors that the strides in `records` pick up.
pub fn symbol_that_hurts<W: Estimate>(course: &Course<W>, records: &[Record]) -> Option<usize> {
    let places = records.windows(2).filter_map(|pair| match pair {
        [Record::Step(before), Record::Step(after)] => match &before.end {
            End::Into { set, .. } => Some((set, after.strides.first()?)),
            _ => None,
        },
        _ => None,
    });
    let places: Vec<_> = places.collect();
    let mut total = vec![0.0; places.first()?.0.symbols.into()];
    for (set, stride) in places.iter().step_by(places.len().div_ceil(PROBES)) {
        add_scaled(&mut total, 1.0, &benefits(course, set, stride).unwrap_or_default());
    }
    position_of_greatest(total.iter().copied()).filter(|&symbol| total[symbol] > 0.0)
}

/// For each symbol, the share of the error that a few such strides would be spared by halving it.
fn benefits<W: Estimate>(course: &Course<W>, named: &NamedSet, stride: &Stride) -> Result<Vec<f64>> {
    let (set, h) =
        (named_forms(named, course.dimension, course.precision)?, course.length(&named.clock, stride)?);
    let mut integrator = Integrator::new(&course.tape);
    let mut fresh = |set: &[Form<W>]| -> Result<Vec<f64>> {
        // Only the Taylor polynomial matters here, so the remainder gets room to spare.
        let slack = stride.slack.iter().map(|slack| slack.map(|slack| slack + 2)).collect();
        integrator.enclose(set, &h, stride.order.into(), &slack)?;
        Ok((0..set.len()).map(|i| libm::exp2(fresh_error(&integrator, i))).collect())
    };
    let (whole, errors) = (fresh(&set)?, Errors::of(&set));
    let scales: Vec<_> =
        (0..set.len()).map(|i| errors.size(i).scaled(set[i].exponent()) + 10.0 * whole[i]).collect();
    let each = (0..named.symbols.into()).map(|symbol| {
        let (lower, upper) = (fresh(&halves(&set, symbol, false)?)?, fresh(&halves(&set, symbol, true)?)?);
        let spared = (0..set.len())
            .filter(|&i| scales[i] > 0.0)
            .map(|i| (whole[i] - (lower[i] + upper[i]) / 2.0) / scales[i]);
        Ok(spared.sum())
    });
    each.collect()
}
