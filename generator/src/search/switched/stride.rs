//! Finding the next stride of a set: a free one, one that approaches a guard, or one that lands on it.

use std::collections::BTreeSet;
use std::rc::Rc;

use odecert_check::bundle::Stride;
use odecert_check::claims::models::{Arrival, Demand, Field, Flowpipe, Instant, Model, Race, Signs, Truth};
use odecert_check::evidence::switching::{Branching, Cases, Choice};
use odecert_check::form::Form;
use odecert_check::statement::{Call, Claim, Clause, Condition, Expr, Formula, Logic};
use odecert_check::{Error, Result};
use rug::Rational;

use super::choice::{choices, needs_review};
use super::contact::Contact;
use super::enclosure::{Enclosure, Start};
use super::lineup::{Lineup, lineup};
use crate::search::approximate::{Estimate, log_rational, size};
use crate::search::trace::pace::Pace;

/// The premise of the demand that a flow does not pass its end, which only the search makes.
const END: &str = "end";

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
    /// The most that the next stride may be, if the same calls stay perturbed.
    pub longest: f64,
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

/// What the enclosure of one try suggests.
enum Plan<W> {
    Done(Next<W>),
    /// A stride of this share of the length.
    Shorten(f64),
    /// The same, but the failure stands if the strides get far shorter.
    Retreat(Error),
    /// To perturb the call of this clause.
    Perturb(usize),
    /// A stride of this share that lands on this guard.
    Land(Expr, f64),
}

/// The search for strides.
pub struct Strider<'a, W> {
    pub model: &'a Model<'a, W>,
    /// The most that the gap of a perturbed call may move in a stride, over how far apart its orbits are.
    pub motion: f64,
    /// The last field without a guard, and what it was made for.
    pub cached: Option<(Key, Rc<Field<'a, W>>)>,
}

type Key = (Vec<Option<Rational>>, Vec<(u32, Choice)>, Vec<Expr>);

impl<'a, W: Estimate> Strider<'a, W> {
    fn field(&mut self, orbits: &Orbits<W>, branching: &Branching) -> Result<Rc<Field<'a, W>>> {
        let setting = self.model.setting;
        let watched = branching.watched(setting, orbits.instant.as_ref(), orbits.race.as_ref())?;
        let key = (orbits.modes.clone(), branching.choices.clone(), watched);
        if let Some((_, field)) = self.cached.as_ref().filter(|(known, _)| *known == key) {
            return Ok(field.clone());
        }
        let mut field =
            Field::new(setting, &key.0, (&key.1, key.2.clone()), orbits.set[0].shape().precision)?;
        if let Claim::Flow(claim) = &setting.statement.claim {
            // Its gap is the quantity that ends the flow, which is watched.
            let mut sides = [Expr::name("t"), claim.until.clone()];
            sides.rotate_left(usize::from(setting.direction < 0));
            let [larger, smaller] = sides;
            let formula = Formula(vec![Logic::Compare(Condition::AtLeast(larger, smaller)), Logic::Not]);
            field.demands.push(Demand { premise: END, formula, number: 0 });
        }
        let field = Rc::new(field);
        if branching.guard.is_none() {
            self.cached = Some((key, field.clone()));
        }
        Ok(field)
    }

    /// The next stride from `start`, which is that of `orbits`, and no longer than `longest`.
    pub fn next(&mut self, orbits: &mut Orbits<W>, start: &Start<W>, longest: f64) -> Result<Next<W>> {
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

    fn plan(
        &self,
        orbits: &mut Orbits<W>,
        start: &Start<W>,
        enclosure: &Enclosure<W>,
        natural: f64,
    ) -> Result<Plan<W>> {
        let pipe = enclosure.pipe(start, &enclosure.stride)?;
        if let Some(guard) = &enclosure.branching.guard {
            return self.land(orbits, (enclosure, &pipe), guard);
        }
        if let Some(share) = self.accurate_share(start, enclosure, &pipe)? {
            return Ok(Plan::Shorten(share));
        }
        let Some((demand, contact, error)) = self.obstacle(orbits, enclosure, &pipe)? else {
            match lineup(enclosure, start, &pipe)?.filter(|_| enclosure.h > 0.7 * natural) {
                Some(Lineup::StopShort) => return Ok(Plan::Shorten(0.5)),
                Some(Lineup::Split(symbol)) if orbits.race.is_none() => {
                    return Ok(Plan::Done(Next::Split(symbol)));
                }
                Some(Lineup::Shift(stride)) => {
                    let shifted = enclosure.pipe(start, &stride)?;
                    if self.obstacle(orbits, enclosure, &shifted)?.is_none() {
                        return Ok(Plan::Done(Next::Take(
                            stride,
                            enclosure.branching.clone(),
                            Outcome::Image(shifted.image()?),
                        )));
                    }
                }
                _ => {}
            }
            orbits.is_aligned = false;
            return Ok(Plan::Done(Next::Take(
                enclosure.stride.clone(),
                enclosure.branching.clone(),
                Outcome::Image(pipe.image()?),
            )));
        };
        let is_branch = demand.premise == "branch";
        let Some(contact) = contact else {
            return if is_branch { Ok(Plan::Perturb(demand.number)) } else { Err(error) };
        };
        if demand.premise == "always" {
            let at = |end: usize| demand.formula.truth(|gap| Ok(Signs::within(&pipe.ends(gap)?[end], false)));
            let others_hold = enclosure
                .field
                .demands
                .iter()
                .all(|other| other.premise == "always" || pipe.meet(other).is_ok());
            if others_hold && at(1)? != Truth::True && (at(1)? == Truth::False || enclosure.h < natural / 3.0)
            {
                return Err(error);
            }
            if demand.formula.gaps()?.len() == 1
                || !contact.is_monotone
                || contact.first.is_none_or(|first| first == 0.0)
            {
                return Ok(Plan::Retreat(error));
            }
            // Alternatives mostly overlap, so a landing between them is the last resort.
            if enclosure.h > natural / 20.0 && !orbits.is_aligned {
                return Ok(Plan::Shorten(0.5));
            }
        }
        let Some(first) = contact.first else { return Ok(Plan::Shorten(0.5)) };
        if let Some(last) = contact.last.filter(|last| {
            *last < 0.2 && last * enclosure.h > start.shortest && (first > 0.0 || !contact.is_monotone)
        }) {
            return Ok(Plan::Shorten(3.0 * last));
        }
        let guard = contact.guard(enclosure).filter(|_| contact.is_monotone);
        let guard = orbits
            .race
            .as_ref()
            .filter(|_| demand.premise == "race")
            .map(|race| race.lead.clone())
            .filter(|_| guard.is_some())
            .or(guard);
        if first == 0.0 {
            let after =
                start.instant.map(|instant| instant.after(self.model.setting, &contact.gap)).transpose()?;
            let side_is_known = after.is_some_and(|after| after.sign().is_some());
            return Ok(match (guard, contact.last) {
                (Some(guard), Some(last)) if side_is_known => Plan::Land(guard, 1.25 * last),
                (None, _) if side_is_known && !contact.is_monotone => Plan::Shorten(0.5),
                _ if is_branch => Plan::Perturb(demand.number),
                (Some(guard), _) if orbits.is_whole_root => Plan::Done(Next::Divide(Cases::Signs(guard))),
                (Some(_), _) => return Err(error),
                (None, _) => Plan::Retreat(error),
            });
        }
        let Some(guard) = guard else {
            let grazes = first * enclosure.h < 1e-3 * natural && enclosure.h < 0.1 * natural;
            return Ok(match first * enclosure.h {
                _ if is_branch && (grazes || contact.guard(enclosure).is_none()) => {
                    Plan::Perturb(demand.number)
                }
                near if near < start.shortest => return Err(error),
                _ => Plan::Shorten((0.7 * first).min(0.5)),
            });
        };
        self.approach(orbits, (start, enclosure, natural), (&demand, &contact, guard))
    }

    /// The next move towards a guard that every orbit is heading for.
    fn approach(
        &self,
        orbits: &mut Orbits<W>,
        (start, enclosure, natural): (&Start<W>, &Enclosure<W>, f64),
        (demand, contact, guard): (&Demand, &Contact, Expr),
    ) -> Result<Plan<W>> {
        // A landing's error is the product of its distance and the change of the rates over it.
        let near = libm::exp2(-f64::from(start.tuning.precision) / 2.0 - 3.0) * natural / enclosure.h;
        let first = contact.first.unwrap_or(0.0);
        match contact.last {
            Some(last) if last < near || orbits.is_aligned && last * enclosure.h < 0.05 * natural => {
                return Ok(Plan::Land(guard, 1.25 * last));
            }
            Some(last) if last - first < near / 16.0 => {
                return Ok(Plan::Shorten(first * (1.0 - 1e-12) - 4.0 * (last - first).min(first / 8.0)));
            }
            _ => {}
        }
        let Some((stride, is_whole)) = contact.aligned(enclosure, start)? else {
            return Ok(contact
                .last
                .map_or(Plan::Shorten(0.5 * first), |last| Plan::Land(guard, 1.25 * last)));
        };
        let pipe = enclosure.pipe(start, &stride)?;
        let Some((other, rival, error)) = self.obstacle(orbits, enclosure, &pipe)? else {
            orbits.is_aligned = is_whole;
            return Ok(Plan::Done(Next::Take(
                stride,
                enclosure.branching.clone(),
                Outcome::Image(pipe.image()?),
            )));
        };
        // A stride that stops before the first orbit arrives needs no second thought.
        if first > 0.3 && contact.last.is_none_or(|last| last - first < first) {
            return Ok(Plan::Shorten(0.8 * first));
        }
        self.rivalry(orbits, enclosure, (demand, guard), (&other, rival, error))
    }

    /// What to do if some orbits meet the demand `other` on their way to `guard`.
    fn rivalry(
        &self,
        orbits: &Orbits<W>,
        enclosure: &Enclosure<W>,
        (demand, guard): (&Demand, Expr),
        (other, rival, error): (&Demand, Option<Contact>, Error),
    ) -> Result<Plan<W>> {
        let rival = rival
            .filter(|rival| rival.is_monotone && rival.first.is_some())
            .and_then(|rival| rival.guard(enclosure));
        Ok(match rival {
            Some(_) if other.premise == "branch" => Plan::Perturb(other.number),
            Some(_) if demand.premise == "branch" => Plan::Perturb(demand.number),
            Some(rival) if other.premise != "always" && orbits.race.is_none() => {
                Plan::Done(Next::Divide(Cases::Race([guard, rival])))
            }
            _ => Plan::Retreat(error),
        })
    }

    fn land(
        &self,
        orbits: &mut Orbits<W>,
        (enclosure, pipe): (&Enclosure<W>, &Flowpipe<W>),
        guard: &Expr,
    ) -> Result<Plan<W>> {
        if let Some((other, rival, error)) = self.obstacle(orbits, enclosure, pipe)? {
            let own = Demand { premise: "guard", ..other.clone() };
            return match self.rivalry(orbits, enclosure, (&own, guard.clone()), (&other, rival, error))? {
                Plan::Retreat(_) if other.premise == "branch" => Ok(Plan::Perturb(other.number)),
                Plan::Retreat(error) => Err(error),
                plan => Ok(plan),
            };
        }
        let [_, end] = pipe.ends(guard)?;
        if end.low.clone() * 64 <= end.high {
            return Ok(Plan::Land(guard.clone(), 1.5));
        }
        if orbits.race.as_ref().is_some_and(|race| race.lead != *guard) {
            return Err(Error::rejected(
                "race",
                "the orbits of the set meet three switches or events at once",
            ));
        }
        let state = (orbits.modes.clone(), orbits.crossings);
        let arrival = self.model.land((pipe, &pipe.require()?), (guard, orbits.race.as_ref()), state)?;
        orbits.is_aligned = false;
        Ok(Plan::Done(Next::Take(
            enclosure.stride.clone(),
            enclosure.branching.clone(),
            Outcome::Arrival(arrival.into()),
        )))
    }

    /// The demand that fails soonest, with the gap that is to blame and the failure.
    fn obstacle(
        &self,
        orbits: &Orbits<W>,
        enclosure: &Enclosure<W>,
        pipe: &Flowpipe<W>,
    ) -> Result<Option<(Demand, Option<Contact>, Error)>> {
        let mut found = Vec::new();
        if let Some(race) = orbits.race.as_ref().filter(|_| enclosure.branching.guard.is_none())
            && pipe.range(&race.lead)?.high >= 0
        {
            let demand = Demand {
                premise: "race",
                formula: Condition::Less(race.lead.clone(), Expr::number(0)).into(),
                number: 0,
            };
            let error = Error::rejected("race", "the orbits of the set meet two events at once");
            found.push((demand, Some(Contact::new(enclosure, pipe, &race.lead)?), error));
        }
        for demand in &enclosure.field.demands {
            if let Err(error) = pipe.meet(demand) {
                error.premise().ok_or_else(|| error.clone())?;
                found.push((demand.clone(), Contact::of_demand(enclosure, pipe, demand)?, error));
            }
        }
        // Of demands that fail together, such as an event and a condition on one gap, the first listed leads.
        let when =
            |contact: &Option<Contact>| contact.as_ref().map_or(0.0, |contact| contact.first.unwrap_or(2.0));
        let soonest = found.iter().map(|(_, contact, _)| when(contact)).fold(f64::MAX, f64::min);
        found.retain(|(_, contact, _)| when(contact) <= soonest * (1.0 + 1e-9));
        Ok(found
            .into_iter()
            .min_by_key(|(demand, ..)| (demand.premise == "always", demand.premise == "branch")))
    }

    /// The share of the stride to take instead, if its perturbed calls lose more than they need to.
    fn accurate_share(
        &self,
        start: &Start<W>,
        enclosure: &Enclosure<W>,
        pipe: &Flowpipe<W>,
    ) -> Result<Option<f64>> {
        let (setting, mut share) = (self.model.setting, 1.0f64);
        let tolerance =
            libm::exp2(-start.tuning.accuracy) * size(&start.set[..setting.statement.ode.len()], 0).max(1e-3);
        for (k, &(clause, branch)) in enclosure.field.disturbances.iter().enumerate() {
            match &setting.clauses[clause] {
                Clause::Call(Call::Exprel(x)) => {
                    let is_lossy = log_rational(&pipe.disturbance(k)?.width()) > 4.0 - start.tuning.accuracy;
                    if is_lossy && Contact::new(enclosure, pipe, x)?.motion(1.0) > self.motion {
                        share = share.min(0.6);
                    }
                }
                Clause::Call(call) if enclosure.effect > tolerance => {
                    let mut needed = 1.0f64;
                    for gap in call.condition(branch).gaps()? {
                        if pipe.ends(&gap)?[0].excludes_zero() && pipe.range(&gap)?.excludes_zero() {
                            continue;
                        }
                        let contact = Contact::new(enclosure, pipe, &gap)?;
                        while contact.motion(needed) > self.motion && needed > 1e-30 {
                            needed *= 0.8;
                        }
                    }
                    // The range of a disturbance shrinks with the stride, and so the gap's motion may.
                    let needed = needed.max(libm::sqrt(needed) / 4.0);
                    // The effect falls at least as fast as the length does.
                    share = share.min(needed.max(0.5 * libm::sqrt(tolerance / enclosure.effect)));
                }
                _ => {}
            }
        }
        Ok((share < 0.7 && share * enclosure.h > start.shortest).then_some(share))
    }
}
