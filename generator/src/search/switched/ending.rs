//! Ending a step: in a named set, or at the end of the claim.

use odecert_check::Result;
use odecert_check::bundle::{End, Number};
use odecert_check::claims::models::{Instant, Model};
use odecert_check::error::require;
use odecert_check::evidence::switching::Switching;
use odecert_check::evidence::{Record, Step};
use odecert_check::form::{Errors, Form, for_each_leaf};

use super::tracer::{Piece, Tracer};
use crate::search::approximate::{Estimate, log_rational, log_size};
use crate::search::journey::finish::Extent;
use crate::search::trace::cuts::{Verdict, find_cuts, most_curved};
use crate::search::trace::margin::Margin;
use crate::search::trace::naming::{Naming, name_with_margin};
use crate::search::trace::{SPREAD, capacity};

impl<W: Estimate> Tracer<'_, W> {
    /// Ends the piece's step.
    pub(super) fn step(&mut self, piece: &mut Piece<W>, end: End) {
        let (strides, errors, branchings) = std::mem::take(&mut piece.strides).into_iter().collect();
        let mut switching = Switching::default();
        switching.strides = branchings;
        switching.modes = piece.orbits.modes.iter().map(|mode| mode.clone().map(Number)).collect();
        let step = Record::Step(Step::new(self.tuning.degree as u8, strides, errors, end).into());
        piece.forecast.hold(&step);
        piece.margin = Margin::default();
        self.trace.records.extend([Record::Switching(switching.into()), step]);
    }

    pub(super) fn name(&mut self, piece: &mut Piece<W>) -> Result<()> {
        let (shape, dimension) = (piece.orbits.set[0].shape(), piece.orbits.set.len());
        let naming =
            Naming { keep: capacity::kept(shape, dimension, &self.tuning), fresh: None, position: dimension };
        let (widened, clock) =
            (piece.margin.widen(&piece.orbits.set)?, Model::<W>::clock(piece.orbits.crossings));
        let named = name_with_margin(&widened, shape.generators, naming, &clock)?;
        self.step(piece, named.end);
        (piece.orbits.set, piece.orbits.instant) = (named.forms, None);
        Ok(())
    }

    /// Stops a piece that is lost, or whose end is out of reach.
    pub(super) fn review(&mut self, piece: &mut Piece<W>) -> Result<()> {
        let covered = self.span.map_or(0.0, |[from, _]| (self.trace.time - from).abs());
        let span = self.span.map(|[from, until]| (until - from).abs());
        self.settings.report(span.map_or(0.0, |span| covered / span));
        piece.forecast.review(covered, span.map(libm::log2), 1, self.budget)?;
        let setting = self.model().setting;
        let variables = &piece.orbits.set[..setting.statement.ode.len()];
        let (errors, mut worst) = (Errors::of(variables), f64::MIN);
        for (i, form) in variables.iter().enumerate() {
            let mut size = form.size_from(0, 0);
            size.minus(errors.size(i));
            piece.peak = piece.peak.max(log_size(&size, form.exponent()));
            worst = worst.max(log_size(errors.size(i), form.exponent()));
        }
        // Disturbances make errors that are true, and may well be as large as the solution.
        let is_disturbed = !piece.orbits.branching.ranges.is_empty() && self.trace.jump.is_none();
        let is_lost = !is_disturbed && piece.peak > f64::MIN && worst > piece.peak + 1.0;
        let is_lost = is_lost || worst > piece.peak.max(0.0) + 40.0;
        require(!is_lost, SPREAD, || "the errors have grown as large as the solution".into())
    }

    /// Ends a piece that has arrived, with cuts on which `finally` holds and the bounds are tight.
    pub(super) fn finish(&mut self, piece: &mut Piece<W>) -> Result<()> {
        let (model, set) = (self.model(), piece.margin.widen(&piece.orbits.set)?);
        let Some(end) = piece.orbits.instant.clone() else { return Ok(()) };
        let on = |leaf: &[Form<W>]| Instant { set: leaf.to_vec(), ..end.clone() };
        let mut seen: Vec<_> = model.results(&on(&set))?.iter().map(|form| Extent::of(form).seen).collect();
        let judge = |leaf: &[Form<W>]| {
            let results = match model.finish(&on(leaf)).and_then(|_| model.results(&on(leaf))) {
                Ok(results) => results,
                Err(error) => return Verdict::Bad(error, most_curved(leaf)),
            };
            let mut verdict = Verdict::Good;
            for (form, seen) in results.iter().zip(&mut seen) {
                let extent = Extent::of(form);
                *seen = seen.hull(&extent.seen);
                let excess: rug::Rational = extent.outer.hull(seen).width() - seen.width() - extent.error * 2;
                if log_rational(&excess.max(0.into())) > log_rational(&seen.width()) - 7.0 {
                    verdict = Verdict::Loose(most_curved(std::slice::from_ref(form)));
                }
            }
            verdict
        };
        let cuts = find_cuts(set.clone(), 24, judge)?;
        for_each_leaf(&cuts, set, |leaf| model.results(&on(leaf)).map(|results| self.include(0, &results)))?;
        self.step(piece, End::Finish { landing: Vec::new(), cuts });
        Ok(())
    }
}
