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
const GROWTHS: [f64; 2] = [1.06, 1.4];

/// The work that second attempts on one cell may take, and with a time limit.
const CELL_WORK: [usize; 2] = [PATIENCE / 8, 4 * PATIENCE];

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
    let (mut destination, of_cell) = Search::new(model, settings, &survey).region()?;
    let patience = destination.span[1] - destination.span[0];
    // A stray has no time of arrival, so the time for which it was followed stands in.
    let arrival =
        survey.strays.iter().map(|stray| stray.end.time().min(destination.span[0] + 100.0 * patience));
    let arrival = arrival.fold(survey.arrival, f64::max);
    (destination.is_origin, destination.span) =
        (false, [survey.from, arrival.max(destination.span[0]) + patience]);
    let origin = Origin { model, destination: Some(&destination) };
    let of_initial = part::records(follow(origin, settings, (spent, settings.patience() / 2))?);
    Ok([Record::Region(destination.region.into())].into_iter().chain(of_initial).chain(of_cell).collect())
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

    /// The first region that closes.
    fn region(mut self) -> Result<Closed<'a, W>, Setback> {
        let (survey, settles) = (self.survey, self.model.setting.settles);
        let attractor = survey.attractor.as_ref().filter(|_| survey.strays.is_empty());
        let accuracy = if settles { 1e-13 } else { 1e-2 * self.least_share() };
        let family = attractor.and_then(|attractor| Family::new(attractor, &survey.modes, accuracy));
        let mut closed = None;
        if let Some(family) = &family {
            let is_disturbed = !survey.equations.inputs.is_empty();
            if matches!(family.members[0].stop, Stop::Anywhere) {
                closed = self.basin(family)?;
                // An input that acts for ever is no reason to speak of a basin.
                self.setback = self.setback.filter(|_| settles || !is_disturbed);
            }
            if closed.is_none() && !settles {
                closed = if is_disturbed { self.disturbed_cell(family)? } else { self.small_cell(family)? };
            }
        }
        if closed.is_none() && !settles {
            let stop = survey.period.clone().map_or(Stop::Anywhere, Stop::Period);
            for (cell, time) in absorbing::boxes(survey).take(2) {
                closed = self.close(&cell, (&stop, &survey.time, 4.0 * time))?;
                if closed.is_some() {
                    break;
                }
            }
        }
        closed.ok_or_else(|| self.setback.unwrap_or_else(|| not_proved(obstacle::no_attractor(survey))))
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
        let (centre, size) =
            (Cell::point(family.place.clone(), &point.moving, &point.scales), self.least_share() / 4.0);
        let mut sizes = [size, size / 32.0, 8.0 * size].map(|size| size.max(4.0 * family.residual)).to_vec();
        sizes.dedup();
        self.first_closed(
            family,
            sizes.iter().map(|size| centre.boxed(&vec![*size; point.moving.len()], 0.25)),
        )
    }

    /// A cell around all that the inputs make of the attractor's point.
    fn disturbed_cell(&mut self, family: &Family) -> Result<Option<Closed<'a, W>>, Setback> {
        let point = &family.members[0];
        let centre = Cell::point(family.place.clone(), &point.moving, &point.scales);
        let probe = self.destination_of(&centre, (&point.stop, &point.time, 0.7 * family.relaxation()))?;
        let origin = Origin { model: self.model, destination: Some(&probe) };
        let mut part = Part::whole(origin);
        for _ in 0..4 {
            part.follow(origin, self.settings, PATIENCE / 4);
            let Some(trace) = &part.trace else { break };
            if trace.error.is_none() {
                return self.small_cell(family);
            }
            if !trace.offsets.is_empty() {
                let cells = GROWTHS.map(|growth| centre.around(&trace.offsets, growth));
                return self.first_closed(family, cells.concat());
            }
            let why = super::failure::explain(self.model.setting, trace, self.settings);
            self.setback
                .get_or_insert(not_proved(format!("under the inputs, even from the attractor, {why}")));
            part = part.refined(origin).swap_remove(0);
        }
        Ok(None)
    }
}
