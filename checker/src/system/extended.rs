//! The questions about a graph that a flow does not ask.

use super::graph::{Graph, Node};
use super::term::Term;
use crate::error::Result;

impl Graph {
    /// The work that has gone into the graph, as [`crate::limits::ALGEBRA`] counts it.
    pub fn work(&self) -> usize {
        self.meter.0
    }

    /// Whether no primitive is applied to anything that depends on an input numbered `first` or higher.
    pub fn is_polynomial_from(&self, first: usize) -> bool {
        let applied = (0..self.nodes.len()).filter(|&node| matches!(self.nodes[node], Node::Apply(..)));
        let used = self.used_by(&applied.map(Term::node).collect::<Vec<_>>());
        !self
            .nodes
            .iter()
            .zip(used)
            .any(|(node, used)| used && matches!(node, Node::Input(number) if *number >= first))
    }

    /// The partial derivatives of `terms` by one input.
    pub fn partial(&mut self, terms: &[Term], input: usize) -> Result<Vec<Term>> {
        self.derive(terms, &(0..=input).map(|i| Term::number(i32::from(i == input))).collect::<Vec<_>>())
    }
}
