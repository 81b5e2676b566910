//! The goal of a trapping bundle, and sets to give it.

use odecert_check::bundle::{Bundle, Plan};
use odecert_check::claims::trapping::Returns;
use odecert_check::form::{Form, Shape};
use odecert_check::number::Interval;
use odecert_check::statement::Claim;

use super::With;
use super::parse::{list, number};
use super::statements::inside;

pub fn goal(bundle: &Bundle) -> Returns<'_, i64> {
    let claim = inside!(Claim::Trapping, &bundle.statement.claim);
    Returns::new(&bundle.statement, claim, inside!(Plan::Trapping, &bundle.plan)).unwrap()
}

pub fn weighted(bundle: Bundle, weights: &str) -> Bundle {
    bundle.with(|b| inside!(Plan::Trapping, &mut b.plan).weights = list(weights, number))
}

/// The box with these ranges, with a symbol for each.
pub fn box_set(ranges: &[Interval]) -> Vec<Form<i64>> {
    let symbols = Form::symbols(Shape::new(ranges.len(), 1, 61).unwrap()).unwrap();
    symbols.iter().zip(ranges).map(|(symbol, range)| symbol.spanning(range).unwrap()).collect()
}
