//! Constant expressions, evaluated only to catch mistakes early. Nothing here enters a statement.

use std::cmp::Ordering;

use odecert_check::limits;
use odecert_check::statement::{Function, Token};
use rug::float::{Constant as Named, Round};
use rug::ops::Pow;
use rug::{Float, Rational};

use super::error::{ErrorKind, Mistake, Result, Span};

const PRECISION: u32 = 512;

/// A result this many bits below its operands may be nothing but round-off.
const NOISE: i32 = 400;

/// Larger rationals are approximated, which keeps every operation cheap.
const EXACT_BITS: u64 = 4096;

/// What is known of a value.
#[derive(Clone, Debug)]
pub enum Constant {
    Exact(Rational),
    /// Close to the value, and with its sign.
    Near(Float),
    /// The value varies, or is too close to zero to tell its sign.
    Unknown,
}

fn bits(value: &Rational) -> u64 {
    u64::from(value.numer().significant_bits().max(value.denom().significant_bits()))
}

impl Constant {
    pub fn sign(&self) -> Option<Ordering> {
        match self {
            Self::Exact(value) => Some(value.cmp0()),
            Self::Near(value) => value.cmp0(),
            Self::Unknown => None,
        }
    }

    /// The value, if it is known to be a whole number that fits.
    pub fn whole(&self) -> Option<i64> {
        match self {
            Self::Exact(value) if value.is_integer() => value.numer().to_i64(),
            _ => None,
        }
    }

    /// How the two compare, if that is known.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        arithmetic(&Token::Sub, self, other).sign()
    }

    fn float(&self) -> Option<Float> {
        match self {
            Self::Exact(value) => Some(Float::with_val(PRECISION, value)),
            Self::Near(value) => Some(value.clone()),
            Self::Unknown => None,
        }
    }

    /// `value`, unless it is lost in the round-off of operands as large as `scale`.
    fn above_noise(value: Float, scale: &Float) -> Self {
        if *value.as_abs() > scale.clone().abs() >> NOISE { Self::Near(value) } else { Self::Unknown }
    }

    /// The value of an operation, which must be defined and of a size that a checker admits.
    pub fn apply(token: &Token, operands: &[&Self], span: Span) -> Result<Self> {
        let value = match (token, operands) {
            (Token::Number(number), _) => Self::Exact(number.0.clone()),
            (Token::Pi, _) => Self::Near(Float::with_val(PRECISION, Named::Pi)),
            (Token::Neg, [value]) => arithmetic(&Token::Sub, &Self::Exact(Rational::new()), value),
            (Token::Div, [_, divisor]) if divisor.sign() == Some(Ordering::Equal) => {
                return Err(division_by_zero(span));
            }
            (Token::Pow, [base, exponent]) => power(base, exponent, span)?,
            (Token::Call(function), [argument]) => call(*function, argument, span)?,
            (_, [left, right]) => arithmetic(token, left, right),
            _ => Self::Unknown,
        };
        let Some(float) = value.float().filter(|_| !matches!(&value, Self::Exact(zero) if *zero == 0)) else {
            return Ok(value);
        };
        if float.get_exp().is_none_or(|exponent| exponent.unsigned_abs() as usize > limits::EXPONENT.most) {
            let most = limits::EXPONENT.most;
            let message =
                format!("limit passed: the size of this value is not between 2^-{most} and 2^{most}");
            return Err(ErrorKind::Limit.at(span, message).hint("rescale the problem"));
        }
        Ok(match value {
            Self::Exact(exact) if bits(&exact) > EXACT_BITS => Self::Near(float),
            value => value,
        })
    }
}

fn division_by_zero(span: Span) -> Mistake {
    ErrorKind::Value.at(span, "division by zero").hint("the divisor is exactly 0")
}

fn arithmetic(token: &Token, left: &Constant, right: &Constant) -> Constant {
    if let (Constant::Exact(left), Constant::Exact(right)) = (left, right) {
        return Constant::Exact(match token {
            Token::Add => (left + right).into(),
            Token::Sub => (left - right).into(),
            Token::Mul => (left * right).into(),
            _ => (left / right).into(),
        });
    }
    let (Some(left), Some(right)) = (left.float(), right.float()) else { return Constant::Unknown };
    match token {
        Token::Add => Constant::above_noise(right + &left, &left),
        Token::Sub => Constant::above_noise(&left - right, &left),
        _ if left.is_zero() || right.is_zero() => Constant::Exact(Rational::new()),
        Token::Mul => Constant::Near(left * right),
        _ => Constant::Near(left / right),
    }
}

fn power(base: &Constant, exponent: &Constant, span: Span) -> Result<Constant> {
    let fractional = exponent.float().is_some_and(|near| {
        let distance = arithmetic(&Token::Sub, exponent, &Constant::Near(near.round()));
        distance.sign().is_some_and(Ordering::is_ne)
    });
    if fractional && base.sign().is_some_and(Ordering::is_le) {
        let mistake = ErrorKind::Value.at(span, "a fractional power needs a positive base");
        return Err(mistake.hint("take the sign outside, as in -(8^(1/3))"));
    }
    if base.sign() == Some(Ordering::Equal) && exponent.sign() == Some(Ordering::Less) {
        return Err(division_by_zero(span));
    }
    let small = exponent.whole().and_then(|whole| i16::try_from(whole).ok());
    Ok(match (base, small, base.float().zip(exponent.float())) {
        (Constant::Exact(base), Some(n), _)
            if *base == 0 || bits(base) * u64::from(n.unsigned_abs()) <= 1 << 16 =>
        {
            Constant::Exact(base.clone().pow(i32::from(n)))
        }
        (.., Some((base, exponent))) if base > 0 || base < 0 && exponent.is_integer() => {
            Constant::Near(base.pow(exponent))
        }
        _ => Constant::Unknown,
    })
}

fn call(function: Function, argument: &Constant, span: Span) -> Result<Constant> {
    let Some(input) = argument.float() else { return Ok(Constant::Unknown) };
    let undefined = |message, hint| Err(ErrorKind::Value.at(span, message).hint(hint));
    let operation = match function {
        Function::Sqrt if input < 0 => return undefined("sqrt of a negative number", "all numbers are real"),
        Function::Log if input <= 0 => {
            return undefined("log of a number that is not positive", "log is defined above 0 only");
        }
        Function::Sqrt => Float::sqrt_round,
        Function::Exp => Float::exp_round,
        Function::Log => Float::ln_round,
        Function::Sin => Float::sin_round,
        Function::Cos => Float::cos_round,
        Function::Tan => Float::tan_round,
        Function::Atan => Float::atan_round,
        Function::Sinh => Float::sinh_round,
        Function::Cosh => Float::cosh_round,
        Function::Tanh => Float::tanh_round,
    };
    let mut value = input.clone();
    let exact_input = matches!(argument, Constant::Exact(exact) if input == *exact);
    if operation(&mut value, Round::Nearest).is_eq() && exact_input {
        return Ok(value.to_rational().map_or(Constant::Unknown, Constant::Exact));
    }
    Ok(match function {
        Function::Tan if *value.as_abs() > Float::with_val(PRECISION, 1) << NOISE => {
            return undefined("tan at a pole", "tan is undefined at odd multiples of pi/2");
        }
        Function::Sin | Function::Cos | Function::Tan => Constant::above_noise(value, &input),
        Function::Log => Constant::above_noise(value, &Float::with_val(PRECISION, 1)),
        _ => Constant::Near(value),
    })
}
