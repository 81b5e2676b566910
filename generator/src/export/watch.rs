//! Watches a check, for the sets that exports and plots show.

use std::sync::{Arc, Mutex, PoisonError};

use odecert_check::bundle::Clock;
use odecert_check::number::Interval;
use odecert_check::statement::{Claim, Statement};
use odecert_check::step::Sighting;
use odecert_check::system::{Dynamics, Scope};
use odecert_check::{Options, Theorem};

use crate::Failure;

/// The bits to which the ends of a span are enclosed.
const PRECISION: u32 = 128;

/// Checks `bundle`. Gives what `digest` keeps of each sighting, with its step, in the bundle's order.
pub fn watch<T: Send + 'static>(
    bundle: &[u8],
    digest: impl Fn(&Sighting) -> Option<T> + Send + Sync + 'static,
) -> Result<(Theorem, Vec<(u64, T)>), Failure> {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let (mut options, shared) = (Options::default(), Arc::clone(&seen));
    options.observer = Some(Arc::new(move |sighting| {
        let (Sighting::Stride { step, .. } | Sighting::Final { step, .. }) = sighting;
        if let Some(kept) = digest(&sighting) {
            shared.lock().unwrap_or_else(PoisonError::into_inner).push((step, kept));
        }
    }));
    let theorem = odecert_check::check(bundle, &options)?;
    let mut seen = std::mem::take(&mut *seen.lock().unwrap_or_else(PoisonError::into_inner));
    // One thread checks a whole step, so a stable sort restores the order.
    seen.sort_by_key(|(step, _)| *step);
    Ok((theorem, seen))
}

/// Where a claim keeps the time.
pub enum Timeline {
    /// All orbits share it, from one time until another.
    Shared(Box<[Interval; 2]>),
    /// It is a component of the state.
    Component(usize),
}

impl Timeline {
    /// The timeline of a statement with equations.
    pub fn new(statement: &Statement) -> Result<Self, Failure> {
        let Claim::Flow(claim) = &statement.claim else {
            return Ok(Self::Component(Dynamics::new(statement, true)?.state.len() - 1));
        };
        let mut scope = Scope::of_constants(statement)?;
        Ok(Self::Shared(
            [scope.enclose(&claim.from, PRECISION)?, scope.enclose(&claim.until, PRECISION)?].into(),
        ))
    }

    /// The component that holds the time, if one does.
    pub fn component(&self) -> Option<usize> {
        if let Self::Component(i) = self { Some(*i) } else { None }
    }

    /// Enclosures of the times at which a sighting starts and ends.
    pub fn span(&self, sighting: &Sighting) -> [Interval; 2] {
        let both = |time: Interval| [time.clone(), time];
        match (self, sighting) {
            (Self::Shared(ends), Sighting::Stride { clock: Clock::Elapsed(elapsed), h, .. }) => {
                let start = &ends[0] + &Interval::point(&elapsed.0);
                [start.clone(), &start + h]
            }
            (Self::Shared(ends), _) => both(ends[1].clone()),
            (Self::Component(i), Sighting::Stride { sweeps, .. }) => both(sweeps[*i].clone()),
            (Self::Component(i), Sighting::Final { set, .. }) => both(set[*i].range()),
        }
    }
}
