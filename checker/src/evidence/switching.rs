//! The evidence for switches, inputs and events. `spec/switching.md` gives the rules that test it.

use serde::{Deserialize, Serialize};

use crate::number::{Number, Size, Vector};
use crate::statement::Expr;

/// What the next step needs beside its strides.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Switching {
    /// One for each stride.
    pub strides: Vec<Branching>,
    /// For each variable, its exact value in the set that the step names, if it is a mode and that is known.
    pub modes: Vec<Option<Number>>,
    /// Whether no point of the step's start meets `given`.
    pub excluded: bool,
}

/// The smooth equations that a stride follows, and how far the true ones are from them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Branching {
    /// The choice for a call, by the number of its clause. Any other takes the default.
    pub choices: Vec<(u32, Choice)>,
    /// For each disturbance, the middle and the radius of a range that holds it.
    pub ranges: Vec<Vector>,
    /// `Delta`: for each component, how far a solution may be from a smooth one.
    pub room: Vec<Size>,
    /// A quantity that rises through 0 within the stride, which then ends where it does.
    pub guard: Option<Expr>,
}

/// A branch of a call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Choice {
    pub branch: i64,
    /// Whether the call may differ from the branch, by a disturbance.
    pub perturbed: bool,
}

/// A division of the orbits of a set into three cases.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Cases {
    /// The quantity starts negative, at 0, or positive.
    Signs(Expr),
    /// The first quantity reaches 0 before the second, with it, or after it.
    Race([Expr; 2]),
}
