//! The `[scheme]` claim: its evidence, and the walk through it. `spec/scheme.md` gives the rules.

mod ceilings;
mod leap;
mod pairs;
mod program;
mod rounding;
mod run;
mod state;

use std::ops::RangeInclusive;

use rug::Rational;
use serde::{Deserialize, Serialize};

use super::{Conclusion, on_words};
use crate::Options;
use crate::bundle::{Reader, Record, Slack, Vector};
use crate::error::{Error, Result, require};
use crate::form::{Form, Shape, for_each_leaf};
use crate::limits;
use crate::number::{Interval, Primitive, Word};
use crate::statement::{Statement, scheme::Scheme};
use crate::step::{Frame, Integrator, contain, stride_work};
pub use ceilings::Ceilings;
pub use leap::{Leap, Norm, Period};
pub(crate) use program::reserve;
pub use program::{Node, Op, Program, Rounding};
pub use rounding::Float;
pub use run::{Known, bits, floor_to};
pub use state::{Model, State, norm};

/// The names of the three errors, in the order of [`State::errors`].
pub const ERRORS: &[&str] = &["total", "roundoff", "method"];

/// The evidence that concerns the whole proof.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Witness {
    /// The precision of the forms.
    pub precision: u32,
    /// Their degree.
    pub degree: u8,
    /// The tree of halvings whose leaves are followed one after the other.
    pub cuts: Vec<u8>,
}

/// The evidence that comes as a stream of records.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum Entry {
    Steps { count: u32, each: Strides },
    Enclose(Enclosure),
    Leap(Box<Leap>),
}

/// How the solution is followed through one step: in equal strides of one order and slack.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Strides {
    pub strides: u32,
    pub order: u16,
    pub slack: Slack,
}

/// Forms that hold one of the state's sets, and the frame that shows it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Enclosure {
    pub set: u8,
    pub generators: u32,
    pub forms: Vec<Vector>,
    pub kept: Vec<u32>,
    pub inverse: Vec<Vector>,
}

impl Enclosure {
    /// Replaces the set. Premise: the new one holds it.
    pub fn apply<W: Word>(&self, state: &mut State<W>) -> Result<()> {
        let set = state.sets.get_mut(usize::from(self.set)).filter(|set| set.len() == self.forms.len());
        let set = set.ok_or_else(|| Error::rejected("lengths", "the forms fit no set of the state"))?;
        let shape = set[0].shape().with_generators(self.generators as usize)?;
        let named = self.forms.iter().map(|form| Form::of_vector(shape, form)).collect::<Result<Vec<_>>>()?;
        contain(set, &named, Frame { fresh: false, kept: &self.kept, inverse: &self.inverse })?;
        *set = named;
        Ok(())
    }
}

/// Is shown bounds on the three errors, with the steps of one piece at which they may be reached.
pub type Watcher<'a> = &'a mut dyn FnMut(RangeInclusive<u64>, &[Rational; 3]);

struct Walk<'a, 'b, W: Word> {
    model: &'a Model<'a, W>,
    integrator: Integrator<'a, W>,
    reader: &'a mut Reader<'b>,
    watcher: Watcher<'a>,
    ceilings: Ceilings,
    conclusion: Conclusion,
    work: usize,
}

impl<W: Word> Model<'_, W> {
    /// About how many multiply-adds a step takes from sets of `shape`. Refuses sets too large to hold.
    pub fn work(&self, shape: Shape, strides: u32, order: u16) -> Result<usize> {
        let product = |factors: &[usize]| factors.iter().copied().fold(1, usize::saturating_mul);
        let (n, words) = (self.course.dimension, limits::words_per_number(shape.precision));
        let (nodes, small) =
            (self.program.nodes.len() + self.start.ops.len(), Shape { generators: n, ..shape });
        let shape =
            shape.with_generators(shape.generators.saturating_add(product(&[n, strides as usize])))?;
        limits::SET.admit(product(&[n, shape.width(), words]))?;
        limits::WORDS.admit(product(&[nodes, small.width(), words]))?;
        let pairs = Shape::products(shape.basis.symbols, shape.basis.degree) + small.width() + 100;
        let program = product(&[nodes + 8 * n, pairs, shape.basis.degree + 2, words, words]);
        // Each elementary function goes through MPFR several times.
        let elementary = |node: &&Node| matches!(node.op, Op::Apply(f, _) if f != Primitive::RECIPROCAL);
        let functions = product(&[self.program.nodes.iter().filter(elementary).count(), 10_000, words]);
        Ok(program
            .saturating_add(functions)
            .saturating_add(product(&[strides as usize + 3, stride_work(&self.course, shape, order.into())])))
    }
}

impl<W: Word> Walk<'_, '_, W> {
    fn charge(&mut self, work: usize) -> Result<()> {
        self.work = self.work.saturating_add(work);
        limits::work_allowed(self.reader.position()).admit(self.work)
    }

    /// Charges for a step from `state`, or for less.
    fn charge_step(&mut self, state: &State<W>, strides: u32, order: u16) -> Result<()> {
        let generators = state.sets.iter().map(|set| set[0].shape().generators).max().unwrap_or(0);
        self.charge(self.model.work(Shape { generators, ..state.sets[0][0].shape() }, strides, order)?)
    }

    /// Bounds the errors of `state`, which stands for `steps`.
    fn measure(&mut self, state: &State<W>, steps: RangeInclusive<u64>) -> Result<()> {
        let errors = state.errors(self.model.claim.euclidean)?;
        (self.watcher)(steps, &errors);
        self.ceilings.raise(&errors)
    }

    fn step(&mut self, state: &mut State<W>, each: &Strides, leap: Option<u64>) -> Result<()> {
        self.charge_step(state, each.strides, each.order)?;
        let work = self.model.compute(state)?;
        self.charge(work)?;
        state.sets[0] = self.model.flow(&state.sets[0], each, &mut self.integrator)?;
        self.conclusion.steps += 1;
        self.conclusion.strides += u64::from(each.strides);
        self.measure(state, leap.map_or(state.step..=state.step, |from| from + 1..=self.model.claim.steps))
    }

    /// Takes `state` to step `last`, perhaps as the probe of a leap from a step. Tells whether it leapt.
    fn follow(&mut self, state: &mut State<W>, last: u64, leap: Option<u64>) -> Result<bool> {
        while state.step < last {
            let (now, left) = (state.step, 1..=last - state.step);
            let at = |step: u64| move |error: Error| error.at(format_args!("step {step}"));
            match self.reader.record()? {
                Some(Record::Scheme(Entry::Steps { count, each })) if left.contains(&u64::from(count)) => {
                    for step in now + 1..=now + u64::from(count) {
                        self.step(state, &each, leap).map_err(at(step))?;
                    }
                }
                Some(Record::Scheme(Entry::Enclose(enclosure))) => {
                    self.charge_step(state, 0, 0)?;
                    let numbers: usize = enclosure.forms.iter().map(|form| form.mantissas.len()).sum();
                    limits::SET.admit(numbers * limits::words_per_number(self.model.course.precision))?;
                    enclosure.apply(state).map_err(at(now))?;
                }
                Some(Record::Scheme(Entry::Leap(evidence)))
                    if leap.is_none() && left.contains(&evidence.period) =>
                {
                    self.leap(state, &evidence)
                        .map_err(|error| error.at(format_args!("leap from step {now}")))?;
                    return Ok(true);
                }
                _ => {
                    return Err(at(now)(Error::rejected(
                        "cover",
                        format!("the records do not end at step {last}"),
                    )));
                }
            }
        }
        Ok(false)
    }

    fn leap(&mut self, state: &mut State<W>, leap: &Leap) -> Result<()> {
        let (model, last) = (self.model, self.model.claim.steps);
        self.charge(model.work(leap.shape(model)?, 0, 0)?)?;
        let mut probe = leap.probe(model, state)?;
        self.follow(&mut probe, state.step + leap.period, Some(state.step))?;
        let periods = (last - state.step - 1) / leap.period;
        for (number, name) in ["the ideal program", "the method error", "the round-off"].iter().enumerate() {
            let period = leap.period(number, state, &probe);
            period
                .and_then(|period| period.require(&leap.norms[number].growth.0, periods))
                .map_err(|error| error.at(name))?;
        }
        if !leap.finish {
            state.known.fill(None);
        }
        while state.step < last && state.known.iter().any(Option::is_some) {
            self.charge(model.program.run_work(&model.run(state)?))?;
        }
        Ok(())
    }

    /// Follows one piece of the initial set, and encloses the program's final values where it can.
    fn piece(&mut self, shape: Shape, symbols: &[Form<W>]) -> Result<Vec<Option<Interval>>> {
        self.charge(self.model.work(shape, 0, 0)?)?;
        let mut state = self.model.start(shape, symbols)?;
        self.measure(&state, 0..=0).map_err(|error| error.at("step 0"))?;
        let leapt = self.follow(&mut state, self.model.claim.steps, None)?;
        let enclosure = |i: usize| (!leapt).then(|| &state.sets[1][i].range() + &state.sets[2][i].range());
        Ok(state
            .known
            .iter()
            .enumerate()
            .map(|(i, z)| z.as_ref().map(Interval::point).or_else(|| enclosure(i)))
            .collect())
    }
}

fn walk<W: Word>(
    statement: &Statement,
    claim: &Scheme,
    witness: &Witness,
    reader: &mut Reader,
    watcher: Watcher,
) -> Result<Conclusion> {
    require(witness.degree > 0, "lengths", || "the forms have degree 0".into())?;
    let model = &Model::<W>::new(statement, claim, witness.precision)?;
    let (ceilings, integrator) =
        (Ceilings::new(ERRORS, statement, &claim.at_most)?, Integrator::new(&model.course.tape));
    let mut walk =
        Walk { model, integrator, reader, watcher, ceilings, conclusion: Conclusion::default(), work: 0 };
    let (shape, mut finals) =
        (Shape::new(model.symbols[1], witness.degree.into(), witness.precision)?, Vec::new());
    for_each_leaf(&witness.cuts, Form::symbols(shape)?, |symbols| {
        finals = walk.piece(shape, symbols)?;
        Ok(())
    })?;
    // Only without symbols is the last piece the whole initial set.
    let finals = statement.variables().cloned().zip(finals).filter(|_| model.symbols[1] == 0);
    let finals: Vec<_> = finals.filter_map(|(name, range)| Some((name, range?))).collect();
    let text = claim.text(statement, !finals.is_empty()) + &walk.ceilings.text;
    Ok(Conclusion { text, bounds: walk.ceilings.report(finals)?, ..walk.conclusion })
}

/// Checks the claim, and shows each bound to `watcher`.
pub fn watch(
    (statement, claim, witness): (&Statement, &Scheme, &Witness),
    reader: &mut Reader,
    options: &Options,
    watcher: Watcher,
) -> Result<Conclusion> {
    let walk = if on_words(witness.precision, options)? { walk::<i64> } else { walk::<rug::Integer> };
    walk(statement, claim, witness, reader, watcher)
}

/// Checks the claim.
pub fn check(
    statement: &Statement,
    claim: &Scheme,
    witness: &Witness,
    reader: &mut Reader,
    options: &Options,
) -> Result<Conclusion> {
    watch((statement, claim, witness), reader, options, &mut |_, _| {})
}
