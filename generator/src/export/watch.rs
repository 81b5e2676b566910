//! Watches a check, for the sets that exports and plots show.

use std::sync::{Arc, Mutex, PoisonError};

use odecert_check::bundle::Reader;
use odecert_check::evidence::{Clock, Record};
use odecert_check::number::Interval;
use odecert_check::statement::{Claim, Statement, Value};
use odecert_check::step::{Observer, Sighting};
use odecert_check::system::Scope;
use odecert_check::{Options, Theorem};

use super::segment::as_stride;
use crate::Failure;

/// The bits to which the ends of a span are enclosed.
const PRECISION: u32 = 128;

/// What the threads of a check have noted.
pub struct Notes<T>(Arc<Mutex<Vec<T>>>);

impl<T> Notes<T> {
    /// No notes yet, and a function that adds one.
    pub fn new() -> (Self, impl Fn(T)) {
        let notes = Arc::new(Mutex::new(Vec::new()));
        (Self(Arc::clone(&notes)), move |note| {
            notes.lock().unwrap_or_else(PoisonError::into_inner).push(note)
        })
    }

    /// The notes, in the order in which they came.
    pub fn take(self) -> Vec<T> {
        std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// Checks `bundle`. Gives what `digest` keeps of each sighting, with its step, in the bundle's order.
pub fn watch<T: Send + 'static>(
    bundle: &[u8],
    mut options: Options,
    digest: impl Fn(&Sighting) -> Option<T> + Send + Sync + 'static,
) -> Result<(Theorem, Vec<(u64, T)>), Failure> {
    let (seen, note) = Notes::new();
    options.with_clauses = true;
    let observer: Observer = Arc::new(move |sighting| {
        let (Sighting::Stride { step, .. } | Sighting::Final { step, .. }) = sighting;
        if let Some(kept) = digest(&sighting) {
            note((step, kept));
        }
    });
    options.observer = Some(Arc::clone(&observer));
    let (faults, note_fault) = Notes::new();
    options.segment_observer =
        Some(Arc::new(move |place, clock, state| match as_stride(place, clock, &state) {
            Ok(sighting) => observer(sighting),
            Err(fault) => note_fault(fault),
        }));
    let theorem = odecert_check::check(bundle, &options)?;
    faults.take().pop().map_or(Ok(()), Err)?;
    let mut seen = seen.take();
    // One thread checks a whole step, so a stable sort restores the order.
    seen.sort_by_key(|(step, _)| *step);
    Ok((theorem, seen))
}

/// Whether the rules for switches prove `bundle`.
pub fn is_switched(bundle: &[u8]) -> Result<bool, Failure> {
    Ok(Reader::open(bundle)?.0.next_record()? == Some(Record::Switched))
}

/// Whether the proof in `bundle` has a tube, as that of stiff equations does.
pub fn has_tube(bundle: &[u8]) -> Result<bool, Failure> {
    let (mut reader, switched) = (Reader::open(bundle)?.0, is_switched(bundle)?);
    while switched && let Some(record) = reader.next_record()? {
        if matches!(record, Record::Tube(_)) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Where a proof keeps the time.
pub enum Timeline {
    /// All orbits share it, from one time until another.
    Shared(Box<[Interval; 2]>),
    /// It is a component of the state.
    Component(usize),
}

impl Timeline {
    /// The timeline of a bundle whose statement has equations.
    pub fn new(bundle: &[u8], statement: &Statement) -> Result<Self, Failure> {
        match &statement.claim {
            Claim::Flow(claim) if !is_switched(bundle)? => {
                let mut scope = Scope::of_constants(statement)?;
                let ends = [scope.enclose(&claim.from, PRECISION)?, scope.enclose(&claim.until, PRECISION)?];
                Ok(Self::Shared(ends.into()))
            }
            _ => {
                let uncertain =
                    statement.constants.iter().filter(|(_, value)| matches!(value, Value::Range(..)));
                Ok(Self::Component(statement.ode.len() + uncertain.count()))
            }
        }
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
