//! The smooth equations that a stride follows, what it must show, and how far it may be from the true ones.

use rug::Rational;

use super::lower::Lower;
use super::setting::Setting;
use crate::claims::signs::{Signs, Truth};
use crate::error::{Error, Result, require};
use crate::evidence::switching::Choice;
use crate::form::Form;
use crate::number::{Ball, Interval, Word};
use crate::statement::{Call, Claim, Condition, Expr, Formula, Logic};
use crate::step::Integrator;
use crate::system::{Scope, Tape, Term};
use crate::{limits, work};

/// A formula that a stride must show to be true, or under the premises `events` and `transversal` not to turn true.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Demand {
    pub premise: &'static str,
    pub formula: Formula,
    /// The number of the call's clause, or of the event.
    pub number: usize,
}

impl Demand {
    /// Whether it must hold in a neighbourhood of the solutions.
    pub fn is_open(&self) -> bool {
        matches!(self.premise, "branch" | "transversal")
    }

    /// Its truth, where `signs` gives those of a gap, or with `true` those in a neighbourhood. Premise: it is met.
    pub fn meet(&self, signs: impl Fn(&Expr, bool) -> Result<Signs>) -> Result<Truth> {
        let Self { premise, formula, number } = self;
        let truth = formula.truth(|gap| signs(gap, self.is_open()))?;
        require(self.is_met_by(truth), premise, || match *premise {
            "events" => format!("event {} may fire, as {formula} may turn true", number + 1),
            "transversal" => format!("{formula} may turn true"),
            _ => format!("{formula} is not shown"),
        })?;
        Ok(truth)
    }

    /// Whether it is enough to know this of its formula.
    pub fn is_met_by(&self, truth: Truth) -> bool {
        let is_quiet = matches!(truth, Truth::False | Truth::Falling);
        truth == Truth::True || is_quiet && matches!(self.premise, "events" | "transversal")
    }
}

/// A branch of each call, with the disturbances as further components that rest.
pub struct Field<'a, W> {
    /// The statement.
    pub setting: &'a Setting<'a>,
    /// The terms of the branch.
    pub scope: Scope,
    /// The rate of each component.
    pub rates: Vec<Term>,
    /// The clause and the branch of each disturbance.
    pub disturbances: Vec<(usize, i64)>,
    /// What a stride must show. Those of the events come first.
    pub demands: Vec<Demand>,
    /// The watched quantities, each with its term and whether that is free of disturbances.
    pub gaps: Vec<(Expr, Term, bool)>,
    /// Its outputs are the state, the disturbances, the gaps, and then the rates of the gaps.
    pub tape: Tape<W>,
    /// Whether each component's rate is a number.
    pub(super) steady: Vec<bool>,
    /// Whether it is affine in the disturbances.
    affine: Vec<bool>,
    /// From a point and a direction: the rates of the state and the watched outputs, their slopes, and the rates of
    /// the first slopes.
    tangent: Tape<W>,
}

struct Builder<'a, 'b> {
    setting: &'a Setting<'a>,
    scope: Scope,
    depth: usize,
    choices: &'b [(u32, Choice)],
    disturbances: Vec<(usize, i64)>,
    demands: Vec<Demand>,
    wanted: Vec<Expr>,
}

impl<'a> Lower<'a> for Builder<'a, '_> {
    fn parts(&mut self) -> (&'a Setting<'a>, &mut Scope, &mut usize) {
        (self.setting, &mut self.scope, &mut self.depth)
    }

    fn choose(&mut self, clause: usize, call: &Call) -> Result<Choice> {
        work::spend(self.choices.len());
        let listed = self.choices.iter().find(|(number, _)| *number as usize == clause);
        let choice = listed.map_or(Choice::default(), |(_, choice)| *choice);
        // Even a condition that is not tested must be defined.
        let formula = call.condition(choice.branch);
        self.wanted.extend(formula.gaps()?);
        let demand = Demand { premise: "branch", formula, number: clause };
        self.demands.extend((!choice.perturbed).then_some(demand));
        Ok(choice)
    }

    fn disturb(&mut self, clause: usize, branch: i64) -> Result<Term> {
        self.wanted.extend(self.setting.bounding(clause, branch));
        self.disturbances.push((clause, branch));
        self.scope.fresh()
    }
}

/// How far the solutions can be from the smooth ones.
pub struct Deviation {
    /// For each component, the most within the stride.
    pub within: Vec<Rational>,
    /// For each component, the most at its end.
    pub at_end: Vec<Rational>,
    /// For each rate of the state and each watched output, the most by which it differs.
    pub(super) spread: Vec<Rational>,
    /// For each of these, its values on the box of all solutions.
    pub(super) values: Vec<Interval>,
}

impl<'a, W: Word> Field<'a, W> {
    /// The field with these exact `modes` and `choices`, which also watches the quantities `more`.
    pub fn new(
        setting: &'a Setting<'a>,
        modes: &[Option<Rational>],
        (choices, more): (&[(u32, Choice)], Vec<Expr>),
        precision: u32,
    ) -> Result<Self> {
        let zero = || Expr::number(0);
        let events = setting.events.iter().map(|event| ("events", event.when.clone()));
        let section = matches!(setting.statement.claim, Claim::Poincare(_));
        let section = section.then(|| ("transversal", Condition::AtLeast(setting.end(), zero()).into()));
        let is_not = |time| Formula(vec![Logic::Unequal(setting.passing(time), zero())]);
        let times = setting.times.iter().map(|time| ("at", is_not(time)));
        let always = setting.conditions[1].iter().map(|condition| ("always", condition.clone()));
        let demands = events.chain(section).chain(times).chain(always).enumerate();
        let demands: Vec<_> =
            demands.map(|(number, (premise, formula))| Demand { premise, formula, number }).collect();
        let gaps = demands.iter().map(|demand| demand.formula.gaps()).collect::<Result<Vec<_>>>()?;
        let (scope, wanted) = (setting.scope(modes), [gaps.concat(), more].concat());
        let mut builder =
            Builder { setting, scope, depth: 0, choices, disturbances: Vec::new(), demands, wanted };

        let n = setting.base.state.len();
        let rates = (0..n).map(|i| builder.rate(i)).collect::<Result<Vec<_>>>()?;
        let mut gaps: Vec<(Expr, Term, bool)> = Vec::new();
        while let Some(gap) = builder.wanted.pop() {
            work::spend(gaps.len() * gap.bytes() / 16);
            if gaps.iter().all(|(known, ..)| *known != gap) {
                gaps.push((gap.clone(), builder.term(&gap)?, true));
                limits::CONDITIONS.admit(gaps.len() / 4)?;
            }
        }
        let Builder { mut scope, disturbances, demands, .. } = builder;
        let dimension = scope.inputs;
        let state = (0..dimension).map(|i| scope.graph.input(i)).collect::<Result<Vec<_>>>()?;
        let terms: Vec<_> = gaps.iter().map(|(_, term, _)| term.clone()).collect();
        for disturbance in n..dimension {
            let slopes = scope.graph.partial(&terms, disturbance)?;
            gaps.iter_mut().zip(slopes).for_each(|((.., free), slope)| *free &= slope.0.is_empty());
        }
        let watched = [terms.clone(), scope.graph.derive(&terms, &rates)?].concat();
        let tape = Tape::new(scope.graph.clone(), &[&state[..], &watched].concat(), &rates, precision)?;

        let (mut graph, mut outputs) = (scope.graph.clone(), [&rates[..], &watched].concat());
        let mut affine = vec![true; n];
        if !disturbances.is_empty() {
            let direction = (dimension..2 * dimension).map(|i| graph.input(i)).collect::<Result<Vec<_>>>()?;
            let slopes = graph.derive(&outputs, &direction)?;
            for disturbance in n..dimension {
                let effects = graph.partial(&rates, disturbance)?;
                let curvatures =
                    graph.derive(&effects, &[&vec![Term::default(); n], &direction[n..]].concat())?;
                for (affine, curvature) in affine.iter_mut().zip(curvatures) {
                    *affine &= curvature.0.is_empty();
                }
            }
            let turns = graph.derive(&slopes[..n], &rates)?;
            outputs.extend([slopes, turns].concat());
        }
        let tangent = Tape::new(graph, &outputs, &[], precision)?;
        let steady = rates.iter().map(|rate| rate.rational().is_some()).collect();
        Ok(Self { setting, scope, rates, disturbances, demands, gaps, tape, steady, affine, tangent })
    }

    /// Premise: each disturbance lies strictly within the range `stated`, where `range` bounds each gap.
    pub(super) fn require_disturbances(
        &self,
        stated: &[Form<W>],
        range: impl Fn(&Expr) -> Result<Interval>,
    ) -> Result<()> {
        self.disturbances.iter().zip(stated).try_for_each(|(&(clause, branch), stated)| {
            let (found, stated) = (self.setting.disturbance(clause, branch, &range)?, stated.range());
            require(stated.low < found.low && found.high < stated.high, "disturbance", || {
                format!("that of clause {} ranges over {found}, past {stated}", clause + 1)
            })
        })
    }

    /// The position of a watched quantity among the gaps.
    pub fn position(&self, gap: &Expr) -> Result<usize> {
        work::spend(self.gaps.len() * gap.bytes() / 16);
        let position = self.gaps.iter().position(|(known, ..)| known == gap);
        position.ok_or_else(|| Error::rejected("branch", format!("{gap} is not watched")))
    }

    /// The deviation in a stride of length `h` that `integrator` has enclosed, if it is within `room` throughout.
    pub fn deviation(&self, integrator: &Integrator<W>, h: &Ball<W>, room: &[Rational]) -> Result<Deviation> {
        let (n, m) = (self.steady.len(), self.disturbances.len());
        let precision = integrator.series(0).shape().precision;
        let around = |radius: &Rational| Interval::around(&Rational::new(), radius);
        let mut points = (0..n + m).map(|i| Ok(integrator.sweep(i)?.range())).collect::<Result<Vec<_>>>()?;
        points.iter_mut().zip(room).take(n).for_each(|(range, room)| *range = range.widened(room));
        let along = |direction: Vec<Interval>| -> Result<Vec<Interval>> {
            let outputs = self.tangent.over(&[&points[..], &direction].concat(), precision)?;
            outputs.iter().map(|output| Ok(output.ball(0)?.range())).collect()
        };
        let length = h.range().magnitude();
        let still = |count| std::iter::repeat_n(Interval::point(0), count);
        let mut values = along(room.iter().take(n).map(around).chain(still(m)).collect())?;
        let slopes = values.split_off(n + 2 * self.gaps.len());
        let mut spread: Vec<_> = slopes.iter().map(Interval::magnitude).collect();
        spread.resize(values.len(), Rational::new());
        let (mut within, mut at_end) = (spread[..n].to_vec(), spread[..n].to_vec());
        for (k, point) in points.iter().enumerate().skip(n) {
            let radius = Interval::point(point.width() / 2);
            let effects = along(still(k).chain([radius]).chain(still(n + m - k - 1)).collect())?
                .split_off(values.len());
            spread.iter_mut().zip(&effects).for_each(|(spread, effect)| *spread += effect.magnitude() * 2);
            for (i, effect) in effects.iter().take(n).enumerate() {
                // What counts is how the effect varies along one solution, and not across the set.
                let turn = effects[values.len() + i].magnitude() * &length;
                let variation: Rational =
                    if self.affine[i] { effect.width().min(turn) } else { effect.width() } / 2;
                within[i] += effect.magnitude() / 2 + &variation;
                at_end[i] += variation;
            }
        }
        within.iter_mut().chain(&mut at_end).for_each(|size| *size *= &length);
        Ok(Deviation { within, at_end, spread, values })
    }
}
