//! The loop that takes strides, names sets and splits pieces.

use odecert_check::bundle::{Clock, End, Record, Step, Stride};
use odecert_check::error::require;
use odecert_check::form::{Errors, Form, halves};
use odecert_check::step::{Goal, Integrator, Timing, root_set, stride_work};
use odecert_check::{Error, Result, limits};

use super::forecast::Forecast;
use super::naming::{self, Naming};
use super::pace::Pace;
use super::{Advice, Aim, EFFORT, SPREAD, Trace, Tuning, capacity, fresh_error, steer};
use crate::search::Settings;
use crate::search::approximate::{Estimate, log_rational, log_size};

const OUT_OF_TIME: &str = "the search ran out of time";

/// A set on its way.
#[derive(Clone)]
struct Piece<W> {
    set: Vec<Form<W>>,
    clock: Clock,
    pace: Pace,
    time: f64,
    /// The logarithm of the greatest size that a component has had, errors aside.
    peak: f64,
    /// The second chances that it has used.
    chances: usize,
    flattens: bool,
    forecast: Forecast,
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
        self.follow_with(root, halvings, true)
    }

    /// As [`Self::follow`], and `flattens` says whether to keep the set flat across the flow towards a section.
    pub(in crate::search) fn follow_with<W: Estimate>(
        &self,
        root: usize,
        halvings: &[(usize, bool)],
        flattens: bool,
    ) -> Trace<A::Summary>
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
        trace: &mut Trace<A::Summary>,
    ) -> Result<()>
    where
        A: Aim<W>,
    {
        let course = self.aim.goal().course();
        let (set, clock) = root_set(self.aim.goal(), root, self.tuning.degree, halvings)?;
        let (pace, forecast) = (Pace::new(course.dimension, 0.05), Forecast::default());
        let mut pending =
            vec![Piece { set, clock, pace, time: 0.0, peak: f64::MIN, chances: 0, flattens, forecast }];
        let mut integrator = Integrator::new(&course.tape);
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
                    pending.extend(self.split(
                        Piece { chances: start.chances + 1, ..start },
                        Vec::new(),
                        trace,
                    )?);
                }
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Follows a piece to its end, or to a split. Then it gives the upper and the lower half.
    fn follow_piece<W: Estimate>(
        &self,
        root: usize,
        mut piece: Piece<W>,
        integrator: &mut Integrator<W>,
        trace: &mut Trace<A::Summary>,
    ) -> Result<Vec<Piece<W>>>
    where
        A: Aim<W>,
    {
        let course = self.aim.goal().course();
        loop {
            let (strides, advice) = self.take_strides(root, &mut piece, integrator, trace)?;
            let end = match advice {
                Advice::Split => return self.split(piece, strides, trace),
                Advice::Saddle => End::Saddle,
                Advice::Finish => {
                    let landing = match &course.timing {
                        Timing::Section(crossing) => steer::landing_slack(crossing, &piece.set)?,
                        Timing::Span { .. } => Vec::new(),
                    };
                    let (cuts, summary) =
                        self.aim.conclude(root, course.arrive(piece.set, &piece.clock, &landing)?)?;
                    trace.summaries.push(summary);
                    End::Finish { landing, cuts }
                }
                Advice::Go => {
                    let symbols = piece.set[0].shape().basis.symbols;
                    let fresh = self.aim.reboxes(&piece.set, trace.records.len()).then_some(symbols);
                    let keep = capacity::kept(piece.set[0].shape(), course.dimension, &self.tuning);
                    let naming = Naming { keep, fresh, position: piece.set.len() };
                    let named = naming::name(&piece.set, &piece.clock, naming)?;
                    piece.forecast.hold(trace.records.push_mut(self.step(strides, named.end)));
                    piece.set = self.at_degree(&named.forms)?;
                    continue;
                }
            };
            trace.records.push(self.step(strides, end));
            return Ok(Vec::new());
        }
    }

    fn step(&self, strides: Vec<Stride>, end: End) -> Record {
        Record::Step(Box::new(Step { degree: self.tuning.degree as u8, strides, end }))
    }

    fn at_degree<W: Estimate>(&self, set: &[Form<W>]) -> Result<Vec<Form<W>>> {
        set.iter().map(|form| form.with_degree(self.tuning.degree)).collect()
    }

    /// Ends the step of `strides` in a named set, and gives its upper and its lower half.
    fn split<W: Estimate>(
        &self,
        piece: Piece<W>,
        strides: Vec<Stride>,
        trace: &mut Trace<A::Summary>,
    ) -> Result<Vec<Piece<W>>>
    where
        A: Aim<W>,
    {
        let naming = Naming {
            keep: self.tuning.keep,
            fresh: self.aim.new_symbols(&piece.set),
            position: self.aim.variables(),
        };
        let named = naming::name(&piece.set, &piece.clock, naming)?;
        let symbol = self.aim.symbol_to_halve(&named.forms);
        let symbol = symbol.ok_or_else(|| Error::rejected(SPREAD, "the set has no symbol to halve"))?;
        trace.records.extend([self.step(strides, named.end), Record::Split(symbol as u8)]);
        let half = |upper| {
            Ok(Piece { set: self.at_degree(&halves(&named.forms, symbol, upper)?)?, ..piece.clone() })
        };
        [true, false].into_iter().map(half).collect()
    }

    /// Takes the strides of one step, and says what is to end it.
    fn take_strides<W: Estimate>(
        &self,
        root: usize,
        piece: &mut Piece<W>,
        integrator: &mut Integrator<W>,
        trace: &mut Trace<A::Summary>,
    ) -> Result<(Vec<Stride>, Advice)>
    where
        A: Aim<W>,
    {
        let (course, tuning) = (self.aim.goal().course(), &self.tuning);
        self.review(piece, trace)?;
        let work = stride_work(course, piece.set[0].shape(), tuning.order);
        let mut strides = Vec::new();
        for _ in 0..capacity::strides(piece.set[0].shape(), course.dimension, tuning)? {
            require(!self.settings.out_of_time(), EFFORT, || OUT_OF_TIME.into())?;
            let shortest = (piece.time.abs() * 1e-13).max(1e-200);
            let found =
                piece.pace.next_stride((course, integrator), (&piece.set, &piece.clock), tuning, shortest);
            trace.work =
                trace.work.saturating_add(work.saturating_mul(std::mem::take(&mut piece.pace.tries)));
            let (mut stride, clock) = found?;
            let mut arrived = clock == Clock::Ended;
            if let Timing::Section(crossing) = &course.timing {
                let sizes = (self.aim.variables(), course.dimension, tuning.order);
                let steering = steer::steer(integrator, crossing, sizes, &clock, piece.flattens)?;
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
            (piece.set, piece.clock) = (integrator.image(&piece.set, stride.duration.as_ref())?, clock);
            trace.time = piece.time;
            let rounding = |i: usize| f64::from(integrator.series(i).exponent() + 12);
            let rounding = (0..course.dimension).map(rounding).fold(f64::MIN, f64::max);
            // A duration makes the image nonlinear in the symbols, even where the flow is linear.
            let truncated = |form: &Form<W>| log_size(&form.radius(0), form.exponent()) > rounding;
            trace.nonlinear = trace.nonlinear
                || (0..course.dimension).any(|i| fresh_error(integrator, i) > rounding)
                || stride.duration.is_some() && piece.set.iter().any(truncated);
            strides.push(stride);
            if arrived {
                return Ok((strides, Advice::Finish));
            }
            match self.aim.advise(root, &piece.set, &piece.clock, integrator) {
                Advice::Go => {}
                advice => return Ok((strides, advice)),
            }
        }
        Ok((strides, Advice::Go))
    }

    /// Notes how a piece is doing at the start of a step, and stops one that is lost or too costly.
    fn review<W: Estimate>(&self, piece: &mut Piece<W>, trace: &mut Trace<A::Summary>) -> Result<()>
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
        if piece.pace.crawls(self.aim.goal().course(), (&piece.set, &piece.clock), &self.tuning)? {
            return Err(Error::rejected(SPREAD, "the set is so wide that its strides crawl"));
        }
        Ok(())
    }
}
