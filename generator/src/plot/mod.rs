//! Pictures of bundles.
//!
//! Each kind of claim fills a [`chart::Chart`], which is laid out once and drawn in either format.

pub mod chart;
mod font;
mod geometry;
mod page;
mod png;
mod scheme;
mod svg;
mod thin;
mod ticks;

use odecert_check::bundle::Reader;
use odecert_check::statement::Claim;

use crate::Failure;
use chart::Chart;

/// The kinds of picture file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Format {
    Svg,
    Png,
}

/// Checks `bundle` and draws it. `axes` names the horizontal and the vertical axis.
pub fn render(bundle: &[u8], axes: Option<[&str; 2]>, format: Format) -> Result<Vec<u8>, Failure> {
    let (_, statement, _) = Reader::open(bundle)?;
    let chart = match &statement.claim {
        Claim::Scheme(_) | Claim::Linear(_) => scheme::chart(bundle, axes)?,
        _ => return Err(Failure::Invalid("plots of this kind of claim are not supported yet".into())),
    };
    draw(&chart, format)
}

/// The bytes of a picture file.
pub fn draw(chart: &Chart, format: Format) -> Result<Vec<u8>, Failure> {
    let page = page::Page::new(chart);
    match format {
        Format::Svg => Ok(svg::draw(&page).into_bytes()),
        Format::Png => png::draw(&page).ok_or_else(|| Failure::Invalid("cannot encode the PNG".into())),
    }
}
