//! The goal of following each lap to its target, and the theorem.

use rug::Rational;

use crate::bundle::Reader;
use crate::claims::conclusion::Conclusion;
use crate::claims::periodic::on_section;
use crate::error::{Error, Result, readable, require};
use crate::evidence::chaos::{Coverings, EXPONENT};
use crate::evidence::{Clock, Record};
use crate::form::{Form, Shape};
use crate::number::{Interval, Primitive, Word, decimal};
use crate::statement::{Expr, Poincare, Section, Statement, Value, Width};
use crate::step::{Course, Goal, Options, walk};
use crate::system::{Dynamics, Scope, Tape, Term};
use crate::work;

/// The goal of following each lap to its next crossing. The last component of the state is the initial `u`.
pub struct Laps<'a, W> {
    course: Course<W>,
    coverings: &'a Coverings,
    /// The number of uncertain constants' symbols.
    constants: usize,
    /// From those symbols and the free variables to the initial state, without `u`.
    pub start: Tape<W>,
}

fn coordinate(units: i64) -> Rational {
    Rational::from(units) << EXPONENT
}

impl<'a, W: Word> Laps<'a, W> {
    /// The laps of `coverings`, whose graph is not tested here.
    pub fn new(
        statement: &Statement,
        section: &Section,
        coverings: &'a Coverings,
        precision: u32,
    ) -> Result<Self> {
        coverings.require_fit(statement.ode.len() - 1)?;
        let mut scope = Scope::of_constants(statement)?;
        let constants = scope.inputs;
        let point = on_section(statement, section, coverings.pivot as usize, &mut scope)?;
        let mut dynamics = Dynamics::new(statement, false)?;
        let initial = dynamics.initial_state(statement, &scope, &point, Term::default());
        dynamics.extend(1)?;
        dynamics.rates.push(Term::default());
        let course = Course::to_section(dynamics, section, 1, precision)?;
        Ok(Self { course, coverings, constants, start: Tape::new(scope.graph, &initial, &[], precision)? })
    }
}

impl<W: Word> Goal<W> for Laps<'_, W> {
    fn course(&self) -> &Course<W> {
        &self.course
    }

    fn roots(&self) -> usize {
        self.coverings.laps.len()
    }

    fn symbols(&self, _: usize) -> usize {
        self.constants + 1 + self.coverings.strips[0].curves.len()
    }

    fn start(&self, root: usize, shape: Shape, symbols: &[Form<W>]) -> Result<(Vec<Form<W>>, Clock)> {
        let (lap, (constants, own)) = (&self.coverings.laps[root], symbols.split_at(self.constants));
        let u = own[0].spanning(&Interval::between(coordinate(lap.range[0]), coordinate(lap.range[1])))?;
        let point = self.coverings.strips[lap.strip as usize].point(&u, &own[1..])?;
        let mut state = self.start.evaluate(shape, &[constants, &point].concat())?;
        state.push(u);
        Ok((state, Clock::LEAVING))
    }

    fn finish(&self, root: usize, set: &[Form<W>]) -> Result<Vec<Interval>> {
        let Coverings { pivot, strips, laps, boxes } = self.coverings;
        let target = &strips[laps[root].target as usize];
        let mut point = set[..target.curves.len() + 2].to_vec();
        point.remove(*pivot as usize);
        let u = target.along(&point)?;
        for (offset, height) in target.offsets(&point, &u)?.iter().map(Form::range).zip(&target.heights) {
            require(offset.magnitude() <= height.value(), "height", || {
                format!("an offset ranges over {offset}, past {}", decimal::brief(&height.value()))
            })?;
        }
        let (from, to) = (set[set.len() - 1].range(), u.range());
        work::spend(boxes.len());
        for (number, own) in (1..).zip(boxes).filter(|(_, own)| own.lap as usize == root) {
            work::spend(400);
            for end in (0..2).filter(|&end| from.contains(&Interval::point(coordinate(own.range[end])))) {
                let (limit, is_low) =
                    (coordinate(own.image[end]), (end == 0) == (own.image[0] < own.image[1]));
                require(if is_low { to.high <= limit } else { to.low >= limit }, "ends", || {
                    format!("an end of box {number} lands in {to}, not beyond {}", decimal::brief(&limit))
                })?;
            }
        }
        Ok(Vec::new())
    }

    fn root_name(&self, root: usize) -> Option<String> {
        Some(format!("lap {}", root + 1))
    }
}

/// Checks that the return map of `claim` has at least this entropy.
pub(crate) fn check<W: Word>(
    (statement, claim, entropy): (&Statement, &Poincare, &Expr),
    precision: u32,
    reader: &mut Reader,
    options: &Options,
) -> Result<Conclusion> {
    let section = claim.section.clone();
    let bare = Poincare { section, returns: 1, finally: Vec::new(), width: Width::Any, derivative: false };
    let fits =
        *claim == bare && statement.initial.iter().all(|value| *value == Value::Point(Expr::number(0)));
    readable(fits, || "a claim of chaos has a section, and nothing else of a return map".into())?;
    let Some(Record::Coverings(coverings)) = reader.next_record()? else {
        return Err(Error::rejected("cover", "the proof lists no coverings"));
    };
    let laps = Laps::<W>::new(statement, &claim.section, &coverings, precision)?;
    let mut scope = Scope::of_constants(statement)?;
    let term = scope.compile(entropy)?;
    require(scope.measure(&term, precision)?.low > 0, "entropy", || format!("{entropy} is not positive"))?;
    let growth = scope.graph.apply(Primitive::Exp, &term)?;
    coverings.require_growth(&scope.measure(&growth, precision)?.high)?;
    let walked = walk(&laps, reader, options)?;
    let text = [
        format!("Let $P be the first return to the section\n  {}\n", claim.section),
        "$P is continuous on some compact set, and maps it onto itself. That set holds infinitely many periodic orbits.\n".into(),
        format!("On it, the topological entropy of $P is at least {entropy}, in natural logarithms.\n"),
    ];
    Ok(Conclusion { text: text.concat(), bounds: Vec::new(), steps: walked.steps, strides: walked.strides })
}
