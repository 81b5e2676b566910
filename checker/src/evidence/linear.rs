//! The evidence for the round-off of a linear step.

use serde::{Deserialize, Serialize};

use crate::number::Number;

/// The evidence for the claim.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct LinearWitness {
    /// A tree of rectangles, in prefix order.
    pub cuts: Vec<Cut>,
}

/// What becomes of a rectangle: it is estimated, or cut at a value of `h` or of `z = h*lambda`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Cut {
    Leaf,
    H(Number),
    Z(Number),
}
