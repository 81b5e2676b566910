//! Finding the symbol whose range is most to blame for the errors of a trace.

use odecert_check::Result;
use odecert_check::bundle::{self, Clock, End, Stride};
use odecert_check::evidence::Record;
use odecert_check::form::{Errors, Form, halves};
use odecert_check::step::{Course, Goal, Integrator, named_forms, root_set};

use super::fresh_error;
use crate::search::approximate::Estimate;
use crate::search::matrix::{add_scaled, position_of_greatest};

/// The number of places along a trace at which each halving is tried.
const PROBES: usize = 4;

/// The symbol whose halving would most reduce the errors that the strides in `records` pick up.
///
/// They follow the only root of `goal`, after `halvings`.
pub fn symbol_that_hurts<W: Estimate>(
    goal: &impl Goal<W>,
    halvings: &[(usize, bool)],
    records: &[bundle::Record],
) -> Option<usize> {
    let records: Vec<_> = records.iter().cloned().map(Record::from).collect();
    most_to_blame(goal, halvings, &records, vec![0.0; goal.symbols(0)])
}

/// As [`symbol_that_hurts`], where `total` is what each halving would spare before the first stride.
pub(in crate::search) fn most_to_blame<W: Estimate>(
    goal: &impl Goal<W>,
    halvings: &[(usize, bool)],
    records: &[Record],
    mut total: Vec<f64>,
) -> Option<usize> {
    let course = goal.course();
    let steps: Vec<_> = records
        .iter()
        .filter_map(|record| if let Record::Step(step) = record { Some(step) } else { None })
        .collect();
    // Counting from the end includes the last step, where the trouble is greatest.
    for at in (0..steps.len()).rev().step_by(steps.len().div_ceil(PROBES).max(1)) {
        let start = match at.checked_sub(1).map(|before| &steps[before].end) {
            Some(End::Into { set, .. }) => {
                named_forms(set, course.dimension, course.precision).map(|forms| (forms, set.clock.clone()))
            }
            _ => root_set(goal, 0, steps[at].degree.into(), halvings),
        };
        let (set, clock) = start.ok()?;
        add_scaled(
            &mut total,
            1.0,
            &benefits(course, (&set, &clock), steps[at].strides.first()?).unwrap_or_default(),
        );
    }
    position_of_greatest(total.iter().copied()).filter(|&symbol| total[symbol] > 0.0)
}

/// For each symbol, the share of the error that a few such strides would be spared by halving it.
fn benefits<W: Estimate>(
    course: &Course<W>,
    (set, clock): (&[Form<W>], &Clock),
    stride: &Stride,
) -> Result<Vec<f64>> {
    let h = course.length(clock, stride)?;
    let mut integrator = Integrator::new(&course.tape);
    let mut fresh = |set: &[Form<W>]| -> Result<Vec<f64>> {
        // Only the Taylor polynomial matters here, so the remainder gets room to spare.
        let slack = stride.slack.iter().map(|slack| slack.map(|slack| slack + 2)).collect();
        integrator.enclose(set, &h, stride.order.into(), &slack)?;
        Ok((0..set.len()).map(|i| libm::exp2(fresh_error(&integrator, i))).collect())
    };
    let (whole, errors) = (fresh(set)?, Errors::of(set));
    let scales: Vec<_> =
        (0..set.len()).map(|i| errors.size(i).scaled(set[i].exponent()) + 10.0 * whole[i]).collect();
    let each = (0..set[0].shape().basis.symbols).map(|symbol| {
        let (lower, upper) = (fresh(&halves(set, symbol, false)?)?, fresh(&halves(set, symbol, true)?)?);
        let spared = (0..set.len())
            .filter(|&i| scales[i] > 0.0)
            .map(|i| (whole[i] - (lower[i] + upper[i]) / 2.0) / scales[i]);
        Ok(spared.sum())
    });
    each.collect()
}
