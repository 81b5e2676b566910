//! The claim about a boundary-value problem.

use serde::{Deserialize, Serialize};

use super::{condition::Width, expr::Expr};

/// `-(a u')' + c u = f` in `x`, with `u = 0` at both ends, is coercive.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Boundary {
    pub on: [Expr; 2],
    pub a: Expr,
    pub c: Expr,
    pub f: Expr,
    /// Each point as typed, which names its bound, and as an expression.
    pub at: Vec<(String, Expr)>,
    pub width: Width,
}
