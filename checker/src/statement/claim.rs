//! A statement: its setting and its claim.

use serde::{Deserialize, Serialize};

use super::condition::{Condition, Width};
use super::expr::Expr;
use crate::feature::optional;

optional!("poincare", section::Poincare);
optional!("periodic", section::Periodic);
optional!("trapping", section::Trapping);
optional!("scheme", scheme::Scheme);
optional!("linear", scheme::Linear);
optional!("clauses", clause::Clause);
optional!("boundary", boundary::Boundary);

/// A theorem to be proved, as structured data.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Statement {
    /// Free text, which claims nothing.
    pub title: Option<String>,
    /// Each may use those before it. A range stands for one unknown value.
    pub constants: Vec<(String, Value)>,
    /// The differential equation: each variable with its rate of change.
    pub ode: Vec<(String, Expr)>,
    /// One value for each variable, or none if the claim has no initial set.
    pub initial: Vec<Value>,
    /// What is claimed.
    pub claim: Claim,
}

/// A number, or every number of a closed range.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Value {
    Point(Expr),
    Range(Expr, Expr),
}

/// The kinds of claim, one for each claim table of a problem file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Claim {
    Flow(Flow),
    Poincare(Poincare),
    Periodic(Periodic),
    Trapping(Trapping),
    Scheme(Scheme),
    Linear(Linear),
    Boundary(Boundary),
}

/// The solutions exist over a span of time, and meet conditions.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Flow {
    pub from: Expr,
    pub until: Expr,
    pub always: Vec<Condition>,
    pub finally: Vec<Condition>,
    pub width: Width,
    pub derivative: bool,
}
