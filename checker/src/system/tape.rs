//! A graph as a list of operations on series, with its constants folded into factors.

use std::collections::{BTreeMap, VecDeque};

use rug::Integer;

use super::graph::{Graph, Node};
use super::term::Term;
use crate::error::Result;
use crate::number::{Ball, Interval, Primitive, Word};
use crate::work;

/// How one series is computed. The numbers are positions on the tape.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub enum Op<W> {
    /// Always at position 0.
    One,
    Input(usize),
    Apply(Primitive, usize),
    Linear(Vec<(Ball<W>, usize)>),
    Product(usize, usize),
}

/// Operations, each after its operands.
#[derive(Clone, Debug)]
pub struct Tape<W> {
    /// The operations.
    pub ops: Vec<Op<W>>,
    /// The time derivative of each input and primitive that has one, as a factor times a series.
    pub rates: Vec<Option<(Ball<W>, usize)>>,
    /// How many orders before the last each series may stop, as no output needs more of it.
    pub lags: Vec<usize>,
    /// The position of each output.
    pub outputs: Vec<usize>,
}

/// A constant factor times the series at a position.
type Scaled = (Ball<Integer>, usize);

struct Builder<W> {
    ops: Vec<Op<W>>,
    products: BTreeMap<(usize, usize), usize>,
    /// Each node of the graph so far.
    nodes: Vec<Scaled>,
    precision: u32,
}

impl<W: Word> Builder<W> {
    /// Constants get extra bits, so that their error is that of one final rounding.
    fn fine(&self) -> u32 {
        self.precision + 64
    }

    fn factor(&self, ball: &Ball<Integer>) -> Result<Ball<W>> {
        Ok(Ball::of_integers(&ball.mid, ball.radius.clone(), ball.exponent, self.precision)?)
    }

    fn push(&mut self, op: Op<W>) -> Result<Scaled> {
        self.ops.push(op);
        Ok((Ball::whole(1, self.fine())?, self.ops.len() - 1))
    }

    fn sum(&mut self, term: &Term) -> Result<Scaled> {
        let mut factors = BTreeMap::<usize, Ball<Integer>>::new();
        for (&node, coefficient) in &term.0 {
            let (factor, position) = &self.nodes[node];
            let (sum, fine) = (factors.entry(*position).or_default(), self.fine());
            *sum = sum.add(&factor.mul(&Ball::of(coefficient, fine)?, fine)?, fine)?;
        }
        if factors.len() <= 1 {
            return Ok(factors.pop_first().map(|(position, factor)| (factor, position)).unwrap_or_default());
        }
        let terms = factors.iter().map(|(&position, factor)| Ok((self.factor(factor)?, position)));
        self.push(Op::Linear(terms.collect::<Result<_>>()?))
    }

    fn product(&mut self, a: usize, b: usize) -> Result<Scaled> {
        let ((p, a), (q, b)) = (&self.nodes[a], &self.nodes[b]);
        let (factor, pair) = (p.mul(q, self.fine())?, (*a.min(b), *a.max(b)));
        if pair.0 == 0 {
            return Ok((factor, pair.1));
        }
        let next = self.ops.len();
        let position = *self.products.entry(pair).or_insert(next);
        self.ops.extend((position == next).then_some(Op::Product(pair.0, pair.1)));
        Ok((factor, position))
    }

    fn unscaled(&mut self, (factor, position): Scaled) -> Result<usize> {
        if factor.range() == Interval::point(1) {
            return Ok(position);
        }
        Ok(self.push(Op::Linear(vec![(self.factor(&factor)?, position)]))?.1)
    }
}

impl<W: Word> Tape<W> {
    /// The tape for `outputs`. With the `rates` of the inputs it gives Taylor series, and without them values.
    pub fn new(mut graph: Graph, outputs: &[Term], rates: &[Term], precision: u32) -> Result<Self> {
        // The caller has mostly copied the graph.
        work::spend(200 * graph.size);
        // The rate of a primitive may bring in another primitive, which needs a rate too.
        let (mut sources, mut source_rates) = (Vec::new(), Vec::new());
        loop {
            let after = sources.last().map_or(0, |last| last + 1);
            let is_source = |node: &usize| matches!(graph.nodes[*node], Node::Input(_) | Node::Apply(..));
            let new: Vec<_> = (after..graph.nodes.len()).filter(is_source).collect();
            if new.is_empty() {
                break;
            }
            source_rates
                .extend(graph.derive(&new.iter().copied().map(Term::node).collect::<Vec<_>>(), rates)?);
            sources.extend(new);
        }
        let source_terms: Vec<_> = sources.iter().copied().map(Term::node).collect();
        let used = graph.used_by(outputs.iter().chain(&source_terms).chain(&source_rates));
        let mut builder =
            Builder { ops: vec![Op::One], products: BTreeMap::new(), nodes: Vec::new(), precision };
        let constants = graph.values(&[], builder.fine())?;
        for ((node, constant), used) in graph.nodes.iter().zip(constants).zip(used) {
            let scaled = match (node, constant) {
                (_, Some(constant)) => (constant, 0),
                (Node::Input(number), _) => builder.push(Op::Input(*number))?,
                (Node::Sum(term), _) if used => builder.sum(term)?,
                (Node::Product(a, b), _) if used => builder.product(*a, *b)?,
                (Node::Apply(function, a), _) => {
                    let argument = builder.unscaled(builder.nodes[*a].clone())?;
                    builder.push(Op::Apply(*function, argument))?
                }
                _ => Scaled::default(),
            };
            builder.nodes.push(scaled);
        }
        let mut rates = BTreeMap::new();
        for (&source, rate) in sources.iter().zip(&source_rates).filter(|(_, rate)| !rate.0.is_empty()) {
            let (factor, mut position) = builder.sum(rate)?;
            if position == builder.nodes[source].1 {
                // A copy, so that no series is read while it is written.
                position = builder.push(Op::Linear(vec![(Ball::whole(1, precision)?, position)]))?.1;
            }
            rates.insert(builder.nodes[source].1, (builder.factor(&factor)?, position));
        }
        let outputs = outputs.iter().map(|term| builder.sum(term).and_then(|sum| builder.unscaled(sum)));
        let outputs = outputs.collect::<Result<_>>()?;
        let rates = (0..builder.ops.len()).map(|position| rates.remove(&position)).collect();
        Ok(Self { lags: vec![usize::MAX; builder.ops.len()], ops: builder.ops, rates, outputs }.with_lags())
    }

    /// An operand is needed as far as its result, and a rate one order less.
    fn with_lags(mut self) -> Self {
        let mut needs: VecDeque<_> = self.outputs.iter().map(|&output| (output, 0)).collect();
        while let Some((position, lag)) = needs.pop_front() {
            if lag < self.lags[position] {
                self.lags[position] = lag;
                match &self.ops[position] {
                    Op::Linear(terms) => terms.iter().for_each(|&(_, a)| needs.push_front((a, lag))),
                    Op::Product(a, b) => [*a, *b].into_iter().for_each(|a| needs.push_front((a, lag))),
                    _ => needs.extend(self.rates[position].iter().map(|&(_, rate)| (rate, lag + 1))),
                }
            }
        }
        self
    }
}
