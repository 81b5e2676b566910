//! The untrusted half of odecert: it reads problem files and searches for proofs.
//!
//! Nothing here needs to be trusted. [`odecert_check`] judges every bundle that [`prove`] returns.

pub mod emit;
pub mod examples;
pub mod export;
pub mod files;
pub mod plot;
pub mod problem;
pub mod search;

pub use problem::Problem;
pub use search::{Failure, Settings, prove};
