//! The trusted half of odecert: it re-validates a bundle in exact arithmetic and prints its theorem.
//!
//! [`check`] is the entry point. `spec/` states each rule with its proof, and the modules are public
//! so that a generator can run the same arithmetic while it searches.

#![forbid(clippy::float_arithmetic)]
#![cfg_attr(not(feature = "default"), allow(unused, reason = "the core keeps hooks for its leaves"))]

// The layers, from the bottom up. Each uses only those above it in this list, and a test keeps it so.
pub mod error;

mod feature;

pub mod limits;

pub mod work;

pub mod number;

pub mod form;

pub mod statement;

pub mod evidence;

pub mod bundle;

pub mod system;

pub mod bounds;

pub mod step;

pub mod claims;

mod verdict;

#[cfg(feature = "shards")]
mod shard;

pub use error::{Error, Result};
#[cfg(feature = "shards")]
pub use shard::Shard;
pub use step::Options;
pub use verdict::{Theorem, check};
