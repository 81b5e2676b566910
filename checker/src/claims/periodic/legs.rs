//! The legs of a periodic orbit: one return each, from a box on the section.

use crate::error::{Result, require};
use crate::evidence::Clock;
use crate::evidence::periodic::{LegBox, PeriodicWitness as Witness};
use crate::form::{Form, Shape};
use crate::number::{Ball, Interval, Number, Word};
use crate::statement::{Periodic, Section, Statement};
use crate::step::{Course, Goal, Timing};
use crate::system::{Dynamics, Scope, Tape, Term};
use crate::{limits, work};

/// The goal of following each box to its next crossing.
#[derive(Clone)]
pub struct Legs<W> {
    pub(super) course: Course<W>,
    /// For each leg, its range in each free variable.
    pub boxes: Vec<Vec<Interval>>,
    /// For each piece, the range of each uncertain constant's symbol. The pieces share the legs equally, in order.
    pub pieces: Vec<Vec<Interval>>,
    /// From those symbols, the free variables and the leg's number in its piece to the initial state.
    pub start: Tape<W>,
    /// From a final state to the free variables and the time, and then their derivatives column by column.
    pub results: Tape<W>,
}

/// All variables on the section, as terms in new inputs of `scope` for the free ones.
///
/// Premises: the equations are autonomous, and the section is affine in the pivot.
pub(crate) fn on_section(
    statement: &Statement,
    section: &Section,
    pivot: usize,
    scope: &mut Scope,
) -> Result<Vec<Term>> {
    require(!statement.ode.iter().any(|(_, rate)| rate.mentions("t")), "autonomous", || {
        "the equations use t".into()
    })?;
    let constants = scope.inputs;
    let free = |i| if i == pivot { Ok(Term::default()) } else { scope.fresh() };
    let mut point = (0..statement.ode.len()).map(free).collect::<Result<Vec<_>>>()?;
    let height_at = |scope: &mut Scope, value: Term| {
        scope.names.extend(statement.variables().cloned().zip(point.iter().cloned()));
        scope.names.insert(statement.ode[pivot].0.clone(), value);
        section.height(scope)
    };
    let mut general = scope.clone();
    let (number, input) = (general.inputs, general.fresh()?);
    let height = height_at(&mut general, input)?;
    let slope = general.graph.partial(&[height], number)?;
    let straight = general.graph.partial(&slope, number)? == [Term::default()];
    require(straight && general.graph.is_polynomial_from(constants), "section", || {
        "it is not affine in the pivot".into()
    })?;
    let (at_zero, at_one) = (height_at(scope, Term::default())?, height_at(scope, Term::number(1))?);
    point[pivot] = scope.graph.div(&at_zero, &at_zero.minus(&at_one))?;
    Ok(point)
}

impl LegBox {
    /// The range of each of the `free` variables.
    pub fn ranges(&self, free: usize) -> Result<Vec<Interval>> {
        let fits = [&self.centre, &self.radius].iter().all(|vector| vector.mantissas.len() == free);
        require(fits && self.radius.mantissas.iter().all(|radius| radius.0 >= 0), "lengths", || {
            "a box does not fit".into()
        })?;
        let each = self.centre.rationals()?.into_iter().zip(self.radius.rationals()?);
        let ranges = each.map(|(centre, radius)| Interval::point(centre).widened(&radius)).collect();
        work::within_allowance().map(|()| ranges)
    }
}

impl<W: Word> Legs<W> {
    /// The legs that `witness` describes.
    pub fn new(statement: &Statement, claim: &Periodic, witness: &Witness) -> Result<Self> {
        let (n, pivot, precision) = (statement.ode.len(), witness.pivot as usize, witness.precision);
        limits::UNKNOWNS.admit(witness.legs.len().saturating_mul(n.max(2) - 1))?;
        let fits = pivot < n && claim.returns > 0 && witness.legs.len() == claim.returns as usize;
        require(fits, "lengths", || "the pivot or the number of legs does not fit".into())?;
        let boxes = witness.legs.iter().map(|leg| leg.ranges(n - 1)).collect::<Result<_>>()?;

        let mut dynamics = Dynamics::new(statement, true)?;
        let mut scope = Scope::of_constants(statement)?;
        let (constants, time) = (scope.inputs, dynamics.state.len() - 1);
        let point = on_section(statement, &claim.section, pivot, &mut scope)?;
        let (mut initial, mut tangents) =
            (dynamics.initial_state(statement, &scope, &point, Term::default()), Vec::new());
        for input in constants..scope.inputs {
            initial.extend(scope.graph.partial(&point, input)?);
            // Zeros up to the time make the section's correction give the derivative of the return time.
            tangents.push_mut(dynamics.add_tangent(n)?).resize(time + 1, Term::default());
        }
        let course = Course::to_section(dynamics.clone(), &claim.section, 1, precision)?;

        let height = claim.section.height(&mut dynamics.scope)?;
        let columns = dynamics.along_section(&height, &tangents)?;
        let wanted = |terms: &Vec<Term>| {
            (0..n).filter(|&i| i != pivot).chain([time]).map(|i| terms[i].clone()).collect::<Vec<_>>()
        };
        let results: Vec<_> = [&dynamics.state].into_iter().chain(&columns).flat_map(wanted).collect();
        let results = Tape::new(dynamics.scope.graph, &results, &[], precision)?;
        let start = Tape::new(scope.graph, &initial, &[], precision)?;
        Ok(Self { course, boxes, pieces: vec![Interval::of_symbols(constants)], start, results })
    }

    /// Whether the legs span shares of the period of forced equations, and not returns to a section.
    pub fn is_forced(&self) -> bool {
        matches!(self.course.timing, Timing::Span { .. })
    }

    /// Encloses the state over the free variables' `ranges`, for all constants.
    pub fn state_over(&self, ranges: &[Interval]) -> Result<Vec<Interval>> {
        self.state_in(&Interval::of_symbols(self.pieces[0].len()), ranges)
    }

    /// As [`Self::state_over`], for the constants of one piece.
    pub(super) fn state_in(&self, piece: &[Interval], ranges: &[Interval]) -> Result<Vec<Interval>> {
        let at_first_leg = [piece, ranges, &[Interval::point(0)]].concat();
        Ok(self.start.over(&at_first_leg, self.course.precision)?.iter().map(Form::range).collect())
    }
}

impl<W: Word> Goal<W> for Legs<W> {
    fn course(&self) -> &Course<W> {
        &self.course
    }

    fn roots(&self) -> usize {
        self.boxes.len()
    }

    fn symbols(&self, root: usize) -> usize {
        self.pieces[0].len() + self.boxes[root].len()
    }

    fn start(&self, root: usize, shape: Shape, symbols: &[Form<W>]) -> Result<(Vec<Form<W>>, Clock)> {
        let count = self.boxes.len() / self.pieces.len();
        let piece = &self.pieces[root / count];
        // Format 1 fits the rounding of the constants' symbols as they are.
        let whole = if *piece == Interval::of_symbols(piece.len()) { piece.len() } else { 0 };
        let mut inputs = symbols.to_vec();
        for (symbol, range) in inputs.iter_mut().zip(piece.iter().chain(&self.boxes[root])).skip(whole) {
            *symbol = symbol.spanning(range)?;
        }
        inputs.push(Form::constant(shape, &Ball::whole((root % count) as i32, shape.precision)?)?);
        let clock = if self.is_forced() { Clock::Elapsed(Number::default()) } else { Clock::LEAVING };
        Ok((self.start.evaluate(shape, &inputs)?, clock))
    }

    /// The results at the centre of the box, and then their derivatives on all of it.
    fn finish(&self, root: usize, set: &[Form<W>]) -> Result<Vec<Interval>> {
        let shape = set[0].shape();
        let results = self.results.evaluate(shape, set)?;
        let (values, derivatives) = results.split_at(self.boxes[root].len() + 1);
        // The step that named this set may not be judged yet, so it may lack symbols.
        let uses_box = |powers: &Vec<u8>| powers.iter().skip(self.pieces[0].len()).any(|&power| power > 0);
        let vanishes = |term| shape.basis.monomials.get(term).is_some_and(uses_box);
        let at_centre = values.iter().map(|form| Ok(form.without(vanishes)?.range()));
        at_centre.chain(derivatives.iter().map(|form| Ok(form.range()))).collect()
    }

    fn needs_origin(&self) -> bool {
        true
    }
}
