//! Division of polynomials.

use odecert_check::Result;
use odecert_check::system::polynomial::{Monomial, Polynomial};
use rug::Rational;

/// `monomial / divisor`, if no power turns negative or fractional by it.
fn quotient(monomial: &Monomial, divisor: &Monomial) -> Option<Monomial> {
    let mut quotient = monomial.clone();
    for (node, halves) in divisor {
        let left = quotient.remove(node).unwrap_or(0) - halves;
        if *halves < 0 || left < 0 || left % 2 != 0 {
            return None;
        }
        quotient.extend((left > 0).then_some((*node, left)));
    }
    Some(quotient)
}

/// The quotient and the remainder, in the lexicographic order that puts the node `first` first.
pub fn divide(dividend: &Polynomial, divisor: &Polynomial, first: usize) -> Result<[Polynomial; 2]> {
    let nodes: Vec<_> = [first].into_iter().chain(nodes(divisor)).collect();
    let rank =
        |monomial: &Monomial| nodes.iter().map(|node| *monomial.get(node).unwrap_or(&0)).collect::<Vec<_>>();
    let (mut whole, mut rest) = (Polynomial::default(), dividend.clone());
    let Some((leading, scale)) = divisor.0.iter().max_by_key(|(monomial, _)| rank(monomial)) else {
        return Ok([whole, rest]);
    };
    // Negative powers in the divisor could keep the remainder from ever running out.
    for _ in 0..10_000 {
        let divisible =
            rest.0.iter().filter_map(|(monomial, factor)| Some((quotient(monomial, leading)?, factor)));
        let Some((monomial, factor)) = divisible.max_by_key(|(monomial, _)| rank(monomial)) else { break };
        let factor = Rational::from(factor / scale);
        whole.add_product(&factor, &monomial, &Polynomial::of(Monomial::new()))?;
        rest.add_product(&-factor, &monomial, divisor)?;
    }
    Ok([whole, rest])
}

/// The nodes in a polynomial, in order.
pub fn nodes(polynomial: &Polynomial) -> Vec<usize> {
    let all: std::collections::BTreeSet<_> =
        polynomial.0.keys().flat_map(|monomial| monomial.keys()).collect();
    all.into_iter().copied().collect()
}
