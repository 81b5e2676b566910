//! Searching for a tree of halvings on whose leaves a test passes.

use odecert_check::form::{Errors, Form, halves};
use odecert_check::number::Interval;
use odecert_check::{Error, Result, limits};
use rug::Rational;

use crate::search::approximate::Estimate;
use crate::search::matrix::position_of_greatest;

/// What a test says of a leaf. A symbol that comes with it is the one to halve.
pub enum Verdict {
    /// It passes.
    Good,
    /// It passes, but its halves would give tighter bounds.
    Loose(Option<usize>),
    /// It fails.
    Bad(Error, Option<usize>),
}

/// For each symbol, the weight of the terms of `form` that hold it, as a share of all its varying terms.
///
/// `weight` says how much a term of each degree counts.
pub fn shares<W: Estimate>(form: &Form<W>, weight: impl Fn(usize) -> f64) -> Vec<f64> {
    let (basis, unit) = (form.shape().basis, -form.size_from(0, 1).bits());
    let mut shares = vec![0.0; basis.symbols];
    for (term, powers) in form.coefficients(0).iter().zip(&basis.monomials).skip(1) {
        let degree = powers.iter().map(|&power| usize::from(power)).sum();
        let size = term.scaled(unit).abs() * weight(degree);
        shares.iter_mut().zip(powers).for_each(|(share, &power)| *share += size * f64::from(power));
    }
    shares
}

/// The symbol that carries most of the nonlinear terms of `forms`, if there is a symbol.
pub fn most_curved<W: Estimate>(forms: &[Form<W>]) -> Option<usize> {
    let mut total = vec![0.0; forms.first()?.shape().basis.symbols];
    for form in forms {
        crate::search::matrix::add_scaled(
            &mut total,
            1.0,
            &shares(form, |degree| if degree > 1 { 1.0 } else { 1e-3 }),
        );
    }
    position_of_greatest(total)
}

/// Values that the polynomial of `form` takes, far apart, and how far the form's errors reach beyond them.
pub fn attained<W: Estimate>(form: &Form<W>) -> (Interval, Rational) {
    let (terms, basis) = (form.coefficients(0), form.shape().basis);
    // The value at the corner that the linear terms point to, or away from.
    let corner = |upward: bool| {
        let flips =
            |(symbol, power): &(usize, &u8)| *power % 2 == 1 && (terms[1 + symbol] < W::default()) == upward;
        let mut value = W::default();
        for (term, powers) in terms.iter().zip(&basis.monomials) {
            if powers.iter().enumerate().filter(flips).count() % 2 == 0 {
                value.plus(term)
            } else {
                value.minus(term)
            }
        }
        form.value(&value)
    };
    let centre = Interval::point(form.value(&terms.first().cloned().unwrap_or_default()));
    (
        Interval::between(corner(false), corner(true)).hull(&centre),
        form.value(Errors::of(std::slice::from_ref(form)).size(0)),
    )
}

/// The forms at the centre of their symbols, with all their errors.
fn at_centre<W: Estimate>(forms: &[Form<W>]) -> Result<Vec<Form<W>>> {
    let each = forms.iter().map(|form| {
        let terms = form.terms().filter(|(term, _)| *term == 0 || *term >= form.shape().monomials());
        Ok(Form::of_terms(form.shape(), form.exponent(), terms, &form.radius(0))?)
    });
    each.collect()
}

/// Cuts, with at most `budget` halvings, on whose every leaf `judge` passes.
pub fn find_cuts<W: Estimate>(
    forms: Vec<Form<W>>,
    mut budget: usize,
    mut judge: impl FnMut(&[Form<W>]) -> Verdict,
) -> Result<Vec<u8>> {
    let (mut cuts, mut pending) = (Vec::new(), vec![(forms, 0)]);
    while let Some((forms, depth)) = pending.pop() {
        let room = budget > 0 && depth < limits::CUTS.most - 1;
        let symbol = match judge(&forms) {
            Verdict::Good => None,
            Verdict::Loose(symbol) => symbol.filter(|_| room),
            Verdict::Bad(error, None) => return Err(error),
            Verdict::Bad(error, symbol) => {
                // What fails at a single value of the symbols fails on any leaf around it.
                if let Verdict::Bad(error, _) = judge(&at_centre(&forms)?) {
                    return Err(error);
                }
                Some(symbol.filter(|_| room).ok_or(error)?)
            }
        };
        cuts.push(symbol.map_or(0, |symbol| symbol as u8 + 1));
        if let Some(symbol) = symbol {
            budget -= 1;
            pending.extend([
                (halves(&forms, symbol, true)?, depth + 1),
                (halves(&forms, symbol, false)?, depth + 1),
            ]);
        }
    }
    while cuts.pop_if(|cut| *cut == 0).is_some() {}
    Ok(cuts)
}
