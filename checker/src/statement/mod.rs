//! What a bundle claims. `spec/statement.md` gives the meaning of each type.

mod expr;
mod names;
mod print;
pub mod scheme;

use serde::{Deserialize, Serialize};

use crate::bundle::Number;
pub use expr::{Expr, Function, Token};
pub use names::check_name;
pub use print::list;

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
#[allow(missing_docs)]
pub enum Value {
    Point(Expr),
    Range(Expr, Expr),
}

/// The kinds of claim, one for each claim table of a problem file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum Claim {
    Flow(Flow),
    Poincare(Poincare),
    Periodic(Periodic),
    Trapping(Trapping),
    Scheme(scheme::Scheme),
    Linear(scheme::Linear),
    Boundary(Boundary),
}

/// An inequality between expressions.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum Condition {
    Less(Expr, Expr),
    AtMost(Expr, Expr),
    Greater(Expr, Expr),
    AtLeast(Expr, Expr),
    /// The first lies in the closed range from the second to the third.
    Within(Expr, Expr, Expr),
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

/// The surface `left = right`, and the direction of the crossings that count.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Section {
    pub left: Expr,
    pub right: Expr,
    /// Whether `left - right` increases at a crossing.
    pub up: bool,
}

/// The solutions exist over a span of time, and meet conditions.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Flow {
    pub from: Expr,
    pub until: Expr,
    pub always: Vec<Condition>,
    pub finally: Vec<Condition>,
    pub width: Width,
    pub derivative: bool,
}

/// The solutions cross a section a number of times.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Poincare {
    pub section: Section,
    pub returns: u32,
    pub finally: Vec<Condition>,
    pub width: Width,
    pub derivative: bool,
}

/// An isolated periodic orbit passes near the initial point.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Periodic {
    pub section: Section,
    pub returns: u32,
    pub radius: Expr,
    pub width: Width,
    pub stable: bool,
}

/// A region of a section maps into itself, with invariant cones and expansion.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Trapping {
    pub section: Section,
    pub cells: Vec<Cell>,
    /// The variables whose joint change of sign is a symmetry.
    pub mirror: Vec<String>,
    /// One coordinate for each variable.
    pub equilibrium: Option<[Expr; 3]>,
    pub growth: Option<Expr>,
}

/// A rectangle in the section's two free variables, with its cone and its factors.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Cell {
    pub x: [Number; 2],
    pub y: [Number; 2],
    /// Degrees from the x axis.
    pub angle: [Number; 2],
    pub expansion: Number,
    pub preexpansion: Number,
}

/// `-(a u')' + c u = f` in `x`, with `u = 0` at both ends, is coercive.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Boundary {
    pub on: [Expr; 2],
    pub a: Expr,
    pub c: Expr,
    pub f: Expr,
    /// Each point as typed, which names its bound, and as an expression.
    pub at: Vec<(String, Expr)>,
    pub width: Width,
}
