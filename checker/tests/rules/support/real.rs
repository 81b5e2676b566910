//! Reference values: expressions evaluated as written, at far more bits than the checker is given.

use odecert_check::Error;
use odecert_check::number::{Interval, Primitive};
use odecert_check::statement::{Expr, Function, Token};
use rug::float::Constant;
use rug::ops::Pow;
use rug::{Float, Integer, Rational};

use super::parse::expr;

const BITS: u32 = 1600;

pub fn real(value: &Rational) -> Float {
    Float::with_val(BITS, value)
}

pub fn primitive(function: Primitive, u: Float) -> Float {
    match function {
        Primitive::Exp => u.exp(),
        Primitive::Log => u.ln(),
        Primitive::Sin => u.sin(),
        Primitive::Cos => u.cos(),
        Primitive::Atan => u.atan(),
        Primitive::Tanh => u.tanh(),
        Primitive::RECIPROCAL => u.recip(),
        Primitive::Power(halves) => u.sqrt().pow(i32::from(halves)),
    }
}

fn call(function: Function, u: Float) -> Option<Float> {
    Some(match function {
        Function::Sqrt | Function::Log if u <= 0 => return None,
        Function::Sqrt => u.sqrt(),
        Function::Log => u.ln(),
        Function::Exp => u.exp(),
        Function::Sin => u.sin(),
        Function::Cos => u.cos(),
        Function::Tan => u.tan(),
        Function::Atan => u.atan(),
        Function::Sinh => u.sinh(),
        Function::Cosh => u.cosh(),
        Function::Tanh => u.tanh(),
    })
}

/// The value at `x` and `y`, unless a part is outside its domain or above `2^40`.
pub fn evaluate(expr: &Expr, [x, y]: [&Rational; 2]) -> Option<Float> {
    let value = expr.fold(|token, of: &[Float]| {
        let first = || of[0].clone();
        let value = match token {
            Token::Number(number) => Some(real(&number.0)),
            Token::Pi => Some(Float::with_val(BITS, Constant::Pi)),
            Token::Name(name) => Some(real(if name == "x" { x } else { y })),
            Token::Neg => Some(-first()),
            Token::Add => Some(first() + &of[1]),
            Token::Sub => Some(first() - &of[1]),
            Token::Mul => Some(first() * &of[1]),
            Token::Div => Some(first() / &of[1]),
            Token::Pow => (of[0] > 0 || of[1].is_integer()).then(|| first().pow(&of[1])),
            Token::Call(function) => call(*function, first()),
            _ => None,
        };
        value.filter(|value| *value.as_abs() < 1u64 << 40).ok_or(Error::Unreadable(String::new()))
    });
    value.ok()
}

pub fn constant(text: &str) -> Float {
    evaluate(&expr(text), [&Rational::new(); 2]).unwrap()
}

/// The Taylor coefficients of `f` at `u` below the order `count`, by differences over steps of `2^-240`.
pub fn taylor(f: impl Fn(&Rational) -> Float, u: &Rational, count: u32) -> Vec<Float> {
    let mut differences: Vec<_> = (0..count).map(|k| f(&((Rational::from(k) >> 240u32) + u))).collect();
    let each = (0..count).map(|k| {
        let coefficient = (differences[0].clone() << (240 * k)) / Integer::from(Integer::factorial(k));
        differences = differences.windows(2).map(|pair| pair[1].clone() - &pair[0]).collect();
        coefficient
    });
    each.collect()
}

/// Asserts that `range` holds a reference value, which may be off by `2^-200` times one more than its size.
#[track_caller]
pub fn holds_real(range: &Interval, value: &Float) {
    let value = value.to_rational().unwrap();
    let near = Interval::around(&value, &((value.clone().abs() + 1u32) >> 200u32));
    assert!(range.low <= near.high && near.low <= range.high, "{range} misses {near}");
}
