//! The evidence for a claim that holds for ever. `spec/forever.md` gives the rules that test it.

use serde::{Deserialize, Serialize};

use super::switching::Choice;
use crate::number::{Number, Size, Vector};
use crate::statement::Expr;

/// The sets to which every orbit returns.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Region {
    /// `t_0`, at which each cell starts.
    pub time: Number,
    /// That of the equations, or `None` if they allow every shift of the time.
    pub period: Option<Expr>,
    pub cells: Vec<Parallelotope>,
    pub basin: Option<Basin>,
}

/// Where a set of the region lies.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    /// For each variable, an expression in the constants.
    pub centre: Vec<Expr>,
    /// For each variable, its exact value if it is a mode and that is known.
    pub modes: Vec<Option<Number>>,
}

/// A cell of the region.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Parallelotope {
    pub place: Place,
    /// For each variable, its offset from the centre, as a form of degree 1.
    pub forms: Vec<Vector>,
    /// The rows of a matrix that finds the values of those forms' symbols.
    pub inverse: Vec<Vector>,
}

/// An ellipsoid in which the flow contracts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Basin {
    pub place: Place,
    pub choices: Vec<(u32, Choice)>,
    /// The degree of the forms in the symbols of the constants.
    pub degree: u8,
    /// The tree of halvings of those symbols.
    pub cuts: Vec<u8>,
    /// The lower triangle of `Q`.
    pub matrix: Vec<Vector>,
    /// The rows of `W`.
    pub congruence: Vec<Vector>,
    /// The rows of `V`.
    pub entry: Vec<Vector>,
    /// `kappa`.
    pub rate: Size,
}

/// Where the next step's `Finish` leads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Return {
    /// The number of the cell, or `None` for the basin.
    pub cell: Option<u16>,
    /// How many periods after `t_0` it is, if the region has a period.
    pub periods: u32,
}
