//! The smooth branches of each call: where a branch is the call, and how far from it the call can be.

use rug::{Integer, Rational};

use crate::error::{Error, Result, require};
use crate::number::{Ball, Interval, Primitive};
use crate::statement::{Call, Condition, Expr, Formula, Function, Logic, Token};

/// The most terms of the series of `exprel`.
pub(super) const TERMS: i64 = 1000;

/// The bits at which a deviation is bounded.
const BITS: u32 = 64;

impl Call {
    /// The value of a branch.
    pub fn branch(&self, k: i64) -> Expr {
        use Token::{Add, Div, Mul, Neg, Pow};
        let (one, call) = (Expr::number(1), |function, x: &Expr| Expr::of(Token::Call(function), &[x]));
        match self {
            Self::If(_, a, b) | Self::Min(a, b) | Self::Max(a, b) => if k == 0 { a } else { b }.clone(),
            Self::Abs(x) if k == 0 => x.clone(),
            Self::Abs(x) => Expr::of(Neg, &[x]),
            Self::Floor(_) | Self::Ceil(_) => Expr::number(k),
            Self::Asin(x) => {
                let cosine = call(Function::Sqrt, &one.minus(&Expr::of(Pow, &[x, &Expr::number(2)])));
                call(Function::Atan, &Expr::of(Div, &[x, &cosine]))
            }
            Self::Acos(x) => Expr::of(Div, &[&Expr(vec![Token::Pi]), &Expr::number(2)])
                .minus(&Self::Asin(x.clone()).branch(0)),
            Self::Exprel(x) if k <= 0 => Expr::of(Div, &[&call(Function::Exp, x).minus(&one), x]),
            Self::Exprel(x) => {
                let term = |j| [&x.0[..], &[Mul], &Expr::number((1, j)).0, &[Mul], &one.0, &[Add]].concat();
                Expr(one.0.iter().cloned().chain((2..=k.min(TERMS)).rev().flat_map(term)).collect())
            }
            Self::PositivePower(x, a) | Self::AbsolutePower(x, a) if k > 0 => Expr::of(Pow, &[x, a]),
            Self::AbsolutePower(x, a) if k < 0 => Expr::of(Pow, &[&Expr::of(Neg, &[x]), a]),
            Self::PositivePower(..) | Self::AbsolutePower(..) => Expr::number(0),
        }
    }

    /// A formula under which the call is that branch.
    pub fn condition(&self, k: i64) -> Formula {
        use Condition::{AtLeast, AtMost, Greater, Less};
        let (zero, whole) = (Expr::number(0), |offset: i32| Expr::number(Integer::from(k) + offset));
        let both = |a, b| Formula(vec![Logic::Compare(a), Logic::Compare(b), Logic::And]);
        match self.clone() {
            Self::If(condition, ..) if k == 0 => condition,
            Self::If(condition, ..) => Formula([condition.0, vec![Logic::Not]].concat()),
            Self::Abs(x) => Self::Max(x, zero).condition(k),
            Self::Min(a, b) => Self::Max(b, a).condition(k),
            Self::Max(a, b) => if k == 0 { AtLeast(a, b) } else { AtMost(a, b) }.into(),
            Self::Floor(x) => both(AtLeast(x.clone(), whole(0)), Less(x, whole(1))),
            Self::Ceil(x) => both(Greater(x.clone(), whole(-1)), AtMost(x, whole(0))),
            Self::Exprel(x) if k > 0 => Formula(vec![Logic::Equal(x, zero)]),
            Self::Asin(_) | Self::Acos(_) | Self::Exprel(_) => AtLeast(zero.clone(), zero).into(),
            Self::PositivePower(x, a) | Self::AbsolutePower(x, a) if k > 0 => {
                both(Greater(x, zero.clone()), Greater(a, zero))
            }
            Self::AbsolutePower(x, a) if k < 0 => both(Less(x, zero.clone()), Greater(a, zero)),
            Self::AbsolutePower(x, a) => {
                both(Condition::Within(x, zero.clone(), zero.clone()), Greater(a, zero))
            }
            Self::PositivePower(x, a) => both(AtMost(x, zero.clone()), Greater(a, zero)),
        }
    }

    /// The quantities whose ranges bound the call minus a branch.
    pub fn bounding(&self, k: i64) -> Vec<Expr> {
        match self {
            Self::If(..) | Self::Abs(_) | Self::Min(..) | Self::Max(..) => {
                vec![self.branch((k == 0).into()).minus(&self.branch(k))]
            }
            _ => self.expressions().into_iter().cloned().collect(),
        }
    }

    /// Holds the call minus a branch, where the [bounding](Self::bounding) quantities lie in `ranges`.
    ///
    /// At a jump it holds the values on both sides.
    pub fn deviation(&self, k: i64, ranges: &[Interval]) -> Result<Interval> {
        let (Interval { low, high }, zero) = (ranges[0].clone(), Rational::new());
        let ball = |range: &Interval| Ball::<Integer>::enclosing(range, BITS);
        // The greatest power of a number from 0 to `base`.
        let power = |base: Rational, exponent: &Interval| -> Result<Rational> {
            require(exponent.low > 0, "domain", || {
                format!("the exponent of a power at 0 ranges over {exponent}")
            })?;
            if base <= 0 {
                return Ok(Rational::new());
            }
            let logarithm = Primitive::Log.over(&Ball::<Integer>::of(&base, BITS)?, BITS)?;
            let greatest = Interval::point((&logarithm.range() * exponent).high);
            Ok(Primitive::Exp.over(&ball(&greatest)?, BITS)?.range().high)
        };
        Ok(match self {
            Self::If(..) => ranges[0].hull(&Interval::point(0)),
            Self::Abs(_) | Self::Max(..) => Interval { low: low.max(zero.clone()), high: high.max(zero) },
            Self::Min(..) => Interval { low: low.min(zero.clone()), high: high.min(zero) },
            Self::Floor(_) => Interval { low: low.ceil() - 1 - k, high: high.floor() - k },
            Self::Ceil(_) => Interval { low: low.ceil() - k, high: high.floor() + 1 - k },
            Self::Exprel(_) if k > 0 => {
                let (size, terms) = (ranges[0].magnitude(), k.min(TERMS) as u32);
                let growth = Primitive::Exp.over(&Ball::<Integer>::of(&size, BITS)?, BITS)?.range().high;
                let first =
                    power(size, &Interval::point(terms))? / Integer::from(Integer::factorial(terms + 1));
                Interval::around(&zero, &(first * growth))
            }
            Self::PositivePower(..) if k <= 0 => Interval { low: zero, high: power(high, &ranges[1])? },
            Self::AbsolutePower(..) if k == 0 => {
                Interval { low: zero, high: power(ranges[0].magnitude(), &ranges[1])? }
            }
            _ => return Err(Error::rejected("branch", format!("branch {k} of {self} cannot be perturbed"))),
        })
    }
}
