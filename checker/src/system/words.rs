//! Running a tape from order 1 on in machine words, one to eight for a number. The series are those of the plain loop.

use std::any::Any;

use rug::Integer;

use super::table::{Steps, Table, multiply};
use super::tape::{Op, Tape};
use crate::form::{Digits, Series, Sum};
use crate::limits::WORDS;
use crate::number::{Ball, Fits, Fixed, WORD_PRECISION, Word};

impl<W: Word> Table<'_, W> {
    /// Takes the outputs from order 0 to order `last`, unless that is left to GMP's integers.
    pub(super) fn raise_in_words(&mut self, h: &Ball<W>, last: usize) -> Option<Fits<()>> {
        let shape = self.series.first().filter(|_| last > 0)?.shape();
        let (tape, h, reciprocals): (&dyn Any, &dyn Any, &dyn Any) = (self.tape, h, &self.reciprocals);
        let (series, sum): (&mut dyn Any, &mut dyn Any) = (&mut self.series, &mut self.sum);
        if let Some(tape) = tape.downcast_ref() {
            let steps = (h.downcast_ref()?, &reciprocals.downcast_ref::<Vec<_>>()?[..last]);
            return Some(raise_single(tape, series.downcast_mut::<Vec<_>>()?, sum.downcast_mut()?, steps));
        }
        // The copies and their digits must fit the limit on memory too. Each series has up to 36 lists of digits.
        let each = 2 * (last + 2) * shape.words() + 36 * (2 * last + 64);
        let fits = each.saturating_mul(self.tape.ops.len()) <= WORDS.most;
        let raise = in_fewest_words(shape.precision).filter(|_| fits && !self.reference)?;
        let steps = (h.downcast_ref()?, &reciprocals.downcast_ref::<Vec<_>>()?[..last]);
        Some(raise(tape.downcast_ref()?, series.downcast_mut::<Vec<_>>()?, steps))
    }
}

/// Not being generic, this is compiled once for all who use the crate.
fn raise_single(tape: &Tape<i64>, all: &mut [Series<i64>], sum: &mut Sum<i64>, by: Steps<i64>) -> Fits<()> {
    tape.raise(all, sum, by, multiply)
}

type Raise = fn(&Tape<Integer>, &mut [Series<Integer>], Steps<Integer>) -> Fits<()>;

/// The fewest words that leave as many bits to spare as a single one does.
#[inline(never)]
fn in_fewest_words(precision: u32) -> Option<Raise> {
    Some(match (precision + 64 - WORD_PRECISION).div_ceil(64) {
        2 => raise_fixed::<2, 4>,
        3..=4 => raise_fixed::<4, 8>,
        5..=6 => raise_fixed::<6, 12>,
        7..=8 => raise_fixed::<8, 16>,
        _ => return None,
    })
}

/// Raises a copy of the series in `N` words, and writes the outputs back.
fn raise_fixed<const N: usize, const M: usize>(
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
    fixed.raise(&mut copies, &mut Sum::default(), (&h, &reciprocals), |sum, (result, k), series, pair| {
        sum.convolve_digits(result, (series, &mut digits), pair, k)
    })?;
    // Many outputs may share a series.
    let outputs = std::collections::BTreeSet::from_iter(&tape.outputs);
    outputs.into_iter().for_each(|&at| copies[at].write_to(&mut series[at]));
    Ok(())
}
