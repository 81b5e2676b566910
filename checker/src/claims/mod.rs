//! The rules of each kind of claim.

#[cfg(feature = "boundary")]
pub mod boundary;
#[cfg(feature = "chaos")]
pub mod chaos;
#[cfg(feature = "clauses")]
pub(crate) mod clauses;
mod conclusion;
pub mod condition;
mod dispatch;
pub mod flow;
#[cfg(feature = "invariants")]
pub mod invariants;
mod journey;
#[cfg(feature = "extended")]
mod leaves;
#[cfg(feature = "linear")]
pub mod linear;
#[cfg(feature = "models")]
pub mod models;
#[cfg(feature = "periodic")]
pub mod periodic;
#[cfg(feature = "poincare")]
pub mod poincare;
#[cfg(feature = "scheme")]
pub mod scheme;
#[cfg(feature = "clauses")]
mod signs;
#[cfg(feature = "trapping")]
pub mod trapping;

pub use conclusion::{Conclusion, on_words};
pub use dispatch::check;
