//! The `[periodic]` claim. `spec/periodic.md` gives its rules.

mod claim;
mod legs;
mod shooting;

pub use claim::{check, close};
pub use legs::Legs;

pub use crate::evidence::periodic::{LegBox, PeriodicWitness as Witness};
