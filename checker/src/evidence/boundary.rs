//! The evidence for a boundary-value problem.

use serde::{Deserialize, Serialize};

use crate::number::{Number, Vector};

/// The evidence for the claim, on `[0, 1]`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BoundaryWitness {
    /// The binary places that enclosures keep.
    pub precision: u32,
    /// `theta`: the share of the diffusion that the barrier does not use.
    pub share: Number,
    /// `phi`: a positive supersolution, which shows coercivity.
    pub barrier: Vec<Element>,
    /// `U`.
    pub approximation: Vec<Element>,
    /// `sigma(0)`: the flux at the left end.
    pub flux: Number,
}

/// A polynomial on a stretch that starts where the element before it ends.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Element {
    /// The stretch is `2^-depth` long.
    pub depth: u32,
    /// In a variable that runs from 0 to 1 along the stretch, constant term first.
    pub coefficients: Vector,
}
