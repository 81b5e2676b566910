//! What to try after a search has failed.

use odecert_check::limits;

use super::obstacle::{Cause, Obstacle};
use crate::search::Settings;

/// For a proof that stops at its first moment, where neither time nor a shorter span can help.
const AT_START: &str = "Try a weaker claim or other initial values";

impl Obstacle {
    /// The advice once the search has used up its time or its work.
    pub(super) fn advice(&self, settings: &Settings) -> String {
        let longer = settings.more_time();
        match self.cause {
            Cause::Effort => format!("Try a shorter span, or {longer}"),
            _ if self.at_start => AT_START.into(),
            _ => format!("Try a weaker claim, a smaller initial set, a shorter span, or {longer}"),
        }
    }

    /// The advice once more bits have not helped, and nothing says that they will.
    pub(super) fn advice_on_margin(&self) -> String {
        let advice = if self.at_start { AT_START } else { "Try a weaker claim or a shorter span" };
        let reason = if self.cause == Cause::Condition { "The margin may be exactly zero. " } else { "" };
        format!("{reason}{advice}")
    }

    /// The advice if a proof would need `bits` of precision, which is past the limit.
    pub(super) fn advice_on_precision(&self, bits: f64) -> String {
        let limit = format!("a proof may use at most {} {}", limits::PRECISION.most, limits::PRECISION.what);
        match self.cause {
            Cause::Width(_) if bits.is_finite() => {
                format!("That width needs about {bits:.0} bits, and {limit}. Try a larger width")
            }
            Cause::Width(_) => format!("No rounded result is that narrow, as {limit}. Try a larger width"),
            _ if self.at_start => format!("More are not allowed: {limit}. {AT_START}"),
            _ => format!("More are not allowed: {limit}. Try a weaker claim or a shorter span"),
        }
    }
}
