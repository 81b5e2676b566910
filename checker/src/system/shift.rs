//! What terms gain when their inputs are shifted, where that is the same everywhere.

use super::graph::{Graph, Node};
use super::term::Term;
use crate::error::{Result, require};
use crate::number::Primitive;

/// The shifts in one graph.
#[derive(Default)]
pub struct Shifts {
    /// That of each input. Any other input is not shifted.
    pub inputs: Vec<Term>,
    /// That of each node so far, and whether the node is free of inputs.
    nodes: Vec<(Term, bool)>,
}

impl Shifts {
    /// The shift of `term`. Premise: every node has one, since even one that is not used must be defined.
    pub fn of(&mut self, graph: &mut Graph, term: &Term) -> Result<Term> {
        while let Some(node) = graph.nodes.get(self.nodes.len()).cloned() {
            let next = self.of_node(graph, node)?;
            self.nodes.push(next);
        }
        self.linear(graph, term)
    }

    fn linear(&self, graph: &mut Graph, term: &Term) -> Result<Term> {
        term.0.iter().try_fold(Term::default(), |sum, (&node, factor)| {
            graph.meter.admit(sum.plus_times(&self.nodes[node].0, factor))
        })
    }

    fn of_node(&self, graph: &mut Graph, node: Node) -> Result<(Term, bool)> {
        let (stays, is_constant) = (|a: usize| self.nodes[a].0.0.is_empty(), |a: usize| self.nodes[a].1);
        let unshifted = |repeats, is_constant| {
            require(repeats, "period", || "a function or a product of t does not repeat".into())?;
            Ok((Term::default(), is_constant))
        };
        match node {
            Node::One | Node::Pi => Ok((Term::default(), true)),
            Node::Input(number) => Ok((self.inputs.get(number).cloned().unwrap_or_default(), false)),
            Node::Sum(term) => Ok((self.linear(graph, &term)?, term.0.keys().all(|&a| is_constant(a)))),
            Node::Product(a, b) if is_constant(a) || is_constant(b) => {
                let (factor, other) = if is_constant(a) { (a, b) } else { (b, a) };
                Ok((graph.mul(&Term::node(factor), &self.nodes[other].0)?, is_constant(other)))
            }
            Node::Product(a, b) => unshifted(stays(a) && stays(b), false),
            Node::Apply(function, a) => {
                let mut parts = self.nodes[a].0.0.iter();
                let turns = parts.all(|(&node, factor)| {
                    graph.nodes[node] == Node::Pi && factor.is_integer() && factor.numer().is_even()
                });
                unshifted(
                    stays(a) || turns && matches!(function, Primitive::Sin | Primitive::Cos),
                    is_constant(a),
                )
            }
        }
    }
}
