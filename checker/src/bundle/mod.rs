//! The bundle: a statement and its evidence. `spec/bundle.md` gives the bytes.

mod frames;
mod numbers;
mod step;

use serde::{Deserialize, Serialize};

use crate::claims::{boundary, linear, periodic, scheme, trapping};
use crate::statement::Statement;
pub use frames::{Reader, VERSION, decode, encode, sha256};
pub use numbers::{Number, Vector, Whole};
pub use step::{Clock, End, NamedSet, Slack, Step, Stride};

/// A whole bundle in memory. The checker itself reads one as a stream.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bundle {
    /// What is claimed.
    pub statement: Statement,
    /// The evidence that concerns the whole proof.
    pub plan: Plan,
    /// The rest of the evidence, in the order in which it is checked.
    pub records: Vec<Record>,
}

/// The evidence that concerns a whole proof. Its kind must be that of the claim.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum Plan {
    Flow { precision: u32 },
    Poincare { precision: u32 },
    Periodic(periodic::Witness),
    Trapping(trapping::Witness),
    Scheme(scheme::Witness),
    Linear(linear::Witness),
    Boundary(boundary::Witness),
}

/// One inference.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Record {
    /// Halves the range of a symbol. The proof of the lower half comes first.
    Split(u8),
    /// Follows a set to a named set or to its goal.
    Step(Box<Step>),
    /// A part of the proof of a scheme claim.
    Scheme(scheme::Entry),
}
