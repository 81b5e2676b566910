//! The check of a statement with clauses, step by step.

use std::sync::{Mutex, PoisonError};

use rug::Rational;

use super::field::Field;
use super::flowpipe::Flowpipe;
use super::model::{Arrival, Model, Race};
use super::setting::Setting;
use super::view::Instant;
use crate::bounds::report;
use crate::bundle::Reader;
use crate::claims::conclusion::{Conclusion, on_words};
use crate::claims::dispatch;
use crate::error::{Error, Result, require};
use crate::evidence::switching::{Branching, Cases, Choice};
use crate::evidence::{Clock, End, Plan, Record};
use crate::form::{Form, with_radii};
use crate::number::{Ball, Interval, Word};
use crate::statement::{Claim, Expr, Statement};
use crate::step::{Integrator, Options, Task, include, walk_by};

/// What a field is made for: the modes, the choices, and what else it watches.
type Key = (Vec<Option<Rational>>, Vec<(u32, Choice)>, Vec<Expr>);

/// The orbits of a step between two strides.
struct Progress<W> {
    set: Vec<Form<W>>,
    modes: Vec<Option<Rational>>,
    crossings: u32,
    /// The instant that they are at, if any, and whether it is the end.
    instant: Option<(Instant<W>, bool)>,
    race: Option<Race>,
}

impl Branching {
    /// The quantities that its stride must watch beside those of the statement. None may use a clause's name.
    pub fn watched<W>(
        &self,
        setting: &Setting,
        from: Option<&Instant<W>>,
        race: Option<&Race>,
    ) -> Result<Vec<Expr>> {
        let facts =
            from.iter().filter(|_| self.guard.is_some()).flat_map(|from| &from.facts).map(|(gap, _)| gap);
        let mut watched: Vec<_> = self
            .guard
            .iter()
            .chain(facts)
            .chain(race.iter().flat_map(|race| [&race.lead, &race.other]))
            .cloned()
            .collect();
        let smooth = watched.iter().flat_map(Expr::names).all(|name| !setting.names.contains_key(name));
        require(smooth, "guard", || "it uses the name of a clause".into())?;
        watched.push(setting.end());
        Ok(watched)
    }
}

struct Check<'a, W> {
    model: Model<'a, W>,
    /// The bounds so far at each time of `at`.
    at_times: Mutex<Vec<Vec<Interval>>>,
}

impl<'a, W: Word> Check<'a, W> {
    fn arrive(&self, progress: &mut Progress<W>, arrival: Arrival<W>, options: &Options) -> Result<()> {
        let Arrival { settled, crossings, ends, times } = arrival;
        let instant = settled.instant;
        for time in times {
            let bounds = self.model.results(&instant)?.iter().map(Form::range).collect();
            include(&mut self.at_times.lock().unwrap_or_else(PoisonError::into_inner)[time], bounds);
        }
        #[cfg(feature = "library")]
        options.show_events(&settled.fired, [&progress.set, &instant.set]);
        let (set, modes) = (instant.set.clone(), instant.modes(self.model.setting));
        *progress = Progress { set, modes, crossings, instant: Some((instant, ends)), race: None };
        Ok(())
    }

    /// The orbits at the start of a step, or `None` if it says that `given` excludes them.
    fn start(&self, task: &Task, excluded: bool) -> Result<Option<Progress<W>>> {
        let (model, case) =
            (&self.model, task.start.notes.case.as_ref().map(|(cases, case)| (&**cases, *case)));
        let (set, clock) = task.start.forms(&model.root, task.step.degree.into())?;
        let Clock::Crossings { count: Some(count @ 0..), level: None } = clock else {
            return Err(Error::rejected("clock", "a step follows the end"));
        };
        let modes = task.start.notes.switching[0].iter().flat_map(|named| &named.modes);
        let modes = modes.map(|mode| mode.as_ref().map(|mode| mode.0.clone())).collect();
        let mut progress = Progress { set, modes, crossings: count as u32, instant: None, race: None };
        let is_root = task.start.named.is_none();
        require(is_root || !excluded && !matches!(case, Some((Cases::Signs(_), _))), "origin", || {
            "only the initial set can be excluded, or divided by a sign".into()
        })?;
        if is_root {
            let mut start = Instant::initial(model.setting, progress.set.clone())?;
            if let Some((Cases::Signs(gap), sign)) = case {
                start.learn(model.setting, gap.clone(), sign)?;
            }
            if excluded {
                let ends = matches!(task.step.end, End::Finish { .. });
                return require(ends && model.excludes(&start)?, "given", || {
                    "it may hold on this set".into()
                })
                .map(|()| None);
            }
            self.arrive(&mut progress, model.start(start)?, task.options)?;
        }
        if let Some((Cases::Race(guards), case)) = case {
            progress.race = Some(Race::new(guards, case));
        }
        Ok(Some(progress))
    }

    fn stride(
        &self,
        task: &Task,
        (index, branching): (usize, &Branching),
        progress: &mut Progress<W>,
        last: &mut Option<(Key, Field<'a, W>)>,
    ) -> Result<()> {
        let (setting, precision, stride) =
            (self.model.setting, self.model.root.course.precision, &task.step.strides[index]);
        let (from, race) = (progress.instant.take().map(|(instant, _)| instant), progress.race.clone());
        let watched = branching.watched(setting, from.as_ref(), race.as_ref())?;
        let key = (progress.modes.clone(), branching.choices.clone(), watched);
        let (_, field) = &*match last.take().filter(|(known, _)| *known == key) {
            Some(same) => last.insert(same),
            None => last.insert((key.clone(), Field::new(setting, &key.0, (&key.1, key.2), precision)?)),
        };
        let start = branching.disturbed(field, &with_radii(&progress.set, &task.step.errors[index])?)?;
        let h = stride
            .h
            .as_ref()
            .filter(|h| h.0 > 0)
            .ok_or_else(|| Error::rejected("forward", "the length is not positive"))?;
        let (h, mut integrator) = (Ball::of(&h.0, precision)?, Integrator::new(&field.tape));
        integrator.enclose(&start, &h, stride.order.into(), &stride.slack)?;

        let assumed: Vec<_> = branching.guard.iter().chain(race.as_ref().map(|race| &race.other)).collect();
        let mut pipe = Flowpipe::new((field, &integrator), (&start, &h), (stride, branching), &assumed)?;
        pipe.from = from.as_ref();
        let truths = pipe.require()?;
        #[cfg(feature = "library")]
        task.options.show_stride(
            (0, task.number),
            (&integrator, &pipe.room),
            &Model::<W>::clock(progress.crossings),
            &h,
        )?;
        if let Some(Race { lead, .. }) = &race {
            let waits = branching.guard.is_none() && pipe.starts_below(lead)? && pipe.range(lead)?.high < 0;
            require(waits || branching.guard.as_ref() == Some(lead), "race", || {
                format!("{lead} may reach 0 before the guard")
            })?;
        }
        match &branching.guard {
            None => progress.set = pipe.image()?,
            Some(guard) => {
                let arrival = self.model.land(
                    (&pipe, &truths),
                    (guard, race.as_ref()),
                    (progress.modes.clone(), progress.crossings),
                )?;
                self.arrive(progress, arrival, task.options)?;
            }
        }
        Ok(())
    }

    fn step(&self, task: &Task) -> Result<Vec<Interval>> {
        let (model, step) = (&self.model, &task.step);
        let switching = task.start.notes.switching[1]
            .as_ref()
            .ok_or_else(|| Error::rejected("cover", "the step has no switching"))?;
        require(
            switching.strides.len() == step.strides.len() && step.errors.len() == step.strides.len(),
            "lengths",
            || "each stride needs its errors and its branching".into(),
        )?;
        let Some(mut progress) = self.start(task, switching.excluded)? else { return Ok(Vec::new()) };
        // Most strides follow the field of the one before.
        let mut field = None;
        for (index, branching) in switching.strides.iter().enumerate() {
            let outcome = self.stride(task, (index, branching), &mut progress, &mut field);
            outcome.map_err(|error| error.at(format_args!("stride {}", index + 1)))?;
        }
        require(progress.race.is_none(), "race", || "the step ends before its guard".into())?;
        let mut named =
            switching.modes.iter().enumerate().filter_map(|(i, mode)| Some((i, &mode.as_ref()?.0)));
        require(
            named.all(|(i, mode)| progress.modes.get(i).is_some_and(|own| own.as_ref() == Some(mode))),
            "modes",
            || "a named mode is not the one that the strides reach".into(),
        )?;
        let end = progress.instant.filter(|(_, ends)| *ends).map(|(instant, _)| instant);
        let clock = if end.is_some() { Clock::Ended } else { Model::<W>::clock(progress.crossings) };
        task.end(&model.root, (progress.set, &clock), |set| {
            let end =
                end.as_ref().ok_or_else(|| Error::rejected("clock", "the strides stop before the end"))?;
            model.finish(&Instant { set: set.to_vec(), ..end.clone() })
        })
    }
}

fn walk<W: Word>(
    setting: &Setting,
    precision: u32,
    reader: &mut Reader,
    options: &Options,
) -> Result<Conclusion> {
    let check = Check {
        model: Model::<W>::new(setting, precision)?,
        at_times: vec![Vec::new(); setting.times.len()].into(),
    };
    let mut walked = walk_by(&check.model.root, reader, options, |task| check.step(task))?;
    let Check { model, at_times } = check;
    let ranges = [
        walked.bounds.swap_remove(0),
        at_times.into_inner().unwrap_or_else(PoisonError::into_inner).concat(),
    ]
    .concat();
    require(ranges.len() == model.names.len(), "given", || {
        "every part of the initial set is excluded".into()
    })?;
    let bounds = report(&model.names, &ranges, &model.limits)?;
    Ok(Conclusion { text: String::new(), bounds, steps: walked.steps, strides: walked.strides })
}

/// Checks a statement whose clauses `reader` holds.
pub(crate) fn check(
    statement: &Statement,
    plan: &Plan,
    reader: &mut Reader,
    options: &Options,
) -> Result<Conclusion> {
    if !options.with_clauses {
        return Err(Error::Unreadable("the statement has clauses, which this program does not read".into()));
    }
    let clauses = reader.clauses().to_vec();
    let setting = Setting::new(statement, &clauses)?;
    let conclusion = match (reader.next_record()?, &statement.claim, plan) {
        (Some(Record::Switched), Claim::Flow(_), &Plan::Flow { precision })
        | (Some(Record::Switched), Claim::Poincare(_), &Plan::Poincare { precision }) => {
            let precision = options.raised(precision);
            match on_words(precision, options)? {
                #[cfg(feature = "words")]
                true => walk::<i64>(&setting, precision, reader, options),
                _ => walk::<rug::Integer>(&setting, precision, reader, options),
            }
        }
        (other, ..) => {
            reader.put_back(other);
            dispatch::check(&setting.inlined()?, plan, reader, options)
        }
    }?;
    for name in
        conclusion.bounds.iter().map(|bound| &bound.name).filter(|name| !setting.reported.contains(name))
    {
        let free = !setting.names.contains_key(name) && !setting.base.scope.names.contains_key(name);
        require(free, "bound names", || format!("{name} names both a bound and something else"))?;
    }
    Ok(Conclusion { text: setting.text() + &setting.claim_text().unwrap_or(conclusion.text), ..conclusion })
}
