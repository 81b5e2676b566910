//! The walk through the records of a program's steps.

use std::ops::RangeInclusive;

use rug::Rational;

use super::ceilings::Ceilings;
use super::leap::Period;
use super::state::{ERRORS, Model, State};
use crate::bundle::Reader;
use crate::claims::conclusion::{Conclusion, on_words};
use crate::error::{Error, Result, require};
use crate::evidence::Record;
use crate::evidence::scheme::{Enclosure, Entry, Leap, SchemeWitness as Witness, Strides};
use crate::feature::leaf;
use crate::form::{Form, Shape, for_each_leaf, with_radii};
use crate::limits::WORD_PRECISION;
use crate::number::{Interval, Size, Word};
use crate::statement::{Statement, scheme::Scheme};
use crate::step::{Frame, Integrator, Options, contain};
use crate::work;

impl Enclosure {
    /// Replaces the set. Premise: the new one holds it.
    pub fn apply<W: Word>(&self, state: &mut State<W>) -> Result<()> {
        let set = state.sets.get_mut(usize::from(self.set)).filter(|set| set.len() == self.forms.len());
        let set = set.ok_or_else(|| Error::rejected("lengths", "the forms fit no set of the state"))?;
        let shape = set[0].shape().with_generators(self.generators as usize)?;
        shape.admit_set(set.len())?;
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
    options: &'a Options,
}

impl<W: Word> Walk<'_, '_, W> {
    /// The next record, whose bytes allow more work.
    fn record(&mut self) -> Result<Option<Record>> {
        let record = self.reader.next_record()?;
        // In format 1 one record may hold every step, and was accepted by an estimate below the meter's count.
        let credit = if self.reader.format() == 1 { 4096 } else { 0 };
        work::allow(self.options.allowance(self.reader.position() + credit, WORD_PRECISION));
        Ok(record)
    }

    /// Bounds the errors of `state`, which stands for `steps`.
    fn measure(&mut self, state: &State<W>, steps: RangeInclusive<u64>) -> Result<()> {
        let errors = state.errors(self.model.claim.euclidean)?;
        (self.watcher)(steps, &errors);
        self.ceilings.raise(&errors)
    }

    fn step(&mut self, state: &mut State<W>, each: &Strides, leap: Option<u64>) -> Result<()> {
        if self.reader.format() > 1 {
            self.step_with_stated_errors(state, each)?;
        } else {
            self.model.compute(state)?;
            state.sets[0] = self.model.flow(&state.sets[0], each, &mut self.integrator)?;
        }
        self.conclusion.steps += 1;
        self.conclusion.strides += u64::from(each.strides);
        self.measure(state, leap.map_or(state.step..=state.step, |from| from + 1..=self.model.claim.steps))
    }

    /// The next record, which states `count` radii.
    fn stated_errors(&mut self, count: usize) -> Result<Vec<Size>> {
        let Some(Record::Errors(errors)) = self.record()? else {
            return Err(Error::rejected("cover", "the step states no errors"));
        };
        require(errors.len() == count, "lengths", || format!("{} stated errors, not {count}", errors.len()))?;
        Ok(errors)
    }

    #[cfg(feature = "blocks")]
    fn block(&mut self, state: &mut State<W>, count: u32, stride: &Strides) -> Result<()> {
        let n = state.known.len();
        let stated = self.stated_errors(n + self.model.course.dimension)?;
        state.sets[1] = with_radii(&state.sets[1], &stated[..n])?;
        state.sets[0] = with_radii(&state.sets[0], &stated[n..])?;
        let errors = self.model.block(state, (count, stride), &mut self.integrator)?;
        self.conclusion.steps += u64::from(count);
        self.conclusion.strides += 1;
        let steps = state.step + 1 - u64::from(count)..=state.step;
        steps.for_each(|step| (self.watcher)(step..=step, &errors));
        self.ceilings.raise(&errors)
    }

    /// Takes a step, where each set starts with the radii of the next record.
    fn step_with_stated_errors(&mut self, state: &mut State<W>, each: &Strides) -> Result<()> {
        let (n, dimension) = (state.known.len(), self.model.course.dimension);
        let errors =
            self.stated_errors(dimension.saturating_mul(each.strides as usize).saturating_add(2 * n))?;
        for (set, stated) in state.sets[1..].iter_mut().zip(errors.chunks(n)) {
            *set = with_radii(set, stated)?;
        }
        self.model.compute(state)?;
        let stated =
            |stride: usize, set: &[_]| with_radii(set, &errors[2 * n + stride * dimension..][..dimension]);
        state.sets[0] = self.model.flow_from(&state.sets[0], each, &mut self.integrator, stated)?;
        Ok(())
    }

    /// Takes `state` to step `last`, perhaps as the probe of a leap from a step. Tells whether it leapt.
    fn follow(&mut self, state: &mut State<W>, last: u64, leap: Option<u64>) -> Result<bool> {
        while state.step < last {
            let (now, left) = (state.step, 1..=last - state.step);
            let at = |step: u64| move |error: Error| error.at(format_args!("step {step}"));
            match self.record()? {
                Some(Record::Scheme(Entry::Steps { count, each })) if left.contains(&u64::from(count)) => {
                    if each.strides == 0 && self.reader.format() > 1 {
                        require(leap.is_none(), "cover", || "the probe of a leap takes no block".into())?;
                        let block = leaf!("blocks", self.block(state, count, &each));
                        block.map_err(|error| error.at(format_args!("block from step {now}")))?;
                        continue;
                    }
                    for step in now + 1..=now + u64::from(count) {
                        self.step(state, &each, leap).map_err(at(step))?;
                    }
                }
                Some(Record::Scheme(Entry::Enclose(enclosure))) => {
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
                    let detail = format!("the records do not end at step {last}");
                    return Err(at(now)(Error::rejected("cover", detail)));
                }
            }
        }
        Ok(false)
    }

    fn leap(&mut self, state: &mut State<W>, leap: &Leap) -> Result<()> {
        let (model, last) = (self.model, self.model.claim.steps);
        let mut probe = leap.probe(model, state)?;
        self.follow(&mut probe, state.step + leap.period, Some(state.step))?;
        while self.reader.format() > 1 {
            match self.record()? {
                Some(Record::Scheme(Entry::Enclose(enclosure))) => enclosure.apply(&mut probe)?,
                other => {
                    self.reader.put_back(other);
                    break;
                }
            }
        }
        let periods = (last - state.step - 1) / leap.period;
        for (number, name) in ["the ideal program", "the method error", "the round-off"].iter().enumerate() {
            let holds = |period: Period| period.require(&leap.norms[number].growth.0, periods);
            leap.period(number, state, &probe).and_then(holds).map_err(|error| error.at(name))?;
        }
        if !leap.finish {
            state.known.fill(None);
        }
        while state.step < last && state.known.iter().any(Option::is_some) {
            model.run(state)?;
        }
        Ok(())
    }

    /// Follows one piece of the initial set, and encloses the program's final values where it can.
    fn piece(&mut self, shape: Shape, symbols: &[Form<W>]) -> Result<Vec<Option<Interval>>> {
        let mut state = self.model.start(shape, symbols)?;
        if self.model.claim.steps == 0 {
            // No stride will show that the equations are defined at the start.
            let tape = &self.model.course.tape;
            tape.evaluate(shape, &state.sets[0]).map_err(|error| error.at("the solution"))?;
        }
        self.measure(&state, 0..=0).map_err(|error| error.at("step 0"))?;
        let leapt = self.follow(&mut state, self.model.claim.steps, None)?;
        let enclosure = |i: usize| (!leapt).then(|| &state.sets[1][i].range() + &state.sets[2][i].range());
        let each = state.known.iter().enumerate();
        Ok(each.map(|(i, z)| z.as_ref().map(Interval::point).or_else(|| enclosure(i))).collect())
    }
}

fn walk<W: Word>(
    statement: &Statement,
    claim: &Scheme,
    witness: &Witness,
    reader: &mut Reader,
    options: &Options,
    watcher: Watcher,
) -> Result<Conclusion> {
    require(witness.degree > 0, "lengths", || "the forms have degree 0".into())?;
    let model = &Model::<W>::new(statement, claim, witness.precision)?;
    let ceilings = Ceilings::new(ERRORS, statement, &claim.at_most)?;
    let integrator = Integrator::with_options(&model.course.tape, options);
    let mut walk =
        Walk { model, integrator, reader, watcher, ceilings, conclusion: Conclusion::default(), options };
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
    let walk = match on_words(witness.precision, options)? {
        #[cfg(feature = "words")]
        true => walk::<i64>,
        _ => walk::<rug::Integer>,
    };
    walk(statement, claim, witness, reader, options, watcher)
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
