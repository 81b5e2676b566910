//! The evidence for conditions that may hold with equality.

use serde::{Deserialize, Serialize};

use crate::statement::Expr;

/// A condition that holds at the start, and the reasons why it may go on holding.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Invariant {
    /// The smaller and the larger side. Their difference is the invariant's gap.
    pub sides: [Expr; 2],
    /// Whether they must differ.
    pub strict: bool,
    /// Ways to write the gap's rate as a sum.
    pub rates: Vec<Vec<Summand>>,
}

/// `factor * root^2`, times the gaps of some invariants.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Summand {
    pub factor: Expr,
    pub root: Expr,
    /// The numbers of those invariants.
    pub gaps: Vec<u16>,
}

impl Invariant {
    /// The invariant with these parts.
    pub fn new(sides: [Expr; 2], strict: bool, rates: Vec<Vec<Summand>>) -> Self {
        Self { sides, strict, rates }
    }
}
