//! One step of both programs over sets: each node gets its ideal value and its round-off as forms.

use rug::Rational;

use super::program::{Known, Op, Rounding};
use super::run::floor_to;
use super::state::{Model, State};
use crate::error::Result;
use crate::form::{Errors, Form};
use crate::limits;
use crate::number::{Ball, Interval, Word};

impl<W: Word> Model<'_, W> {
    /// Takes both programs one step on, and gives the work of the exact run.
    pub fn compute(&self, state: &mut State<W>) -> Result<usize> {
        let time = Ball::enclosing(&self.time(state).unwrap_or(Interval::point(0)), self.course.precision)?;
        let values = self.run(state)?;
        let errors = [Errors::of(&state.sets[1]), Errors::of(&state.sets[2])];
        let (ideal, roundoff) = (errors[0].gathered()?, errors[1].gathered()?);
        limits::WORDS.admit(values.len().saturating_mul(ideal[0].shape().words()))?;
        let mut pairs = Vec::with_capacity(values.len());
        for (position, (node, z)) in self.program.nodes.iter().zip(&values).enumerate() {
            let pair = self.operate(position, [&ideal, &roundoff, &state.constants], &time, &pairs);
            let pair = pair.and_then(|pair| self.rounded(pair, node.rounding, z));
            pairs.push(pair.map_err(|error| error.at(self.program.place(position)))?);
        }
        let (ideal, roundoff): (Vec<_>, Vec<_>) =
            self.program.outputs.iter().map(|&node| pairs[node].clone()).unzip();
        [state.sets[1], state.sets[2]] = [errors[0].scattered(&ideal)?, errors[1].scattered(&roundoff)?];
        Ok(self.program.run_work(&values))
    }

    /// `(y, r)` of a node before it is rounded, given those of the earlier nodes.
    fn operate(
        &self,
        position: usize,
        [ideal, roundoff, constants]: [&[Form<W>]; 3],
        time: &Ball<W>,
        pairs: &[Pair<W>],
    ) -> Result<Pair<W>> {
        let (shape, precision) = (ideal[0].shape(), self.course.precision);
        let times =
            |factor: &Ball<W>, form: &Form<W>| Form::combination(form.shape(), [(factor, form)].into_iter());
        Ok(match self.program.nodes[position].op {
            Op::Variable(i) => (ideal[i].clone(), roundoff[i].clone()),
            Op::Input(_) => (Form::constant(shape, time)?, Form::zero(roundoff[0].shape())),
            Op::Constant(k) => (constants[k].rearranged(shape, Some)?, Form::zero(roundoff[0].shape())),
            Op::Neg(a) => {
                let minus = Ball::whole(-1, precision)?;
                (times(&minus, &pairs[a].0)?, times(&minus, &pairs[a].1)?)
            }
            Op::Add(a, b) => (pairs[a].0.add(&pairs[b].0)?, pairs[a].1.add(&pairs[b].1)?),
            Op::Mul(a, b) => {
                let computed = pairs[a].0.ball(0)?.add(&pairs[a].1.ball(0)?, precision)?;
                let terms = [(&computed, &pairs[b].1), (&pairs[b].0.ball(0)?, &pairs[a].1)];
                (pairs[a].0.mul(&pairs[b].0)?, Form::combination(pairs[a].1.shape(), terms.into_iter())?)
            }
            Op::Apply(function, a) => {
                let (y, r) = &pairs[a];
                let between = y.ball(0)?.add(&r.ball(0)?.symmetric(), precision)?;
                (y.apply(function)?, times(&function.taylor(&between, 1, precision)?[1], r)?)
            }
            Op::Floor(places, a) => {
                let ((y, r), range) = (&pairs[a], pairs[a].0.range());
                let cut =
                    Ball::enclosing(&Interval::between(Rational::from(-1) >> places, 0.into()), precision)?;
                let y = match floor_to(&range.low, places) {
                    low if low == floor_to(&range.high, places) => {
                        Form::constant(y.shape(), &Ball::of(&low, precision)?)
                    }
                    _ => y.add_constant(&cut),
                };
                (y?, r.add_constant(&cut.symmetric())?)
            }
        })
    }

    /// `(y, r)` after the rounding of a node, whose value may be known to be `z`.
    pub(super) fn rounded(&self, (y, r): Pair<W>, rounding: Rounding, z: &Known) -> Result<Pair<W>> {
        let precision = self.course.precision;
        let z = z.as_ref().map(|z| Ball::of(z, precision)).transpose()?;
        let r = match (&self.program.float, z) {
            (None, Some(z)) => return Ok((Form::constant(y.shape(), &z)?, Form::zero(r.shape()))),
            (None, None) => Form::zero(r.shape()),
            (Some(_), Some(z)) => Form::constant(r.shape(), &z.add(&y.ball(0)?.negated(), precision)?)?,
            (Some(_), None) if rounding == Rounding::None => r,
            (Some(float), None) => {
                let error = float.error(y.ball(0)?.add(&r.ball(0)?, precision)?.range().magnitude())?;
                let error = if rounding == Rounding::Scaling { float.least() >> 1 } else { error };
                r.add_constant(&Ball::of(&error, precision)?.symmetric())?
            }
        };
        Ok((y, r))
    }
}

/// A node's ideal value `y`, and `r`, its computed value minus `y`.
type Pair<W> = (Form<W>, Form<W>);
