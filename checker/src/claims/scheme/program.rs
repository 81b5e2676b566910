//! A program as a list of nodes, each one exact operation and at most one rounding.

use std::collections::BTreeMap;
use std::ops::Range;

use rug::Rational;

use super::rounding::Float;
use crate::error::{Error, Result, readable, require};
use crate::limits::{self, Limit};
use crate::number::{Interval, Primitive, decimal};
use crate::statement::scheme::{AVERAGE, Format};
use crate::statement::{Expr, Statement, Token, check_name};
use crate::system::{Scope, Term};

const TOKENS: Limit = Limit { what: "tokens in a program", most: 1 << 14 };

/// A value that the program computes, if the checker knows it exactly.
pub type Known = Option<Rational>;

/// An exact operation. The operands are positions of earlier nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Op {
    Variable(usize),
    Input(usize),
    /// A position in [`Program::constants`].
    Constant(usize),
    Neg(usize),
    Add(usize, usize),
    Mul(usize, usize),
    /// The reciprocal or a function.
    Apply(Primitive, usize),
    Floor(i32, usize),
}

/// Whether a node is rounded, and which part of the rounding lemma bounds the error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Rounding {
    None,
    Sum,
    Scaling,
    Full,
}

/// One operation, with the assignment and the tokens that it comes from.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Node {
    pub op: Op,
    pub rounding: Rounding,
    pub source: Option<(usize, Range<usize>)>,
}

/// One step of a program.
#[derive(Clone, Debug, Default)]
pub struct Program<'a> {
    /// The variables, the inputs, and then the operations in order.
    pub nodes: Vec<Node>,
    /// The node that each variable ends with.
    pub outputs: Vec<usize>,
    /// The real value of each constant.
    pub constants: Vec<Term>,
    /// An enclosure of each constant.
    pub ranges: Vec<Interval>,
    /// The value of each node that is the same in every run.
    pub fixed: Vec<Known>,
    /// The format, unless it is exact.
    pub float: Option<Float>,
    /// The precision at which irrational values are enclosed.
    pub fine: u32,
    /// The work of an exact step on short numbers.
    pub(super) work: usize,
    /// The position of each constant, so that a large one is stored once.
    positions: BTreeMap<Term, usize>,
    step: &'a [(String, Expr)],
    leaves: Vec<&'a str>,
}

/// Encloses `terms` for all values of the symbols of `scope`.
pub(super) fn ranges(scope: &Scope, terms: &[Term], precision: u32) -> Result<Vec<Interval>> {
    scope.graph.enclose(terms, &Interval::of_symbols(scope.inputs), precision)
}

/// Premise: the statement and its program define none of the `words` that the theorem's text does.
pub(crate) fn reserve(words: &[&str], statement: &Statement, step: &[(String, Expr)]) -> Result<()> {
    words.iter().try_for_each(|word| {
        require(!statement.defines(step, word), "bound names", || {
            format!("the name {word} has a meaning in the theorem already")
        })
    })
}

impl<'a> Program<'a> {
    /// Compiles `step`. Names other than its temporaries, `variables` and `inputs` are constants of `scope`.
    pub fn new(
        (step, format): (&'a [(String, Expr)], Format),
        variables: &[&'a str],
        inputs: &[&'a str],
        scope: &mut Scope,
    ) -> Result<Self> {
        TOKENS.admit(step.iter().map(|(_, expr)| expr.0.len()).sum())?;
        let (float, leaves) = (Float::of(format)?, [variables, inputs].concat());
        if let Some(name) = leaves.iter().find(|name| scope.names.contains_key(**name)) {
            return Err(Error::Unreadable(format!("the name {name} has two meanings in the program")));
        }
        let fine = 2 * float.as_ref().map_or(0, |float| float.bits) + 128;
        let mut names: BTreeMap<&str, usize> = leaves.iter().copied().zip(0..).collect();
        let mut program = Self { float, fine, step, leaves, ..Self::default() };
        let leaf = |op, rounding| Node { op, rounding, source: None };
        program.nodes.extend((0..variables.len()).map(|i| leaf(Op::Variable(i), Rounding::None)));
        program.nodes.extend((0..inputs.len()).map(|i| leaf(Op::Input(i), Rounding::Full)));
        for (line, (name, _)) in step.iter().enumerate() {
            check_name(name)?;
            let is_constant = inputs.contains(&name.as_str()) || scope.names.contains_key(name);
            readable(!is_constant, || format!("the program assigns to the constant {name}"))?;
            names.insert(name, program.compile(line, &names, scope)?);
        }
        program.outputs = variables.iter().map(|name| names[name]).collect();
        program.ranges = ranges(scope, &program.constants, fine)?;
        program.fix()?;
        Ok(program)
    }

    /// Appends the nodes of an assignment, and gives the one that holds its value.
    fn compile(&mut self, line: usize, names: &BTreeMap<&str, usize>, scope: &mut Scope) -> Result<usize> {
        use Rounding::{Full, Sum};
        let (expr, mut end) = (&self.step[line].1, 0);
        // Each operand is its node and its first token.
        let result = expr.fold(|token, of: &[(usize, usize)]| {
            let start = of.first().map_or(end, |first| first.1);
            end += 1;
            let mut push = |op, rounding| {
                self.nodes.push(Node { op, rounding, source: Some((line, start..end)) });
                self.nodes.len() - 1
            };
            let mut constant = |leaf: Expr| {
                let term = scope.compile(&leaf)?;
                let position = *self.positions.entry(term.clone()).or_insert(self.constants.len());
                self.constants.extend((position == self.constants.len()).then_some(term));
                Ok::<_, Error>(Op::Constant(position))
            };
            let reciprocal = |node| Op::Apply(Primitive::RECIPROCAL, node);
            let (op, rounding) = match token {
                Token::Name(name) if names.contains_key(name.as_str()) => {
                    return Ok((names[&name[..]], start));
                }
                // A leaf just before `Fma` is its third operand. Anywhere else this name has no meaning.
                Token::Name(name) if name == AVERAGE && expr.0.get(end) == Some(&Token::Fma) => {
                    (constant(Expr::number((1, 2)))?, Rounding::None)
                }
                Token::Fma if matches!(&expr.0[end - 2], Token::Name(name) if name == AVERAGE) => {
                    let [a, b] = [0, 1].map(|i| push(Op::Mul(of[i].0, of[2].0), Rounding::None));
                    (Op::Add(a, b), Full)
                }
                // This literal prints as a quotient, so it must mean one.
                Token::Number(number) if decimal::exact(&number.0).contains('/') => {
                    let above = push(constant(Expr::number(number.0.numer()))?, Full);
                    let below = push(constant(Expr::number(number.0.denom()))?, Full);
                    (Op::Mul(above, push(reciprocal(below), Rounding::None)), Full)
                }
                Token::Name(_) | Token::Number(_) | Token::Pi => (constant(Expr(vec![token.clone()]))?, Full),
                Token::Neg => (Op::Neg(of[0].0), Rounding::None),
                Token::Add => (Op::Add(of[0].0, of[1].0), Sum),
                Token::Sub => (Op::Add(of[0].0, push(Op::Neg(of[1].0), Rounding::None)), Sum),
                Token::Mul => (Op::Mul(of[0].0, of[1].0), Full),
                Token::Div => (Op::Mul(of[0].0, push(reciprocal(of[1].0), Rounding::None)), Full),
                Token::Fma => (Op::Add(push(Op::Mul(of[0].0, of[1].0), Rounding::None), of[2].0), Full),
                Token::Call(function) if let Some(function) = function.primitive() => {
                    (Op::Apply(function, of[0].0), Full)
                }
                Token::FloorTo(places) => {
                    limits::EXPONENT.admit(places.unsigned_abs() as usize)?;
                    (Op::Floor(*places, of[0].0), Full)
                }
                Token::Call(_) | Token::Pow => {
                    return Err(Error::Unreadable("a program has no powers, tan, sinh or cosh".into()));
                }
            };
            Ok((push(op, rounding), start))
        });
        Ok(result?.0)
    }

    /// Names a node in a rejection.
    pub fn place(&self, node: usize) -> String {
        let Some((line, tokens)) = self.nodes[node].source.clone() else { return self.leaves[node].into() };
        let (name, expr) = &self.step[line];
        format!("assignment {} (to {name}), operation {}", line + 1, Expr(expr.0[tokens].to_vec()))
    }
}
