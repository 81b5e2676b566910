//! The `[linear]` claim. `spec/linear.md` gives the rule.

mod claim;
mod estimate;

pub use claim::{ESTIMATES, check};
pub use estimate::{Analysis, Constants, Rectangle};

pub use crate::evidence::linear::{Cut, LinearWitness as Witness};
