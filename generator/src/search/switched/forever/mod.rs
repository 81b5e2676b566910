//! The search for a proof that holds for ever.
//!
//! Simulations find the attractor, and suggest a region of one set around it: a basin if the orbits come to rest, and
//! otherwise a cell. Once a cell is seen to map into itself, the initial set is followed until it has entered.

mod absorbing;
mod attractor;
mod basin;
mod cell;
mod centre;
mod closing;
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
use rug::Rational;

use super::part::{self, Origin};
use super::{Setback, follow};
use crate::search::approximate::{Estimate, dyadic};
use crate::search::{Failure, Settings};
use attractor::scales;
use centre::Family;
use destination::Stop;
pub(super) use destination::{Approach, Destination, RETURN};
use equations::Equations;
use survey::Survey;

/// A bound for all times may pass the true values by this share of their range, unless the claim has a width.
const TOLERANCE: f64 = 1.0 / 128.0;

/// The number of boxes that are tried.
const BOXES: usize = 2;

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
}
