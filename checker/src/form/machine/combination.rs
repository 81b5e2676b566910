//! Linear combinations in single words, which round each term as soon as it is summed.

use std::array::from_fn;

use super::store::{Exact, column, dot};
use crate::form::series::Series;
use crate::form::sum::carries;
use crate::number::{Ball, Fits};

impl Series<i64> {
    /// As `Sum::combine_rows`, unless over four operands are more than balls. It is compiled apart for one term.
    #[inline(never)]
    pub(super) fn combine_rows(
        &mut self,
        k: usize,
        terms: &(impl AsRef<[(Ball<i64>, usize)]> + ?Sized),
        operands: &[Self],
        row: usize,
    ) -> Option<Fits<()>> {
        let (mut count, mut top) = (0usize, i32::MIN);
        for (factor, at) in terms.as_ref() {
            if row < operands[*at].rows && factor.mid | factor.radius != 0 {
                (count, top) = (count.wrapping_add(1), top.max(factor.exponent + operands[*at].exponent));
            }
        }
        if count == 0 {
            return Some(Ok(()));
        }
        let mut exact = Exact { constant: 0, radius: 0, bound: 0, exponent: top + carries(count) };
        let (mut multiples, mut varying) = ([(0, &[][..]); 4], 0);
        for (factor, at) in terms.as_ref() {
            let operand = &operands[*at];
            if row < operand.rows && factor.mid | factor.radius != 0 {
                let [radius, size, constant, ref others @ ..] = operand.words[row * self.width..] else {
                    return None;
                };
                let factor = exact.add_sizes(factor, operand.exponent, radius, size);
                exact.constant = dot(exact.constant, [factor], [constant]);
                if row < operand.balls_from {
                    *multiples.get_mut(varying)? = (factor, others);
                    varying += 1;
                }
            }
        }
        assert!(exact.bound >> 126 == 0, "a linear combination fits two words");
        self.count(count * (self.width + 8));
        // The copies let `exact` stay in registers for a ball.
        Some(match varying {
            0 => self.store(k, &exact, 0, |_| 0),
            1 => self.store_multiples::<1>(k, &{ exact }, &multiples),
            2 => self.store_multiples::<2>(k, &{ exact }, &multiples),
            3 => self.store_multiples::<3>(k, &{ exact }, &multiples),
            _ => self.store_multiples::<4>(k, &{ exact }, &multiples),
        })
    }

    /// As [`Self::store`], where the other coefficients are the sum of the first `N` multiples.
    #[inline(never)]
    fn store_multiples<const N: usize>(
        &mut self,
        k: usize,
        exact: &Exact,
        multiples: &[(i64, &[i64]); 4],
    ) -> Fits<()> {
        let (factors, count) = (from_fn::<_, N, _>(|i| multiples[i].0), self.shape.terms() - 1);
        let rows = from_fn(|i| &multiples[i].1[..count]);
        self.store(k, exact, count, |at| dot(0, factors, column(rows, at)))
    }
}

impl Exact {
    /// Adds to the radius and the bound what `factor` times a form adds, and gives the factor of its coefficients.
    #[inline(always)]
    fn add_sizes(&mut self, factor: &Ball<i64>, exponent: i32, radius: i64, size: i64) -> i64 {
        let Ball { mid, radius: spread, .. } = factor.coarsened(self.exponent - exponent);
        // Sizes are not negative, and the radius stays below the bound.
        let times = |a: u64, b: i64| (u128::from(a) * u128::from(b as u64)) as i128;
        let whole = times(mid.unsigned_abs().strict_add(spread as u64), size);
        self.bound = (self.bound as u128).strict_add(whole as u128) as i128;
        let of_coefficients = times(mid.unsigned_abs(), size.wrapping_sub(radius));
        self.radius = self.radius.wrapping_add(whole).wrapping_sub(of_coefficients);
        mid
    }
}
