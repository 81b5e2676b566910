//! Derivatives by the chain rule.

use super::graph::{Graph, Node};
use super::term::Term;
use crate::error::Result;
use crate::number::Primitive;
use crate::work;

impl Graph {
    /// Marks the nodes that `terms` use, directly or not.
    pub(super) fn used_by<'a>(&self, terms: impl IntoIterator<Item = &'a Term>) -> Vec<bool> {
        work::spend(40 * self.nodes.len());
        let mut used = vec![false; self.nodes.len()];
        terms.into_iter().flat_map(|term| term.0.keys()).for_each(|&node| used[node] = true);
        for (position, node) in self.nodes.iter().enumerate().rev() {
            match node {
                _ if !used[position] => {}
                Node::Sum(term) => term.0.keys().for_each(|&node| used[node] = true),
                Node::Product(a, b) => (used[*a], used[*b]) = (true, true),
                Node::Apply(_, a) => used[*a] = true,
                Node::One | Node::Pi | Node::Input(_) => {}
            }
        }
        used
    }

    /// The derivatives of `terms` when each input changes at its rate in `direction`, and any others rest.
    pub fn derive(&mut self, terms: &[Term], direction: &[Term]) -> Result<Vec<Term>> {
        let mut rates = Vec::new();
        for (position, used) in self.used_by(terms).into_iter().enumerate() {
            let rate = match if used { self.nodes[position].clone() } else { Node::One } {
                Node::One | Node::Pi => Term::default(),
                Node::Input(number) => direction.get(number).cloned().unwrap_or_default(),
                Node::Sum(term) => self.linear(&term, &rates)?,
                Node::Product(a, b) => {
                    self.dot([(&rates[a], &Term::node(b)), (&Term::node(a), &rates[b])])?
                }
                Node::Apply(function, a) => {
                    self.chain(function, &Term::node(a), &Term::node(position), &rates[a])?
                }
            };
            rates.push(rate);
        }
        terms.iter().map(|term| self.linear(term, &rates).and_then(|rate| self.meter.keep(rate))).collect()
    }

    /// The rate of `term`, given that of each node.
    fn linear(&mut self, term: &Term, rates: &[Term]) -> Result<Term> {
        let mut summands = term.0.iter();
        summands.try_fold(Term::default(), |sum, (&node, factor)| {
            self.meter.admit(sum.plus_times(&rates[node], factor))
        })
    }

    /// The rate of `value = function(u)`, given that of `u`.
    fn chain(&mut self, function: Primitive, u: &Term, value: &Term, rate: &Term) -> Result<Term> {
        if rate.0.is_empty() {
            return Ok(Term::default());
        }
        let (slope, rate) = match function {
            Primitive::Exp => (value.clone(), rate.clone()),
            Primitive::Sin => (self.apply(Primitive::Cos, u)?, rate.clone()),
            Primitive::Cos => (self.apply(Primitive::Sin, u)?, rate.times(-1)),
            Primitive::Tanh => (Term::number(1).minus(&self.mul(value, value)?), rate.clone()),
            Primitive::Log => return self.div(rate, u),
            Primitive::Power(halves) => (value.times((halves, 2)), self.div(rate, u)?),
            Primitive::Atan => {
                let square = self.mul(u, u)?;
                return self.div(rate, &square.plus(&Term::number(1)));
            }
        };
        self.mul(&slope, &rate)
    }
}
