//! The search for tubes.

use odecert_check::Result;

use super::tracer::{Piece, Tracer};
use crate::search::approximate::Estimate;

#[derive(Clone, Default)]
pub struct Tubing;

impl<W: Estimate> Tracer<'_, W> {
    /// Takes one step with a tube, if the piece is stiff. It then ends in a named set.
    pub(super) fn follow_tube(&mut self, piece: &mut Piece<W>) -> Result<bool> {
        let _ = &piece.tubing;
        Ok(false)
    }
}
