//! Dividing orbits that meet their events in different ways, and following each case.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use odecert_check::bundle::End;
use odecert_check::claims::models::{Instant, Lower, Race};
use odecert_check::error::require;
use odecert_check::evidence::switching::{Cases, Switching};
use odecert_check::evidence::{Record, Step};
use odecert_check::form::{Form, halves};
use odecert_check::statement::Expr;
use odecert_check::{Error, Result};

use super::choice::choices;
use super::stride::{Next, Orbits};
use super::tracer::{Piece, Tracer};
use crate::search::approximate::Estimate;
use crate::search::expression::of_term;
use crate::search::trace::SPREAD;

const CASES_LAST_FIRST: [Ordering; 3] = [Ordering::Greater, Ordering::Equal, Ordering::Less];

/// The most cases that may wait, each from a division of the one before.
const CASES: usize = 40;

impl<W: Estimate> Tracer<'_, W> {
    pub(super) fn follow_cases(&mut self, root: Vec<Form<W>>) -> Result<()> {
        if let Some(modes) = self.strider.destination.and_then(|destination| destination.modes_of_root()) {
            self.note(&root);
            let here = Instant { set: root.clone(), exact: modes.to_vec(), facts: Vec::new() };
            let mut piece = self.piece(root, false);
            piece.orbits.branching.choices = choices(self.model().setting, &here, &BTreeSet::new())?;
            piece.orbits.modes = here.exact;
            return self.follow_pieces(vec![piece], None);
        }
        let start = Instant::initial(self.model().setting, root)?;
        self.note(&start.set);
        if self.model().excludes(&start)? {
            let mut switching = Switching::default();
            switching.excluded = true;
            let end = End::Finish { landing: Vec::new(), cuts: Vec::new() };
            let step = Step::new(self.tuning.degree as u8, Vec::new(), Vec::new(), end);
            self.trace.records.extend([Record::Switching(switching.into()), Record::Step(step.into())]);
            return Ok(());
        }
        let pending = match self.begin(start.clone(), true) {
            Err(error) if error.premise() == Some("due") => {
                let gap = self.undecided_gap(&start)?.ok_or(error)?;
                self.trace.records.push(Record::Cases(Cases::Signs(gap.clone()).into()));
                self.by_sign(&start, &gap)?
            }
            whole => vec![whole?],
        };
        self.follow_pieces(pending, Some(&start))
    }

    /// Follows the pieces, last first. `start` is their first instant, unless they come from a cell.
    fn follow_pieces(&mut self, mut pending: Vec<Piece<W>>, start: Option<&Instant<W>>) -> Result<()> {
        while let Some(mut piece) = pending.pop() {
            let cases = match self.follow_piece(&mut piece)? {
                Some(Next::Divide(cases)) => cases,
                Some(Next::Split(symbol)) => {
                    require(pending.len() < CASES, SPREAD, || "the set is too long for its strides".into())?;
                    self.name(&mut piece)?;
                    self.trace.records.push(Record::Split(symbol as u8));
                    for upper in [true, false] {
                        let half = pending.push_mut(piece.clone());
                        half.orbits.set = halves(&piece.orbits.set, symbol, upper)?;
                    }
                    continue;
                }
                _ => continue,
            };
            require(pending.len() < CASES, SPREAD, || {
                "its orbits meet their events in too many orders".into()
            })?;
            // A step has one division, so a set that is already divided by a sign is named first.
            let is_fresh =
                piece.orbits.is_whole_root || piece.orbits.instant.is_none() && piece.strides.is_empty();
            if !is_fresh {
                self.name(&mut piece)?;
            }
            match &cases {
                Cases::Race(guards) => pending.extend(CASES_LAST_FIRST.map(|case| {
                    let orbits = Orbits {
                        race: Some(Race::new(guards, case)),
                        is_whole_root: false,
                        ..piece.orbits.clone()
                    };
                    Piece { orbits, ..piece.clone() }
                })),
                Cases::Signs(gap) if let Some(start) = start => pending.extend(self.by_sign(start, gap)?),
                _ => return Err(Error::Unreadable("an unknown kind of cases".into())),
            }
            self.trace.records.push(Record::Cases(cases.into()));
            self.trace.is_divided = true;
        }
        Ok(())
    }

    /// A gap of an event whose sign differs within the set, in the names of the state.
    fn undecided_gap(&self, start: &Instant<W>) -> Result<Option<Expr>> {
        let setting = self.model().setting;
        for event in &setting.events {
            let mut view = start.view(setting, true)?;
            for gap in event.when.gaps()? {
                let term = view.term(&gap)?;
                if start.view(setting, false)?.signs(&gap)?.sign().is_none()
                    && view.scope.inputs == start.set.len()
                {
                    return Ok(Some(of_term(&view.scope.graph, &setting.base.scope, &term)));
                }
            }
        }
        Ok(None)
    }

    /// The orbits on which `gap` starts positive, at 0, and negative.
    fn by_sign(&mut self, start: &Instant<W>, gap: &Expr) -> Result<Vec<Piece<W>>> {
        self.trace.is_divided = true;
        let each = CASES_LAST_FIRST.into_iter().map(|sign| {
            let mut start = start.clone();
            start.learn(self.model().setting, gap.clone(), sign)?;
            self.begin(start, false)
        });
        each.collect()
    }
}
