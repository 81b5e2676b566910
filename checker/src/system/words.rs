//! Running a tape from order 1 on in machine words, one to eight for a number. The series are those of the plain loop.

use std::any::Any;
use std::slice::from_ref;

use rug::Integer;

use super::table::Table;
use super::tape::{Op, Tape};
use crate::form::{Digits, Series, Shape, Sum};
use crate::limits::WORDS;
use crate::number::{Ball, Fits, Fixed, WORD_PRECISION, Word};
use crate::work;

impl<W: Word> Table<'_, W> {
    /// Takes the outputs from order 0 to order `last`, unless that is left to the plain loop.
    pub(super) fn expand_in_words(&mut self, h: &Ball<W>, last: usize, shape: Shape) -> Option<Fits<()>> {
        let (tape, h, reciprocals): (&dyn Any, &dyn Any, &dyn Any) = (self.tape, h, &self.reciprocals);
        let (series, sum): (&mut dyn Any, &mut dyn Any) = (&mut self.series, &mut self.sum);
        if let Some(tape) = tape.downcast_ref() {
            let steps = (h.downcast_ref()?, &reciprocals.downcast_ref::<Vec<_>>()?[..last]);
            return Some(expand_single(tape, series.downcast_mut::<Vec<_>>()?, sum.downcast_mut()?, steps));
        }
        // The copies and their digits must fit the limit on memory too. Each series has up to 36 lists of digits.
        let each = 2 * (last + 2) * shape.words() + 36 * (2 * last + 64);
        let fits = each.saturating_mul(self.tape.ops.len()) <= WORDS.most;
        let expand = expansion(shape.precision).filter(|_| fits && !self.reference)?;
        let steps = (h.downcast_ref()?, &reciprocals.downcast_ref::<Vec<_>>()?[..last]);
        Some(expand(tape.downcast_ref()?, series.downcast_mut::<Vec<_>>()?, steps))
    }
}

/// The length of a stride, and `1/k` for each order from 1 to the last.
type Steps<'a, W> = (&'a Ball<W>, &'a [Ball<W>]);

/// The loop of [`Table::expand`] after order 0. `multiply` makes form `k` of the product of two series.
///
/// It stands apart, so that the core holds no hook for it and `--reference` shares no loop with it.
fn expand<W: Word>(
    tape: &Tape<W>,
    series: &mut [Series<W>],
    sum: &mut Sum<W>,
    (h, reciprocals): Steps<W>,
    mut multiply: impl FnMut(&mut Sum<W>, &mut Series<W>, &[Series<W>], [usize; 2], usize) -> Fits<()>,
) -> Fits<()> {
    let precision = series[0].shape().precision;
    let one = Ball::whole(1, precision)?;
    for (k, reciprocal) in (1..).zip(reciprocals) {
        work::spend(20 * tape.ops.len());
        let (step, left) = (h.mul(reciprocal, precision)?, reciprocals.len() - k);
        // Most rates have the factor 1.
        let unit = [(one.mul(&step, precision)?, 0)];
        for (position, op) in tape.ops.iter().enumerate() {
            let (earlier, [result, later @ ..]) = series.split_at_mut(position) else { break };
            match op {
                _ if tape.lags[position] > left => {}
                Op::Linear(terms) => sum.combine_rows(result, k, terms, earlier, k)?,
                Op::Product(a, b) => multiply(sum, result, earlier, [*a, *b], k)?,
                _ => {
                    let Some((factor, rate)) = &tape.rates[position] else { continue };
                    let rate = if *rate < position { &earlier[*rate] } else { &later[rate - position - 1] };
                    let terms = if *factor == one { &unit } else { &[(factor.mul(&step, precision)?, 0)] };
                    sum.combine_rows(result, k, terms, from_ref(rate), k - 1)?;
                }
            }
        }
    }
    Ok(())
}

/// Expands in single words. Not being generic, it is compiled once for all who use this crate.
fn expand_single(
    tape: &Tape<i64>,
    series: &mut [Series<i64>],
    sum: &mut Sum<i64>,
    steps: Steps<i64>,
) -> Fits<()> {
    expand(tape, series, sum, steps, |sum, result, series, [a, b], k| {
        sum.convolve(result, k, [&series[a], &series[b]], k)
    })
}

type Expansion = fn(&Tape<Integer>, &mut [Series<Integer>], Steps<Integer>) -> Fits<()>;

/// The expansion in the fewest words that leave as many bits to spare as a single one does.
#[inline(never)]
fn expansion(precision: u32) -> Option<Expansion> {
    Some(match (precision + 64 - WORD_PRECISION).div_ceil(64) {
        2 => expand_fixed::<2, 4>,
        3..=4 => expand_fixed::<4, 8>,
        5..=6 => expand_fixed::<6, 12>,
        7..=8 => expand_fixed::<8, 16>,
        _ => return None,
    })
}

/// Expands a copy of the series in `N` words, and writes the outputs back.
fn expand_fixed<const N: usize, const M: usize>(
    tape: &Tape<Integer>,
    series: &mut [Series<Integer>],
    (h, reciprocals): Steps<Integer>,
) -> Fits<()> {
    let ball = |ball: &Ball<Integer>| Ball {
        mid: Fixed::<N, M>::fitting(&ball.mid),
        radius: Fixed::fitting(&ball.radius),
        exponent: ball.exponent,
    };
    let scaled = |(factor, position): &(Ball<Integer>, usize)| (ball(factor), *position);
    let ops = tape.ops.iter().map(|op| match *op {
        Op::One => Op::One,
        Op::Input(number) => Op::Input(number),
        Op::Apply(function, a) => Op::Apply(function, a),
        Op::Linear(ref terms) => Op::Linear(terms.iter().map(scaled).collect()),
        Op::Product(a, b) => Op::Product(a, b),
    });
    let rates = tape.rates.iter().map(|rate| rate.as_ref().map(scaled)).collect();
    let fixed = Tape { ops: ops.collect(), rates, lags: tape.lags.clone(), outputs: Vec::new() };
    let mut copies: Vec<_> = series.iter().map(|series| Series::read(series, reciprocals.len())).collect();
    let (reciprocals, h) = (Vec::from_iter(reciprocals.iter().map(ball)), ball(h));
    let mut digits = vec![Digits::default(); series.len()];
    let steps = (&h, &reciprocals[..]);
    expand(&fixed, &mut copies, &mut Sum::default(), steps, |sum, result, series, operands, k| {
        sum.convolve_digits(result, (series, &mut digits), operands, k)
    })?;
    // Many outputs may share a series.
    let outputs = std::collections::BTreeSet::from_iter(&tape.outputs);
    outputs.into_iter().for_each(|&at| copies[at].write_to(&mut series[at]));
    Ok(())
}
