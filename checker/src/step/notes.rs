//! What the records of later rules say of a pending set.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::sync::Arc;

use crate::bundle::encode;
use crate::error::{Error, Result, require};
use crate::evidence::{Cases, Clock, Record, Return, Switching, Tube};
use crate::feature::leaf;
use crate::limits;

/// The notes on one set.
#[derive(Clone, Default)]
pub(crate) struct Notes {
    /// Whether it stands only for the orbits that are on the section or past it, or only for the others.
    past: Option<bool>,
    /// The invariants that were given up on the way.
    pub dropped: BTreeSet<u16>,
    /// What was added to the step that named it, and what is added to its own.
    pub switching: [Option<Arc<Switching>>; 2],
    /// The case of its orbits that it stands for.
    pub case: Option<(Arc<Cases>, Ordering)>,
    /// The tube of the step that named it, and that of its own.
    pub tube: [Option<Arc<Tube>>; 2],
    /// Where its step returns to.
    pub target: Option<Return>,
    /// The memory that these records take, about.
    pub words: usize,
    /// The part of that which the set that its step names keeps.
    lasting: usize,
}

impl Notes {
    /// The notes on each set that `record` puts in the place of this one, last first. `others` are also pending.
    pub(super) fn with<'a>(
        &self,
        record: Record,
        others: impl Iterator<Item = &'a Self>,
    ) -> Result<impl Iterator<Item = Self>> {
        let mut notes = self.clone();
        if let Record::Switching(_) | Record::Cases(_) | Record::Tube(_) = record {
            let words = 8 * encode(&record)?.len();
            notes.words += words;
            notes.lasting += if matches!(record, Record::Cases(_)) { 0 } else { words };
            limits::WORDS.admit(others.fold(notes.words, |sum, other| sum + other.words))?;
        }
        let cases = match record {
            Record::Sides => {
                require(self.past.is_none(), "sides", || "the side is known already".into())?;
                [true, false].map(|past| Self { past: Some(past), ..notes.clone() }).into()
            }
            Record::Drop(invariant) => {
                limits::INVARIANTS.admit(usize::from(invariant) + 1)?;
                notes.dropped.insert(invariant);
                vec![notes]
            }
            Record::Switching(switching) => {
                notes.switching[1] = Some(switching.into());
                vec![notes]
            }
            Record::Tube(tube) => {
                notes.tube[1] = Some(tube.into());
                vec![notes]
            }
            Record::Return(target) => vec![Self { target: Some(target), ..notes }],
            Record::Cases(cases) if self.case.is_none() => {
                let (cases, each) = (Arc::from(cases), [Ordering::Greater, Ordering::Equal, Ordering::Less]);
                each.map(|case| Self { case: Some((Arc::clone(&cases), case)), ..notes.clone() }).into()
            }
            _ => return Err(Error::rejected("cover", "the proof stops while a set is still pending")),
        };
        Ok(cases.into_iter())
    }

    /// The notes on the set that a step from this one names.
    pub(super) fn inherited(&self) -> Self {
        Self {
            dropped: self.dropped.clone(),
            switching: [self.switching[1].clone(), None],
            tube: [self.tube[1].clone(), None],
            words: self.lasting,
            ..Self::default()
        }
    }

    /// The clock of the set's orbits, given that of all in its forms.
    pub(super) fn clock(&self, clock: Clock) -> Result<Clock> {
        self.past.map_or(Ok(clock.clone()), |past| leaf!("poincare", clock.on_side(past)))
    }
}
