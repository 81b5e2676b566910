//! Running a tape: the Taylor coefficients of each of its operations.

use rug::Rational;

use super::tape::{Op, Tape};
use crate::error::Result;
use crate::form::{Form, Series, Shape, Sum};
use crate::number::{Ball, Fits, Word};
use crate::{limits, work};

/// The series of each operation of a tape. Its memory is reused from one stride to the next.
#[derive(Clone, Debug)]
pub struct Table<'a, W: Word> {
    pub(super) tape: &'a Tape<W>,
    pub(super) series: Vec<Series<W>>,
    pub(super) sum: Sum<W>,
    /// `1/k`, from `k = 1`.
    pub(super) reciprocals: Vec<Ball<W>>,
    /// Whether GMP does all arithmetic of long numbers. The results are the same.
    pub reference: bool,
}

/// The length of a stride, and `1/k` for each order from 1 to the last.
pub(super) type Steps<'a, W> = (&'a Ball<W>, &'a [Ball<W>]);

impl<'a, W: Word> Table<'a, W> {
    /// An empty table.
    pub fn new(tape: &'a Tape<W>) -> Self {
        Self { tape, series: Vec::new(), sum: Sum::default(), reciprocals: Vec::new(), reference: false }
    }

    /// The series of an output.
    pub fn output(&self, number: usize) -> &Series<W> {
        &self.series[self.tape.outputs[number]]
    }

    /// Computes the coefficients up to order `last`, scaled by powers of `h`, from one form for each input.
    pub fn expand(&mut self, shape: Shape, inputs: &[Form<W>], h: &Ball<W>, last: usize) -> Result<()> {
        let (tape, precision) = (self.tape, shape.precision);
        limits::ORDER.admit(last)?;
        let words = [tape.ops.len(), last + 2, shape.words()];
        limits::WORDS.admit(words.into_iter().fold(1, usize::saturating_mul))?;
        for k in self.reciprocals.len()..last {
            self.reciprocals.push(Ball::of(&Rational::from((1, k + 1)), precision)?);
        }
        self.series.resize_with(tape.ops.len(), || Series::zero(shape));
        // Even an operation on zeros takes time.
        work::spend(tape.ops.len() * (20 + shape.terms()));
        let (Self { series, sum, .. }, one) = (&mut *self, Ball::whole(1, precision)?);
        for (position, op) in tape.ops.iter().enumerate() {
            let (earlier, [result, ..]) = series.split_at_mut(position) else { break };
            result.reset(shape);
            let mut copy = |form: &Form<W>| {
                assert!(form.shape() == shape);
                sum.combine(result, 0, [(&one, form.part(0))].into_iter())
            };
            match op {
                Op::One => copy(&Form::constant(shape, &one)?)?,
                Op::Input(number) => copy(&inputs[*number])?,
                Op::Apply(function, a) => copy(&earlier[*a].apply(*function)?)?,
                Op::Linear(terms) => sum.combine_rows(result, 0, terms, earlier, 0)?,
                Op::Product(a, b) => sum.convolve(result, 0, [&earlier[*a], &earlier[*b]], 0)?,
            }
        }
        #[cfg(feature = "words")]
        if let Some(outcome) = self.raise_in_words(h, last) {
            return Ok(outcome?);
        }
        Ok(tape.raise(&mut self.series, &mut self.sum, (h, &self.reciprocals[..last]), multiply)?)
    }
}

/// Makes form `k` of `result` that of the product of two of `series`.
#[inline(always)]
pub(super) fn multiply<W: Word>(
    sum: &mut Sum<W>,
    (result, k): (&mut Series<W>, usize),
    series: &[Series<W>],
    [a, b]: [usize; 2],
) -> Fits<()> {
    sum.convolve(result, k, [&series[a], &series[b]], k)
}

impl<W: Word> Tape<W> {
    /// Takes `series` from order 0 to the last. `product` must give what [`multiply`] does.
    pub(super) fn raise(
        &self,
        series: &mut [Series<W>],
        sum: &mut Sum<W>,
        (h, reciprocals): Steps<W>,
        mut product: impl FnMut(&mut Sum<W>, (&mut Series<W>, usize), &[Series<W>], [usize; 2]) -> Fits<()>,
    ) -> Fits<()> {
        let precision = series[0].shape().precision;
        let one = Ball::whole(1, precision)?;
        for (k, reciprocal) in (1..).zip(reciprocals) {
            work::spend(20 * self.ops.len());
            let (step, left) = (h.mul(reciprocal, precision)?, reciprocals.len() - k);
            // Most rates have the factor 1.
            let unit = [(one.mul(&step, precision)?, 0)];
            for (position, op) in self.ops.iter().enumerate() {
                let (earlier, [result, later @ ..]) = series.split_at_mut(position) else { break };
                match op {
                    _ if self.lags[position] > left => {}
                    Op::Linear(terms) => sum.combine_rows(result, k, terms, earlier, k)?,
                    Op::Product(a, b) => product(sum, (result, k), earlier, [*a, *b])?,
                    _ => {
                        let Some((factor, at)) = &self.rates[position] else { continue };
                        let rate = if *at < position { &earlier[*at] } else { &later[at - position - 1] };
                        let term = if *factor == one { &unit } else { &[(factor.mul(&step, precision)?, 0)] };
                        sum.combine_rows(result, k, term, std::slice::from_ref(rate), k - 1)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Encloses the outputs, given one form for each input.
    pub fn evaluate(&self, shape: Shape, inputs: &[Form<W>]) -> Result<Vec<Form<W>>> {
        let forms = 2 * (self.ops.len() + self.outputs.len());
        limits::WORDS.admit(forms.saturating_mul(shape.words()))?;
        let mut table = Table::new(self);
        table.expand(shape, inputs, &Ball::default(), 0)?;
        Ok((0..self.outputs.len()).map(|number| table.output(number).clone()).collect())
    }
}
