//! What a search has learnt of the stiffness of its equations, and the choice of rules that follows from it.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use odecert_check::statement::{Claim, Flow, Poincare};

use super::{Failure, Settings};

/// Strides alone are not tried again on a span of more than this many of the fastest time scale.
const HOPELESS: f64 = 1e6;

/// A failure mentions a ratio of time scales above this.
const NOTABLE: f64 = 1e4;

/// The key or the option that rules out tubes, if one does.
pub(super) fn ban(claim: &Claim, settings: &Settings) -> Option<&'static str> {
    match claim {
        Claim::Flow(Flow { derivative: true, .. }) | Claim::Poincare(Poincare { derivative: true, .. }) => {
            Some("`derivative`")
        }
        _ => settings.verified.then_some("--verified"),
    }
}

/// Each part of a set adds to it, and the result does not depend on their order.
#[derive(Default)]
pub(super) struct Stiffness {
    allows_tubes: AtomicBool,
    /// Whether a search by strides alone has stopped for the sake of tubes.
    wants_tubes: AtomicBool,
    /// Whether a return map, which has no span, has been found stiff.
    of_return_map: AtomicBool,
    /// The bits of the greatest ratio of the span to the fastest time scale. They are in the order of the numbers.
    ratio: AtomicU64,
}

impl Stiffness {
    pub fn allows_tubes(&self) -> bool {
        self.allows_tubes.load(Relaxed)
    }

    pub fn ask_for_tubes(&self) {
        self.wants_tubes.store(true, Relaxed);
    }

    pub fn wants_tubes(&self) -> bool {
        self.wants_tubes.load(Relaxed)
    }

    /// Notes the ratio of the span to the fastest time scale.
    pub fn note(&self, ratio: f64) {
        self.ratio.fetch_max(ratio.max(0.0).to_bits(), Relaxed);
    }

    pub fn note_return_map(&self) {
        self.of_return_map.store(true, Relaxed);
    }

    fn ratio(&self) -> f64 {
        f64::from_bits(self.ratio.load(Relaxed))
    }

    /// Runs `search` with tubes allowed, and if they were used in vain, without them where that has a hope.
    ///
    /// Strides can use more bits and more rules than tubes can. `ban` is [what rules them out](ban).
    pub fn search<T>(
        &self,
        (has_tubes, ban, out_of_time): (bool, Option<&str>, impl Fn() -> bool),
        search: impl Fn() -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        self.allows_tubes.store(has_tubes, Relaxed);
        let mut found = search();
        if matches!(found, Err(Failure::NotProved(_)))
            && self.wants_tubes.swap(false, Relaxed)
            && self.ratio() < HOPELESS
            && !out_of_time()
        {
            self.allows_tubes.store(false, Relaxed);
            found = search();
        }
        let is_notable = self.ratio() > NOTABLE;
        found.map_err(|failure| match failure {
            Failure::NotProved(mut why)
                if is_notable || ban.is_some() && self.of_return_map.load(Relaxed) =>
            {
                why += "\nnote: the equations are stiff";
                if is_notable {
                    why += &format!(": the span is {:.0e} times their fastest time scale", self.ratio());
                }
                why.extend(
                    ban.map(|ban| format!(", and {ban} rules out tubes, which take far longer steps")),
                );
                Failure::NotProved(why)
            }
            other => other,
        })
    }
}
