//! Polynomial forms with a zonotope of error. `spec/arithmetic.md` defines them.

#[cfg(feature = "tubes")]
mod chebyshev;
mod errors;
#[cfg(feature = "extended")]
mod extended;
#[cfg(feature = "words")]
mod machine;
mod operations;
mod range;
mod series;
mod shape;
mod sum;

pub use errors::{Errors, with_radii};
#[cfg(feature = "words")]
pub(crate) use machine::Digits;
pub use range::{for_each_leaf, halves};
pub use series::{Form, Part, Series};
pub use shape::{Basis, Shape};
pub use sum::Sum;
