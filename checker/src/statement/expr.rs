//! Expressions, stored in postfix order so that nothing that reads them recurses.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::limits;
use crate::number::Number;

/// An expression, in postfix order.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Expr(pub Vec<Token>);

/// A leaf, or an operation on the values before it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Token {
    Number(Number),
    Pi,
    /// A constant, a variable or the time `t`.
    Name(String),
    Neg,
    Add,
    Sub,
    Mul,
    Div,
    Pow,
    Call(Function),
    /// `fma(a, b, c)`, in programs only.
    Fma,
    /// `floor_to(x, k)`, in programs only.
    FloorTo(i32),
}

/// The elementary functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Function {
    Sqrt,
    Exp,
    Log,
    Sin,
    Cos,
    Tan,
    Atan,
    Sinh,
    Cosh,
    Tanh,
}

impl Function {
    /// Every function.
    pub const ALL: [Self; 10] = {
        use Function::*;
        [Sqrt, Exp, Log, Sin, Cos, Tan, Atan, Sinh, Cosh, Tanh]
    };

    /// The name that problem files and printed statements use.
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

impl Token {
    fn arity(&self) -> usize {
        match self {
            Self::Number(_) | Self::Pi | Self::Name(_) => 0,
            Self::Neg | Self::Call(_) | Self::FloorTo(_) => 1,
            Self::Add | Self::Sub | Self::Mul | Self::Div | Self::Pow => 2,
            Self::Fma => 3,
        }
    }
}

/// Evaluates the `items` of `what`, each of which comes with the number of its operands.
pub(super) fn fold_postfix<'a, I: 'a, T>(
    what: &str,
    items: impl Iterator<Item = (&'a I, usize)>,
    mut apply: impl FnMut(&I, &[T]) -> Result<T>,
) -> Result<T> {
    let malformed = || Error::Unreadable(format!("{what} is not in postfix order"));
    let mut stack = Vec::new();
    for (item, arity) in items {
        let first = stack.len().checked_sub(arity).ok_or_else(malformed)?;
        let value = apply(item, &stack[first..])?;
        stack.truncate(first);
        stack.push(value);
    }
    stack.pop().filter(|_| stack.is_empty()).ok_or_else(malformed)
}

impl Expr {
    /// A rational literal.
    pub fn number(value: impl Into<rug::Rational>) -> Self {
        Self(vec![Token::Number(Number(value.into()))])
    }

    /// Evaluates bottom-up. `apply` gets each token with exactly as many operands as it takes.
    pub fn fold<T>(&self, apply: impl FnMut(&Token, &[T]) -> Result<T>) -> Result<T> {
        limits::TOKENS.admit(self.0.len())?;
        fold_postfix("an expression", self.0.iter().map(|token| (token, token.arity())), apply)
    }

    /// Whether the expression uses `name`.
    pub fn mentions(&self, name: &str) -> bool {
        self.0.iter().any(|token| matches!(token, Token::Name(used) if used == name))
    }
}
