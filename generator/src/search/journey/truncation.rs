//! The truncation error of an initial set that is not linear in its ranges, such as a disc in polar form.

use odecert_check::claims::flow::Journey;
use odecert_check::form::Form;
use odecert_check::step::{Goal, root_set};

use crate::search::approximate::Estimate;

/// Rounding explains an error of up to this many times the last place, or the error at a point.
const ROUNDING: f64 = 4096.0;

/// The error of each component of a part of the initial set, or 0 where rounding explains it.
///
/// There is none if the part is too wide for its expressions to be evaluated.
pub(super) fn errors<W: Estimate>(
    journey: &Journey<W>,
    degree: usize,
    halvings: &[(usize, bool)],
) -> Option<Vec<f64>> {
    let (set, _) = root_set(journey, 0, degree, halvings).ok()?;
    let radius = |form: &Form<W>| form.radius(0).scaled(form.exponent());
    let shape = set[0].shape();
    let (centre, _) = journey.start(0, shape, &vec![Form::zero(shape); journey.symbols(0)]).ok()?;
    let each = set.iter().zip(&centre).map(|(form, centre)| {
        let rounding = ROUNDING * radius(centre).max(libm::scalbn(1.0, form.exponent()));
        if radius(form) > rounding { radius(form) } else { 0.0 }
    });
    Some(each.collect())
}

/// Whether a higher degree or a halving would tighten a part of the initial set.
pub(super) fn matters<W: Estimate>(journey: &Journey<W>, degree: usize, halvings: &[(usize, bool)]) -> bool {
    errors(journey, degree, halvings).is_none_or(|errors| errors.iter().any(|&error| error > 0.0))
}

/// For each symbol, the share of the error that halving it would spare, beside the errors `later` in the trace.
pub(super) fn benefits<W: Estimate>(
    journey: &Journey<W>,
    degree: usize,
    halvings: &[(usize, bool)],
    later: f64,
) -> Vec<f64> {
    let total = |halvings: &[_]| errors(journey, degree, halvings).map(|errors| errors.iter().sum::<f64>());
    let whole = total(halvings);
    let each = (0..journey.symbols(0)).map(|symbol| {
        let halves = [false, true].map(|upper| {
            (whole != Some(0.0)).then(|| total(&[halvings, &[(symbol, upper)]].concat())).flatten()
        });
        let spared = |half: f64| whole.map_or(1.0, |whole| (whole - half) / whole.max(later));
        halves.into_iter().flatten().map(spared).sum::<f64>() / 2.0
    });
    each.collect()
}
