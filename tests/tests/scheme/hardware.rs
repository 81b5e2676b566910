//! An interpreter of programs that shares nothing with the checker: it runs on the processor, or on MPFR.

use std::collections::BTreeMap;
use std::ops::{Add, Div, Mul, Neg, Sub};

use odecert_check::statement::{Expr, Function, Token};
use rug::{Float, Rational};

/// The precision that stands in for real arithmetic.
pub const REAL: u32 = 320;

pub trait Real:
    Clone + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Neg<Output = Self>
{
    fn of(value: &Rational) -> Self;
    fn wide(&self) -> Float;
    fn fused(self, b: Self, c: Self) -> Self;
    fn root(self) -> Self;
}

macro_rules! hardware {
    ($real:ty, $narrow:ident) => {
        impl Real for $real {
            fn of(value: &Rational) -> Self {
                Float::with_val(REAL, value).$narrow()
            }
            fn wide(&self) -> Float {
                Float::with_val(REAL, *self)
            }
            fn fused(self, b: Self, c: Self) -> Self {
                self.mul_add(b, c)
            }
            fn root(self) -> Self {
                self.sqrt()
            }
        }
    };
}
hardware!(f32, to_f32);
hardware!(f64, to_f64);

impl Real for Float {
    fn of(value: &Rational) -> Self {
        Float::with_val(REAL, value)
    }
    fn wide(&self) -> Float {
        self.clone()
    }
    fn fused(self, b: Self, c: Self) -> Self {
        self * b + c
    }
    fn root(self) -> Self {
        self.sqrt()
    }
}

pub type Names<T> = BTreeMap<String, T>;

pub fn evaluate<T: Real>(expr: &Expr, names: &Names<T>) -> T {
    let through = |value: Float| T::of(&value.to_rational().unwrap());
    let value = expr.fold(|token, of: &[T]| {
        let operand = |i: usize| of[i].clone();
        Ok(match token {
            Token::Number(number) => T::of(&number.0),
            Token::Name(name) => names[name].clone(),
            Token::Neg => -operand(0),
            Token::Add => operand(0) + operand(1),
            Token::Sub => operand(0) - operand(1),
            Token::Mul => operand(0) * operand(1),
            Token::Div => operand(0) / operand(1),
            Token::Fma => operand(0).fused(operand(1), operand(2)),
            // Only the equations have powers.
            Token::Pow => {
                (1..of[1].wide().to_f64() as u32).fold(operand(0), |product, _| product * operand(0))
            }
            Token::FloorTo(places) => through((of[0].wide() << *places).floor() >> *places),
            Token::Call(Function::Sqrt) => operand(0).root(),
            other => panic!("no test uses {other:?}"),
        })
    });
    value.unwrap()
}

pub fn run<T: Real>(step: &[(String, Expr)], names: &mut Names<T>) {
    for (name, expr) in step {
        names.insert(name.clone(), evaluate(expr, names));
    }
}

/// Each value, rounded.
pub fn rounded<T: Real>(values: &Names<Rational>) -> Names<T> {
    values.iter().map(|(name, value)| (name.clone(), T::of(value))).collect()
}

/// The value of an expression in literals, if that is rational.
pub fn rational(expr: &Expr) -> Rational {
    odecert_check::system::Scope::default().compile(expr).unwrap().rational().unwrap()
}
