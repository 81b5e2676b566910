//! The loop that takes strides, names sets and splits pieces.

use std::collections::BTreeSet;

use odecert_check::bundle::{self, Clock, End, Stride};
use odecert_check::error::require;
use odecert_check::evidence::{Record, Step};
use odecert_check::form::{Errors, Form, halves};
use odecert_check::number::Size;
use odecert_check::step::{Goal, Integrator, Timing, root_set, stride_work};
use odecert_check::{Error, Result, limits};

use super::doubles::Enclosure;
use super::forecast::Forecast;
use super::margin::{Margin, speeds, stated_duration};
use super::naming::{Named, Naming, name_in_doubles, name_with_margin};
use super::pace::{DROP, Pace};
use super::watch::Watch;
use super::{Advice, Aim, EFFORT, LIMIT, SPREAD, Trace, Traced, Tuning, capacity, fresh_error, steer};
use crate::search::Settings;
use crate::search::approximate::{Estimate, centre, log_rational, log_size};
use crate::search::draft::Draft;
use crate::search::switched::stiff::Schedule;

const OUT_OF_TIME: &str = "the search ran out of time";

/// After so many strides that doubles could not settle, the rest of a step is exact.
const UNSETTLED: usize = 3;

/// A set on its way.
#[derive(Clone)]
pub(in crate::search) struct Piece<W> {
    pub set: Vec<Form<W>>,
    pub clock: Clock,
    pub pace: Pace,
    pub time: f64,
    /// The logarithm of the greatest size that a component has had, errors aside.
    peak: f64,
    /// The second chances that it has used.
    chances: usize,
    flattens: bool,
    pub forecast: Forecast,
    /// The invariants that it has given up.
    dropped: BTreeSet<u16>,
    /// The strides since it was named, and the errors that they state.
    pub strides: Vec<Stride>,
    pub errors: Vec<Vec<Size>>,
    pub margin: Margin,
    /// Whether it is on the section that it is to land on.
    arrived: bool,
    schedule: Schedule,
}

/// Follows sets to an aim.
pub struct Tracer<'a, A> {
    /// Where to.
    pub aim: &'a A,
    /// How.
    pub tuning: Tuning,
    /// For the deadline and the progress.
    pub settings: &'a Settings,
    /// The most work that one trace may take.
    pub budget: usize,
}

impl<A> Tracer<'_, A> {
    /// Follows a root after some halvings.
    pub fn follow<W: Estimate>(&self, root: usize, halvings: &[(usize, bool)]) -> Trace<A::Summary>
    where
        A: Aim<W>,
    {
        let Trace { records, summaries, error, time, work, nonlinear } =
            self.follow_with(root, halvings, true);
        let records = records.into_iter().filter_map(bundle::Record::of).collect();
        Trace { records, summaries, error, time, work, nonlinear }
    }

    /// As [`Self::follow`], and `flattens` says whether to keep the set flat across the flow towards a section.
    pub(in crate::search) fn follow_with<W: Estimate>(
        &self,
        root: usize,
        halvings: &[(usize, bool)],
        flattens: bool,
    ) -> Traced<A::Summary>
    where
        A: Aim<W>,
    {
        let (records, summaries) = (Vec::new(), Vec::new());
        let mut trace = Trace { records, summaries, error: None, time: 0.0, work: 0, nonlinear: false };
        trace.error = self.follow_pieces(root, halvings, flattens, &mut trace).err();
        trace
    }

    fn follow_pieces<W: Estimate>(
        &self,
        root: usize,
        halvings: &[(usize, bool)],
        flattens: bool,
        trace: &mut Traced<A::Summary>,
    ) -> Result<()>
    where
        A: Aim<W>,
    {
        let course = self.aim.goal().course();
        let mut pending = self.sides(self.root(root, halvings, flattens)?, trace)?;
        let mut integrator = Integrator::new(&course.tape);
        self.settings.drafts.show(|| Draft::Start(course.precision));
        while let Some(start) = pending.pop() {
            require(pending.len() + 2 < limits::SPLITS.most, EFFORT, || "too many nested splits".into())?;
            let recorded = trace.records.len();
            match self.follow_piece(root, start.clone(), &mut integrator, trace) {
                Ok(halves) => pending.extend(halves),
                Err(error)
                    if start.chances < self.aim.second_chances()
                        && error.premise().is_some_and(|premise| premise != EFFORT) =>
                {
                    trace.records.truncate(recorded);
                    pending.extend(self.split(Piece { chances: start.chances + 1, ..start }, trace)?);
                }
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// A root after some halvings.
    pub(super) fn root<W: Estimate>(
        &self,
        root: usize,
        halvings: &[(usize, bool)],
        flattens: bool,
    ) -> Result<Piece<W>>
    where
        A: Aim<W>,
    {
        let (set, clock) = root_set(self.aim.goal(), root, self.tuning.degree, halvings)?;
        Ok(Piece {
            set,
            clock,
            pace: Pace::new(self.aim.goal().course().dimension, 0.05),
            time: 0.0,
            peak: f64::MIN,
            chances: 0,
            flattens,
            forecast: Forecast::default(),
            dropped: BTreeSet::new(),
            strides: Vec::new(),
            errors: Vec::new(),
            margin: Margin::default(),
            arrived: false,
            schedule: Schedule::default(),
        })
    }

    /// The piece, or if it straddles the section as it rises, the orbits past the section and those before it.
    fn sides<W: Estimate>(&self, piece: Piece<W>, trace: &mut Traced<A::Summary>) -> Result<Vec<Piece<W>>>
    where
        A: Aim<W>,
    {
        let (Timing::Section(crossing), &Clock::UNCROSSED) = (&self.aim.goal().course().timing, &piece.clock)
        else {
            return Ok(vec![piece]);
        };
        let height_and_rate = crossing.tape.evaluate(piece.set[0].shape(), &piece.set)?;
        let (height, rate) = (height_and_rate[0].ball(0)?, height_and_rate[1].ball(0)?);
        if !self.settings.states_errors || piece.clock.crossings(&height).1.is_some() || !rate.is_positive() {
            return Ok(vec![piece]);
        }
        trace.records.push(Record::Sides);
        let side = |past: bool| {
            Ok(Piece {
                clock: piece.clock.on_side(past)?,
                arrived: !past && crossing.number == 1,
                ..piece.clone()
            })
        };
        [true, false].into_iter().map(side).collect()
    }

    /// Follows a piece to its end, or to a split. Then it gives the upper and the lower half.
    fn follow_piece<W: Estimate>(
        &self,
        root: usize,
        mut piece: Piece<W>,
        integrator: &mut Integrator<W>,
        trace: &mut Traced<A::Summary>,
    ) -> Result<Vec<Piece<W>>>
    where
        A: Aim<W>,
    {
        let course = self.aim.goal().course();
        loop {
            let end = match self.take_strides(root, &mut piece, integrator, trace)? {
                Advice::Split => return self.split(piece, trace),
                Advice::Saddle => End::Saddle,
                Advice::Finish => self.finish(root, &piece, trace)?,
                Advice::Go => {
                    let symbols = piece.set[0].shape().basis.symbols;
                    let fresh = self.aim.reboxes(&piece.set, trace.records.len()).then_some(symbols);
                    let keep = capacity::kept(piece.set[0].shape(), course.dimension, &self.tuning);
                    let named = self.name(&piece, Naming { keep, fresh, position: piece.set.len() })?;
                    let step = self.step(&mut piece, named.end);
                    self.settings.drafts.show(|| Draft::Record(step.clone()));
                    piece.forecast.hold(trace.records.push_mut(step));
                    piece.set = self.at_degree(&named.forms)?;
                    continue;
                }
            };
            trace.records.push(self.step(&mut piece, end));
            return Ok(Vec::new());
        }
    }

    /// The end of a piece that has arrived.
    pub(super) fn finish<W: Estimate>(
        &self,
        root: usize,
        piece: &Piece<W>,
        trace: &mut Traced<A::Summary>,
    ) -> Result<End>
    where
        A: Aim<W>,
    {
        let course = self.aim.goal().course();
        let set = self.widened(piece)?;
        let landing = match &course.timing {
            Timing::Section(crossing) => steer::landing_slack(crossing, &set)?,
            Timing::Span { .. } => Vec::new(),
        };
        let set = course.arrive(set, &piece.clock, &landing)?;
        let (cuts, summary) = self.aim.conclude_keeping(root, set, &piece.dropped)?;
        trace.summaries.push(summary);
        Ok(End::Finish { landing, cuts })
    }

    /// The least shift that is worth a duration, if the piece is kept flat.
    pub(super) fn least_shift<W>(&self, piece: &Piece<W>) -> Option<f64> {
        piece.flattens.then(|| steer::least_shift(self.tuning.accuracy))
    }

    /// Whether doubles may stand in for the checker's arithmetic, which takes the margins of format 2.
    fn estimates<W: Estimate>(&self) -> bool
    where
        A: Aim<W>,
    {
        self.settings.states_errors && self.aim.estimates()
    }

    /// The piece's set, with room for another checker's rounding.
    pub(super) fn widened<W: Estimate>(&self, piece: &Piece<W>) -> Result<Vec<Form<W>>> {
        if self.settings.states_errors { piece.margin.widen(&piece.set) } else { Ok(piece.set.clone()) }
    }

    pub(super) fn name<W: Estimate>(&self, piece: &Piece<W>, naming: Naming) -> Result<Named<W>>
    where
        A: Aim<W>,
    {
        let name = if self.estimates() { name_in_doubles } else { name_with_margin };
        name(&self.widened(piece)?, piece.set[0].shape().generators, naming, &piece.clock)
    }

    /// Ends the piece's step.
    pub(super) fn step<W>(&self, piece: &mut Piece<W>, end: End) -> Record {
        let (strides, errors) = (std::mem::take(&mut piece.strides), std::mem::take(&mut piece.errors));
        piece.margin = Margin::default();
        Record::Step(Box::new(Step::new(self.tuning.degree as u8, strides, errors, end)))
    }

    pub(super) fn watch<W: Estimate>(&self, piece: &Piece<W>) -> Watch<'_>
    where
        A: Aim<W>,
    {
        let (invariants, dropped) = (self.aim.invariants(), piece.dropped.clone());
        Watch { invariants, dropped, with_margin: self.settings.states_errors }
    }

    pub(super) fn at_degree<W: Estimate>(&self, set: &[Form<W>]) -> Result<Vec<Form<W>>> {
        set.iter().map(|form| form.with_degree(self.tuning.degree)).collect()
    }

    /// Ends the piece's step in a named set, and gives its upper and its lower half.
    fn split<W: Estimate>(&self, mut piece: Piece<W>, trace: &mut Traced<A::Summary>) -> Result<Vec<Piece<W>>>
    where
        A: Aim<W>,
    {
        let naming = Naming {
            keep: self.tuning.keep,
            fresh: self.aim.new_symbols(&piece.set),
            position: self.aim.variables(),
        };
        let named = self.name(&piece, naming)?;
        let symbol = self.aim.symbol_to_halve(&named.forms);
        let symbol = symbol.ok_or_else(|| Error::rejected(SPREAD, "the set has no symbol to halve"))?;
        trace.records.extend([self.step(&mut piece, named.end), Record::Split(symbol as u8)]);
        let half = |upper| {
            Ok(Piece { set: self.at_degree(&halves(&named.forms, symbol, upper)?)?, ..piece.clone() })
        };
        [true, false].into_iter().map(half).collect()
    }

    /// Takes the strides of one step, and says what is to end it.
    pub(super) fn take_strides<W: Estimate>(
        &self,
        root: usize,
        piece: &mut Piece<W>,
        integrator: &mut Integrator<W>,
        trace: &mut Traced<A::Summary>,
    ) -> Result<Advice>
    where
        A: Aim<W>,
    {
        let (course, tuning) = (self.aim.goal().course(), &self.tuning);
        if piece.arrived {
            return Ok(Advice::Finish);
        }
        self.review(piece, trace)?;
        let work = stride_work(course, piece.set[0].shape(), tuning.order);
        let most = capacity::strides(piece.set[0].shape(), course.dimension, tuning)?;
        let estimates = self.estimates() && self.aim.invariants().is_none();
        let (mut enclosure, mut unsettled) = (estimates.then(|| Enclosure::new(course)).flatten(), 0);
        while piece.strides.len() < most {
            if let Some(enclosure) = enclosure.as_mut().filter(|_| unsettled < UNSETTLED) {
                match self.estimate_strides((root, piece), enclosure, (most, work), trace)? {
                    Some(advice) => return Ok(advice),
                    None => unsettled += 1,
                }
            }
            require(!self.settings.out_of_time(), EFFORT, || OUT_OF_TIME.into())?;
            let shortest = (piece.time.abs() * 1e-13).max(1e-200);
            let (mut margin, watch) = (piece.margin.clone(), self.watch(piece));
            let stated = self.settings.states_errors.then(|| margin.state(&piece.set)).transpose()?;
            let set = stated.as_ref().map_or(&piece.set, |(set, _)| set);
            let found =
                piece.pace.next_stride((course, integrator), (set, &piece.clock), (tuning, &watch), shortest);
            trace.work =
                trace.work.saturating_add(work.saturating_mul(std::mem::take(&mut piece.pace.tries)));
            let (mut stride, clock) = match found {
                Err(error) if error.premise() == Some(DROP) && piece.pace.dropped != piece.dropped => {
                    // Invariants are given up between steps.
                    if !piece.strides.is_empty() {
                        break;
                    }
                    trace.records.extend(
                        piece.pace.dropped.difference(&piece.dropped).map(|&lost| Record::Drop(lost)),
                    );
                    piece.dropped.clone_from(&piece.pace.dropped);
                    continue;
                }
                found => found?,
            };
            let mut arrived = clock == Clock::Ended;
            if let Timing::Section(crossing) = &course.timing {
                let sizes = (self.aim.variables(), course.dimension, tuning.order);
                let steering = steer::steer(&*integrator, crossing, sizes, &clock, self.least_shift(piece))?;
                (stride.duration, arrived) = (steering.duration, steering.lands);
                if let Clock::Crossings { level: Some(level), .. } = clock {
                    require(level < crossing.number, "count", || {
                        "the set passes the section without landing".into()
                    })?;
                }
            }
            let h = course.length(&piece.clock, &stride)?;
            let share = stride
                .duration
                .as_ref()
                .map_or(1.0, |duration| duration.mantissas[0].0.scaled(duration.exponent));
            piece.time += share * h.mid.scaled(h.exponent);
            let mut duration = stride.duration.clone();
            if stated.is_some() {
                stride.duration = duration.map(|duration| stated_duration(duration, set));
                duration = stride.duration.as_ref().map(|duration| duration.per_error(set));
                let h = h.mid.scaled(h.exponent);
                margin.follow((set[0].shape(), h), stride.duration.as_ref(), || {
                    speeds(integrator, set.len(), h)
                });
            }
            (piece.set, piece.clock, piece.margin) =
                (integrator.image(set, duration.as_ref())?, clock, margin);
            piece.errors.extend(stated.map(|(_, errors)| errors));
            trace.time = piece.time;
            let rounding = |i: usize| f64::from(integrator.series(i).exponent() + 12);
            let rounding = (0..course.dimension).map(rounding).fold(f64::MIN, f64::max);
            // A duration makes the image nonlinear in the symbols, even where the flow is linear.
            let truncated = |form: &Form<W>| log_size(&form.radius(0), form.exponent()) > rounding;
            trace.nonlinear = trace.nonlinear
                || (0..course.dimension).any(|i| fresh_error(integrator, i) > rounding)
                || stride.duration.is_some() && piece.set.iter().any(truncated);
            piece.strides.push(stride);
            let point = piece.set.iter().map(|form| centre(form, 0)).collect();
            self.watch_stiffness(piece, point, h.mid.scaled(h.exponent).abs())?;
            if arrived {
                return Ok(Advice::Finish);
            }
            match self.aim.advise(root, &piece.set, &piece.clock, integrator) {
                Advice::Go => {}
                Advice::Saddle
                    if self.aim.goal().enter_saddle(root, &self.widened(piece)?, &piece.clock).is_err() => {}
                advice => return Ok(advice),
            }
        }
        Ok(Advice::Go)
    }

    /// Stops a piece that a tube would serve better, after a stride of length `h` to `point`.
    pub(super) fn watch_stiffness<W: Estimate>(
        &self,
        piece: &mut Piece<W>,
        point: Vec<f64>,
        h: f64,
    ) -> Result<()>
    where
        A: Aim<W>,
    {
        let Some(statement) = self.aim.statement().filter(|_| self.settings.states_errors) else {
            return Ok(());
        };
        let span = match &self.aim.goal().course().timing {
            Timing::Span { length, .. } => Some(length.low.to_f64().abs()),
            Timing::Section(_) => None,
        };
        if !piece.schedule.is_due(&point, h, span.map(|span| span - piece.time.abs())) {
            return Ok(());
        }
        let known = &self.settings.stiffness;
        let stops = piece.schedule.watch_smooth((statement, known), point, (h, span)) && known.allows_tubes();
        require(!stops, LIMIT, || "the equations are stiff".into())
    }

    /// Notes how a piece is doing at the start of a step, and stops one that is lost or too costly.
    fn review<W: Estimate>(&self, piece: &mut Piece<W>, trace: &mut Traced<A::Summary>) -> Result<()>
    where
        A: Aim<W>,
    {
        require(trace.work <= self.budget, EFFORT, || OUT_OF_TIME.into())?;
        let mut log_span = None;
        if let Timing::Span { length, .. } = &self.aim.goal().course().timing {
            self.settings.report(piece.time / length.middle().to_f64());
            log_span = Some(log_rational(&length.middle()));
        }
        piece.forecast.review(piece.time.abs(), log_span, trace.work, self.budget)?;
        let (errors, mut worst) = (Errors::of(&piece.set), f64::MIN);
        for (i, form) in piece.set.iter().enumerate() {
            let mut size = form.size_from(0, 0);
            size.minus(errors.size(i));
            piece.peak = piece.peak.max(log_size(&size, form.exponent()));
            worst = worst.max(log_size(errors.size(i), form.exponent()));
        }
        if piece.peak > f64::MIN && worst > piece.peak - 2.0 {
            return Err(Error::rejected(SPREAD, "the errors have grown as large as the solution"));
        }
        if piece.pace.crawls(
            self.aim.goal().course(),
            (&piece.set, &piece.clock),
            (&self.tuning, &self.watch(piece)),
        )? {
            return Err(Error::rejected(SPREAD, "the set is so wide that its strides crawl"));
        }
        Ok(())
    }
}
