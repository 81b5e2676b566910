//! Taking a state through its steps with the checker's own rules, and recording the evidence.

use odecert_check::bundle::{Clock, End};
use odecert_check::claims::scheme::{Ceilings, Enclosure, Entry, Model, State};
use odecert_check::form::{Form, Shape};
use odecert_check::step::Integrator;
use odecert_check::{Error, Result};

use super::pace::{Pace, log_form};
use crate::Settings;
use crate::search::approximate::{Estimate, log_rational, log_size};
use crate::search::trace::naming::{Naming, name};

/// The premise that stands for a passed deadline.
pub const TIME: &str = "time limit";

/// For each set and component, the generators that are kept unmerged. Those of the round-off are the result.
const KEEP: [usize; 3] = [4, 4, 12];
/// Steps between two enclosures of a set.
const BATCH: usize = 24;

/// A program that outgrows the solution by this many bits is called unstable.
const RUNAWAY: f64 = 20.0;

/// A proof in the making.
#[derive(Clone)]
pub struct March<'a, W: Estimate> {
    pub model: &'a Model<'a, W>,
    pub entries: Vec<Entry>,
    /// The bounds so far.
    pub ceilings: Ceilings,
    /// The logarithm of the greatest part of the method error's bound that is only the analysis's own error.
    pub noise: f64,
    /// The logarithm of the greatest value of a variable.
    pub size: f64,
    /// The steps taken, in all pieces.
    pub steps: u64,
    /// The checker's estimate of its multiply-adds.
    pub work: f64,
    /// The first step at which the program had left the solution far behind, and the variable that had.
    pub runaway: Option<(u64, usize)>,
    /// The logarithm of the greatest value of a variable of the solution.
    solution_size: f64,
    settings: &'a Settings,
    integrator: Integrator<'a, W>,
    pace: Pace,
}

impl<'a, W: Estimate> March<'a, W> {
    /// A proof with no evidence yet.
    pub fn new(model: &'a Model<'a, W>, ceilings: Ceilings, settings: &'a Settings) -> Self {
        let (integrator, pace) = (Integrator::new(&model.course.tape), Pace::new(model.course.dimension));
        let (noise, size) = (f64::MIN, f64::MIN);
        Self {
            model,
            entries: Vec::new(),
            ceilings,
            noise,
            size,
            steps: 0,
            work: 0.0,
            runaway: None,
            solution_size: f64::MIN,
            settings,
            integrator,
            pace,
        }
    }

    /// Bounds the errors of `state`.
    pub fn measure(&mut self, state: &State<W>) -> Result<()> {
        let noises = state.method_error()?.into_iter().map(|form| log_size(&form.radius(0), form.exponent()));
        self.noise = noises.fold(self.noise, f64::max);
        self.size = state.sets[1].iter().map(log_form).fold(self.size, f64::max);
        self.solution_size =
            state.sets[0][..state.sets[1].len()].iter().map(log_form).fold(self.solution_size, f64::max);
        let runs_away = |form: &Form<W>| {
            let centre = form.coefficients(0).first().map(|centre| log_size(centre, form.exponent()));
            self.solution_size > -1e4 && centre.is_some_and(|centre| centre > self.solution_size + RUNAWAY)
        };
        self.runaway = self.runaway.or(state.sets[1].iter().position(runs_away).map(|i| (state.step, i)));
        let errors = state.errors(self.model.claim.euclidean)?;
        // The search goes by the bounds even of a state that breaks a limit.
        self.ceilings
            .values
            .iter_mut()
            .zip(&errors)
            .for_each(|(most, error)| *most = error.max(most).clone());
        self.ceilings.raise(&errors)
    }

    /// Takes `state` on to step `last`.
    pub fn advance(&mut self, state: &mut State<W>, last: u64) -> Result<()> {
        while state.step < last {
            let number = state.step + 1;
            self.step(state).map_err(|error| error.at(format_args!("step {number}")))?;
        }
        Ok(())
    }

    fn step(&mut self, state: &mut State<W>) -> Result<()> {
        if self.settings.out_of_time() {
            return Err(Error::rejected(TIME, "it has passed"));
        }
        self.simplify(state)?;
        self.model.compute(state)?;
        // The solution need only be far more accurate than the method.
        let local = log_rational(&self.ceilings.values[2]) - libm::log2(state.step as f64);
        let accuracy = (self.size - local + 16.0).max(36.0).min(f64::from(self.model.course.precision));
        let (image, taken) = self.pace.flow((self.model, &mut self.integrator), &state.sets[0], accuracy)?;
        self.work += self.model.work(state.sets[0][0].shape(), taken.strides, taken.order)? as f64;
        state.sets[0] = image;
        match self.entries.last_mut() {
            Some(Entry::Steps { count, each }) if *each == taken && *count < u32::MAX => *count += 1,
            _ => self.entries.push(Entry::Steps { count: 1, each: taken }),
        }
        self.measure(state)?;
        self.steps += 1;
        Ok(())
    }

    /// Encloses each set that has gathered many generators.
    fn simplify(&mut self, state: &mut State<W>) -> Result<()> {
        for (number, set) in state.sets.iter_mut().enumerate() {
            let (keep, Shape { generators, .. }) = ((KEEP[number] * set.len()).min(200), set[0].shape());
            if generators <= keep + set.len() + (BATCH * set.len()).min(400) {
                continue;
            }
            let named = name(set, &Clock::Ended, Naming { keep, ..Naming::default() })?;
            if let End::Into { set: listed, kept, inverse, .. } = named.end {
                let (generators, forms) = (listed.generators, listed.forms);
                self.entries.push(Entry::Enclose(Enclosure {
                    set: number as u8,
                    generators,
                    forms,
                    kept,
                    inverse,
                }));
                *set = named.forms;
            }
        }
        Ok(())
    }
}
