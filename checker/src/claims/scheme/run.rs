//! The exact run: the values of a program's nodes, as far as they are known.

use rug::{Integer, Rational};

use super::{Op, Program, Rounding};
use crate::error::{Result, require};
use crate::limits;
use crate::number::{Ball, Interval, Primitive};

/// A value that the program computes, if the checker knows it exactly.
pub type Known = Option<Rational>;

/// `value`, rounded down to a multiple of `2^-places`.
pub fn floor_to(value: &Rational, places: i32) -> Rational {
    (value.clone() << places).floor() >> places
}

/// The bits in the numerator and the denominator together.
pub fn bits(value: &Rational) -> usize {
    value.numer().significant_bits() as usize + value.denom().significant_bits() as usize
}

/// About how many multiply-adds of words it took to compute `values`.
pub fn run_work(values: &[Known]) -> usize {
    values.iter().map(|value| 100 + (value.as_ref().map_or(0, bits) / 64).pow(2)).sum()
}

impl Program<'_> {
    /// The number that all of `range` rounds to, if there is one.
    pub fn rounded(&self, range: &Interval) -> Result<Known> {
        let (low, high) = (self.round(range.low.clone())?, self.round(range.high.clone())?);
        Ok((low == high).then_some(low))
    }

    fn round(&self, value: Rational) -> Result<Rational> {
        match &self.float {
            Some(float) => float.round(&value),
            None => Ok(value),
        }
    }

    /// Finds the fixed nodes, and the products that scale by one of them.
    pub(super) fn fix(&mut self) -> Result<()> {
        for position in 0..self.nodes.len() {
            let value = self.value(position, &self.fixed, &[], None);
            self.fixed.push(value.map_err(|error| error.at(self.place(position)))?);
            let (Op::Mul(a, b), Rounding::Full) = (&self.nodes[position].op, self.nodes[position].rounding)
            else {
                continue;
            };
            let scales = |factor: usize, other: usize| {
                let power = self.float.as_ref().zip(self.fixed[factor].as_ref());
                power.is_some_and(|(float, factor)| float.is_scaling(factor))
                    && !matches!(self.nodes[other].op, Op::Apply(Primitive::RECIPROCAL, _))
            };
            if scales(*a, *b) || scales(*b, *a) {
                self.nodes[position].rounding = Rounding::Scaling;
            }
        }
        Ok(())
    }

    /// The value of each node in one step from `variables`, where every input lies in `time`.
    pub fn run(&self, variables: &[Known], time: Option<&Interval>) -> Result<Vec<Known>> {
        let mut values = Vec::with_capacity(self.nodes.len());
        for (position, fixed) in self.fixed.iter().enumerate() {
            let value = match fixed {
                Some(_) => Ok(fixed.clone()),
                None => self.value(position, &values, variables, time),
            };
            values.push(value.map_err(|error| error.at(self.place(position)))?);
        }
        Ok(values)
    }

    fn value(
        &self,
        position: usize,
        values: &[Known],
        variables: &[Known],
        time: Option<&Interval>,
    ) -> Result<Known> {
        let node = &self.nodes[position];
        let one = |a: &usize| values[*a].as_ref();
        let exact = match &node.op {
            Op::Variable(i) => variables.get(*i).cloned().flatten(),
            Op::Input(_) => return time.map_or(Ok(None), |time| self.rounded(time)),
            Op::Constant(k) => return self.rounded(&self.ranges[*k]),
            Op::Neg(a) => one(a).map(|a| -a.clone()),
            Op::Add(a, b) => one(a).zip(one(b)).map(|(a, b)| (a + b).into()),
            Op::Mul(a, b) => one(a).zip(one(b)).map(|(a, b)| (a * b).into()),
            Op::Apply(Primitive::RECIPROCAL, a) => {
                require(one(a).is_none_or(|a| *a != 0), "domain", || "the divisor is zero".into())?;
                one(a).map(|a| a.clone().recip())
            }
            Op::Floor(places, a) => one(a).map(|a| floor_to(a, *places)),
            Op::Apply(function, a) => {
                let Some(a) = one(a) else { return Ok(None) };
                return self.rounded(&function.over(&Ball::<Integer>::of(a, self.fine)?, self.fine)?.range());
            }
        };
        let value =
            exact.map(|exact| if node.rounding == Rounding::None { Ok(exact) } else { self.round(exact) });
        Ok(value.transpose()?.filter(|value| bits(value) <= limits::NUMBER.most))
    }
}
