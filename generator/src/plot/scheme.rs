//! Pictures of `[scheme]` and `[linear]` claims.

use super::chart::Chart;
use crate::Failure;

/// Checks `bundle` and charts its error bounds. `axes` is what the user asked for, if anything.
pub fn chart(_bundle: &[u8], _axes: Option<[&str; 2]>) -> Result<Chart, Failure> {
    Err(Failure::Invalid("plots of this kind of claim are not supported yet".into()))
}
