//! Finding the next stride of a set: a free one, one that approaches a guard, or one that lands on it.

use std::collections::BTreeSet;
use std::rc::Rc;

use odecert_check::bundle::Stride;
use odecert_check::claims::models::{Arrival, Demand, Field, Instant, Model, Race};
use odecert_check::evidence::switching::{Branching, Cases, Choice};
use odecert_check::form::Form;
use odecert_check::number::Interval;
use odecert_check::statement::{Claim, Condition, Expr, Formula, Logic};
use odecert_check::{Error, Result};
use rug::Rational;

use super::choice::{choices, needs_review};
use super::enclosure::{Enclosure, Start};
use super::forever::Destination;
use super::plan::Plan;
use crate::search::approximate::Estimate;
use crate::search::trace::margin::{Margin, speeds};
use crate::search::trace::pace::Pace;

/// The premise of the demand that a flow does not pass its end or its next stop, which only the search makes.
pub const END: &str = "end";

/// The orbits of a set between two strides.
#[derive(Clone)]
pub struct Orbits<W> {
    pub set: Vec<Form<W>>,
    pub modes: Vec<Option<Rational>>,
    pub crossings: u32,
    /// The instant that they are at, if any.
    pub instant: Option<Instant<W>>,
    pub race: Option<Race>,
    /// Whether they have taken no stride yet, and are not yet divided by a sign.
    pub is_whole_root: bool,
    pub pace: Pace,
    /// That of the last stride.
    pub branching: Branching,
    /// Whether the last stride lined them up with a guard.
    pub is_aligned: bool,
    /// Whether their errors along the flow are moved into the time.
    pub keeps_phase: bool,
    /// The most that the next stride may be, if the same calls stay perturbed.
    pub longest: f64,
    /// A quantity that they are to land on where it rises to 0, on their way to a region.
    pub stop: Option<Expr>,
    /// The values of the reported quantities in the last stride, if the claim bounds them at all times.
    pub swept: Vec<Interval>,
}

/// Where a stride leads.
pub enum Outcome<W> {
    Image(Vec<Form<W>>),
    Arrival(Box<Arrival<W>>),
}

/// What to do next.
pub enum Next<W> {
    Take(Stride, Branching, Outcome<W>),
    Divide(Cases),
    /// To halve this symbol.
    Split(usize),
}

/// The search for strides.
pub struct Strider<'a, W> {
    pub model: &'a Model<'a, W>,
    /// Where the orbits of a flow without an end return to.
    pub destination: Option<&'a Destination<'a, W>>,
    /// The most that the gap of a perturbed call may move in a stride, over how far apart its orbits are.
    pub motion: f64,
    /// The end of the span, if the set is kept flat across the flow until then.
    pub flat_until: Option<f64>,
    /// The last field without a guard, and what it was made for.
    pub cached: Option<(Key, Rc<Field<'a, W>>)>,
}

type Key = (Vec<Option<Rational>>, Vec<(u32, Choice)>, Vec<Expr>);

impl<'a, W: Estimate> Strider<'a, W> {
    pub fn field(&mut self, orbits: &Orbits<W>, branching: &Branching) -> Result<Rc<Field<'a, W>>> {
        let setting = self.model.setting;
        let mut watched = branching.watched(setting, orbits.instant.as_ref(), orbits.race.as_ref())?;
        let end = match &setting.statement.claim {
            // Its gap is the quantity that ends the flow, which is watched.
            Claim::Flow(claim) if !setting.forever => {
                let mut sides = [Expr::name("t"), claim.until.clone()];
                sides.rotate_left(usize::from(setting.direction < 0));
                Some(sides)
            }
            _ => orbits.stop.clone().map(|stop| [stop, Expr::number(0)]),
        };
        watched.extend(orbits.stop.iter().map(|stop| stop.minus(&Expr::number(0))));
        let key = (orbits.modes.clone(), branching.choices.clone(), watched);
        if let Some((_, field)) = self.cached.as_ref().filter(|(known, _)| *known == key) {
            return Ok(field.clone());
        }
        let mut field =
            Field::new(setting, &key.0, (&key.1, key.2.clone()), orbits.set[0].shape().precision)?;
        if let Some([larger, smaller]) = end {
            let formula = Formula(vec![Logic::Compare(Condition::AtLeast(larger, smaller)), Logic::Not]);
            field.demands.push(Demand { premise: END, formula, number: 0 });
        }
        let field = Rc::new(field);
        if branching.guard.is_none() {
            self.cached = Some((key, field.clone()));
        }
        Ok(field)
    }

    /// The next stride from `start`, which is that of `orbits`, and no longer than `longest`. `margin` counts it.
    pub fn next(
        &mut self,
        orbits: &mut Orbits<W>,
        (start, margin): (&Start<W>, &mut Margin),
        longest: f64,
    ) -> Result<Next<W>> {
        let setting = self.model.setting;
        let here = orbits.instant.clone().unwrap_or_else(|| Instant {
            set: start.set.to_vec(),
            exact: orbits.modes.clone(),
            facts: Vec::new(),
        });
        let (mut branching, mut perturb) = (orbits.branching.clone(), BTreeSet::new());
        let rechoose = |branching: &mut Branching, perturb: &BTreeSet<usize>| {
            let chosen = choices(setting, &here, perturb)?;
            if chosen != branching.choices {
                (branching.choices, branching.ranges) = (chosen, Vec::new());
            }
            Ok::<_, Error>(())
        };
        if orbits.instant.is_some() || needs_review(setting, &branching.choices) {
            rechoose(&mut branching, &perturb)?;
        }
        if branching.choices != orbits.branching.choices {
            orbits.longest = f64::INFINITY;
        }
        branching.guard = None;
        let (mut cap, mut natural, mut failure) = (longest.min(orbits.longest), None, None);
        for _ in 0..200 {
            let (field, mut pace) = (self.field(orbits, &branching)?, orbits.pace.clone());
            let enclosure = Enclosure::new(&field, start, (&mut pace, cap), branching)?;
            // Only a stride that no guard has cut short says how long the next may be.
            let natural = *natural.get_or_insert_with(|| {
                orbits.pace = pace;
                enclosure.h
            });
            let plan = self.plan(orbits, start, &enclosure, natural)?;
            let h = enclosure.h;
            if let Plan::Done(Next::Take(stride, ..)) = &plan {
                let (shape, stated) = (start.set[0].shape(), stride.h.as_ref().map_or(0.0, |h| h.0.to_f64()));
                margin.follow((shape, stated), stride.duration.as_ref(), || {
                    speeds(&enclosure.integrator, start.set.len(), h)
                });
            }
            branching = enclosure.branching;
            let landed = branching.guard.take();
            cap = match plan {
                Plan::Done(next) => {
                    let is_perturbed = branching.choices.iter().any(|(_, choice)| choice.perturbed);
                    orbits.longest = if is_perturbed && landed.is_none() { 4.0 * h } else { f64::INFINITY };
                    return Ok(next);
                }
                Plan::Shorten(share) if share * h < start.shortest => break,
                Plan::Shorten(share) => share * h,
                Plan::Retreat(error)
                    if h < start.shortest || failure.as_ref().is_some_and(|(_, first)| h < 1e-4 * first) =>
                {
                    return Err(error);
                }
                Plan::Retreat(error) => {
                    failure.get_or_insert((error, h));
                    h / 2.0
                }
                Plan::Perturb(clause) => {
                    perturb.insert(clause);
                    rechoose(&mut branching, &perturb)?;
                    natural
                }
                Plan::Land(guard, share)
                    if landed.is_none() || share * h < 4.0 * natural && h > 0.99 * cap =>
                {
                    branching.guard = Some(guard);
                    share * h
                }
                Plan::Land(..) => {
                    return Err(Error::rejected(
                        "guard",
                        "the set takes too long to pass a switch or an event",
                    ));
                }
            };
        }
        Err(failure
            .map_or(Error::rejected("guard", "no stride gets past a switch or an event"), |(error, _)| error))
    }
}
