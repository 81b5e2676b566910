//! Statements with clauses: definitions, switches, inputs and events.
//!
//! `spec/models.md` gives their meaning, and `spec/switching.md` the rules.

mod branch;
mod claim;
mod field;
mod flowpipe;
#[cfg(feature = "forever")]
pub mod forever;
mod inline;
mod instant;
mod lower;
mod model;
mod roots;
mod setting;
mod step;
mod text;
#[cfg(feature = "tubes")]
pub mod tubes;
mod view;

pub(crate) use claim::{check, is_switched};
pub use field::{Demand, Deviation, Field};
pub use flowpipe::Flowpipe;
pub use instant::Settled;
pub use lower::Lower;
pub use model::{Arrival, Model, Race};
pub use setting::Setting;
pub use view::{Instant, View};

pub use super::signs::{Signs, Truth};
