//! The check of one step by the rules for switches.

use std::iter::Peekable;
use std::sync::PoisonError;
use std::sync::atomic::Ordering::Relaxed;

use rug::Rational;

use super::field::Field;
use super::flowpipe::Flowpipe;
use super::model::{Arrival, Model, Race};
use super::roots::Check;
use super::setting::Setting;
#[cfg(feature = "tubes")]
use super::tubes::Rules;
use super::view::Instant;
use crate::error::{Error, Result, require};
use crate::evidence::switching::{Branching, Cases, Choice};
#[cfg(feature = "tubes")]
use crate::evidence::tube::Tube;
use crate::evidence::{Clock, End};
use crate::form::{Form, with_radii};
use crate::number::{Interval, Word};
use crate::statement::Expr;
use crate::step::{Goal, Integrator, Task, include};
use crate::work;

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
    /// The values so far of what is bounded at all times.
    bounds: Vec<Interval>,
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
        let racing = race.iter().flat_map(|race| [&race.lead, &race.other]);
        let mut watched: Vec<_> = self.guard.iter().chain(facts).chain(racing).cloned().collect();
        let smooth = watched.iter().flat_map(Expr::names).all(|name| !setting.names.contains_key(name));
        require(smooth, "guard", || "it uses the name of a clause".into())?;
        watched.push(setting.end());
        watched.extend(setting.reported.iter().filter(|_| setting.forever).map(|name| Expr::name(*name)));
        Ok(watched)
    }
}

impl<'a, W: Word> Check<'a, W> {
    /// Adds to the bounds that hold at all times, if the claim has such.
    fn bound(&self, bounds: &mut Vec<Interval>, range: impl FnMut(&Expr) -> Result<Interval>) -> Result<()> {
        if self.model.setting.forever && !self.model.setting.settles {
            include(bounds, self.model.bounded.iter().map(range).collect::<Result<_>>()?);
        }
        Ok(())
    }

    fn bound_at(&self, bounds: &mut Vec<Interval>, instant: &Instant<W>) -> Result<()> {
        self.bound(bounds, |quantity| instant.view(self.model.setting, false)?.values(quantity))
    }

    fn arrive(&self, progress: &mut Progress<W>, arrival: Arrival<W>, task: &Task) -> Result<()> {
        let Arrival { settled, crossings, ends, times } = arrival;
        let instant = settled.instant;
        for time in times {
            let bounds = self.model.results(&instant)?.iter().map(Form::range).collect();
            include(&mut self.at_times.lock().unwrap_or_else(PoisonError::into_inner)[time], bounds);
        }
        #[cfg(feature = "library")]
        task.show_events(&settled.fired, [&progress.set, &instant.set]);
        let (set, modes) = (instant.set.clone(), instant.modes(self.model.setting));
        let mut bounds = std::mem::take(&mut progress.bounds);
        [&settled.before, &instant].into_iter().try_for_each(|state| self.bound_at(&mut bounds, state))?;
        *progress = Progress { set, modes, crossings, instant: Some((instant, ends)), race: None, bounds };
        Ok(())
    }

    /// The orbits at the start of a step, or `None` if it says that `given` excludes them.
    fn begin(&self, task: &Task, excluded: bool) -> Result<Option<Progress<W>>> {
        let (model, case) =
            (&self.model, task.start.notes.case.as_ref().map(|(cases, case)| (&**cases, *case)));
        let (set, clock) = task.start.forms(self, task.step.degree.into())?;
        let Clock::Crossings { count: Some(count @ 0..), level: None } = clock else {
            return Err(Error::rejected("clock", "a step follows the end"));
        };
        let modes = task.start.notes.switching[0].iter().flat_map(|named| &named.modes);
        let modes = modes.map(|mode| mode.as_ref().map(|mode| mode.0.clone())).collect();
        let mut progress =
            Progress { set, modes, crossings: count as u32, instant: None, race: None, bounds: Vec::new() };
        let is_root = task.start.named.is_none() && task.start.root == 0;
        #[cfg(feature = "forever")]
        if let Some((returns, cell)) =
            self.returns.as_ref().zip(task.start.root.checked_sub(1)).filter(|_| task.start.named.is_none())
        {
            progress.modes.clone_from(&returns.cells[cell].0.modes);
        }
        require(is_root || !excluded && !matches!(case, Some((Cases::Signs(_), _))), "origin", || {
            "only the initial set can be excluded, or divided by a sign".into()
        })?;
        if is_root {
            let mut start = Instant::initial(model.setting, progress.set.clone())?;
            if let Some((Cases::Signs(gap), sign)) = case {
                start.learn(model.setting, gap.clone(), sign)?;
            }
            if excluded {
                let holds = matches!(task.step.end, End::Finish { .. }) && model.excludes(&start)?;
                return require(holds, "given", || "it may hold on this set".into()).map(|()| None);
            }
            self.arrive(&mut progress, model.start(start)?, task)?;
        }
        if let Some((Cases::Race(guards), case)) = case {
            progress.race = Some(Race::new(guards, case));
        }
        Ok(Some(progress))
    }

    /// What the field of a stride with `branching` is made for.
    fn key(&self, progress: &Progress<W>, branching: &Branching) -> Result<Key> {
        let from = progress.instant.as_ref().map(|(instant, _)| instant);
        let watched = branching.watched(self.model.setting, from, progress.race.as_ref())?;
        Ok((progress.modes.clone(), branching.choices.clone(), watched))
    }

    /// Takes the next of `strides`, and those after it that follow the same field.
    fn strides<'b>(
        &self,
        task: &Task,
        strides: &mut Peekable<impl Iterator<Item = (usize, &'b Branching)>>,
        progress: &mut Progress<W>,
    ) -> Result<()> {
        let place = |index: usize| move |error: Error| error.at(format_args!("stride {}", index + 1));
        let Some(&(first, branching)) = strides.peek() else { return Ok(()) };
        let key = self.key(progress, branching).map_err(place(first))?;
        let field = Field::new(self.model.setting, &key.0, (&key.1, key.2.clone()), self.course().precision)
            .map_err(place(first))?;
        let mut integrator = Integrator::with_options(&field.tape, task.options);
        while let Some(next) = strides
            .next_if(|&(index, next)| index == first || self.key(progress, next).is_ok_and(|own| own == key))
        {
            self.stride(task, next, progress, (&field, &mut integrator)).map_err(place(next.0))?;
        }
        Ok(())
    }

    fn stride(
        &self,
        task: &Task,
        (index, branching): (usize, &Branching),
        progress: &mut Progress<W>,
        (field, integrator): (&Field<'a, W>, &mut Integrator<W>),
    ) -> Result<()> {
        let (precision, stride) = (self.course().precision, &task.step.strides[index]);
        let (from, race) = (progress.instant.take().map(|(instant, _)| instant), progress.race.clone());
        let start = branching.disturbed(field, &with_radii(&progress.set, &task.step.errors[index])?)?;
        let h = stride.forward(precision)?;
        integrator.enclose(&start, &h, stride.order.into(), &stride.slack)?;

        let assumed: Vec<_> = branching.guard.iter().chain(race.as_ref().map(|race| &race.other)).collect();
        let mut pipe = Flowpipe::new((field, integrator), (&start, &h), (stride, branching), &assumed)?;
        pipe.from = from.as_ref();
        let truths = pipe.require()?;
        self.bound(&mut progress.bounds, |quantity| pipe.range(quantity))?;
        #[cfg(feature = "library")]
        task.show_stride((integrator, pipe.room.iter()), &Model::<W>::clock(progress.crossings), &h)?;
        if let Some(Race { lead, .. }) = &race {
            let waits = branching.guard.is_none() && pipe.starts_below(lead)? && pipe.range(lead)?.high < 0;
            require(waits || branching.guard.as_ref() == Some(lead), "race", || {
                format!("{lead} may reach 0 before the guard")
            })?;
        }
        match &branching.guard {
            None => progress.set = pipe.image()?,
            Some(guard) => {
                let known = (progress.modes.clone(), progress.crossings);
                let arrival = self.model.land((&pipe, &truths), (guard, race.as_ref()), known)?;
                self.arrive(progress, arrival, task)?;
            }
        }
        Ok(())
    }

    #[cfg(feature = "tubes")]
    fn tube(&self, task: &Task, tube: &Tube, progress: &mut Progress<W>) -> Result<()> {
        let (setting, shape) = (self.model.setting, progress.set[0].shape());
        let is_alone = task.step.strides.is_empty()
            && progress.race.is_none()
            && !matches!(task.step.end, End::Into { fresh: true, .. });
        require(is_alone, "lengths", || "a step with a tube has strides, a race or a re-box".into())?;
        let watched = tube.branching.watched::<W>(setting, None, None)?;
        let field =
            Field::new(setting, &progress.modes, (&tube.branching.choices, watched), shape.precision)?;
        let before = task.start.notes.tube[0].as_deref().filter(|_| task.start.halvings.is_empty());
        let rules = Rules::new(&field, shape, tube)?;
        progress.set = rules.follow(&progress.set, (before, tube), |enclosed| {
            #[cfg(feature = "library")]
            task.show_segment(Model::<W>::clock(progress.crossings), &enclosed.hull[..tube.held.len()]);
            self.bound(&mut progress.bounds, |quantity| enclosed.watched.range(quantity))
        })?;
        progress.instant = None;
        self.segments.fetch_add(tube.segments.len() as u64, Relaxed);
        Ok(())
    }

    pub fn step(&self, task: &Task) -> Result<Vec<Interval>> {
        let (model, step) = (&self.model, &task.step);
        // Each part of a split set reads the same records again.
        work::spend(task.start.notes.words);
        work::within_allowance()?;
        let switching = task.start.notes.switching[1]
            .as_ref()
            .ok_or_else(|| Error::rejected("cover", "the step has no switching"))?;
        let fits = switching.strides.len() == step.strides.len() && step.errors.len() == step.strides.len();
        require(fits, "lengths", || "each stride needs its errors and its branching".into())?;
        let Some(mut progress) = self.begin(task, switching.excluded)? else { return Ok(Vec::new()) };
        #[cfg(feature = "tubes")]
        if let Some(tube) = &task.start.notes.tube[1] {
            self.tube(task, tube, &mut progress)?;
        }
        let mut strides = switching.strides.iter().enumerate().peekable();
        while strides.peek().is_some() {
            self.strides(task, &mut strides, &mut progress)?;
        }
        require(progress.race.is_none(), "race", || "the step ends before its guard".into())?;
        let mut named =
            switching.modes.iter().enumerate().filter_map(|(i, mode)| Some((i, &mode.as_ref()?.0)));
        let kept = named.all(|(i, mode)| progress.modes.get(i).is_some_and(|own| own.as_ref() == Some(mode)));
        require(kept, "modes", || "a named mode is not the one that the strides reach".into())?;
        #[cfg(feature = "forever")]
        if let (Some(returns), End::Finish { .. }) = (&self.returns, &step.end) {
            let target =
                task.start.notes.target.ok_or_else(|| Error::rejected("cover", "the step has no return"))?;
            let known = (&progress.modes[..], progress.instant.as_ref().map(|(instant, _)| instant));
            let added =
                task.end(self, (progress.set, &Clock::Ended), |set| returns.receive(target, set, known))?;
            include(&mut progress.bounds, added);
            return Ok(progress.bounds);
        }
        let end = progress.instant.filter(|(_, ends)| *ends).map(|(instant, _)| instant);
        let clock = if end.is_some() { Clock::Ended } else { Model::<W>::clock(progress.crossings) };
        let at_end = task.end(self, (progress.set, &clock), |set| {
            let end =
                end.as_ref().ok_or_else(|| Error::rejected("clock", "the strides stop before the end"))?;
            model.finish(&Instant { set: set.to_vec(), ..end.clone() })
        })?;
        include(&mut progress.bounds, at_end);
        Ok(progress.bounds)
    }
}
