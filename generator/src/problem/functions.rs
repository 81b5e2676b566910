//! The functions that are no tokens: as calls, and written out where their branch is decided.

use std::cmp::Ordering;

use odecert_check::bundle::Number;
use odecert_check::statement::{Call, Expr, Function, Token};
use rug::Integer;

use super::constant::Constant;
use super::error::{ErrorKind, Result, Span};
use super::scope::{Context, Facts};
use super::terms::{Resolver, Term, Test};

/// A function that a statement holds as a clause.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Special {
    If,
    Abs,
    Min,
    Max,
    Floor,
    Ceil,
    Asin,
    Acos,
    Exprel,
}

/// Each with a call that shows its arguments.
pub const SPECIALS: [(&str, Special, &str); 9] = [
    ("if", Special::If, "if(t > 1, x, 0)"),
    ("abs", Special::Abs, "abs(x)"),
    ("min", Special::Min, "min(x, 1)"),
    ("max", Special::Max, "max(x, 0)"),
    ("floor", Special::Floor, "floor(x)"),
    ("ceil", Special::Ceil, "ceil(x)"),
    ("asin", Special::Asin, "asin(x)"),
    ("acos", Special::Acos, "acos(x)"),
    ("exprel", Special::Exprel, "exprel(x)"),
];

impl Special {
    /// Refuses a wrong number of arguments.
    pub fn admit(self, count: usize, span: Span) -> Result<()> {
        let (fits, wanted) = match self {
            Self::If => (count == 3, "3 arguments"),
            Self::Min | Self::Max => (count >= 2, "at least 2 arguments"),
            _ => (count == 1, "1 argument"),
        };
        match SPECIALS.iter().find(|(_, special, _)| *special == self && !fits) {
            None => Ok(()),
            Some((name, _, example)) => Err(ErrorKind::Syntax
                .at(span, format!("`{name}` takes {wanted}, not {count}"))
                .hint(format!("write it as in {example}"))),
        }
    }
}

/// `max(x, 0)` or `abs(x)`, whose powers are defined at 0.
#[derive(Clone, Debug)]
pub struct Magnitude {
    argument: Expr,
    power: fn(Expr, Expr) -> Call,
}

impl Resolver<'_> {
    /// `if(test, then, otherwise)`. A branch that is never chosen need not be defined.
    pub fn choice(&self, test: Test, [then, otherwise]: [Term; 2], span: Span) -> Result<Term> {
        let call = Call::If(test.formula, then.expr(), otherwise.expr());
        let Some(truth) = test.truth else {
            let mut term = self.call(call, &[&then, &otherwise], None, span)?;
            term.facts.degree = Err(span);
            term.undefined = test.undefined.or(term.undefined);
            return Ok(term);
        };
        let (chosen, other) = if truth { (then, otherwise) } else { (otherwise, then) };
        if other.undefined.is_some() && self.context != Context::Program {
            return Ok(chosen);
        }
        self.call(call, &[&chosen, &other], Some(chosen.clone()), span)
    }

    /// `min` or `max` of two.
    pub fn extremum(&self, function: Special, left: Term, right: Term, span: Span) -> Result<Term> {
        let (a, b, is_max) = (left.expr(), right.expr(), function == Special::Max);
        let beside_zero = [(&a, &b), (&b, &a)].into_iter().find(|(_, other)| **other == Expr::number(0));
        let magnitude = beside_zero
            .filter(|_| is_max)
            .map(|(argument, _)| Magnitude { argument: argument.clone(), power: Call::PositivePower });
        let order = left.facts.value.compare(&right.facts.value);
        let decided = order.map(|order| if order.is_ge() == is_max { left.clone() } else { right.clone() });
        let call = if is_max { Call::Max(a, b) } else { Call::Min(a, b) };
        Ok(Term { magnitude, ..self.call(call, &[&left, &right], decided, span)? })
    }

    /// A function of one argument.
    pub fn unary(&self, function: Special, x: Term, span: Span) -> Result<Term> {
        let call = match function {
            Special::Floor => Call::Floor,
            Special::Ceil => Call::Ceil,
            Special::Asin => Call::Asin,
            Special::Acos => Call::Acos,
            Special::Exprel => Call::Exprel,
            _ => Call::Abs,
        };
        let magnitude =
            (function == Special::Abs).then(|| Magnitude { argument: x.expr(), power: Call::AbsolutePower });
        let is_fixed = self.context == Context::Constant || x.facts.value.sign().is_some();
        let decided = if is_fixed { self.written_out(function, x.clone(), span)? } else { None };
        Ok(Term { magnitude, ..self.call(call(x.expr()), &[&x], decided, span)? })
    }

    /// A power of `max(x, 0)` or `abs(x)`, if it needs a call of its own to be defined at 0.
    pub fn power_at_zero(&self, token: &Token, operands: &[Term], span: Span) -> Result<Option<Term>> {
        let (base, exponent) = match (token, operands) {
            (Token::Pow, [base, exponent]) => (base, exponent.clone()),
            (Token::Call(Function::Sqrt), [base]) => (base, self.number((1, 2), span)?),
            _ => return Ok(None),
        };
        let (Some(magnitude), known) = (&base.magnitude, &exponent.facts.value) else { return Ok(None) };
        if known.whole().is_some() || known.sign() == Some(Ordering::Less) {
            return Ok(None);
        }
        let decided = match (base.facts.value.sign(), known.sign()) {
            (Some(Ordering::Equal), Some(_)) => Some(self.number(0, span)?),
            (Some(Ordering::Greater), _) => Some(self.token(token.clone(), operands.to_vec(), span)?),
            _ => None,
        };
        let call = (magnitude.power)(magnitude.argument.clone(), exponent.expr());
        self.call(call, &[base, &exponent], decided, span).map(Some)
    }

    /// The name of `call`, or in a constant its `decided` branch, since a constant can hold no such name.
    fn call(&self, call: Call, operands: &[&Term], decided: Option<Term>, span: Span) -> Result<Term> {
        let undefined = operands.iter().copied().chain(&decided).find_map(|term| term.undefined.clone());
        match (self.context, decided) {
            (Context::Program, _) => Err(ErrorKind::Claim
                .at(span, format!("a program cannot use `{call}`"))
                .hint("name a fixed value in [constants]; a program has no branches")),
            (Context::Constant, Some(term)) => Ok(Term { undefined, magnitude: None, ..term }),
            (Context::Constant, None) => Err(undefined.unwrap_or_else(|| {
                let message = format!("a constant is needed here, but the branch of `{call}` is not decided");
                ErrorKind::Value.at(span, message).hint("name it in [define], and use it in the equations")
            })),
            (_, decided) => {
                let is_constant = operands.iter().all(|term| term.facts.degree == Ok(0));
                let value = decided.map_or(Constant::Unknown, |term| term.facts.value);
                let facts = Facts { value, degree: if is_constant { Ok(0) } else { Err(span) } };
                let name = Token::Name(self.scope.name_call(call, span)?);
                Ok(Term { tokens: vec![(name, span)], facts, undefined, magnitude: None })
            }
        }
    }

    fn number(&self, value: impl Into<rug::Rational>, span: Span) -> Result<Term> {
        self.token(Token::Number(Number(value.into())), Vec::new(), span)
    }

    /// A function of a constant in tokens alone, if its branch is known.
    fn written_out(&self, function: Special, x: Term, span: Span) -> Result<Option<Term>> {
        let unary = |token, x| self.token(token, vec![x], span);
        let binary = |left, token, right| self.token(token, vec![left, right], span);
        let number = |value: i32| self.number(value, span);
        let right_angle = || binary(self.token(Token::Pi, Vec::new(), span)?, Token::Div, number(2)?);
        let term = match (function, x.facts.value.sign()) {
            (Special::Asin | Special::Acos, sign) => {
                let rest = binary(number(1)?, Token::Sub, binary(x.clone(), Token::Pow, number(2)?)?)?;
                let angle = match rest.facts.value.sign() {
                    Some(Ordering::Less) => {
                        let mistake = ErrorKind::Value.at(span, "asin or acos of a number outside [-1, 1]");
                        Term { undefined: Some(mistake.hint("all numbers are real")), ..x }
                    }
                    Some(Ordering::Equal) if sign == Some(Ordering::Less) => {
                        unary(Token::Neg, right_angle()?)?
                    }
                    Some(Ordering::Equal) => right_angle()?,
                    _ => {
                        let tangent = binary(x, Token::Div, unary(Token::Call(Function::Sqrt), rest)?)?;
                        unary(Token::Call(Function::Atan), tangent)?
                    }
                };
                if function == Special::Asin { angle } else { binary(right_angle()?, Token::Sub, angle)? }
            }
            (_, None) => return Ok(None),
            (Special::Floor | Special::Ceil, _) => {
                let Some(whole) = rounded(&x.facts.value, function == Special::Ceil) else { return Ok(None) };
                let size = self.number(whole.clone().abs(), span)?;
                if whole < 0 { unary(Token::Neg, size)? } else { size }
            }
            (Special::Exprel, Some(Ordering::Equal)) => number(1)?,
            (Special::Exprel, _) => {
                let power = unary(Token::Call(Function::Exp), x.clone())?;
                binary(binary(power, Token::Sub, number(1)?)?, Token::Div, x)?
            }
            (_, Some(Ordering::Less)) => unary(Token::Neg, x)?,
            _ => x,
        };
        Ok(Some(term))
    }
}

/// The floor or the ceiling, unless the value may be on either side of a whole number.
fn rounded(value: &Constant, up: bool) -> Option<Integer> {
    let nearest = match value {
        Constant::Exact(exact) => exact.clone().round().into_numer_denom().0,
        Constant::Near(near) => near.to_integer()?,
        Constant::Unknown => return None,
    };
    Some(match value.compare(&Constant::Exact(nearest.clone().into()))? {
        Ordering::Greater if up => nearest + 1,
        Ordering::Less if !up => nearest - 1,
        _ => nearest,
    })
}
