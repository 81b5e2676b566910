//! Pictures of bundles.

use crate::Failure;

/// The kinds of picture file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Format {
    Svg,
    Png,
}

/// Checks `bundle` and draws it. `axes` names the horizontal and the vertical axis.
pub fn render(_bundle: &[u8], _axes: Option<[&str; 2]>, _format: Format) -> Result<Vec<u8>, Failure> {
    Err(Failure::Invalid("plots are not supported yet".into()))
}
