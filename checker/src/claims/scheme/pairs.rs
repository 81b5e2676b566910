//! One step of both programs over sets: each node gets its ideal value and its round-off as forms.

use rug::Rational;

use super::program::{Known, Op, Rounding};
use super::run::floor_to;
use super::state::{Model, State};
use crate::error::Result;
use crate::form::{Errors, Form};
use crate::limits;
use crate::number::{Ball, Fits, Interval, Word};

impl<W: Word> Model<'_, W> {
    /// Takes both programs one step on, and gives the work of the exact run.
    pub fn compute(&self, state: &mut State<W>) -> Result<usize> {
        let (time, values) = (self.time_ball(state)?, self.run(state)?);
        let errors = [Errors::of(&state.sets[1]), Errors::of(&state.sets[2])];
        let (ideal, roundoff) = (errors[0].gathered()?, errors[1].gathered()?);
        limits::WORDS.admit(values.len().saturating_mul(ideal[0].shape().words()))?;
        let mut nodes = (Vec::with_capacity(values.len()), Vec::with_capacity(values.len()));
        for (position, (node, z)) in self.program.nodes.iter().zip(&values).enumerate() {
            let pair = self.ideal(position, [&ideal, &state.constants], &time, &nodes.0).and_then(|y| {
                self.rounded((y, self.roundoff(position, &roundoff, &nodes.0, &nodes.1)?), node.rounding, z)
            });
            nodes.extend([pair.map_err(|error| error.at(self.program.place(position)))?]);
        }
        let outputs = self.program.outputs.iter().map(|&node| (nodes.0[node].clone(), nodes.1[node].clone()));
        let (ideal, roundoff): (Vec<_>, Vec<_>) = outputs.unzip();
        [state.sets[1], state.sets[2]] = [errors[0].scattered(&ideal)?, errors[1].scattered(&roundoff)?];
        Ok(self.program.run_work(&values))
    }

    /// `y` of a node, given those of the earlier nodes.
    pub(super) fn ideal(
        &self,
        position: usize,
        [variables, constants]: [&[Form<W>]; 2],
        time: &Ball<W>,
        y: &[Form<W>],
    ) -> Result<Form<W>> {
        let shape = variables[0].shape();
        Ok(match self.program.nodes[position].op {
            Op::Variable(i) => variables[i].clone(),
            Op::Input(_) => Form::constant(shape, time)?,
            Op::Constant(k) => constants[k].rearranged(shape, Some)?,
            Op::Neg(a) => y[a].scaled(&Ball::whole(-1, shape.precision)?)?,
            Op::Add(a, b) => y[a].add(&y[b])?,
            Op::Mul(a, b) => y[a].mul(&y[b])?,
            Op::Apply(function, a) => y[a].apply(function)?,
            Op::Floor(places, a) => {
                let Interval { low, high } = y[a].range();
                match [low, high].map(|end| floor_to(&end, places)) {
                    [low, high] if low == high => Form::of_rational(shape, &low)?,
                    _ => y[a].add_constant(&cut(places, shape.precision)?)?,
                }
            }
        })
    }

    /// `r` of a node before it is rounded, given `y` and `r` of the earlier nodes.
    fn roundoff(
        &self,
        position: usize,
        variables: &[Form<W>],
        y: &[Form<W>],
        r: &[Form<W>],
    ) -> Result<Form<W>> {
        let (shape, precision) = (variables[0].shape(), self.course.precision);
        Ok(match self.program.nodes[position].op {
            Op::Variable(i) => variables[i].clone(),
            Op::Input(_) | Op::Constant(_) => Form::zero(shape),
            Op::Neg(a) => r[a].scaled(&Ball::whole(-1, precision)?)?,
            Op::Add(a, b) => r[a].add(&r[b])?,
            Op::Mul(a, b) => {
                let computed = y[a].ball(0)?.add(&r[a].ball(0)?, precision)?;
                Form::combination(shape, [(&computed, &r[b]), (&y[b].ball(0)?, &r[a])].into_iter())?
            }
            Op::Apply(function, a) => {
                let between = y[a].ball(0)?.add(&r[a].ball(0)?.symmetric(), precision)?;
                r[a].scaled(&function.taylor(&between, 1, precision)?[1])?
            }
            Op::Floor(places, a) => r[a].add_constant(&cut(places, precision)?.symmetric())?,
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
                r.widened(&if rounding == Rounding::Scaling { float.least() >> 1 } else { error })?
            }
        };
        Ok((y, r))
    }
}

/// What `floor_to` may add.
fn cut<W: Word>(places: i32, precision: u32) -> Fits<Ball<W>> {
    Ball::enclosing(&Interval::between(Rational::from(-1) >> places, 0.into()), precision)
}

/// A node's ideal value `y`, and `r`, its computed value minus `y`.
type Pair<W> = (Form<W>, Form<W>);
