//! The evidence for a tube. `spec/tubes.md` gives the rules that test it.

use serde::{Deserialize, Serialize};

use super::switching::Branching;
use crate::number::{Size, Vector};

/// What takes the place of the next step's strides.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tube {
    /// The degree of the forms in `(s, e)`.
    pub degree: u8,
    pub branching: Branching,
    /// For each component, its error if it is held outside the ellipsoid.
    pub held: Vec<Option<Size>>,
    /// `None` if the tube goes on from that of the step before.
    pub entry: Option<Entry>,
    pub segments: Vec<Segment>,
}

/// How a set lies in the first cross-section.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Entry {
    /// For each column, the set's generator that it stands for.
    pub kept: Vec<u32>,
    /// The rows of `V`.
    pub congruence: Vec<Vector>,
}

/// A piece of a tube. Each `Vector` is a polynomial in `(s, e)`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Segment {
    pub centre: Vec<Vector>,
    pub columns: Vec<Vec<Vector>>,
    /// The lower triangle of `Q`.
    pub matrix: Vec<Vec<Vector>>,
    /// The rows of `W`.
    pub congruence: Vec<Vec<Vector>>,
    /// `kappa`.
    pub rate: Size,
}
