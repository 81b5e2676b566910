//! Where the generic loops hand over to those for single words, if that is what their integers are.

use std::any::Any;
use std::ops::Range;

use super::store::{Exact, UNKNOWN};
use crate::form::series::Series;
use crate::form::sum::Sum;
use crate::number::{Ball, Fits, Word};

/// The same items, if `T` is `U`.
#[inline(always)]
fn cast<T: 'static, U: 'static>(items: &[T]) -> Option<&[U]> {
    let same: fn(&[T]) -> &[T] = |items| items;
    (&same as &dyn Any).downcast_ref::<fn(&[T]) -> &[U]>().map(|same| same(items))
}

/// The same value, if `T` is `U`.
#[inline(always)]
fn own<T: Any, U: Any>(value: &T) -> Option<&U> {
    (value as &dyn Any).downcast_ref()
}

/// As [`own`], for a value that may change.
#[inline(always)]
fn own_mut<T: Any, U: Any>(value: &mut T) -> Option<&mut U> {
    (value as &mut dyn Any).downcast_mut()
}

impl<W: Word> Series<W> {
    /// As [`Self::put`] after its count, if `W` is the machine's word.
    #[inline(always)]
    pub(crate) fn put_words(&mut self, k: usize, sum: &[W::Wide], exponent: i32) -> Option<Fits<()>> {
        let (result, (&radius, sum)) =
            (own_mut::<_, Series<i64>>(self)?, cast::<_, i128>(sum)?.split_last()?);
        Some(result.store_sum(k, &Exact { constant: sum[0], radius, bound: UNKNOWN, exponent }, &sum[1..]))
    }
}

impl<W: Word> Sum<W> {
    /// As [`Self::combine`], where each term names one of `operands`, and takes its form `row`.
    #[inline(always)]
    pub(crate) fn combine_rows(
        &mut self,
        result: &mut Series<W>,
        k: usize,
        terms: &[(Ball<W>, usize)],
        operands: &[Series<W>],
        row: usize,
    ) -> Fits<()> {
        let outcome = match (own_mut::<_, Series<i64>>(result), cast(terms), cast(operands)) {
            (Some(result), Some([term]), Some(operands)) => {
                result.combine_rows(k, std::array::from_ref(term), operands, row)
            }
            (Some(result), Some(terms), Some(operands)) => result.combine_rows(k, terms, operands, row),
            _ => None,
        };
        outcome.unwrap_or_else(|| {
            self.combine(result, k, terms.iter().map(|(factor, at)| (factor, operands[*at].part(row))))
        })
    }

    /// As [`Self::convolve`] for the forms `rows` of `a`, after its count, if `W` is the machine's word.
    #[inline(always)]
    pub(crate) fn convolve_words(
        &mut self,
        result: &mut Series<W>,
        into: usize,
        [a, b]: [&Series<W>; 2],
        k: usize,
        rows: Range<usize>,
    ) -> Option<Fits<()>> {
        Some(own_mut::<_, Sum<i64>>(self)?.convolve_rows(own_mut(result)?, into, [own(a)?, own(b)?], k, rows))
    }
}
