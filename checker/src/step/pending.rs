//! The stack of pending sets, which pairs each step of the records with its start.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::sync::Arc;

use super::contain::named_forms;
use super::goal::{Goal, root_set};
use crate::bundle::Reader;
use crate::error::{Error, Result, require};
use crate::evidence::{Cases, Clock, End, NamedSet, Record, Step, Switching};
use crate::feature::leaf;
use crate::form::{Form, halves};
use crate::limits;
use crate::number::Word;

/// A pending set: a root or a named set, and what the records have said of it since.
#[derive(Clone, Default)]
pub(crate) struct Pending {
    pub root: usize,
    pub named: Option<Arc<NamedSet>>,
    /// The memory that its records take.
    words: usize,
    halvings: Vec<(usize, bool)>,
    /// Whether it stands only for the orbits that are on the section or past it, or only for the others.
    past: Option<bool>,
    /// The invariants that were given up on the way.
    pub dropped: BTreeSet<u16>,
    /// What was added to the step that named it, and what is added to its own.
    pub switching: [Option<Arc<Switching>>; 2],
    /// The case of its orbits that it stands for.
    pub case: Option<(Arc<Cases>, Ordering)>,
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
        let Some(past) = self.past else { return Ok((set, clock)) };
        leaf!("poincare", clock.on_side(past)).map(|clock| (set, clock))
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
            let Some(mut start) = self.sets.pop() else { return Ok(None) };
            let (position, record) = (reader.position(), reader.next_record()?);
            if let Some(Record::Switching(_) | Record::Cases(_)) = record {
                start.words += 8 * (reader.position() - position) as usize;
                self.admit_words(start.words)?;
            }
            match record {
                Some(Record::Step(step)) => {
                    if let End::Into { set, .. } = &step.end {
                        self.push_named(set, &start)?;
                    }
                    return Ok(Some((start, step)));
                }
                Some(Record::Split(symbol)) => {
                    self.admit_cases(goal, &start)?;
                    for upper in [true, false] {
                        self.sets.push_mut(start.clone()).halvings.push((symbol.into(), upper));
                    }
                }
                Some(Record::Sides) => {
                    self.admit_cases(goal, &start)?;
                    require(start.past.is_none(), "sides", || "the side is known already".into())?;
                    self.sets.extend([true, false].map(|past| Pending { past: Some(past), ..start.clone() }));
                }
                Some(Record::Drop(invariant)) => {
                    limits::INVARIANTS.admit(usize::from(invariant) + 1)?;
                    start.dropped.insert(invariant);
                    self.sets.push(start);
                }
                Some(Record::Switching(switching)) => {
                    start.switching[1] = Some(switching.into());
                    self.sets.push(start);
                }
                Some(Record::Cases(cases)) if start.case.is_none() => {
                    self.admit_cases(goal, &start)?;
                    let (cases, each) =
                        (Arc::from(cases), [Ordering::Greater, Ordering::Equal, Ordering::Less]);
                    self.sets.extend(
                        each.map(|case| Pending { case: Some((Arc::clone(&cases), case)), ..start.clone() }),
                    );
                }
                _ => return Err(Error::rejected("cover", "the proof stops while a set is still pending")),
            }
        }
    }

    fn admit_cases<W: Word>(&self, goal: &impl Goal<W>, start: &Pending) -> Result<()> {
        require(!goal.needs_origin(), "origin", || "this claim allows no split".into())?;
        limits::SPLITS.admit(self.sets.len().max(start.halvings.len()))
    }

    fn admit_words(&self, more: usize) -> Result<()> {
        limits::WORDS.admit(self.sets.iter().fold(more, |sum, pending| sum + pending.words))
    }

    fn push_named(&mut self, set: &NamedSet, start: &Pending) -> Result<()> {
        let numbers = set.forms.iter().flat_map(|form| &form.mantissas);
        let words: usize = numbers.map(|number| 6 + number.0.significant_digits::<u64>()).sum();
        self.admit_words(words)?;
        let switching = [start.switching[1].clone(), None];
        let (named, dropped) = (Some(Arc::new(set.clone())), start.dropped.clone());
        self.sets.push(Pending { root: start.root, named, words, dropped, switching, ..Pending::default() });
        Ok(())
    }
}
