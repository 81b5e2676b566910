//! The evidence for a periodic orbit.

use serde::{Deserialize, Serialize};

use crate::number::Vector;

/// The evidence for a periodic orbit.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PeriodicWitness {
    /// The bits that forms are shortened to.
    pub precision: u32,
    /// The variable that the section determines.
    pub pivot: u32,
    /// A box around each crossing.
    pub legs: Vec<LegBox>,
    /// The rows of an approximate inverse of the shooting equations' derivative.
    pub inverse: Vec<Vector>,
    /// How often the derivative around the orbit is squared to show that it contracts.
    pub squarings: u8,
}

/// A box in the free variables.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct LegBox {
    pub centre: Vector,
    pub radius: Vector,
}
