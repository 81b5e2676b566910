//! Statements with clauses: definitions, switches, inputs and events.
//!
//! `spec/models.md` gives their meaning, and `spec/switching.md` the rules.

mod branch;
mod claim;
mod field;
mod flowpipe;
mod inline;
mod instant;
mod lower;
mod model;
mod setting;
mod signs;
mod text;
mod view;

pub(crate) use claim::check;
pub use field::{Demand, Deviation, Field};
pub use flowpipe::Flowpipe;
pub use instant::Settled;
pub use lower::Lower;
pub use model::{Arrival, Model, Race};
pub use setting::Setting;
pub use signs::{Signs, Truth};
pub use view::{Instant, View};
