//! Running a tape: the Taylor coefficients of each of its operations.

use rug::Rational;

use super::tape::{Op, Tape};
use crate::error::Result;
use crate::form::{Form, Series, Shape, Sum};
use crate::number::{Ball, Word};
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
        let one = Ball::whole(1, precision)?;
        for k in 0..=last {
            #[cfg(feature = "words")]
            if k == 1
                && let Some(outcome) = self.expand_in_words(h, last, shape)
            {
                return Ok(outcome?);
            }
            let Self { series, sum, reciprocals, .. } = self;
            // Even an operation on zeros takes time.
            work::spend(20 * tape.ops.len() + if k == 0 { tape.ops.len() * shape.terms() } else { 0 });
            let step = if k == 0 { Ball::default() } else { h.mul(&reciprocals[k - 1], precision)? };
            let is_needed = |(position, _): &(usize, _)| k == 0 || tape.lags[*position] <= last - k;
            for (position, op) in tape.ops.iter().enumerate().filter(is_needed) {
                let (earlier, [result, later @ ..]) = series.split_at_mut(position) else { break };
                if k == 0 {
                    result.reset(shape);
                }
                let mut copy = |form: &Form<W>| {
                    assert!(form.shape() == shape);
                    sum.combine(result, 0, [(&one, form.part(0))].into_iter())
                };
                match (op, &tape.rates[position]) {
                    (Op::Linear(terms), _) => {
                        let operands = terms.iter().map(|(factor, a)| (factor, earlier[*a].part(k)));
                        sum.combine(result, k, operands)?;
                    }
                    (Op::Product(a, b), _) => sum.convolve(result, k, [&earlier[*a], &earlier[*b]], k)?,
                    (Op::One, _) if k == 0 => copy(&Form::constant(shape, &one)?)?,
                    (Op::Input(number), _) if k == 0 => copy(&inputs[*number])?,
                    (Op::Apply(function, a), _) if k == 0 => copy(&earlier[*a].apply(*function)?)?,
                    (_, None) => {}
                    (_, Some((factor, rate))) => {
                        let rate =
                            if *rate < position { &earlier[*rate] } else { &later[rate - position - 1] };
                        let factor = factor.mul(&step, precision)?;
                        sum.combine(result, k, [(&factor, rate.part(k - 1))].into_iter())?;
                    }
                }
            }
        }
        Ok(())
    }
}

impl<W: Word> Tape<W> {
    /// Encloses the outputs, given one form for each input.
    pub fn evaluate(&self, shape: Shape, inputs: &[Form<W>]) -> Result<Vec<Form<W>>> {
        let forms = 2 * (self.ops.len() + self.outputs.len());
        limits::WORDS.admit(forms.saturating_mul(shape.words()))?;
        let mut table = Table::new(self);
        table.expand(shape, inputs, &Ball::default(), 0)?;
        Ok((0..self.outputs.len()).map(|number| table.output(number).clone()).collect())
    }
}
