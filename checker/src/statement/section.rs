//! Claims about the returns to a section.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::condition::{Condition, Width};
use super::expr::Expr;
use crate::number::Number;

/// The surface `left = right`, and the direction of the crossings that count.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Section {
    pub left: Expr,
    pub right: Expr,
    /// Whether `left - right` increases at a crossing.
    pub up: bool,
}

impl fmt::Display for Section {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let direction = if self.up { "rising" } else { "falling" };
        write!(f, "{} = {} (left side minus right side {direction})", self.left, self.right)
    }
}

/// The solutions cross a section a number of times.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Poincare {
    pub section: Section,
    pub returns: u32,
    pub finally: Vec<Condition>,
    pub width: Width,
    pub derivative: bool,
}

/// An isolated periodic orbit passes near the initial point.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Periodic {
    pub section: Section,
    pub returns: u32,
    pub radius: Expr,
    pub width: Width,
    pub stable: bool,
}

/// A region of a section maps into itself, with invariant cones and expansion.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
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
pub struct Cell {
    pub x: [Number; 2],
    pub y: [Number; 2],
    /// Degrees from the x axis.
    pub angle: [Number; 2],
    pub expansion: Number,
    pub preexpansion: Number,
}
