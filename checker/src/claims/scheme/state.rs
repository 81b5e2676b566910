//! The state after some steps, and the rules that start it, follow the solution and bound its errors.

use rug::{Integer, Rational};

use super::program::{Known, Program, Rounding, ranges, reserve};
use crate::claims::journey::Initial;
use crate::error::{Error, Result, readable, require};
use crate::evidence::scheme::Strides;
use crate::form::{Form, Shape};
use crate::number::{Ball, Fits, Interval, Word};
use crate::statement::scheme::Scheme;
use crate::statement::{Expr, Statement};
use crate::step::{Course, Integrator, Timing};
use crate::system::{Dynamics, Scope, Tape};
use crate::work;

/// The names of the three errors, in the order of [`State::errors`].
pub const ERRORS: &[&str] = &["total", "roundoff", "method"];

/// What is known of every run after some steps.
#[derive(Clone, Debug)]
pub struct State<W> {
    /// The number of steps.
    pub step: u64,
    /// The solution `X`, the ideal program `Y`, and the round-off `R = Z - Y`.
    pub sets: [Vec<Form<W>>; 3],
    /// The program's variables `Z`.
    pub known: Vec<Known>,
    /// The program's constants, in the symbols of `Y`.
    pub constants: Vec<Form<W>>,
}

/// A statement, compiled.
pub struct Model<'a, W> {
    /// The claim.
    pub claim: &'a Scheme,
    /// Its program.
    pub program: Program<'a>,
    /// Its equations.
    pub course: Course<W>,
    /// Its step size.
    pub h: Interval,
    /// The number of symbols of the constants, and of all symbols.
    pub symbols: [usize; 2],
    /// Whether the equations or the program use the time.
    pub timed: bool,
    /// Gives the initial state, and then the program's constants.
    pub start: Tape<W>,
    pub(super) reads_time: bool,
    initial: Vec<Interval>,
}

impl Scheme {
    /// Compiles the program in `scope`, which holds the statement's constants and gains `h`.
    pub fn program<'a>(&'a self, statement: &'a Statement, scope: &mut Scope) -> Result<Program<'a>> {
        reserve(ERRORS, statement, &self.step)?;
        let h = scope.compile(&self.h)?;
        let earlier = scope.names.insert("h".into(), h);
        readable(earlier.is_none(), || "the name h has two meanings in the program".into())?;
        let variables: Vec<_> = statement.variables().map(String::as_str).collect();
        Program::new((&self.step, self.format), &variables, &["t"], scope)
    }
}

impl<'a, W: Word> Model<'a, W> {
    /// Compiles a statement.
    pub fn new(statement: &'a Statement, claim: &'a Scheme, precision: u32) -> Result<Self> {
        let dynamics = Dynamics::new(statement, false)?;
        let Initial { mut scope, state } = Initial::new(statement, &dynamics, &Expr::number(0), false)?;
        // The graph keeps the initial values, but the program must not find them by name.
        let uncertain = Scope::of_constants(statement)?;
        scope.names.retain(|name, _| uncertain.names.contains_key(name));
        let program = claim.program(statement, &mut scope)?;
        let fine = program.fine.max(precision + 64);
        let h = scope.enclose(&claim.h, fine)?;
        let initial = ranges(&scope, &state[..statement.ode.len()], fine)?;
        let timing = Timing::Span { length: h.clone(), always: vec![] };
        let outputs = [&state[..], &program.constants].concat();
        Ok(Self {
            course: Course::new(dynamics, &[], timing, precision)?,
            symbols: [uncertain.inputs, scope.inputs],
            timed: statement.ode.iter().chain(&claim.step).any(|(_, expr)| expr.mentions("t")),
            reads_time: claim.step.iter().any(|(_, expr)| expr.mentions("t")),
            start: Tape::new(scope.graph, &outputs, &[], precision)?,
            claim,
            program,
            h,
            initial,
        })
    }

    /// The state at step 0, given a form of `shape` for each symbol.
    pub fn start(&self, shape: Shape, symbols: &[Form<W>]) -> Result<State<W>> {
        let mut solution = self.start.evaluate(shape, symbols)?;
        let constants = solution.split_off(self.course.dimension);
        let (ideal, plain) = (solution[..self.initial.len()].to_vec(), Shape::new(0, 1, shape.precision)?);
        let (mut known, mut roundoff) = (Vec::new(), Vec::new());
        for (i, (range, y)) in self.initial.iter().zip(&ideal).enumerate() {
            let at = |error: Error| error.at(format_args!("the initial value of {}", self.program.place(i)));
            let z = self.program.rounded(range).map_err(at)?;
            let nearest = self.program.rounded(&Interval::point(range.middle())).map_err(at)?;
            let possible = nearest.is_some_and(|nearest| range.contains(&Interval::point(nearest)));
            let why = match range.width() == 0 {
                true => "it is not representable",
                false => "its range holds no representable number",
            };
            require(possible || !self.claim.exact_inputs, "inputs", || why.into()).map_err(at)?;
            let rounding = if self.claim.exact_inputs { Rounding::None } else { Rounding::Full };
            roundoff.push(self.rounded((y.clone(), Form::zero(plain)), rounding, &z).map_err(at)?.1);
            known.push(z);
        }
        Ok(State { step: 0, sets: [solution, ideal, roundoff], known, constants })
    }

    /// The solution one step after `set`.
    pub fn flow(
        &self,
        set: &[Form<W>],
        strides: &Strides,
        integrator: &mut Integrator<W>,
    ) -> Result<Vec<Form<W>>> {
        self.flow_from(set, strides, integrator, |_, set| Ok(set.to_vec()))
    }

    /// As [`Self::flow`], where each stride starts from a set that `widen` gives, which must hold its own.
    pub fn flow_from(
        &self,
        set: &[Form<W>],
        strides: &Strides,
        integrator: &mut Integrator<W>,
        mut widen: impl FnMut(usize, &[Form<W>]) -> Result<Vec<Form<W>>>,
    ) -> Result<Vec<Form<W>>> {
        require(strides.strides > 0, "lengths", || "a step has no strides".into())?;
        let length =
            Ball::enclosing(&(&self.h * &Interval::point((1, strides.strides))), self.course.precision)?;
        (0..strides.strides as usize).try_fold(set.to_vec(), |set, stride| {
            let set = widen(stride, &set)?;
            let enclosed = integrator.enclose(&set, &length, strides.order.into(), &strides.slack);
            enclosed.map_err(|error| error.at("the solution"))?;
            integrator.image(&set, None)
        })
    }

    /// The input `t`, unless the program does not read it: then it cannot overflow either.
    fn time(&self, state: &State<W>) -> Option<Interval> {
        self.reads_time.then(|| &self.h * &Interval::point(state.step))
    }

    /// The same as a ball, for the ideal program.
    pub(super) fn time_ball(&self, state: &State<W>) -> Fits<Ball<W>> {
        self.time(state).map_or(Ok(Ball::default()), |time| Ball::enclosing(&time, self.course.precision))
    }

    /// Takes the exact run one step on, and gives the value of each node.
    pub fn run(&self, state: &mut State<W>) -> Result<Vec<Known>> {
        let values = self.program.run(&state.known, self.time(state).as_ref())?;
        work::spend(self.program.run_work(&values));
        work::within_allowance()?;
        state.known = self.program.outputs.iter().map(|&node| values[node].clone()).collect();
        state.step += 1;
        Ok(values)
    }
}

impl<W: Word> State<W> {
    /// `M = Y - X`, without generators.
    pub fn method_error(&self) -> Fits<Vec<Form<W>>> {
        let bare = |form: &Form<W>| {
            let shape = Shape { generators: 0, ..form.shape() };
            form.rearranged(shape, |term| (term < shape.monomials()).then_some(term))
        };
        self.sets[1].iter().zip(&self.sets[0]).map(|(y, x)| bare(y)?.sub(&bare(x)?)).collect()
    }

    /// Bounds the total error, the round-off and the method error.
    pub fn errors(&self, euclidean: bool) -> Result<[Rational; 3]> {
        let method = self.method_error()?;
        let total = method.iter().zip(&self.sets[2]).map(|(m, r)| m.add_constant(&r.ball(0)?));
        let total = norm(&total.collect::<Fits<Vec<_>>>()?, euclidean)?;
        let (roundoff, method) = (norm(&self.sets[2], euclidean)?, norm(&method, euclidean)?);
        Ok([total.min(roundoff.clone() + &method), roundoff, method])
    }
}

/// Bounds the Euclidean or the maximum norm of a vector of forms, which is not empty.
pub fn norm<W: Word>(forms: &[Form<W>], euclidean: bool) -> Fits<Rational> {
    let sizes = forms.iter().map(|form| form.range().magnitude());
    if !euclidean {
        return Ok(sizes.max().unwrap_or_default());
    }
    let sum = forms.iter().try_fold(Form::zero(forms[0].shape()), |sum, form| sum.add(&form.mul(form)?))?;
    Ok(root(sum.range().magnitude().min(sizes.map(Rational::square).sum())))
}

/// An upper bound on the square root.
pub(super) fn root(square: Rational) -> Rational {
    if square == 0 {
        return square;
    }
    let places = 64 + square.denom().significant_bits() / 2;
    let scaled: Integer = (square << (2 * places)).ceil().into_numer_denom().0;
    Rational::from(scaled.sqrt() + 1) >> places
}
