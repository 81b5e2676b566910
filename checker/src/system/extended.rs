//! The questions about a graph or a tape that a flow does not ask.

use super::graph::{Graph, Node};
use super::{tape::Tape, term::Term};
use crate::error::Result;
use crate::form::{Form, Shape};
use crate::number::{Fits, Interval, Word};

impl Graph {
    /// The work that has gone into the graph, as [`crate::limits::ALGEBRA`] counts it.
    pub fn work(&self) -> usize {
        self.meter.0
    }

    /// Whether no primitive is applied to anything that depends on an input numbered `first` or higher.
    pub fn is_polynomial_from(&self, first: usize) -> bool {
        let applied = (0..self.nodes.len()).filter(|&node| matches!(self.nodes[node], Node::Apply(..)));
        let used = self.used_by(&applied.map(Term::node).collect::<Vec<_>>());
        let mut nodes = self.nodes.iter().zip(used);
        !nodes.any(|(node, used)| used && matches!(node, Node::Input(number) if *number >= first))
    }

    /// The partial derivatives of `terms` by one input.
    pub fn partial(&mut self, terms: &[Term], input: usize) -> Result<Vec<Term>> {
        self.derive(terms, &(0..=input).map(|i| Term::number(i32::from(i == input))).collect::<Vec<_>>())
    }
}

impl<W: Word> Tape<W> {
    /// Encloses the outputs for all inputs in `ranges`, as forms without symbols.
    pub(crate) fn over(&self, ranges: &[Interval], precision: u32) -> Result<Vec<Form<W>>> {
        let shape = Shape::new(0, 0, precision)?;
        let inputs = ranges.iter().map(|range| Form::enclosing(shape, range));
        self.evaluate(shape, &inputs.collect::<Fits<Vec<_>>>()?)
    }
}
