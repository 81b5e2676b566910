//! The evidence for a trapping region.

use serde::{Deserialize, Serialize};

use crate::number::Number;

/// The evidence for a trapping region.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TrappingWitness {
    /// The bits that forms are shortened to.
    pub precision: u32,
    /// With a growth claim, a weight for each cell.
    pub weights: Vec<Number>,
    /// The box through which orbits pass the equilibrium, if any do.
    pub saddle: Option<Box<Saddle>>,
}

/// The evidence for the passage by a saddle.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Saddle {
    /// The columns of `T`: the unstable, the strongly stable and the weakly stable direction.
    pub axes: [[Number; 3]; 3],
    /// The box, along those axes.
    pub ranges: [[Number; 2]; 3],
    /// `kappa`, the slope of the cone for `omega`.
    pub slope: Number,
    /// `mu`, the least size of `omega_1` on entry.
    pub least: Number,
}
