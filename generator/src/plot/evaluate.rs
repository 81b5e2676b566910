//! Expressions in floating point, which is good enough to draw.

use odecert_check::statement::{Expr, Function, Statement, Token, Value};

/// The value of `expr`, or NaN where it has none.
pub fn evaluate(expr: &Expr, lookup: impl Fn(&str) -> Option<f64>) -> f64 {
    use Function::*;
    let value = expr.fold(|token, of: &[f64]| {
        Ok(match token {
            Token::Number(number) => number.0.to_f64(),
            Token::Pi => std::f64::consts::PI,
            Token::Name(name) => lookup(name).unwrap_or(f64::NAN),
            Token::Neg => -of[0],
            Token::Add => of[0] + of[1],
            Token::Sub => of[0] - of[1],
            Token::Mul => of[0] * of[1],
            Token::Div => of[0] / of[1],
            Token::Pow => libm::pow(of[0], of[1]),
            Token::Call(function) => (match function {
                Sqrt => libm::sqrt,
                Exp => libm::exp,
                Log => libm::log,
                Sin => libm::sin,
                Cos => libm::cos,
                Tan => libm::tan,
                Atan => libm::atan,
                Sinh => libm::sinh,
                Cosh => libm::cosh,
                Tanh => libm::tanh,
            })(of[0]),
            Token::Fma | Token::FloorTo(_) => f64::NAN,
        })
    });
    value.unwrap_or(f64::NAN)
}

/// A statement's constants in floating point, each at the middle of its range.
pub struct Constants<'a>(Vec<(&'a str, f64)>);

impl<'a> Constants<'a> {
    /// Evaluates the constants in order.
    pub fn new(statement: &'a Statement) -> Self {
        Self::choosing(statement, f64::midpoint)
    }

    /// The same, but an uncertain constant has no value.
    pub fn exact(statement: &'a Statement) -> Self {
        Self::choosing(statement, |low, high| if low == high { low } else { f64::NAN })
    }

    /// The same at the middle of the ranges, and then at their corners. Past the sixth range, those repeat a pattern.
    pub fn extremes(statement: &'a Statement) -> Vec<Self> {
        let ranges =
            statement.constants.iter().filter(|(_, value)| matches!(value, Value::Range(..))).count();
        let corner = |mut sides: u8| {
            Self::choosing(statement, |low, high| {
                if low == high {
                    return low;
                }
                sides = sides >> 1 | (sides & 1) << 5;
                if sides >> 5 == 1 { high } else { low }
            })
        };
        [Self::new(statement)].into_iter().chain((0..1 << ranges.min(6)).map(corner)).collect()
    }

    fn choosing(statement: &'a Statement, mut choose: impl FnMut(f64, f64) -> f64) -> Self {
        let mut constants = Self(Vec::new());
        for (name, value) in &statement.constants {
            let [low, high] = constants.range(value);
            constants.0.push((name, choose(low, high)));
        }
        constants
    }

    /// The value of an expression, given the values of its other names.
    pub fn value(&self, expr: &Expr, others: &[(&str, f64)]) -> f64 {
        evaluate(expr, |name| self.lookup(name, others))
    }

    /// The value of a name: the first in `others`, or else the constant's.
    pub fn lookup(&self, name: &str, others: &[(&str, f64)]) -> Option<f64> {
        others.iter().chain(&self.0).find(|known| known.0 == name).map(|known| known.1)
    }

    /// The ends of a value.
    pub fn range(&self, value: &Value) -> [f64; 2] {
        let ends = match value {
            Value::Point(point) => [point; 2],
            Value::Range(low, high) => [low, high],
        };
        ends.map(|end| self.value(end, &[]))
    }
}
