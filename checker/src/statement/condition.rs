//! What a claim may ask of its quantities.

use serde::{Deserialize, Serialize};

use super::expr::Expr;

/// An inequality between expressions.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Condition {
    Less(Expr, Expr),
    AtMost(Expr, Expr),
    Greater(Expr, Expr),
    AtLeast(Expr, Expr),
    /// The first lies in the closed range from the second to the third.
    Within(Expr, Expr, Expr),
}

impl Condition {
    /// The condition as pairs of a smaller and a larger side, and whether they must differ.
    pub fn sides(&self) -> (Vec<[&Expr; 2]>, bool) {
        match self {
            Self::Less(a, b) | Self::Greater(b, a) => (vec![[a, b]], true),
            Self::AtMost(a, b) | Self::AtLeast(b, a) => (vec![[a, b]], false),
            Self::Within(a, low, high) => (vec![[low, a], [a, high]], false),
        }
    }
}

/// How wide the reported bounds may be.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Width {
    /// No claim.
    Any,
    /// One limit for every bound.
    All(Expr),
    /// Limits for the named bounds.
    Each(Vec<(String, Expr)>),
}
