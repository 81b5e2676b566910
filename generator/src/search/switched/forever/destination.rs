//! Leading orbits into a set of the region, and ending their trace there.

use std::cmp::Ordering;

use odecert_check::bundle::End;
use odecert_check::claims::models::forever::{Returns, return_time};
use odecert_check::claims::models::{Flowpipe, Instant, Setting};
use odecert_check::evidence::{Record, Region, Return};
use odecert_check::form::Form;
use odecert_check::number::Interval;
use odecert_check::statement::Expr;
use odecert_check::{Error, Result};
use rug::Rational;

use super::period::Period;
use super::section::Section;
use crate::search::approximate::{Estimate, coefficients, dyadic};
use crate::search::journey::finish::Extent;

use crate::search::switched::tracer::{Piece, Tracer};

/// The premise under which a trace reports that it has not reached the region in time.
pub const RETURN: &str = "return";

/// After a section could not be landed on, so many strides go by without trying.
const PAUSE: usize = 12;

/// Where orbits may return.
#[derive(Clone)]
pub enum Stop {
    /// After any stride.
    Anywhere,
    /// A whole number of periods after the region's time.
    Period(Period),
    Section(Section),
}

/// A region of one set, and what a trace needs to reach it.
pub struct Destination<'a, W> {
    pub setting: &'a Setting<'a>,
    pub region: Region,
    pub returns: Returns<'a, W>,
    /// The same with a slightly smaller set. What returns to that one returns in any checker's rounding.
    pub inner: Returns<'a, W>,
    pub stop: Stop,
    /// Whether the orbits start from the region's cell, and not from the initial set.
    pub is_origin: bool,
    /// When they start, and when they should long have returned.
    pub span: [f64; 2],
    /// For each reported quantity, values that its bound will hold anyway.
    pub known: Vec<Interval>,
    /// For each, by how much a bound may pass the true values.
    pub tolerances: Vec<f64>,
    /// For each, how far it moves.
    pub scales: Vec<f64>,
}

/// How far a piece is on its way to a destination.
#[derive(Clone, Default)]
pub struct Approach {
    /// The number of periods at its next stop.
    periods: u32,
    /// The strides that are left of a pause.
    pause: usize,
}

impl<W> Piece<W> {
    /// Gives up the next stop, if there is one. A set that is still wide may graze it, or meet an event on it.
    pub(in crate::search::switched) fn skips_stop(&mut self) -> bool {
        let had_stop = self.orbits.stop.take().is_some();
        self.approach.pause = PAUSE;
        self.orbits.is_aligned &= !had_stop;
        had_stop
    }
}

impl<W: Estimate> Destination<'_, W> {
    /// The modes of the cell, if the orbits start from it.
    pub fn modes_of_root(&self) -> Option<&[Option<Rational>]> {
        self.is_origin.then(|| &self.returns.cells[0].0.modes[..])
    }

    /// Whether orbits may return after any stride.
    pub fn returns_anywhere(&self) -> bool {
        matches!(self.stop, Stop::Anywhere)
    }

    /// The quantities that are bounded at all times.
    fn bounded(&self) -> impl Iterator<Item = Expr> {
        self.setting.reported.iter().filter(|_| !self.setting.settles).map(|name| Expr::name(*name))
    }

    /// Their values throughout a stride or a segment, which has this `range`.
    pub fn swept(&self, range: impl Fn(&Expr) -> Result<Interval>) -> Result<Vec<Interval>> {
        self.bounded().map(|quantity| range(&quantity)).collect()
    }

    /// Whether those reach well past both what is known and the ends of the stride.
    pub fn is_loose(&self, pipe: &Flowpipe<W>, swept: &[Interval]) -> Result<bool> {
        for (i, (quantity, swept)) in self.bounded().zip(swept).enumerate() {
            let room = Interval::around(&Rational::new(), &dyadic(self.tolerances[i], 20));
            if !(&self.known[i] + &room).contains(swept) {
                let [start, end] = pipe.ends(&quantity)?;
                if !(&self.known[i].hull(&start).hull(&end) + &room).contains(swept) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Sets the piece's next stop, which all its orbits still have ahead.
    fn aim(&self, piece: &mut Piece<W>) {
        let Piece { orbits, approach, .. } = piece;
        let (times, start) = (orbits.set[orbits.set.len() - 1].range(), &self.region.time.0);
        approach.pause = approach.pause.saturating_sub(1);
        match &self.stop {
            Stop::Period(period) if orbits.stop.is_none() && approach.pause == 0 => {
                let passed = libm::floor((times.high - start).to_f64() / period.length + 0.02);
                approach.periods = (passed as u32).saturating_add(1);
                orbits.stop = Some(self.setting.passing(&return_time(start, &period.expr, approach.periods)));
            }
            Stop::Section(section) => {
                let listed = self.returns.cells[0].0.modes.iter().enumerate();
                let mut listed = listed.filter(|(_, mode)| mode.is_some());
                let is_ahead = section.is_ahead_of(&orbits.set[section.variable].range())
                    && listed.all(|(i, mode)| orbits.modes.get(i) == Some(mode));
                let is_due = times.low >= *start && approach.pause == 0;
                orbits.stop = (is_ahead && is_due).then(|| section.guard(self.setting));
            }
            _ => {}
        }
    }
}

impl<W: Estimate> Tracer<'_, W> {
    /// Adds values of the reported quantities to the bounds of a flow without an end.
    pub(in crate::search::switched) fn bound(&mut self, ranges: &[Interval]) {
        let Some(destination) = self.strider.destination else { return };
        for (i, (extent, known)) in self.trace.extents.iter_mut().zip(&destination.known).enumerate() {
            let outer = extent.as_ref().map_or(known, |extent| &extent.outer);
            let outer = ranges
                .get(i)
                .filter(|_| !destination.setting.settles)
                .map_or(outer.clone(), |new| outer.hull(new));
            // No value is known to be attained.
            *extent = Some(Extent { seen: outer.clone(), error: outer.width(), outer });
        }
    }

    /// As [`Self::bound`], for those at an instant.
    pub(in crate::search::switched) fn bound_instant(&mut self, instant: &Instant<W>) -> Result<()> {
        let Some(destination) = self.strider.destination else { return Ok(()) };
        let mut view = instant.view(destination.setting, false)?;
        let ranges: Vec<_> =
            destination.bounded().map(|quantity| view.values(&quantity)).collect::<Result<_>>()?;
        self.bound(&ranges);
        Ok(())
    }

    /// Ends a piece that lies in its destination. Any other is given its next stop, unless it is overdue.
    pub(in crate::search::switched) fn has_returned(&mut self, piece: &mut Piece<W>) -> Result<bool> {
        let Some(destination) = self.strider.destination else { return Ok(false) };
        let is_at_stop = match (&piece.orbits.stop, &piece.orbits.instant) {
            (Some(stop), Some(instant)) => {
                instant.view(destination.setting, false)?.signs(stop)?.sign() == Some(Ordering::Equal)
            }
            _ => destination.returns_anywhere(),
        };
        let [start, end] = destination.span;
        let mut is_overdue = self.trace.time > end + (end - start);
        if is_at_stop && piece.orbits.race.is_none() {
            let cell = destination.region.basin.is_none().then_some(0);
            let target = Return { cell, periods: piece.approach.periods };
            let (set, modes) = (piece.margin.widen(&piece.orbits.set)?, &piece.orbits.modes[..]);
            match destination.inner.receive(target, &set, (modes, piece.orbits.instant.as_ref())) {
                Ok(_) => {
                    self.trace.records.push(Record::Return(target));
                    self.step(piece, End::Finish { landing: Vec::new(), cuts: Vec::new() });
                    return Ok(true);
                }
                Err(error) => drop(error.premise().ok_or_else(|| error.clone())?),
            }
            is_overdue = self.trace.time >= end;
            if let Some((centre, _)) = destination.returns.cells.first().filter(|_| is_overdue) {
                let listed = |form: &Form<W>| {
                    [coefficients(form, 0), vec![form.radius(0).scaled(form.exponent())]].concat()
                };
                self.trace.offsets = centre.offsets(&set, modes).iter().flatten().map(listed).collect();
            }
            piece.orbits.stop = None;
        }
        if is_overdue {
            return Err(Error::rejected(
                RETURN,
                "the set has not contracted into the region around the attractor",
            ));
        }
        if piece.orbits.race.is_none() {
            destination.aim(piece);
        }
        Ok(false)
    }
}
