//! Trying cells until one maps into itself.

use odecert_check::Error;
use odecert_check::evidence::Region;
use rayon::prelude::*;
use rug::Rational;

use super::cell::Cell;
use super::centre::Family;
use super::destination::{Destination, Stop};
use super::{Closed, Search, not_proved, obstacle};
use crate::search::approximate::Estimate;
use crate::search::switched::part::{self, Origin, Part};
use crate::search::switched::{Setback, failure, follow};
use crate::search::{Failure, PATIENCE};

/// How many times as large as the set that the inputs make of a point a cell may be.
const GROWTHS: [f64; 3] = [1.06, 1.015, 1.4];

/// The work that second attempts on one cell may take, and with a time limit.
const CELL_WORK: [usize; 2] = [PATIENCE / 12, 4 * PATIENCE];

impl<'a, W: Estimate> Search<'a, W> {
    fn destination_of(
        &self,
        cell: &Cell,
        timing: (&Stop, &Rational, f64),
    ) -> Result<Destination<'a, W>, Error> {
        let regions = cell.parallelotopes().map(|cell| {
            let mut region = Region::default();
            region.cells.push(cell);
            region
        });
        self.destination(regions, timing)
    }

    /// The region of `cell`, if that maps into itself.
    pub(super) fn close(
        &mut self,
        cell: &Cell,
        timing: (&Stop, &Rational, f64),
    ) -> Result<Option<Closed<'a, W>>, Setback> {
        let mut destination = self.destination_of(cell, timing)?;
        let origin = Origin { model: self.model, destination: Some(&destination) };
        let allowed = CELL_WORK[usize::from(self.settings.deadline.is_some())];
        match follow(origin, self.settings, (&mut 0, allowed)) {
            Ok(parts) => {
                for extents in parts.iter().flat_map(|part| &part.trace).map(|trace| &trace.extents) {
                    let each = destination.known.iter_mut().zip(extents.iter().flatten());
                    each.for_each(|(known, extent)| *known = known.hull(&extent.outer));
                }
                Ok(Some((destination, part::records(parts).collect())))
            }
            Err(Setback::Final(Failure::NotProved(why)) | Setback::Rounding(why)) => {
                let why =
                    format!("no cell around the attractor is shown to map into itself. In the first, {why}");
                self.setback.get_or_insert(not_proved(why));
                Ok(None)
            }
            Err(invalid) => Err(invalid),
        }
    }

    /// The first of `cells` around the attractor that maps into itself.
    fn first_closed(
        &mut self,
        family: &Family,
        cells: impl IntoIterator<Item = Cell>,
    ) -> Result<Option<Closed<'a, W>>, Setback> {
        let point = &family.members[0];
        let timing = (&point.stop, &point.time, 2.2 * family.relaxation());
        cells.into_iter().find_map(|cell| self.close(&cell, timing).transpose()).transpose()
    }

    /// A cell that is small enough to loosen no bound, and large enough to be entered soon.
    pub(super) fn small_cell(&mut self, family: &Family) -> Result<Option<Closed<'a, W>>, Setback> {
        let point = &family.members[0];
        let centre = Cell::point(family.place.clone(), &point.moving, &point.scales);
        let cell = |size: f64| centre.boxed(&vec![size; point.moving.len()], 1.0 / 32.0);
        // The claim itself may leave little room around the attractor.
        let size = self.least_share() / 4.0;
        let mut smaller = std::iter::successors(Some(size), |size| Some(size / 4.0)).take(12);
        let size = smaller.find(|size| cell(2.0 * size).breach(family).is_none()).unwrap_or(size);
        let mut sizes = [size, size / 64.0, 8.0 * size].map(|size| size.max(4.0 * family.residual)).to_vec();
        sizes.dedup();
        self.first_closed(family, sizes.into_iter().map(cell))
    }

    /// A cell around all that the inputs make of the attractor's point.
    pub(super) fn disturbed_cell(&mut self, family: &Family) -> Result<Option<Closed<'a, W>>, Setback> {
        let point = &family.members[0];
        let centre = Cell::point(family.place.clone(), &point.moving, &point.scales);
        let probe = self.destination_of(&centre, (&point.stop, &point.time, 0.8 * family.relaxation()))?;
        let origin = Origin { model: self.model, destination: Some(&probe) };
        for fineness in [0, 2] {
            let mut parts = Part::quarters(origin, fineness);
            parts.par_iter_mut().for_each(|part| _ = part.follow(origin, self.settings, PATIENCE / 4));
            let traces: Vec<_> = parts
                .into_iter()
                .filter_map(|part| part.trace)
                .filter(|trace| trace.error.is_some())
                .collect();
            if let Some(lost) = traces.iter().find(|trace| trace.offsets.is_empty()) {
                let why = failure::explain(self.model.setting, lost, self.settings);
                self.setback
                    .get_or_insert(not_proved(format!("under the inputs, even from the attractor, {why}")));
                continue;
            }
            if traces.is_empty() {
                return self.small_cell(family);
            }
            let sets: Vec<_> = traces.into_iter().map(|trace| trace.offsets).collect();
            let (around, mut breach) =
                (GROWTHS.iter().flat_map(|&growth| centre.around(&sets, growth)), None);
            let safe = around.filter(|cell| {
                let broken = cell.breach(family);
                breach = breach.or(broken);
                broken.is_none()
            });
            let cells: Vec<_> = safe.take(if fineness == 0 { 2 } else { 1 }).collect();
            if let Some(number) = breach.filter(|_| cells.is_empty()) {
                self.setback.get_or_insert(not_proved(obstacle::breach(self.model.setting, number)));
            }
            if let Some(closed) = self.first_closed(family, cells)? {
                return Ok(Some(closed));
            }
        }
        Ok(None)
    }
}
