//! The evidence for one step. `spec/steps.md` gives the rules that test it.

use serde::{Deserialize, Serialize};

use crate::number::{Number, Size, Vector};

/// For each component, the exponent of a power of two, or `None` for zero.
pub type Slack = Vec<Option<i16>>;

/// Strides from a set that is already named, and what becomes of their image.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Step {
    /// The degree of the forms.
    pub degree: u8,
    pub strides: Vec<Stride>,
    pub end: End,
    /// For each stride, the radius of each component at its start.
    pub errors: Vec<Vec<Size>>,
}

/// One Taylor expansion.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stride {
    /// The length in time, or `None` for the rest of the span.
    pub h: Option<Number>,
    /// The order of the remainder.
    pub order: u16,
    /// How far the Picard box reaches past the Taylor polynomial.
    pub slack: Slack,
    /// The share of `h` that each point flows for, as a form, or `None` for all of it.
    pub duration: Option<Vector>,
    /// The tree of halvings on which `always` is tested.
    pub cuts: Vec<u8>,
}

/// What a step shows of its image.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum End {
    /// It lies in a named set, from which the proof goes on.
    Into {
        /// The next set.
        set: NamedSet,
        /// Whether its symbols are new, which makes this a re-box.
        fresh: bool,
        /// For each of its generators after the frame, the image's generator that it stands for.
        kept: Vec<u32>,
        /// The rows of a matrix that finds the frame's coordinates.
        inverse: Vec<Vector>,
    },
    /// It meets the claim's goal.
    Finish {
        /// The slack of the box in which it lands on the section. A flow has none.
        landing: Slack,
        /// The tree of halvings on which the goal is tested.
        cuts: Vec<u8>,
    },
    /// It lies in the saddle's box, in a trapping claim.
    Saddle,
}

/// A set, and the moment at which the orbits are in it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NamedSet {
    pub clock: Clock,
    pub symbols: u8,
    pub degree: u8,
    pub generators: u32,
    /// For each component, its coefficients and then its radius.
    pub forms: Vec<Vector>,
}

/// How far the orbits of a set have come.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Clock {
    /// This much time has passed.
    Elapsed(Number),
    /// The whole span has passed.
    Ended,
    /// What is known to be the same for every orbit.
    Crossings {
        /// The number of crossings so far.
        count: Option<i32>,
        /// The same, less one for an orbit that is on the section or past it.
        level: Option<i32>,
    },
}
