//! From a statement's expressions to Taylor coefficients.

mod derive;
mod graph;
mod meter;
mod scope;
mod table;
mod tape;

pub use graph::{Graph, Node, Term};
pub use scope::{Dynamics, Scope};
pub use table::Table;
pub use tape::{Op, Tape};
