//! The check of one step: its strides, and then its end.

use super::contain::{Frame, contain, named_forms};
use super::{goal::Goal, options::Options, pending::Pending, stride::Integrator};
use crate::error::{Result, require};
use crate::evidence::{Clock, End, Step, Stride};
use crate::feature::leaf;
use crate::form::{Form, for_each_leaf, with_radii};
use crate::number::{Interval, Word};

/// A step, with all that its check depends on.
pub(crate) struct Task<'a> {
    /// Its number, from 1.
    pub number: u64,
    pub start: Pending,
    pub step: Box<Step>,
    /// Whether the step states its errors. Only in format 1 does it not.
    pub states_errors: bool,
    /// The work that is allowed for everything up to this step.
    pub allowance: usize,
    pub options: &'a Options,
}

/// Widens `hull` to hold `bounds`. An empty list holds nothing.
pub(crate) fn include(hull: &mut Vec<Interval>, bounds: Vec<Interval>) {
    if hull.is_empty() {
        *hull = bounds;
    } else {
        hull.iter_mut().zip(&bounds).for_each(|(hull, bound)| *hull = hull.hull(bound));
    }
}

impl Task<'_> {
    /// Checks the step, and gives the bounds that it finishes with, if any.
    ///
    /// `watch` tests each enclosed stride and moves the clock, and `finish` tests each part of a final set.
    pub fn check<W: Word>(
        &self,
        goal: &impl Goal<W>,
        watch: impl Fn(&Integrator<W>, &Clock, &Stride) -> Result<Clock>,
        finish: impl Fn(&[Form<W>]) -> Result<Vec<Interval>>,
    ) -> Result<Vec<Interval>> {
        let (course, Step { strides, errors, .. }) = (goal.course(), &*self.step);
        require(errors.len() == strides.len() || !self.states_errors, "lengths", || {
            format!("{} strides, and errors for {}", strides.len(), errors.len())
        })?;
        let (mut set, mut clock) = self.start.forms(goal, self.step.degree.into())?;
        let mut integrator = Integrator::with_options(&course.tape, self.options);
        for (index, stride) in strides.iter().enumerate() {
            let mut advance = || {
                let (h, mut duration) = (course.length(&clock, stride)?, stride.duration.clone());
                if self.states_errors {
                    set = with_radii(&set, &errors[index])?;
                    #[cfg(feature = "poincare")]
                    duration.iter_mut().for_each(|stated| *stated = stated.per_error(&set));
                }
                integrator.enclose(&set, &h, stride.order.into(), &stride.slack)?;
                #[cfg(feature = "library")]
                self.show_stride((&integrator, set.iter().map(|_| rug::Rational::ZERO)), &clock, &h)?;
                clock = watch(&integrator, &clock, stride)?;
                integrator.image(&set, duration.as_ref())
            };
            set = advance().map_err(|error| error.at(format_args!("stride {}", index + 1)))?;
        }
        self.end(goal, (set, &clock), finish)
    }

    /// Checks the end of the step, whose strides lead to `set` at `clock`.
    pub fn end<W: Word>(
        &self,
        goal: &impl Goal<W>,
        (set, clock): (Vec<Form<W>>, &Clock),
        finish: impl Fn(&[Form<W>]) -> Result<Vec<Interval>>,
    ) -> Result<Vec<Interval>> {
        #[cfg(feature = "extended")]
        self.step.end.keeps_origin(goal)?;
        let (course, mut hull) = (goal.course(), Vec::new());
        match &self.step.end {
            End::Into { set: named, fresh, kept, inverse } => {
                let weaker = leaf!("poincare", Ok(clock.implies(&named.clock))) == Ok(true);
                require(named.clock == *clock || weaker, "clock", || {
                    "the strides reach another clock".into()
                })?;
                let named = named_forms(named, set.len(), course.precision)?;
                contain(&set, &named, Frame { fresh: *fresh, kept, inverse })?;
            }
            End::Saddle => leaf!("extended", goal.enter_saddle(self.start.root, &set, clock))?,
            End::Finish { landing, cuts } => {
                for_each_leaf(cuts, course.arrive(set, clock, landing)?, |leaf| {
                    let bounds = finish(leaf)?;
                    #[cfg(feature = "library")]
                    self.show_final(leaf, &bounds);
                    include(&mut hull, bounds);
                    Ok(())
                })?;
            }
        }
        Ok(hull)
    }
}
