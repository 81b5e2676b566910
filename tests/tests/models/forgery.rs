//! Evidence that is written out stride by stride, without the search.

use odecert::Model;
use odecert_check::bundle::{self, Bundle, Certificate};
use odecert_check::evidence::switching::{Branching, Choice};
use odecert_check::evidence::{Cases, Clock, End, NamedSet, Plan, Record, Step, Stride, Switching};
use odecert_check::number::{Number, Size, Vector, Whole};
use odecert_check::statement::{Claim, Clause, Value};
use odecert_check::{Result, Theorem};
use odecert_tests::decimal;
use rug::Rational;

use crate::system::{expr, system};

/// The exponent of the last place of a range or a named set. It is also the radius of a named set.
const PLACE: i16 = -20;

/// The clock of a set that is not at the end.
pub const RUNNING: Clock = Clock::Crossings { count: Some(0), level: None };

/// A bundle under the rules for switches. Its last step is open until `finish`, `exclude` or `reach` ends it.
#[derive(Clone)]
pub struct Forgery {
    pub certificate: Certificate,
    components: usize,
    is_open: bool,
    /// The error that each later stride states in each component.
    error: Size,
}

/// A forgery without steps for a [`system`].
pub fn forge(parts: &str) -> Forgery {
    Forgery::new(system(parts))
}

fn dyadic(values: [Rational; 2]) -> Vector {
    let whole = |value: Rational| Whole((value << i32::from(-PLACE)).round().into_numer_denom().0);
    Vector { exponent: PLACE.into(), mantissas: values.map(whole).into() }
}

impl Forgery {
    pub fn new(Model { problem, mut clauses, .. }: Model) -> Self {
        let (statement, precision) = (problem.statement, 61);
        let plan = match statement.claim {
            Claim::Flow(_) => Plan::Flow { precision },
            _ => Plan::Poincare { precision },
        };
        if clauses.is_empty() {
            // These rules apply only to a statement with a clause.
            clauses.push(Clause::Define("unused".into(), expr("0")));
        }
        let uncertain = statement.constants.iter().filter(|(_, value)| matches!(value, Value::Range(..)));
        let components = statement.ode.len() + uncertain.count() + 1;
        let mut certificate = Certificate::new(statement, plan, vec![Record::Switched]);
        certificate.clauses = clauses;
        Self { certificate, components, is_open: false, error: Size(1, -30) }
    }

    /// States no error from here on, so that a range can end exactly at 0.
    pub fn exact(self) -> Self {
        Self { error: Size(0, 0), ..self }
    }

    pub fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    pub fn clause(self, clause: Clause) -> Self {
        self.with(|this| this.certificate.clauses.push(clause))
    }

    pub fn record(self, record: Record) -> Self {
        self.with(|this| this.certificate.records.push(record))
    }

    pub fn signs(self, gap: &str) -> Self {
        self.record(Record::Cases(Cases::Signs(expr(gap)).into()))
    }

    pub fn race(self, guards: [&str; 2]) -> Self {
        self.record(Record::Cases(Cases::Race(guards.map(expr)).into()))
    }

    /// The last step, with its switching.
    pub fn last(&mut self) -> (&mut Switching, &mut Step) {
        match &mut self.certificate.records[..] {
            [.., Record::Switching(switching), Record::Step(step)] => (switching, step),
            _ => panic!("the last record is no step"),
        }
    }

    /// The last stride, with its branching.
    pub fn last_stride(&mut self) -> (&mut Branching, &mut Stride) {
        let (switching, step) = self.last();
        (switching.strides.last_mut().unwrap(), step.strides.last_mut().unwrap())
    }

    fn open(&mut self) -> (&mut Switching, &mut Step) {
        if !std::mem::replace(&mut self.is_open, true) {
            let end = End::Finish { landing: Vec::new(), cuts: Vec::new() };
            let step = bundle::Record::Step(bundle::Step { degree: 1, strides: Vec::new(), end }.into());
            let Certificate { statement, plan, .. } = self.certificate.clone();
            let converted = Certificate::from(Bundle { statement, plan, records: vec![step] });
            self.certificate.records.push(Record::Switching(Box::default()));
            self.certificate.records.extend(converted.records);
        }
        self.last()
    }

    pub fn stride(mut self, h: &str) -> Self {
        let (slack, errors) = (vec![Some(-8); self.components], vec![self.error; self.components]);
        let (h, (switching, step)) = (Some(Number(decimal(h))), self.open());
        step.strides.push(Stride { h, order: 12, slack, duration: None, cuts: Vec::new() });
        step.errors.push(errors);
        switching.strides.push(Branching::default());
        self
    }

    /// A stride with a guard.
    pub fn land(self, h: &str, guard: &str) -> Self {
        self.stride(h).with(|this| this.last_stride().0.guard = Some(expr(guard)))
    }

    /// A stride that lands at t = 1.
    pub fn land_at_one(self) -> Self {
        self.land("1.125", "t - 1")
    }

    fn choose(mut self, choice: Choice) -> Self {
        let call = self.certificate.clauses.iter().rposition(|clause| matches!(clause, Clause::Call(_)));
        self.last_stride().0.choices.push((call.unwrap() as u32, choice));
        self
    }

    /// The last stride takes this branch of the last call.
    pub fn branch(self, branch: i64) -> Self {
        self.choose(Choice { branch, perturbed: false })
    }

    /// Likewise, with a disturbance.
    pub fn perturbed(self, branch: i64) -> Self {
        self.choose(Choice { branch, perturbed: true })
    }

    /// The last stride has one more disturbance, in this range, and a room of 64 wherever the rate varies.
    pub fn range(mut self, low: f64, high: f64) -> Self {
        let varies = self.certificate.statement.ode.iter().map(|(_, rate)| rate.names().next().is_some());
        let mut room: Vec<_> = varies.map(|varies| Size(varies.into(), 6)).collect();
        room.resize(self.components, Size(0, 0));
        let (branching, stride) = self.last_stride();
        let form = [(low + high) / 2.0, (high - low) / 2.0].map(|part| Rational::from_f64(part).unwrap());
        branching.ranges.push(dyadic(form));
        branching.room = room;
        stride.slack.push(Some(-8));
        self
    }

    pub fn finish(mut self) -> Self {
        self.open();
        Self { is_open: false, ..self }
    }

    pub fn exclude(self) -> Self {
        self.finish().with(|this| this.last().0.excluded = true)
    }

    /// Ends the step in a tiny box around `point`, with these exact modes.
    pub fn reach(mut self, clock: Clock, point: &[&str], modes: &[Option<i32>]) -> Self {
        let radius = Rational::from(1) << i32::from(PLACE);
        let forms = point.iter().map(|value| dyadic([decimal(value), radius.clone()])).collect();
        let set = NamedSet { clock, symbols: 0, degree: 1, generators: 0, forms };
        let (switching, step) = self.open();
        switching.modes = modes.iter().map(|mode| mode.map(|mode| Number(mode.into()))).collect();
        step.end = End::Into { set, fresh: true, kept: Vec::new(), inverse: Vec::new() };
        Self { is_open: false, error: Size(1, PLACE), ..self }
    }

    /// The verdict, where an open step finishes.
    pub fn check(&self) -> Result<Theorem> {
        crate::verdict::check(&self.certificate)
    }
}
