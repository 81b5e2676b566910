//! The stack of pending sets, which pairs each step of the records with its start.

use std::sync::Arc;

use super::contain::named_forms;
use super::goal::{Goal, root_set};
#[cfg(feature = "extended")]
use super::notes::Notes;
use crate::bundle::Reader;
use crate::error::{Error, Result, require};
use crate::evidence::{Clock, End, NamedSet, Record, Step};
use crate::feature::leaf;
use crate::form::{Form, halves};
use crate::limits;
use crate::number::Word;

/// A pending set: a root or a named set, and what the records have said of it since.
#[derive(Clone, Default)]
pub(crate) struct Pending {
    pub root: usize,
    pub named: Option<Arc<NamedSet>>,
    /// The memory that the named set takes.
    words: usize,
    pub halvings: Vec<(usize, bool)>,
    #[cfg(feature = "extended")]
    pub notes: Notes,
}

impl Pending {
    /// The set in forms of `degree`, with its clock.
    pub fn forms<W: Word>(&self, goal: &impl Goal<W>, degree: usize) -> Result<(Vec<Form<W>>, Clock)> {
        let (set, clock) = match &self.named {
            None => root_set(goal, self.root, degree, &self.halvings)?,
            Some(named) => {
                let mut set = named_forms(named, goal.course().dimension, goal.course().precision)?;
                for &(symbol, upper) in &self.halvings {
                    set = halves(&set, symbol, upper)?;
                }
                set[0].with_degree(degree)?.shape().admit_set(set.len())?;
                (set.iter().map(|form| form.with_degree(degree)).collect::<Result<_>>()?, named.clock.clone())
            }
        };
        #[cfg(feature = "extended")]
        let clock = self.notes.clock(clock)?;
        Ok((set, clock))
    }

    /// The sets that a record of a later rule puts in the place of this one. `others` are also pending.
    #[cfg(feature = "extended")]
    fn noted(&self, record: Record, others: &[Self]) -> Result<Vec<Self>> {
        let cases = self.notes.with(record, others.iter().map(|other| &other.notes))?;
        Ok(cases.map(|notes| Self { notes, ..self.clone() }).collect())
    }

    /// The set that a step from this one names.
    fn successor(&self, set: &NamedSet) -> Self {
        let numbers = set.forms.iter().flat_map(|form| &form.mantissas);
        Self {
            root: self.root,
            named: Some(Arc::new(set.clone())),
            words: numbers.map(|number| 6 + number.0.significant_digits::<u64>()).sum(),
            halvings: Vec::new(),
            #[cfg(feature = "extended")]
            notes: self.notes.inherited(),
        }
    }
}

/// The sets whose orbits are not yet dealt with.
#[derive(Default)]
pub(super) struct Stack {
    sets: Vec<Pending>,
    next_root: usize,
}

impl Stack {
    /// The next step with its start, or `None` when no set and no root is left.
    pub fn next_step<W: Word>(
        &mut self,
        goal: &impl Goal<W>,
        reader: &mut Reader,
    ) -> Result<Option<(Pending, Box<Step>)>> {
        loop {
            if self.sets.is_empty() && self.next_root < goal.roots() {
                self.sets.push(Pending { root: self.next_root, ..Pending::default() });
                self.next_root += 1;
            }
            let Some(start) = self.sets.pop() else { return Ok(None) };
            let cases: Vec<_> = match reader.next_record()? {
                Some(Record::Step(step)) => {
                    if let End::Into { set, .. } = &step.end {
                        self.sets.push(start.successor(set));
                        limits::WORDS.admit(self.sets.iter().map(|pending| pending.words).sum())?;
                    }
                    return Ok(Some((start, step)));
                }
                Some(Record::Split(symbol)) => {
                    let half = |upper| [&start.halvings[..], &[(symbol.into(), upper)]].concat();
                    [true, false].map(|upper| Pending { halvings: half(upper), ..start.clone() }).into()
                }
                #[cfg(not(feature = "models"))]
                Some(Record::Switched) => return Err(crate::feature::lacking("models")),
                Some(other) => leaf!("extended", start.noted(other, &self.sets))?,
                None => return Err(Error::rejected("cover", "the proof stops while a set is still pending")),
            };
            if cases.len() > 1 {
                require(!goal.needs_origin(), "origin", || "this claim allows no split".into())?;
                limits::SPLITS.admit(self.sets.len().max(start.halvings.len()))?;
            }
            self.sets.extend(cases);
        }
    }
}
