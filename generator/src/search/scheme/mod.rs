//! The search for a proof of a `[scheme]` claim.

use odecert_check::bundle::Bundle;
use odecert_check::statement::{Statement, scheme::Scheme};

use super::{Failure, Settings};

/// Searches for a proof.
pub fn prove(_: &Statement, _: &Scheme, _: &Settings) -> Result<Bundle, Failure> {
    Err(Failure::Invalid("this kind of claim is not supported yet".into()))
}
