//! What the names and the operations of a statement's expressions mean.

use std::collections::BTreeMap;

use rug::Rational;

use super::{graph::Graph, meter::UNIT, term::Term};
use crate::error::{Error, Result, require};
use crate::number::{Interval, Primitive};
use crate::statement::{Expr, Function, Statement, Token, Value};
use crate::{limits, work};

/// A graph, with a term for each name.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    /// The nodes of everything compiled so far.
    pub graph: Graph,
    /// The meaning of each name.
    pub names: BTreeMap<String, Term>,
    /// The number of inputs handed out.
    pub inputs: usize,
}

impl Scope {
    /// The statement's constants, where the inputs are symbols in `[-1, 1]`.
    pub fn of_constants(statement: &Statement) -> Result<Self> {
        let mut scope = Self::default();
        for (name, value) in &statement.constants {
            let term = scope.value(value)?;
            scope.names.insert(name.clone(), term);
        }
        Ok(scope)
    }

    /// The next input.
    pub fn fresh(&mut self) -> Result<Term> {
        self.inputs += 1;
        limits::DIMENSION.admit(self.inputs)?;
        self.graph.input(self.inputs - 1)
    }

    /// A value as a term. A range takes the next input as its symbol.
    pub fn value(&mut self, value: &Value) -> Result<Term> {
        let (low, high) = match value {
            Value::Point(point) => return self.compile(point),
            Value::Range(low, high) => (self.compile(low)?, self.compile(high)?),
        };
        let radius = high.minus(&low).times((1, 2));
        if radius.0.is_empty() {
            return Ok(low);
        }
        let ordered = self.measure(&radius, 64).is_ok_and(|range| range.low >= 0)
            || self.measure(&radius, limits::PRECISION.most as u32)?.low >= 0;
        require(ordered, "range", || format!("the range {value} may be empty"))?;
        let symbol = self.fresh()?;
        Ok(low.plus(&radius).plus(&self.graph.mul(&radius, &symbol)?))
    }

    /// Encloses `term` for all inputs in `[-1, 1]`.
    pub fn range(&self, term: &Term, precision: u32) -> Result<Interval> {
        let symbols = Interval::of_symbols(self.inputs);
        Ok(self.graph.enclose(std::slice::from_ref(term), &symbols, precision)?.swap_remove(0))
    }

    /// As [`Self::range`], and the work stays charged, so that a statement cannot repeat it without end.
    pub fn measure(&mut self, term: &Term, precision: u32) -> Result<Interval> {
        let (range, work) = work::metered(UNIT * limits::ALGEBRA.most, || self.range(term, precision));
        self.graph.meter.charge(work.div_ceil(UNIT)).and(range)
    }

    /// Encloses an expression for all inputs in `[-1, 1]`: in [`Self::of_constants`], for all constants.
    pub fn enclose(&mut self, expr: &Expr, precision: u32) -> Result<Interval> {
        let term = self.compile(expr)?;
        self.measure(&term, precision)
    }

    /// An expression as a term.
    pub fn compile(&mut self, expr: &Expr) -> Result<Term> {
        let graph = &mut self.graph;
        let unknown = |name: &str| Error::Unreadable(format!("the name {name:?} has no meaning in {expr}"));
        let whole = expr.fold(|token, of: &[Term]| {
            let term = match token {
                Token::Number(number) => Term::number(&number.0),
                Token::Pi => graph.pi()?,
                Token::Name(name) => self.names.get(name).ok_or_else(|| unknown(name))?.clone(),
                Token::Neg => of[0].times(-1),
                Token::Add => of[0].plus(&of[1]),
                Token::Sub => of[0].minus(&of[1]),
                Token::Mul => graph.mul(&of[0], &of[1])?,
                Token::Div => graph.div(&of[0], &of[1])?,
                Token::Pow => power(graph, &of[0], &of[1])?,
                Token::Call(function) => call(graph, *function, &of[0])?,
                Token::Fma | Token::FloorTo(_) => {
                    return Err(Error::Unreadable("fma and floor_to belong in programs only".into()));
                }
            };
            graph.meter.admit(term)
        })?;
        graph.meter.keep(whole)
    }
}

fn power(graph: &mut Graph, base: &Term, exponent: &Term) -> Result<Term> {
    let halves = exponent.rational().map(|exponent| exponent * 2).filter(Rational::is_integer);
    match halves.and_then(|halves| halves.numer().to_i16()) {
        Some(halves) if halves % 2 != 0 => graph.apply(Primitive::Power(halves), base),
        Some(halves) => {
            let (count, mut result) = (halves.unsigned_abs() / 2, Term::number(1));
            for bit in (0..u16::BITS).rev() {
                result = graph.mul(&result, &result)?;
                if count >> bit & 1 == 1 {
                    result = graph.mul(&result, base)?;
                }
            }
            if halves < 0 { graph.div(&Term::number(1), &result) } else { Ok(result) }
        }
        None => {
            let logarithm = graph.apply(Primitive::Log, base)?;
            let product = graph.mul(exponent, &logarithm)?;
            graph.apply(Primitive::Exp, &product)
        }
    }
}

impl Function {
    /// The primitive that this function is, unless it is written in others.
    pub fn primitive(self) -> Option<Primitive> {
        Some(match self {
            Self::Sqrt => Primitive::Power(1),
            Self::Exp => Primitive::Exp,
            Self::Log => Primitive::Log,
            Self::Sin => Primitive::Sin,
            Self::Cos => Primitive::Cos,
            Self::Atan => Primitive::Atan,
            Self::Tanh => Primitive::Tanh,
            Self::Tan | Self::Sinh | Self::Cosh => return None,
        })
    }
}

fn call(graph: &mut Graph, function: Function, u: &Term) -> Result<Term> {
    use Primitive::{Cos, Exp, Sin};
    match function {
        _ if let Some(primitive) = function.primitive() => graph.apply(primitive, u),
        Function::Tan => {
            let (sine, cosine) = (graph.apply(Sin, u)?, graph.apply(Cos, u)?);
            graph.div(&sine, &cosine)
        }
        Function::Sinh => Ok(graph.apply(Exp, u)?.minus(&graph.apply(Exp, &u.times(-1))?).times((1, 2))),
        _ => Ok(graph.apply(Exp, u)?.plus(&graph.apply(Exp, &u.times(-1))?).times((1, 2))),
    }
}
