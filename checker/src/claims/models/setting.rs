//! A statement with its clauses, validated and sorted.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::{Error, Result, readable, require};
use crate::feature::leaf;
use crate::limits::{self, Limit};
use crate::statement::{
    Call, Claim, Clause, Condition, Event, Expr, Formula, Statement, Token, Value, check_name,
};
use crate::system::{Dynamics, Scope};

const CLAUSES: Limit = Limit { what: "clauses", most: 1 << 14 };

/// What a statement says, in the form that the rules use.
#[derive(Clone)]
pub struct Setting<'a> {
    /// The statement.
    pub statement: &'a Statement,
    /// Its clauses.
    pub clauses: &'a [Clause],
    /// The number of the clause that gives each name.
    pub names: BTreeMap<String, usize>,
    /// The statement with the rate 0 for each variable, whose state is that of the rules.
    pub(super) at_rest: Statement,
    /// The names of the state and of the constants. The time is the last component.
    pub base: Dynamics,
    /// The events, in order.
    pub events: Vec<&'a Event>,
    /// The conditions of `given`, `always` and `finally`.
    pub conditions: [Vec<Formula>; 3],
    /// The times of `at`.
    pub times: Vec<&'a Expr>,
    /// The variables, and the definitions of `report`.
    pub reported: Vec<&'a String>,
    /// 1 if the time runs forward, and -1 if not.
    pub direction: i32,
    /// Whether the flow has no end.
    pub forever: bool,
    /// Whether its solutions tend to one point.
    pub settles: bool,
}

impl<'a> Setting<'a> {
    /// Refuses clauses with unfit names, or that have no meaning in the claim.
    pub fn new(statement: &'a Statement, clauses: &'a [Clause]) -> Result<Self> {
        CLAUSES.admit(clauses.len())?;
        let ode = statement.variables().map(|name| (name.clone(), Expr::number(0))).collect();
        let at_rest = Statement { ode, ..statement.clone() };
        let formulas = |conditions: &[Condition]| conditions.iter().cloned().map(Formula::from).collect();
        let (always, finally, direction) = match &statement.claim {
            Claim::Flow(claim) => {
                let span = Scope::of_constants(statement)?.enclose(&claim.until.minus(&claim.from), 256)?;
                require(span.low >= 0 || span.high <= 0, "clock", || format!("the span ranges over {span}"))?;
                (formulas(&claim.always), formulas(&claim.finally), if span.low >= 0 { 1 } else { -1 })
            }
            Claim::Poincare(claim) => (Vec::new(), formulas(&claim.finally), 1),
            _ => (Vec::new(), Vec::new(), 1),
        };
        let mut setting = Self {
            base: Dynamics::new(&at_rest, true)?,
            conditions: [Vec::new(), always, finally],
            reported: statement.variables().collect(),
            names: BTreeMap::new(),
            events: Vec::new(),
            times: Vec::new(),
            statement,
            clauses,
            at_rest,
            direction,
            forever: clauses.contains(&Clause::Forever),
            settles: clauses.contains(&Clause::Settles),
        };
        // The names whose value at an instant depends on an input, and so is not determined.
        let mut disturbed = BTreeSet::new();
        for (number, clause) in clauses.iter().enumerate() {
            let added = setting.add(number, &mut disturbed);
            added.map_err(|error| error.at(format_args!("clause {}", number + 1)))?;
            let allowed = match (&statement.claim, clause) {
                (Claim::Flow(_), Clause::Event(_)) => direction > 0,
                (Claim::Flow(claim), Clause::Forever) => {
                    leaf!("forever", Ok(claim.until == claim.from && !claim.derivative))?
                }
                (Claim::Flow(_), Clause::Settles) => setting.forever,
                (Claim::Flow(_), _) | (Claim::Poincare(_) | Claim::Periodic(_), Clause::Define(..)) => true,
                (Claim::Poincare(_) | Claim::Periodic(_), Clause::Call(call)) => call.is_smooth(),
                (Claim::Poincare(_), clause) => {
                    matches!(clause, Clause::Given(_) | Clause::Finally(_) | Clause::Report(_))
                }
                _ => false,
            };
            readable(allowed, || format!("clause {} has no rule in this claim", number + 1))?;
        }
        let mut parts: Vec<_> = setting.conditions.iter().flatten().flat_map(Formula::expressions).collect();
        parts.extend(statement.ode.iter().map(|(_, rate)| rate));
        match &statement.claim {
            Claim::Flow(claim) => parts.extend([&claim.from, &claim.until]),
            Claim::Poincare(claim) => parts.extend([&claim.section.left, &claim.section.right]),
            _ => {}
        }
        let has_finally = !setting.conditions[2].is_empty();
        readable(!(setting.forever && has_finally), || "a flow without an end has no `finally`".into())?;
        setting.require_meaning(&parts)?;
        setting.conditions.iter().try_for_each(|list| limits::CONDITIONS.admit(list.len()))?;
        Ok(setting)
    }

    fn add(&mut self, number: usize, disturbed: &mut BTreeSet<String>) -> Result<()> {
        let clause = &self.clauses[number];
        let (name, used) = match clause {
            Clause::Input(name, [low, high]) => {
                Scope::of_constants(self.statement)?.value(&Value::Range(low.clone(), high.clone()))?;
                (Some(check_name(name).map(|()| name.clone())?), Vec::new())
            }
            Clause::Define(name, value) => (Some(check_name(name).map(|()| name.clone())?), vec![value]),
            Clause::Call(call) => (Some(call.to_string()), call.expressions()),
            Clause::Event(event) => {
                let targets: BTreeSet<_> = event.then.iter().map(|(name, _)| name).collect();
                let known =
                    targets.iter().all(|target| self.statement.variables().any(|name| name == *target));
                readable(known && targets.len() == event.then.len(), || {
                    "an event may assign only to variables, and once to each".into()
                })?;
                self.events.push(event);
                (None, event.then.iter().map(|(_, value)| value).chain(event.when.expressions()).collect())
            }
            Clause::Given(formula) | Clause::Always(formula) | Clause::Finally(formula) => {
                let list = usize::from(!matches!(clause, Clause::Given(_)))
                    + usize::from(matches!(clause, Clause::Finally(_)));
                (None, self.conditions[list].push_mut(formula.clone()).gaps().map(|_| formula.expressions())?)
            }
            Clause::Forever | Clause::Settles => (None, Vec::new()),
            Clause::At(time) => {
                Scope::of_constants(self.statement)?.compile(time)?;
                self.times.push(time);
                (None, Vec::new())
            }
            Clause::Report(name) => {
                let defined =
                    self.names.get(name).is_some_and(|&at| matches!(self.clauses[at], Clause::Define(..)));
                let is_free = defined && !disturbed.contains(name);
                readable(is_free, || format!("{name:?} is not a definition that is free of inputs"))?;
                self.reported.push(name);
                (None, Vec::new())
            }
            _ => return Err(Error::Unreadable("it has no rule in this claim, or in this place".into())),
        };
        if let Clause::Call(Call::If(formula, ..)) | Clause::Event(Event { when: formula, .. }) = clause {
            formula.gaps()?;
        }
        self.require_meaning(&used)?;
        let used: Vec<_> = used.iter().flat_map(|expr| expr.names()).collect();
        let varies = matches!(clause, Clause::Input(..)) || used.iter().any(|name| disturbed.contains(*name));
        let at_instant = matches!(clause, Clause::Event(_) | Clause::Given(_));
        readable(!(varies && at_instant), || "an input has no value at an instant".into())?;
        let Some(name) = name else { return Ok(()) };
        readable(!self.knows(&name), || format!("the name {name} is defined twice"))?;
        disturbed.extend(varies.then(|| name.clone()));
        self.names.insert(name, number);
        Ok(())
    }

    pub(super) fn knows(&self, name: &String) -> bool {
        self.names.contains_key(name) || self.base.scope.names.contains_key(name)
    }

    /// Refuses an unknown name, and a malformed expression, which might join its neighbour in a gap or a branch.
    fn require_meaning(&self, expressions: &[&Expr]) -> Result<()> {
        expressions.iter().try_for_each(|expr| expr.fold(|_, _: &[()]| Ok(())))?;
        let mut names = expressions.iter().flat_map(|expr| expr.names());
        names.try_for_each(|name| {
            readable(self.knows(name), || format!("the name {name:?} has no meaning yet"))
        })
    }

    /// Whether a component is a variable with the rate 0.
    pub fn is_mode(&self, component: usize) -> bool {
        self.statement.ode.get(component).is_some_and(|(_, rate)| *rate == Expr::number(0))
    }

    /// Whether the equations are analytic, without inputs and events.
    pub fn is_smooth(&self) -> bool {
        self.clauses.iter().all(|clause| match clause {
            Clause::Call(call) => call.is_smooth(),
            other => !matches!(other, Clause::Input(..) | Clause::Event(_)),
        })
    }

    /// The time at which the solutions start.
    pub(super) fn start(&self) -> Expr {
        if let Claim::Flow(claim) = &self.statement.claim { claim.from.clone() } else { Expr::number(0) }
    }

    /// A quantity that rises through 0 at `time`.
    pub fn passing(&self, time: &Expr) -> Expr {
        if self.direction > 0 { Expr::name("t").minus(time) } else { time.minus(&Expr::name("t")) }
    }

    /// The quantity that rises through 0 at the end of a flow, or at each crossing of a return map.
    pub fn end(&self) -> Expr {
        match &self.statement.claim {
            Claim::Flow(claim) if !self.forever => self.passing(&claim.until),
            Claim::Poincare(claim) if claim.section.up => claim.section.left.minus(&claim.section.right),
            Claim::Poincare(claim) => claim.section.right.minus(&claim.section.left),
            _ => Expr::of(Token::Neg, &[&Expr::number(1)]),
        }
    }
}
