//! Expressions as linear combinations of shared nodes, so that equal things are equal data.

use std::collections::BTreeMap;

use rug::{Integer, Rational};

use super::{meter::Meter, term::Term};
use crate::error::{Error, Result};
use crate::limits;
use crate::number::{Ball, Interval, Primitive};

/// One operation on earlier nodes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[allow(missing_docs)]
pub enum Node {
    /// Always node 0.
    One,
    Pi,
    Input(usize),
    Sum(Term),
    Product(usize, usize),
    Apply(Primitive, usize),
}

/// Nodes, each after those it uses. Evaluating a graph evaluates every primitive in it, used or not.
#[derive(Clone, Debug)]
pub struct Graph {
    pub(super) nodes: Vec<Node>,
    positions: BTreeMap<Node, usize>,
    /// The number of operands in all nodes.
    pub(super) size: usize,
    pub(super) meter: Meter,
}

impl Default for Graph {
    fn default() -> Self {
        Self { nodes: vec![Node::One], positions: BTreeMap::new(), size: 0, meter: Meter::default() }
    }
}

impl Graph {
    fn position(&mut self, node: Node) -> Result<usize> {
        if let Some(&position) = self.positions.get(&node) {
            return Ok(position);
        }
        self.size += if let Node::Sum(term) = &node { term.0.len() } else { 1 };
        limits::NODES.admit(self.size)?;
        self.positions.insert(node.clone(), self.nodes.len());
        self.nodes.push(node);
        Ok(self.nodes.len() - 1)
    }

    /// The input with this number.
    pub fn input(&mut self, number: usize) -> Result<Term> {
        self.position(Node::Input(number)).map(Term::node)
    }

    /// The constant pi.
    pub fn pi(&mut self) -> Result<Term> {
        self.position(Node::Pi).map(Term::node)
    }

    /// One node that equals `term`.
    pub(super) fn whole(&mut self, term: &Term) -> Result<usize> {
        match term.0.first_key_value() {
            Some((&node, factor)) if term.0.len() == 1 && *factor == 1 => Ok(node),
            _ => self.meter.admit(term.clone()).and_then(|term| self.position(Node::Sum(term))),
        }
    }

    /// `term` as a rational times a node. A term and its negative get the same node.
    fn factored(&mut self, term: &Term) -> Result<(Rational, usize)> {
        match term.0.last_key_value() {
            Some((&node, factor)) if term.0.len() == 1 => Ok((factor.clone(), node)),
            Some((_, factor)) if *factor < 0 => Ok(((-1).into(), self.whole(&term.times(-1))?)),
            _ => Ok((1.into(), self.whole(term)?)),
        }
    }

    /// The product.
    pub fn mul(&mut self, a: &Term, b: &Term) -> Result<Term> {
        let product = match (a.rational(), b.rational()) {
            (Some(factor), _) => b.times(factor),
            (_, Some(factor)) => a.times(factor),
            _ => {
                let ((p, a), (q, b)) = (self.factored(a)?, self.factored(b)?);
                Term::node(self.position(Node::Product(a.min(b), a.max(b)))?).times(p * q)
            }
        };
        self.meter.admit(product)
    }

    /// The sum of the products of the pairs.
    pub fn dot<'a>(&mut self, pairs: impl IntoIterator<Item = (&'a Term, &'a Term)>) -> Result<Term> {
        pairs.into_iter().try_fold(Term::default(), |sum, (a, b)| {
            let product = self.mul(a, b)?;
            self.meter.admit(sum.plus(&product))
        })
    }

    /// The quotient.
    pub fn div(&mut self, a: &Term, b: &Term) -> Result<Term> {
        let (factor, node) = self.factored(b)?;
        let reciprocal = match self.nodes[node] {
            Node::One => node,
            Node::Apply(Primitive::Power(halves), base) if halves % 2 != 0 => {
                self.position(Node::Apply(Primitive::Power(-halves), base))?
            }
            _ => self.position(Node::Apply(Primitive::RECIPROCAL, node))?,
        };
        self.mul(a, &Term::node(reciprocal).times(factor.recip()))
    }

    /// A primitive of `argument`.
    pub fn apply(&mut self, function: Primitive, argument: &Term) -> Result<Term> {
        if let Some(value) = argument.rational() {
            self.meter.charge(32)?;
            let value = function.over(&Ball::<Integer>::of(&value, 64)?, 64).map(|ball| ball.range());
            if let Some(exact) = value.ok().filter(|value| value.width() == 0) {
                return Ok(Term::number(exact.low));
            }
        }
        let negative = argument.0.values().last().is_some_and(|factor| *factor < 0);
        let (inner, outer) = match function {
            Primitive::Sin | Primitive::Atan | Primitive::Tanh if negative => (-1, -1),
            Primitive::Cos if negative => (-1, 1),
            _ => (1, 1),
        };
        let argument = self.whole(&argument.times(inner))?;
        Ok(Term::node(self.position(Node::Apply(function, argument))?).times(outer))
    }

    /// Encloses each node, given each input. A node is `None` if it needs an input that is not given.
    pub(super) fn values(&self, inputs: &[Interval], precision: u32) -> Result<Vec<Option<Ball<Integer>>>> {
        let mut values: Vec<Option<Ball<Integer>>> = Vec::new();
        for node in &self.nodes {
            let enclosing = |range: &Interval| Ball::enclosing(range, precision);
            let at = |node: &usize| values[*node].as_ref();
            values.push(match node {
                Node::One => Some(Ball::whole(1, precision)?),
                Node::Pi => Some(Ball::pi(precision)?),
                Node::Input(number) => inputs.get(*number).map(enclosing).transpose()?,
                Node::Sum(term) => combined(term, &values).as_ref().map(enclosing).transpose()?,
                Node::Product(a, b) => at(a).zip(at(b)).map(|(a, b)| a.mul(b, precision)).transpose()?,
                Node::Apply(function, a) => at(a).map(|a| function.over(a, precision)).transpose()?,
            });
        }
        Ok(values)
    }

    /// Encloses `terms` for all inputs in the given intervals. A rational term is enclosed exactly.
    pub fn enclose(&self, terms: &[Term], inputs: &[Interval], precision: u32) -> Result<Vec<Interval>> {
        let values = self.values(inputs, precision)?;
        let varies = || Error::rejected("constant", "an expression must be constant, and is not");
        terms.iter().map(|term| combined(term, &values).ok_or_else(varies)).collect()
    }
}

fn combined(term: &Term, values: &[Option<Ball<Integer>>]) -> Option<Interval> {
    term.0.iter().try_fold(Interval::point(0), |sum, (&node, factor)| {
        Some(&sum + &(&values[node].as_ref()?.range() * &Interval::point(factor)))
    })
}
