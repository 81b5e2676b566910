//! The rules of `spec/tubes.md`: steps whose length the fastest time scale does not limit.

pub(super) mod ellipsoid;
pub(super) mod jacobian;
mod joining;
mod polynomial;
mod segment;
pub(super) mod watched;

pub use ellipsoid::Fit;
pub use jacobian::Jacobian;
pub use polynomial::Polynomials;
pub use segment::{Enclosed, Rules};
pub use watched::Watched;
