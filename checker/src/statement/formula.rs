//! Conditions joined by `and`, `or` and `not`, stored in postfix order like expressions.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::condition::Condition;
use super::expr::{Expr, fold_postfix};
use crate::error::Result;
use crate::{limits, work};

/// A formula, in postfix order.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Formula(pub Vec<Logic>);

/// A comparison, or a connective of the formulas before it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Logic {
    Compare(Condition),
    Equal(Expr, Expr),
    Unequal(Expr, Expr),
    And,
    Or,
    Not,
}

impl From<Condition> for Formula {
    fn from(condition: Condition) -> Self {
        Self(vec![Logic::Compare(condition)])
    }
}

impl Formula {
    /// Evaluates bottom-up. `apply` gets each item with exactly as many operands as it takes.
    pub fn fold<T>(&self, apply: impl FnMut(&Logic, &[T]) -> Result<T>) -> Result<T> {
        limits::CONDITIONS.admit(self.0.len())?;
        let arity = |item: &Logic| match item {
            Logic::And | Logic::Or => 2,
            other => usize::from(*other == Logic::Not),
        };
        fold_postfix("a formula", self.0.iter().map(|item| (item, arity(item))), apply)
    }

    /// Both sides of each comparison.
    pub fn expressions(&self) -> Vec<&Expr> {
        let each = self.0.iter().flat_map(|item| match item {
            Logic::Compare(condition) => condition.sides().0.concat(),
            Logic::Equal(a, b) | Logic::Unequal(a, b) => vec![a, b],
            Logic::And | Logic::Or | Logic::Not => Vec::new(),
        });
        each.collect()
    }
}

/// A connective within another kind is always in brackets, so a reader needs no rule of precedence.
impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let text = self.fold(|item, of: &[(String, &str)]| {
            work::spend(of.iter().map(|(text, _)| text.len() / 4).sum());
            work::within_allowance()?;
            let joined = |word| {
                let operand = |(text, own): &(String, &str)| {
                    if own.is_empty() || *own == word { text.clone() } else { format!("({text})") }
                };
                (format!("{} {word} {}", operand(&of[0]), operand(&of[1])), word)
            };
            Ok(match item {
                Logic::Compare(condition) => (condition.to_string(), ""),
                Logic::Equal(a, b) => (format!("{a} = {b}"), ""),
                Logic::Unequal(a, b) => (format!("{a} != {b}"), ""),
                Logic::And => joined("and"),
                Logic::Or => joined("or"),
                Logic::Not => (format!("not ({})", of[0].0), "not"),
            })
        });
        f.write_str(&text.map_or("<malformed>".into(), |(text, _)| text))
    }
}
