//! The bytes of a bundle. `spec/bundle.md` defines them.

mod encoding;
#[cfg(feature = "format-1")]
mod format1;
#[cfg(feature = "library")]
mod memory;
mod reader;

pub use encoding::{decode, encode, encode_statement, sha256};
#[cfg(feature = "format-1")]
pub use format1::{Record, Step, VERSION};
#[cfg(feature = "library")]
pub use memory::{Bundle, Certificate};
pub use reader::{FORMAT, Reader};

pub use crate::evidence::{Clock, End, NamedSet, Plan, Slack, Stride};
pub use crate::number::{Number, Vector, Whole};
