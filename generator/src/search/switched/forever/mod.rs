//! The search for a proof that holds for ever.
//!
//! Simulations find the attractor, and suggest a region of one set around it: a basin if the orbits come to rest, and
//! otherwise a cell. Once a cell is seen to map into itself, the initial set is followed until it has entered.

mod absorbing;
mod attractor;
mod basin;
mod cell;
mod centre;
mod destination;
mod ellipsoid;
mod equations;
mod linear;
mod obstacle;
mod period;
mod phase;
mod section;
mod simulation;
mod survey;

use odecert_check::Error;
use odecert_check::claims::models::Model;
use odecert_check::claims::models::forever::Returns;
use odecert_check::evidence::{Record, Region};
use odecert_check::number::{Interval, Number};
use odecert_check::statement::Claim;
use odecert_check::system::Scope;
use rayon::prelude::*;
use rug::Rational;

use super::part::{self, Origin, Part};
use super::{Setback, follow};
use crate::search::approximate::{Estimate, dyadic};
use crate::search::{Failure, PATIENCE, Settings};
use attractor::scales;
use cell::Cell;
use centre::Family;
use destination::Stop;
pub(super) use destination::{Approach, Destination, RETURN};
use equations::Equations;
use survey::Survey;

/// A bound for all times may pass the true values by this share of their range, unless the claim has a width.
const TOLERANCE: f64 = 1.0 / 128.0;

/// How many times as large as the set that the inputs make of a point a cell may be.
const GROWTHS: [f64; 3] = [1.06, 1.015, 1.4];

/// The number of boxes that are tried.
const BOXES: usize = 2;

/// The work that second attempts on one cell may take, and with a time limit.
const CELL_WORK: [usize; 2] = [PATIENCE / 12, 4 * PATIENCE];

/// A region whose own premises hold, with the proof of its cell.
type Closed<'a, W> = (Destination<'a, W>, Vec<Record>);

fn not_proved(why: String) -> Setback {
    Setback::Final(Failure::NotProved(why))
}

struct Search<'a, W> {
    model: &'a Model<'a, W>,
    settings: &'a Settings,
    survey: &'a Survey<'a>,
    /// The values that the simulations took, and by how much a bound may pass them.
    known: Vec<Interval>,
    tolerances: Vec<f64>,
    /// Why the first region that was tried has failed.
    setback: Option<Setback>,
}

/// The records of a flow without an end, from its region on.
pub(super) fn search<W: Estimate>(
    model: &Model<W>,
    settings: &Settings,
    spent: &mut usize,
) -> Result<Vec<Record>, Setback> {
    let setting = model.setting;
    let Claim::Flow(claim) = &setting.statement.claim else {
        return Err(Error::Unreadable("only a flow holds for ever".into()).into());
    };
    let from = Scope::of_constants(setting.statement)?.enclose(&claim.from, 64)?;
    let repetition = period::repetition(setting, &from.high).map_err(|error| match error.premise() {
        Some("period") => not_proved(obstacle::not_repeating(&error)),
        _ => error.into(),
    })?;
    let equations = Equations::new(setting);
    let survey = Survey::new(&equations, from.middle().to_f64(), repetition);
    let restless = || obstacle::restless(&survey).filter(|_| setting.settles);
    if let Some(why) = obstacle::refutation(model, &survey).or_else(restless) {
        return Err(not_proved(why));
    }
    Search::new(model, settings, &survey).records(spent)
}

impl<'a, W: Estimate> Search<'a, W> {
    fn new(model: &'a Model<'a, W>, settings: &'a Settings, survey: &'a Survey<'a>) -> Self {
        let known =
            survey.hull.iter().map(|&[low, high]| Interval::between(dyadic(low, 53), dyadic(high, 53)));
        let each = survey.hull.iter().zip(scales(&survey.hull)).zip(&model.limits);
        let tolerances = each.map(|(([low, high], scale), limit)| {
            let spare = limit.as_ref().map_or(f64::MAX, |limit| limit.to_f64() - (high - low));
            (TOLERANCE * scale).min(spare / 8.0).max(1e-9 * scale)
        });
        Self {
            model,
            settings,
            survey,
            known: known.collect(),
            tolerances: tolerances.collect(),
            setback: None,
        }
    }

    /// The records for the first region that closes and that the initial set enters.
    fn records(mut self, spent: &mut usize) -> Result<Vec<Record>, Setback> {
        let (survey, settings) = (self.survey, self.settings);
        if let Some(closed) = self.around_attractor()? {
            match self.enter(closed, (spent, settings.patience() / 2)) {
                // The initial set may hold an unstable equilibrium, which only a box takes in.
                Err(setback @ Setback::Final(Failure::NotProved(_))) => self.setback = Some(setback),
                outcome => return outcome,
            }
        }
        let stop = survey.period.clone().map_or(Stop::Anywhere, Stop::Period);
        let count = if self.model.setting.settles || settings.out_of_time() { 0 } else { BOXES };
        for (cell, time) in absorbing::boxes(survey).take(count) {
            if let Some(closed) = self.close(&cell, (&stop, &survey.time, 4.0 * time))? {
                let outcome = self.enter(closed, (&mut 0, settings.patience() / 4));
                return outcome.map_err(|last| self.setback.unwrap_or(last));
            }
        }
        Err(self.setback.unwrap_or_else(|| not_proved(obstacle::no_attractor(survey))))
    }

    /// The records of a region, with those that lead the initial set into it.
    fn enter(
        &self,
        (mut destination, of_cell): Closed<'a, W>,
        work: (&mut usize, usize),
    ) -> Result<Vec<Record>, Setback> {
        let (survey, [time, end]) = (self.survey, destination.span);
        // A stray has no time of arrival, so the time for which it was followed stands in.
        let arrival = survey.strays.iter().map(|stray| stray.end.time().min(time + 100.0 * (end - time)));
        let arrival = arrival.fold(survey.arrival.max(time), f64::max);
        (destination.is_origin, destination.span) = (false, [survey.from, arrival + (end - time)]);
        let origin = Origin { model: self.model, destination: Some(&destination) };
        let of_initial = part::records(follow(origin, self.settings, work)?);
        Ok([Record::Region(destination.region.into())].into_iter().chain(of_initial).chain(of_cell).collect())
    }

    /// A small region around the attractor, if the simulations agree on one.
    fn around_attractor(&mut self) -> Result<Option<Closed<'a, W>>, Setback> {
        let (survey, settles) = (self.survey, self.model.setting.settles);
        let attractor = survey.attractor.as_ref().filter(|_| survey.strays.is_empty());
        let accuracy = if settles { 1e-13 } else { 1e-2 * self.least_share() };
        let Some(family) = attractor.and_then(|attractor| Family::new(attractor, &survey.modes, accuracy))
        else {
            return Ok(None);
        };
        let is_disturbed = !survey.equations.inputs.is_empty();
        if let Stop::Anywhere = family.members[0].stop {
            let closed = self.basin(&family)?;
            if closed.is_some() || settles {
                return Ok(closed);
            }
            // It is no news that an input rules out a basin.
            self.setback.take_if(|_| is_disturbed);
        }
        if is_disturbed { self.disturbed_cell(&family) } else { self.small_cell(&family) }
    }

    /// The least tolerance of a variable, as a share of its scale.
    fn least_share(&self) -> f64 {
        let each = self.tolerances.iter().zip(scales(&self.survey.hull));
        each.map(|(tolerance, scale)| tolerance / scale).fold(TOLERANCE, f64::min)
    }

    /// The destination for a region and its inner copy, whose orbits should return within `patience`.
    fn destination(
        &self,
        mut regions: [Region; 2],
        (stop, time, patience): (&Stop, &Rational, f64),
    ) -> Result<Destination<'a, W>, Error> {
        for region in &mut regions {
            region.time = Number(time.clone());
            region.period = self.survey.period.as_ref().map(|period| period.expr.clone());
        }
        let ([region, inner], setting) = (regions, self.model.setting);
        let returns = |region| Returns::new(setting, region, self.model.root.course.precision);
        Ok(Destination {
            setting,
            returns: returns(region.clone())?,
            inner: returns(inner)?,
            region,
            stop: stop.clone(),
            is_origin: true,
            span: [time.to_f64(), time.to_f64() + patience],
            known: self.known.clone(),
            tolerances: self.tolerances.clone(),
            scales: scales(&self.survey.hull),
        })
    }

    fn basin(&mut self, family: &Family) -> Result<Option<Closed<'a, W>>, Error> {
        let (point, count) =
            (&family.members[0], if self.model.setting.settles { 0 } else { self.known.len() });
        let rooms = self.tolerances.iter().map(|room| Interval::around(&Rational::new(), &dyadic(*room, 20)));
        let tight: Vec<_> =
            self.known[..count].iter().zip(rooms).map(|(known, room)| known + &room).collect();
        match basin::Search::new(self.model, family)
            .and_then(|search| search.best(&self.known[..count], &tight))
        {
            Ok(found) => {
                let regions = found.basins.map(|basin| {
                    let mut region = Region::default();
                    region.basin = Some(basin);
                    region
                });
                let destination =
                    self.destination(regions, (&point.stop, &point.time, family.relaxation()))?;
                Ok(Some((Destination { known: found.bounds, ..destination }, Vec::new())))
            }
            Err(error) => {
                let is_rounding =
                    error.premise().ok_or_else(|| error.clone())? == "width" && family.members.len() == 1;
                let why = obstacle::no_basin(&point.orbit, &error);
                self.setback =
                    Some(if is_rounding && count == 0 { Setback::Rounding(why) } else { not_proved(why) });
                Ok(None)
            }
        }
    }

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
    fn close(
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
    fn small_cell(&mut self, family: &Family) -> Result<Option<Closed<'a, W>>, Setback> {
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
    fn disturbed_cell(&mut self, family: &Family) -> Result<Option<Closed<'a, W>>, Setback> {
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
                let why = super::failure::explain(self.model.setting, lost, self.settings);
                self.setback
                    .get_or_insert(not_proved(format!("under the inputs, even from the attractor, {why}")));
                continue;
            }
            if traces.is_empty() {
                return self.small_cell(family);
            }
            let sets: Vec<_> = traces.into_iter().map(|trace| trace.offsets).collect();
            let mut cells: Vec<_> = GROWTHS.iter().flat_map(|&growth| centre.around(&sets, growth)).collect();
            let breach = cells.first().and_then(|cell| cell.breach(family));
            cells.retain(|cell| cell.breach(family).is_none());
            if let Some(number) = breach.filter(|_| cells.is_empty()) {
                self.setback.get_or_insert(not_proved(obstacle::breach(self.model.setting, number)));
            }
            if let Some(closed) =
                self.first_closed(family, cells.into_iter().take(if fineness == 0 { 2 } else { 1 }))?
            {
                return Ok(Some(closed));
            }
        }
        Ok(None)
    }
}
