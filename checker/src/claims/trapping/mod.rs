//! The `[trapping]` claim. `spec/trapping.md` gives its rules.

mod claim;
mod plane;
mod region;
mod saddle;

pub use claim::{Returns, check};
pub use plane::Plane;
pub use saddle::Passage;

pub use crate::evidence::trapping::{Saddle, TrappingWitness as Witness};
