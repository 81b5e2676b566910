//! What `[flow]` and `[poincare]` share: one initial set, followed to bounds.

use std::collections::BTreeSet;

use rug::Rational;

use super::conclusion::Conclusion;
use super::condition::{gaps, timed};
use crate::bounds::{report, width_limits};
use crate::bundle::Reader;
use crate::error::Result;
use crate::evidence::Clock;
use crate::form::{Form, Shape};
use crate::number::{Interval, Number, Word};
use crate::statement::{Condition, Expr, Flow, Statement, Width};
use crate::step::{Course, Gap, Goal, Options, Timing, Walked, walk};
use crate::system::{Dynamics, Scope, Tape, Term};

/// The initial set of a statement, as terms in its symbols.
pub struct Initial {
    /// The constants, and then the variables and the time at their initial values.
    pub scope: Scope,
    /// The initial state.
    pub state: Vec<Term>,
}

impl Initial {
    /// The initial set at the time `from`. With `derivative`, the identity matrix follows.
    pub fn new(statement: &Statement, dynamics: &Dynamics, from: &Expr, derivative: bool) -> Result<Self> {
        let mut scope = Scope::of_constants(statement)?;
        let from = scope.compile(from)?;
        let variables =
            statement.initial.iter().map(|value| scope.value(value)).collect::<Result<Vec<_>>>()?;
        let mut state = dynamics.initial_state(statement, &scope, &variables, from.clone());
        let n = if derivative { variables.len() } else { 0 };
        state.extend((0..n * n).map(|entry| Term::number(i32::from(entry / n == entry % n))));
        scope.names.extend(statement.variables().cloned().zip(variables).chain([("t".into(), from)]));
        Ok(Self { scope, state })
    }
}

/// The quantities that a claim bounds at the end, and the conditions on them.
pub struct Results<W> {
    /// The name of each bound.
    pub names: Vec<String>,
    /// The limit on the width of each bound.
    pub limits: Vec<Option<Rational>>,
    /// The `finally` conditions.
    pub gaps: Vec<Gap>,
    /// Gives the bounded quantities, and then the gaps.
    pub tape: Tape<W>,
}

impl<W: Word> Results<W> {
    /// Compiles the named quantities, which are terms in `scope`, with what is claimed of them.
    pub fn new(
        statement: &Statement,
        mut scope: Scope,
        bounded: Vec<(String, Term)>,
        (finally, width): (&[Condition], &Width),
        precision: u32,
    ) -> Result<Self> {
        let (names, bounded): (Vec<_>, Vec<_>) = bounded.into_iter().unzip();
        let mut constants = Scope::of_constants(statement)?;
        let limits = width_limits(width, &names, |limit| constants.enclose(limit, precision))?;
        let (terms, gaps) = gaps(finally, &mut scope)?;
        let tape = Tape::new(scope.graph, &[bounded, terms].concat(), &[], precision)?;
        Ok(Self { names, limits, gaps, tape })
    }
}

/// The goal of following a statement's initial set to the end of its course.
pub struct Journey<W> {
    /// The system.
    pub course: Course<W>,
    /// What is wanted at the end.
    pub results: Results<W>,
    start: Tape<W>,
    symbols: usize,
    clock: Clock,
}

/// The name of each entry of the derivative with its term, given its columns.
pub fn derivative_bounds(statement: &Statement, columns: Vec<Vec<Term>>) -> Vec<(String, Term)> {
    let entries = statement.variables().zip(columns).flat_map(|(by, column)| {
        statement.variables().zip(column).map(move |(name, entry)| (format!("d{name}/d{by}"), entry))
    });
    entries.collect()
}

impl<W: Word> Journey<W> {
    /// The journey from `initial` at `clock`.
    pub fn new(course: Course<W>, initial: Initial, clock: Clock, results: Results<W>) -> Result<Self> {
        let start = Tape::new(initial.scope.graph, &initial.state, &[], course.precision)?;
        Ok(Self { course, results, start, symbols: initial.scope.inputs, clock })
    }

    /// The goal of a flow claim.
    pub fn of_flow(statement: &Statement, claim: &Flow, precision: u32) -> Result<Self> {
        Self::watching(statement, claim, precision, |_| Ok(Vec::new()))
    }

    /// The goal of a flow claim that also watches the terms that `more` gives, after the gaps of `always`.
    pub(super) fn watching(
        statement: &Statement,
        claim: &Flow,
        precision: u32,
        more: impl FnOnce(&mut Dynamics) -> Result<Vec<Term>>,
    ) -> Result<Self> {
        let mut dynamics = Dynamics::new(statement, timed(&claim.always) || timed(&claim.finally))?;
        let n = statement.ode.len();
        let columns = (0..if claim.derivative { n } else { 0 }).map(|_| dynamics.add_tangent(n));
        let columns = columns.collect::<Result<_>>()?;
        let initial = Initial::new(statement, &dynamics, &claim.from, claim.derivative)?;

        let variables = statement.variables().cloned().zip(dynamics.state.iter().cloned());
        let bounded = variables.chain(derivative_bounds(statement, columns)).collect();
        let claimed = (&claim.finally[..], &claim.width);
        let results = Results::new(statement, dynamics.scope.clone(), bounded, claimed, precision)?;

        let mut constants = Scope::of_constants(statement)?;
        let length = constants.compile(&claim.until)?.minus(&constants.compile(&claim.from)?);
        let length = constants.range(&length, precision + 64)?;
        let (mut watched, always) = gaps(&claim.always, &mut dynamics.scope)?;
        watched.extend(more(&mut dynamics)?);
        let course = Course::new(dynamics, &watched, Timing::Span { length, always }, precision)?;
        Self::new(course, initial, Clock::Elapsed(Number::default()), results)
    }

    /// Checks the records, and reports the bounds under `text`.
    pub fn conclude(&self, text: String, reader: &mut Reader, options: &Options) -> Result<Conclusion> {
        self.report(text, walk(self, reader, options)?)
    }

    pub(super) fn report(&self, text: String, walked: Walked) -> Result<Conclusion> {
        let bounds = report(&self.results.names, &walked.bounds[0], &self.results.limits)?;
        Ok(Conclusion { text, bounds, steps: walked.steps, strides: walked.strides })
    }

    /// Bounds the results on `set`, and tests the gaps of `finally` but for those with the numbers `shown`.
    pub fn finish_except(&self, shown: &BTreeSet<usize>, set: &[Form<W>]) -> Result<Vec<Interval>> {
        let mut bounds: Vec<_> =
            self.results.tape.evaluate(set[0].shape(), set)?.iter().map(Form::range).collect();
        for (number, range) in bounds.split_off(self.results.names.len()).iter().enumerate() {
            if !shown.contains(&number) {
                self.results.gaps[number].require("finally", range)?;
            }
        }
        Ok(bounds)
    }
}

impl<W: Word> Goal<W> for Journey<W> {
    fn course(&self) -> &Course<W> {
        &self.course
    }

    fn roots(&self) -> usize {
        1
    }

    fn symbols(&self, _: usize) -> usize {
        self.symbols
    }

    fn start(&self, _: usize, shape: Shape, symbols: &[Form<W>]) -> Result<(Vec<Form<W>>, Clock)> {
        Ok((self.start.evaluate(shape, symbols)?, self.clock.clone()))
    }

    fn finish(&self, _: usize, set: &[Form<W>]) -> Result<Vec<Interval>> {
        self.finish_except(&BTreeSet::new(), set)
    }
}
