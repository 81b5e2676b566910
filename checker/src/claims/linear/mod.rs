//! The `[linear]` claim.

use serde::{Deserialize, Serialize};

use super::Conclusion;
use crate::Options;
use crate::bundle::Reader;
use crate::error::{Error, Result};
use crate::statement::{Statement, scheme::Linear};

/// The evidence for the claim.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Witness;

/// Checks the claim.
pub fn check(_: &Statement, _: &Linear, _: &Witness, _: &mut Reader, _: &Options) -> Result<Conclusion> {
    Err(Error::Unreadable("this kind of claim is not supported yet".into()))
}
