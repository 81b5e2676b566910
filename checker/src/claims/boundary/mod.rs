//! The `[boundary]` claim.

use serde::{Deserialize, Serialize};

use super::Conclusion;
use crate::Options;
use crate::bundle::Reader;
use crate::error::{Error, Result};
use crate::statement::{Boundary, Statement};

/// The evidence for the claim.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Witness;

/// Checks the claim.
pub fn check(_: &Statement, _: &Boundary, _: &Witness, _: &mut Reader, _: &Options) -> Result<Conclusion> {
    Err(Error::Unreadable("this kind of claim is not supported yet".into()))
}
