//! The two inner loops: linear combinations and convolutions, summed exactly and shortened once.

use std::ops::Range;

use super::series::{CONSTANT, Part, RADIUS, SIZE, Series};
use crate::number::{Ball, Fits, Int, Word};
use crate::work;

/// Room for one exact form: its coefficients, and then its radius.
#[derive(Clone, Debug, Default)]
pub struct Sum<W: Word>(pub(super) Vec<W::Wide>);

/// The bits that a linear combination of `count` terms drops from its factors, as room for its carries.
pub(super) fn carries(count: usize) -> i32 {
    (usize::BITS - (count >> 3).leading_zeros()) as i32
}

impl<W: Word> Sum<W> {
    #[inline]
    pub(super) fn cleared(&mut self, terms: usize) -> &mut [W::Wide] {
        if self.0.len() <= terms {
            self.0.resize(terms + 1, Default::default());
        }
        let sum = &mut self.0[..=terms];
        sum.iter_mut().for_each(Int::clear);
        sum
    }

    /// Makes form `k` of `result` the sum of each factor times its operand.
    pub fn combine<'a>(
        &mut self,
        result: &mut Series<W>,
        k: usize,
        terms: impl Iterator<Item = (&'a Ball<W>, Option<Part<'a, W>>)> + Clone,
    ) -> Fits<()> {
        let terms = terms.filter_map(|(factor, part)| Some((factor, part?)).filter(|_| !factor.is_zero()));
        let (count, top) = (terms.clone()).fold((0, i32::MIN), |(count, top), (factor, part)| {
            (count + 1, top.max(factor.exponent + part.exponent))
        });
        if count == 0 {
            return Ok(());
        }
        let exponent = top + carries(count);
        let sum = self.cleared(result.shape.terms());
        let (coefficients, radius) = sum.split_at_mut(result.shape.terms());
        for (factor, part) in terms {
            let factor = factor.coarsened(exponent - part.exponent);
            let targets = &mut coefficients[part.offset..][..part.coefficients.len()];
            for (target, coefficient) in targets.iter_mut().zip(part.coefficients) {
                W::multiply_add(target, &factor.mid, coefficient);
            }
            W::multiply_add(&mut radius[0], &factor.radius, part.size);
            if let Some(part_radius) = part.radius {
                W::multiply_add(&mut radius[0], &factor.mid.size(), part_radius);
            }
        }
        result.put(k, sum, exponent, count * (result.width + 8))
    }

    /// Makes form `into` of `result` the sum of `a[j] * b[k - j]` over all `j`.
    pub fn convolve(
        &mut self,
        result: &mut Series<W>,
        into: usize,
        [a, b]: [&Series<W>; 2],
        k: usize,
    ) -> Fits<()> {
        let rows = result.meeting([a, b], k);
        #[cfg(feature = "words")]
        if let Some(outcome) = self.convolve_words(result, into, [a, b], k, rows.clone()) {
            return outcome;
        }
        let (sum, terms) = (self.cleared(a.shape.terms()), a.shape.terms());
        for (j, (left, right)) in rows.filter_map(|j| Some((j, a.row(j).zip(b.row(k - j))?))) {
            let mut polynomial = left[SIZE].clone();
            polynomial.minus(&left[RADIUS]);
            W::multiply_add(&mut sum[0], &left[CONSTANT], &right[CONSTANT]);
            W::multiply_add(&mut sum[terms], &polynomial, &right[RADIUS]);
            W::multiply_add(&mut sum[terms], &left[RADIUS], &right[SIZE]);
            if j < a.balls_from || k - j < b.balls_from {
                a.add_other_products(sum, left, right);
            }
        }
        result.put(into, sum, a.exponent + b.exponent, 0)
    }
}

impl<W: Word> Series<W> {
    /// The `j` at which both `a[j]` and `b[k - j]` are stored. The work of their products is counted.
    #[inline(always)]
    pub(super) fn meeting(&self, [a, b]: [&Self; 2], k: usize) -> Range<usize> {
        assert!(a.shape == self.shape && b.shape == self.shape);
        let (rows, basis) = ((k + 1).saturating_sub(b.rows)..a.rows.min(k + 1), self.shape.basis);
        let mut operations = rows.len() * 2 * self.width;
        for j in rows.start..if basis.degree > 1 { rows.end.min(a.balls_from) } else { 0 } {
            let factors = &a.words[j * a.width + CONSTANT..][..basis.starts[basis.degree]];
            let each = factors.iter().zip(&basis.products).skip(1).filter(|(factor, _)| !factor.is_zero());
            operations += each.map(|(_, products)| products.len()).sum::<usize>();
        }
        work::spend_at(self.shape.precision, operations);
        rows
    }

    /// Adds the product of two stored forms, but for that of their constant terms and those with a radius.
    pub(super) fn add_other_products(&self, sum: &mut [W::Wide], left: &[W], right: &[W]) {
        let (terms, left, right) = (self.shape.terms(), &left[CONSTANT..], &right[CONSTANT..]);
        for at in 1..terms {
            W::multiply_add(&mut sum[at], &left[0], &right[at]);
            W::multiply_add(&mut sum[at], &left[at], &right[0]);
            if let Some(products) = self.shape.basis.products.get(at).filter(|_| !left[at].is_zero()) {
                for (&target, term) in products[1..].iter().zip(&right[1..]) {
                    W::multiply_add(&mut sum[target], &left[at], term);
                }
            }
        }
        // The size in each weight, times the other's in the weights that pass the degree with it.
        let mut above = W::default();
        for (size, other) in left[terms..].iter().zip(right.iter().rev()) {
            above.plus(other);
            W::multiply_add(&mut sum[terms], size, &above);
        }
    }
}
