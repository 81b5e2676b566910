//! A block: steps in which the program's values are all known, and which share one stride of the solution.

use rug::Rational;

use super::program::Op;
use super::state::{Model, State, root};
use crate::error::{Error, Result, require};
use crate::evidence::scheme::Strides;
use crate::form::{Errors, Form, Shape};
use crate::limits;
use crate::number::{Ball, Fits, Interval, Word, counted};
use crate::step::Integrator;

impl<W: Word> Model<'_, W> {
    /// Takes `state` through `count` steps, which is not 0, and bounds the three errors at all of them.
    pub fn block(
        &self,
        state: &mut State<W>,
        (count, stride): (u32, &Strides),
        integrator: &mut Integrator<W>,
    ) -> Result<[Rational; 3]> {
        let (precision, order) = (self.course.precision, usize::from(stride.order));
        let length = Ball::enclosing(&(&self.h * &Interval::point(count)), precision)?;
        let enclosed = integrator.enclose(&state.sets[0], &length, order, &stride.slack);
        enclosed.map_err(|error| error.at("the solution"))?;
        let polynomial = |i: usize| {
            let below = (0..order).map(|k| Ok(integrator.series(i).ball(k)?));
            below.chain([integrator.remainder(i)]).collect::<Result<Vec<_>>>()
        };
        let polynomials = (0..state.known.len()).map(polynomial).collect::<Result<Vec<_>>>()?;
        let start = std::mem::take(&mut state.sets[1]);
        let errors = Errors::of(&start);
        let (mut ideal, mut squares) = (errors.gathered()?, <[Rational; 3]>::default());
        limits::WORDS.admit(self.program.nodes.len().saturating_mul(ideal[0].shape().words()))?;
        let (mut ys, mut roundoff) = (vec![Form::zero(ideal[0].shape()); self.program.nodes.len()], vec![]);
        for step in 1..=count {
            let (time, values) = (self.time_ball(state)?, self.run(state)?);
            for (node, z) in values.iter().enumerate() {
                let at = |error: Error| error.at(self.program.place(node));
                let unread = self.program.nodes[node].op == Op::Input(0) && !self.reads_time;
                require(z.is_some() || unread, "known", || "a block needs its exact value".into())
                    .map_err(at)?;
                if step == 1 || self.program.fixed[node].is_none() {
                    ys[node] = self.ideal(node, [&ideal, &state.constants], &time, &ys).map_err(at)?;
                }
            }
            ideal = self.program.outputs.iter().map(|&node| ys[node].clone()).collect();
            let (share, mut differences) =
                (Ball::of(&(step, count).into(), precision)?, [const { vec![] }; 3]);
            for ((polynomial, y), z) in polynomials.iter().zip(&ideal).zip(state.known.iter().flatten()) {
                let horner = |sum: Ball<W>, term| sum.mul(&share, precision)?.add(term, precision);
                let x = polynomial.iter().rev().try_fold(Ball::default(), horner)?;
                let (y, z) = (y.ball(0)?, Ball::of(z, precision)?);
                for (difference, (a, b)) in differences.iter_mut().zip([(&z, &x), (&z, &y), (&y, &x)]) {
                    difference.push(a.add(&b.negated(), precision)?);
                }
            }
            for (most, difference) in squares.iter_mut().zip(&differences) {
                *most = counted(self.squared_norm(difference)?).max(std::mem::take(most));
            }
            [_, roundoff, _] = differences;
        }
        let plain = Shape::new(0, 1, precision)?;
        let roundoff = roundoff.iter().map(|r| Form::constant(plain, r)).collect::<Fits<_>>()?;
        state.sets = [integrator.image(&state.sets[0], None)?, errors.scattered(&ideal)?, roundoff];
        Ok(squares.map(root))
    }

    fn squared_norm(&self, vector: &[Ball<W>]) -> Fits<Rational> {
        if !self.claim.euclidean {
            return Ok(vector.iter().map(Ball::magnitude).max().unwrap_or_default().square());
        }
        let (precision, zero) = (self.course.precision, Ball::default());
        Ok(vector.iter().try_fold(zero, |sum, v| v.mul(v, precision)?.add(&sum, precision))?.magnitude())
    }
}
