//! Following one part of the initial set through its switches and events, and recording the steps.

use odecert_check::bundle::Stride;
use odecert_check::claims::models::{Arrival, Instant, Model};
use odecert_check::error::require;
use odecert_check::evidence::Record;
use odecert_check::evidence::switching::Branching;
use odecert_check::form::Form;
use odecert_check::number::{Interval, Size};
use odecert_check::statement::{Call, Claim, Clause};
use odecert_check::system::Scope;
use odecert_check::{Error, Result, work};

use super::enclosure::Start;
use super::forever::Approach;
use super::stiff::Tubing;
use super::stride::{Next, Orbits, Outcome, Strider};
use crate::search::Settings;
use crate::search::approximate::{Estimate, centre};
use crate::search::journey::finish::Extent;
use crate::search::trace::cuts::shares;
use crate::search::trace::forecast::Forecast;
use crate::search::trace::margin::Margin;
use crate::search::trace::pace::Pace;
use crate::search::trace::{EFFORT, Tuning, capacity};

/// The premise under which a trace reports that its events accumulate.
pub const ZENO: &str = "zeno";

/// The outcome of following one part.
#[derive(Default)]
pub struct Trace {
    pub records: Vec<Record>,
    /// For each bound, what is known of it, unless `given` excludes the part.
    pub extents: Vec<Option<Extent>>,
    pub error: Option<Error>,
    /// The time that it reached, about.
    pub time: f64,
    /// For each symbol, how much of the last set's spread it makes up.
    pub shares: Vec<f64>,
    /// The clause of a jump that was perturbed in the last stride.
    pub jump: Option<usize>,
    /// Whether it was divided into cases, so that a value of the symbols need not stand for a true orbit.
    pub is_divided: bool,
    /// If it did not return to a cell in time: each variable's offset from the centre, as its terms and its radius.
    pub offsets: Vec<Vec<f64>>,
}

/// Some orbits, with the step that they are in.
#[derive(Clone)]
pub struct Piece<W> {
    pub orbits: Orbits<W>,
    pub strides: Vec<(Stride, Vec<Size>, Branching)>,
    pub margin: Margin,
    /// Whether its instant is the end of the claim.
    pub ends: bool,
    /// The logarithm of the greatest size that a variable has had, errors aside.
    pub peak: f64,
    /// For each event, the time at which it last fired and the longest wait between two firings.
    pub firings: Vec<Option<(f64, f64)>>,
    pub forecast: Forecast,
    /// The tube that it is in, or when to try one. Only [`Tracer::follow_tube`] may leave it in one.
    pub tubing: Tubing,
    pub approach: Approach,
}

/// Follows parts of the initial set.
pub struct Tracer<'a, W> {
    pub strider: Strider<'a, W>,
    pub tuning: Tuning,
    pub settings: &'a Settings,
    /// The most work that the trace may take.
    pub budget: usize,
    pub trace: Trace,
    /// The ends of the span, about, if the claim is a flow. Without an end, it lasts until the orbits should have returned.
    pub span: Option<[f64; 2]>,
}

impl<'a, W: Estimate> Tracer<'a, W> {
    /// Follows the orbits from `root`, and gives the work too.
    pub fn follow(
        strider: Strider<'a, W>,
        (tuning, budget): (Tuning, usize),
        settings: &'a Settings,
        root: Vec<Form<W>>,
    ) -> (Trace, usize) {
        let (statement, extents) = (strider.model.setting.statement, vec![None; strider.model.names.len()]);
        let value =
            |time| Some(Scope::of_constants(statement).ok()?.enclose(time, 64).ok()?.middle().to_f64());
        let span = if let Some(destination) = strider.destination {
            Some(destination.span)
        } else if let Claim::Flow(claim) = &statement.claim {
            value(&claim.from).zip(value(&claim.until)).map(Into::into)
        } else {
            None
        };
        let mut tracer =
            Self { strider, tuning, settings, budget, trace: Trace { extents, ..Trace::default() }, span };
        let (outcome, work) = work::metered(budget, || tracer.follow_cases(root));
        tracer.trace.error = if work > budget {
            Some(Error::rejected(EFFORT, "the search ran out of time"))
        } else {
            outcome.err()
        };
        (tracer.trace, work)
    }

    pub(super) fn model(&self) -> &'a Model<'a, W> {
        self.strider.model
    }

    pub(super) fn begin(&mut self, start: Instant<W>, is_whole_root: bool) -> Result<Piece<W>> {
        let mut piece = self.piece(start.set.clone(), is_whole_root);
        self.arrive(&mut piece, self.model().start(start)?)?;
        Ok(piece)
    }

    pub(super) fn piece(&self, set: Vec<Form<W>>, is_whole_root: bool) -> Piece<W> {
        let (setting, pace, branching) =
            (self.model().setting, Pace::new(set.len(), 0.05), Branching::default());
        let orbits = Orbits {
            set,
            modes: Vec::new(),
            crossings: 0,
            instant: None,
            race: None,
            is_whole_root,
            pace,
            branching,
            is_aligned: false,
            keeps_phase: false,
            longest: f64::INFINITY,
            stop: None,
            swept: Vec::new(),
        };
        let (margin, forecast, firings) =
            (Margin::default(), Forecast::default(), vec![None; setting.events.len()]);
        Piece {
            orbits,
            strides: Vec::new(),
            margin,
            ends: false,
            peak: f64::MIN,
            firings,
            forecast,
            tubing: Tubing::default(),
            approach: Approach::default(),
        }
    }

    /// Follows a piece to its end, or until its orbits must be divided.
    pub(super) fn follow_piece(&mut self, piece: &mut Piece<W>) -> Result<Option<Next<W>>> {
        while !piece.ends {
            require(!self.settings.out_of_time(), EFFORT, || "the search ran out of time".into())?;
            if self.has_returned(piece)? {
                return Ok(None);
            }
            if self.follow_tube(piece)? {
                continue;
            }
            let Orbits { set, instant, race, .. } = &piece.orbits;
            let growth = set.len() + piece.orbits.branching.ranges.len();
            let is_full = !piece.strides.is_empty()
                && capacity::strides(set[0].shape(), growth, &Tuning { strides: 8, ..self.tuning })? < 8;
            if (is_full || piece.strides.len() >= self.tuning.strides)
                && instant.is_none()
                && race.is_none()
                && !piece.orbits.is_aligned
            {
                self.name(piece)?;
                self.review(piece)?;
                continue;
            }
            if let Some(division) = self.take_stride(piece)? {
                return Ok(Some(division));
            }
        }
        self.finish(piece).map(|()| None)
    }

    /// Takes a stride, or says how the orbits must be divided first.
    pub(super) fn take_stride(&mut self, piece: &mut Piece<W>) -> Result<Option<Next<W>>> {
        let Orbits { set, instant, race, .. } = &piece.orbits;
        let mut margin = piece.margin.clone();
        let (set, errors) = margin.state(set)?;
        let (instant, race, times) = (instant.clone(), race.clone(), set[set.len() - 1].range());
        let shortest =
            libm::scalbn(times.magnitude().to_f64(), -4 - self.tuning.precision as i32).max(1e-200);
        let left = self.span.map_or(1e100, |[_, until]| {
            1.5 * (&times - &Interval::point(rug::Rational::from_f64(until).unwrap_or_default()))
                .magnitude()
                .to_f64()
        });
        // A stride may well pass the end, as its length is the scale by which a landing is judged.
        let longest = self.span.map_or(left, |[from, until]| left.max((until - from).abs() / 16.0));
        let start = Start {
            set: &set,
            instant: instant.as_ref(),
            assumed: race.iter().map(|race| &race.other).collect(),
            tuning: self.tuning,
            shortest,
        };
        let next = self.strider.next(&mut piece.orbits, (&start, &mut margin), longest);
        let (stride, branching, outcome) = match next {
            Ok(Next::Take(stride, branching, outcome)) => (stride, branching, outcome),
            Ok(Next::Divide(_)) | Err(Error::Rejected { .. }) if piece.skips_stop() => return Ok(None),
            division => return division.map(Some),
        };
        self.bound(&piece.orbits.swept);
        margin.add_exact(branching.ranges.len());
        let is_jump = |clause: &usize| matches!(&self.model().setting.clauses[*clause], Clause::Call(call) if matches!(call, Call::If(..) | Call::Floor(_) | Call::Ceil(_)));
        let perturbed = branching.choices.iter().filter(|(_, choice)| choice.perturbed);
        self.trace.jump = perturbed.map(|(clause, _)| *clause as usize).find(is_jump);
        piece.strides.push((stride, errors, branching.clone()));
        (piece.margin, piece.orbits.branching, piece.orbits.is_whole_root) = (margin, branching, false);
        match outcome {
            Outcome::Image(image) => (piece.orbits.set, piece.orbits.instant) = (image, None),
            Outcome::Arrival(arrival) => self.arrive(piece, *arrival)?,
        }
        self.note(&piece.orbits.set);
        Ok(None)
    }

    /// Keeps what a failure from here on would have to say.
    pub(super) fn note(&mut self, set: &[Form<W>]) {
        self.trace.time = centre(&set[set.len() - 1], 0);
        self.trace.shares = vec![0.0; set[0].shape().basis.symbols];
        for form in set {
            crate::search::matrix::add_scaled(
                &mut self.trace.shares,
                1.0,
                &shares(form, |degree| if degree > 1 { 4.0 } else { 1.0 }),
            );
        }
    }

    fn arrive(&mut self, piece: &mut Piece<W>, arrival: Arrival<W>) -> Result<()> {
        let (model, Arrival { settled, crossings, ends, times }) = (self.model(), arrival);
        let instant = settled.instant;
        let time = centre(&instant.set[instant.set.len() - 1], 0);
        for &event in &settled.fired {
            let (wait, longest) =
                piece.firings[event].map_or((0.0, 0.0), |(last, longest)| (time - last, longest));
            require(wait == 0.0 || wait > 1e-7 * longest, ZENO, || {
                format!("event {} ({}) fires ever more often", event + 1, model.setting.events[event])
            })?;
            piece.firings[event] = Some((time, longest.max(wait)));
            for (variable, _) in &model.setting.events[event].then {
                let mut variables = model.setting.statement.variables();
                if let Some(i) = variables.position(|name| name == variable) {
                    piece.margin.assign(i, model.setting.statement.ode.len());
                }
            }
        }
        [&settled.before, &instant].into_iter().try_for_each(|state| self.bound_instant(state))?;
        for number in times {
            let widened = Instant { set: piece.margin.widen(&instant.set)?, ..instant.clone() };
            self.include(
                model.bounded.len() + number * model.setting.reported.len(),
                &model.results(&widened)?,
            );
        }
        let orbits = &mut piece.orbits;
        (orbits.set, orbits.modes, orbits.crossings) =
            (instant.set.clone(), instant.modes(model.setting), crossings);
        (orbits.instant, orbits.race, piece.ends) = (Some(instant), None, ends);
        Ok(())
    }

    pub(super) fn include(&mut self, first: usize, results: &[Form<W>]) {
        for (known, new) in self.trace.extents[first..].iter_mut().zip(results.iter().map(Extent::of)) {
            *known = Some(known.as_ref().map_or_else(|| new.clone(), |known| known.join(&new)));
        }
    }
}
