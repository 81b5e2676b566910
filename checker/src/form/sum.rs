//! The two inner loops: linear combinations and convolutions, summed exactly and shortened once.

use super::series::{Part, Series};
use crate::number::{Ball, Fits, Int, Word};

/// Room for one exact form: its coefficients, and then its radius.
#[derive(Clone, Debug, Default)]
pub struct Sum<W: Word>(Vec<W::Wide>);

impl<W: Word> Sum<W> {
    #[inline]
    fn cleared(&mut self, terms: usize) -> &mut [W::Wide] {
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
        let (count, top) = (terms.clone()).fold((0i64, i32::MIN), |(count, top), (factor, part)| {
            (count + 1, top.max(factor.exponent + part.exponent))
        });
        if count == 0 {
            return Ok(());
        }
        // Many terms need room for their carries.
        let exponent = top + (i64::BITS - (count >> 3).leading_zeros()) as i32;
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
        result.put(k, sum, exponent, count as usize * (sum.len() + 8))
    }

    /// Makes form `into` of `result` the sum of `a[j] * b[k - j]` over all `j`.
    pub fn convolve(
        &mut self,
        result: &mut Series<W>,
        into: usize,
        [a, b]: [&Series<W>; 2],
        k: usize,
    ) -> Fits<()> {
        let shape = result.shape;
        assert!(a.shape == shape && b.shape == shape);
        let (first, end) = ((k + 1).saturating_sub(b.rows), a.rows.min(k + 1));
        if first >= end {
            return Ok(());
        }
        let (width, terms, weights) = (shape.width(), shape.terms(), shape.weights());
        let left = a.words[first * width..end * width].chunks_exact(width);
        let pairs = left.zip(b.words[(k + 1 - end) * width..(k + 1 - first) * width].rchunks_exact(width));
        let mut dots = 0;
        let mut dot = |sum: &mut W::Wide, i: usize, j: usize| {
            dots = usize::wrapping_add(dots, 1);
            let mut total = std::mem::take(sum);
            pairs.clone().for_each(|(left, right)| W::multiply_add(&mut total, &left[i], &right[j]));
            *sum = total;
        };
        // Terms that are zero at these orders are skipped, which makes sparse forms cheap.
        let meet =
            |i: usize, j: usize| a.depths[i] > first && b.depths[j] > (k + 1).saturating_sub(a.depths[i]);
        let sum = self.cleared(terms);
        for (i, products) in shape.basis.products.iter().enumerate().filter(|(i, _)| a.depths[*i] > first) {
            let (least, each) = ((k + 1).saturating_sub(a.depths[i]), products.iter().zip(&b.depths));
            let met = each.enumerate().filter(|(_, (_, depth))| **depth > least);
            met.for_each(|(j, (&product, _))| dot(&mut sum[product], i, j));
        }
        for (generator, sum) in sum[..terms].iter_mut().enumerate().skip(shape.monomials()) {
            for (i, j) in [(0, generator), (generator, 0)] {
                if meet(i, j) {
                    dot(sum, i, j);
                }
            }
        }
        for weight in 0..weights {
            // The size of `a` in this weight, times that of `b` in the weights that pass the degree with it.
            dot(&mut sum[terms], terms + weight, width - 1 - weight);
        }
        result.put(into, sum, a.exponent + b.exponent, dots * (end - first + 2))
    }
}
