//! Conditions of a flow that may hold with equality. `spec/invariants.md` gives the rule.

use std::collections::BTreeSet;

use super::journey::{Initial, Journey};
use crate::bundle::Reader;
use crate::error::{Error, Result, require};
use crate::evidence::invariant::{Invariant, Summand};
use crate::evidence::{Clock, Stride};
use crate::number::{Ball, Interval, Word, decimal};
use crate::statement::{Condition, Flow, Statement};
use crate::step::{Gap, Integrator, Options, Walked, walk_by};
use crate::system::{Dynamics, Scope, Term};
use crate::{limits, work};

/// What one way of writing a gap's rate asks of a stride.
#[derive(Default)]
struct Rate {
    /// The invariants that it uses.
    uses: BTreeSet<u16>,
    /// The watched factors that must not be negative.
    factors: Vec<usize>,
}

/// An invariant whose start and whose rates have been tested.
struct Compiled {
    gap: Gap,
    rates: Vec<Rate>,
    /// The gaps of `always` and of `finally` that it implies.
    shows: [Vec<usize>; 2],
}

/// The invariants of a flow claim.
pub struct Invariants {
    invariants: Vec<Compiled>,
    /// The output that is the first invariant's gap. The other gaps follow it, and then the factors.
    first: usize,
}

impl Invariant {
    fn gap(&self, scope: &mut Scope) -> Result<Term> {
        Ok(scope.compile(&self.sides[1])?.minus(&scope.compile(&self.sides[0])?))
    }

    /// The numbers of the gaps of `conditions` that this implies.
    fn shows(&self, conditions: &[Condition]) -> Vec<usize> {
        let gaps = conditions.iter().flat_map(|condition| {
            let (pairs, strict) = condition.sides();
            work::spend(pairs.concat().iter().map(|side| 10 + 10 * side.0.len()).sum());
            pairs.into_iter().map(move |pair| pair == self.sides.each_ref() && (self.strict || !strict))
        });
        gaps.enumerate().filter_map(|(number, implied)| implied.then_some(number)).collect()
    }
}

/// Premise: `summands` add up to the rate of gap `own`. Their factors join `watched` where their sign matters.
fn rate(
    dynamics: &mut Dynamics,
    (gaps, own): (&[Term], usize),
    summands: &[Summand],
    watched: &mut Vec<Term>,
) -> Result<Rate> {
    let (scope, mut rate) = (&mut dynamics.scope, Rate::default());
    let mut rest = scope.graph.derive(&gaps[own..=own], &dynamics.rates)?.swap_remove(0);
    for Summand { factor, root, gaps: used } in summands {
        let (factor, root) = (scope.compile(factor)?, scope.compile(root)?);
        let square = scope.graph.mul(&root, &root)?;
        let mut product = scope.graph.mul(&factor, &square)?;
        for &number in used {
            let unknown = || Error::rejected("lengths", format!("there is no invariant {number}"));
            product = scope.graph.mul(&product, gaps.get(usize::from(number)).ok_or_else(unknown)?)?;
        }
        rest = rest.plus_times(&product, &(-1).into());
        if !used.contains(&(own as u16)) {
            rate.uses.extend(used);
            rate.factors.push(watched.len());
            watched.push(factor);
        }
    }
    let equal = scope.graph.expand(&rest, &[])?.0.is_empty();
    require(equal, "rate", || "the summands do not add up to the rate of the gap".into())?;
    Ok(rate)
}

impl Invariants {
    /// The invariants, with a goal that also watches their gaps and factors.
    ///
    /// Premises: each invariant holds at the start, and each of its rates is right.
    pub fn new<W: Word>(
        statement: &Statement,
        claim: &Flow,
        precision: u32,
        listed: &[Invariant],
    ) -> Result<(Self, Journey<W>)> {
        limits::INVARIANTS.admit(listed.len())?;
        let mut invariants = Vec::new();
        let journey = Journey::watching(statement, claim, precision, |dynamics| {
            let mut initial = Initial::new(statement, dynamics, &claim.from, false)?.scope;
            let gaps = listed.iter().map(|invariant| invariant.gap(&mut dynamics.scope));
            let gaps = gaps.collect::<Result<Vec<_>>>()?;
            let mut watched = gaps.clone();
            for (number, invariant) in listed.iter().enumerate() {
                let Invariant { sides: [smaller, larger], strict, .. } = invariant;
                let text = format!("{smaller} {} {larger}", if *strict { "<" } else { "<=" });
                let (gap, at_start) = (Gap { text, strict: *strict }, invariant.gap(&mut initial)?);
                let least = initial.graph.least(&at_start, initial.inputs)?;
                require(gap.holds(&Interval::point(&least)), "start", || {
                    format!("the margin of {} may start at {}", gap.text, decimal::brief(&least))
                })?;
                let rates =
                    invariant.rates.iter().map(|sum| rate(dynamics, (&gaps, number), sum, &mut watched));
                let rates = rates.collect::<Result<_>>().map_err(|error| error.at(&gap.text))?;
                let shows = [&claim.always, &claim.finally].map(|conditions| invariant.shows(conditions));
                invariants.push(Compiled { gap, rates, shows });
                limits::CONDITIONS.admit(watched.len())?;
            }
            Ok(watched)
        })?;
        let always: usize = claim.always.iter().map(|condition| condition.sides().0.len()).sum();
        Ok((Self { first: journey.course.dimension + always, invariants }, journey))
    }

    /// The invariants that are not dropped, with their numbers.
    fn kept(&self, dropped: &BTreeSet<u16>) -> impl Iterator<Item = (u16, &Compiled)> {
        (0..).zip(&self.invariants).filter(move |(number, _)| !dropped.contains(number))
    }

    /// The gaps of `always` and of `finally` that the invariants imply, but for those that are dropped.
    pub fn shown(&self, dropped: &BTreeSet<u16>) -> [BTreeSet<usize>; 2] {
        [0, 1].map(|list| {
            let numbers = self.kept(dropped).flat_map(|(_, kept)| &kept.shows[list]);
            numbers.inspect(|_| work::spend(100)).copied().collect()
        })
    }

    /// The first invariant that an enclosed stride of length `h` is not shown to keep, and why.
    pub fn failure<W: Word>(
        &self,
        dropped: &BTreeSet<u16>,
        integrator: &Integrator<W>,
        (h, cuts): (&Ball<W>, &[u8]),
    ) -> Option<(u16, Error)> {
        let pushes_inward = |factor: &usize| {
            let sweep = integrator.sweep(self.first + factor);
            sweep.is_ok_and(|sweep| (&sweep.range() * &h.range()).low >= 0)
        };
        let applies = |rate: &Rate| {
            work::spend(20 * (1 + rate.uses.len()));
            rate.uses.is_disjoint(dropped) && rate.factors.iter().all(pushes_inward)
        };
        self.kept(dropped).filter(|(_, kept)| !kept.rates.iter().any(applies)).find_map(|(number, kept)| {
            Some((number, kept.gap.watch(integrator, self.first + usize::from(number), cuts).err()?))
        })
    }

    /// Checks that the next records deal with every orbit.
    pub(super) fn walk<W: Word>(
        &self,
        journey: &Journey<W>,
        reader: &mut Reader,
        options: &Options,
    ) -> Result<Walked> {
        let course = &journey.course;
        walk_by(journey, reader, options, |task| {
            let dropped = &task.start.notes.dropped;
            let [always, finally] = self.shown(dropped);
            let watch = |integrator: &Integrator<W>, clock: &Clock, stride: &Stride| {
                let failure =
                    self.failure(dropped, integrator, (&course.length(clock, stride)?, &stride.cuts));
                failure.map_or(Ok(()), |(_, error)| Err(error))?;
                course.watch_except(&always, integrator, clock, stride)
            };
            task.check(journey, watch, |set| journey.finish_except(&finally, set))
        })
    }
}
