//! A bundle's enclosures as CSV.

use crate::Failure;

/// Checks `bundle`, and lists its enclosures step by step, or the cells of a trapping claim.
pub fn csv(_bundle: &[u8]) -> Result<String, Failure> {
    Err(Failure::Invalid("export is not supported yet".into()))
}
