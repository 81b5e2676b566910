//! Terms multiplied out as polynomials, and their exact ranges. `spec/invariants.md` defines both.

use std::collections::BTreeMap;

use rug::{Integer, Rational};

use super::graph::{Graph, Node};
use super::term::Term;
use crate::error::Result;
use crate::limits::{self, Limit};
use crate::number::{Ball, Interval, Primitive, bits, counted};
use crate::work;

const MONOMIALS: Limit = Limit { what: "factors in the monomials of an expansion", most: 1 << 19 };
const HALVES: Limit = Limit { what: "halves in an exponent", most: 1 << 16 };

/// The bits at which pi and the primitives are enclosed.
const PRECISION: u32 = 256;

/// A product of nodes, each to a number of halves that is not zero.
pub type Monomial = BTreeMap<usize, i32>;

/// A sum of monomials. No coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Polynomial(pub BTreeMap<Monomial, Rational>);

impl Polynomial {
    /// One monomial.
    pub fn of(monomial: Monomial) -> Self {
        Self([(monomial, 1.into())].into())
    }

    /// Adds `coefficient * monomial * other`.
    pub fn add_product(&mut self, coefficient: &Rational, monomial: &Monomial, other: &Self) -> Result<()> {
        for (factors, factor) in &other.0 {
            let mut product = monomial.clone();
            for (&node, halves) in factors {
                let halves = product.remove(&node).unwrap_or(0) + halves;
                HALVES.admit(halves.unsigned_abs() as usize)?;
                product.extend((halves != 0).then_some((node, halves)));
            }
            work::spend(200 + 50 * (monomial.len() + factors.len()));
            let sum = counted(self.0.remove(&product).unwrap_or_default() + counted(coefficient * factor));
            limits::NUMBER.admit(bits(&sum))?;
            MONOMIALS.admit(self.0.len() * (8 + product.len() + bits(&sum) / 128))?;
            self.0.extend((sum != 0).then_some((product, sum)));
        }
        work::within_allowance()
    }

    /// The memory that it takes, in the unit of the limit.
    fn size(&self) -> usize {
        self.0.iter().map(|(monomial, factor)| 8 + monomial.len() + bits(factor) / 128).sum()
    }
}

fn combination(term: &Term, nodes: &[Polynomial]) -> Result<Polynomial> {
    let mut sum = Polynomial::default();
    term.0.iter().try_for_each(|(&node, factor)| sum.add_product(factor, &Monomial::new(), &nodes[node]))?;
    Ok(sum)
}

fn sum_of(term: &Term, ranges: &[Interval]) -> Result<Interval> {
    term.0.iter().try_fold(Interval::point(0), |sum, (&node, factor)| {
        admitted(&sum + &(&ranges[node] * &Interval::point(factor)))
    })
}

fn admitted(range: Interval) -> Result<Interval> {
    limits::NUMBER.admit(bits(&range.low).max(bits(&range.high)))?;
    work::within_allowance().map(|()| range)
}

/// Encloses a primitive's values. Only a reciprocal is always exact.
fn image(function: Primitive, range: &Interval) -> Result<Interval> {
    if function == Primitive::RECIPROCAL && range.excludes_zero() {
        return Ok(Interval::between(range.low.clone().recip(), range.high.clone().recip()));
    }
    Ok(function.over(&Ball::<Integer>::enclosing(range, PRECISION)?, PRECISION)?.range())
}

impl Graph {
    /// The nodes, each after those it uses.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// `term` multiplied out. An input whose range in `inputs` is one number is replaced by it.
    pub fn expand(&self, term: &Term, inputs: &[Interval]) -> Result<Polynomial> {
        let (mut nodes, mut size) = (Vec::<Polynomial>::new(), 0);
        for (position, used) in self.used_by([term]).into_iter().enumerate() {
            let expansion = match &self.nodes[position] {
                _ if !used && position > 0 => Polynomial::default(),
                Node::One => Polynomial::of(Monomial::new()),
                Node::Input(number) if inputs.get(*number).is_some_and(|range| range.width() == 0) => {
                    combination(&Term::number(&inputs[*number].low), &nodes)?
                }
                Node::Sum(term) => combination(term, &nodes)?,
                Node::Product(a, b) => {
                    let mut product = Polynomial::default();
                    for (monomial, coefficient) in &nodes[*a].0 {
                        product.add_product(coefficient, monomial, &nodes[*b])?;
                    }
                    product
                }
                Node::Apply(Primitive::Power(halves), base) => {
                    Polynomial::of([(*base, (*halves).into())].into())
                }
                Node::Pi | Node::Input(_) | Node::Apply(..) => Polynomial::of([(position, 2)].into()),
            };
            size += nodes.push_mut(expansion).size();
            MONOMIALS.admit(size)?;
        }
        combination(term, &nodes)
    }

    /// Encloses `term` in rational intervals, without the rounding that balls would add.
    pub(crate) fn exact_range(&self, term: &Term, inputs: &[Interval]) -> Result<Interval> {
        let mut ranges = Vec::new();
        work::spend(100 * self.nodes.len());
        for (node, used) in self.nodes.iter().zip(self.used_by([term])) {
            let range = match node {
                _ if !used => Interval::point(0),
                Node::One => Interval::point(1),
                Node::Pi => Ball::<Integer>::pi(PRECISION)?.range(),
                Node::Input(number) => inputs[*number].clone(),
                Node::Sum(term) => sum_of(term, &ranges)?,
                Node::Product(a, b) => {
                    let mut product: Interval = &ranges[*a] * &ranges[*b];
                    product.low = if a == b { product.low.max(Rational::new()) } else { product.low };
                    product
                }
                Node::Apply(function, a) => image(*function, &ranges[*a])?,
            };
            ranges.push(admitted(range)?);
        }
        sum_of(term, &ranges)
    }

    /// A lower bound of `term` for all of `symbols` inputs in `[-1, 1]`, which is exact in common cases.
    pub fn least(&mut self, term: &Term, symbols: usize) -> Result<Rational> {
        let mut inputs = Interval::of_symbols(symbols);
        // The term must be defined on the whole box for its slopes to mean anything.
        self.exact_range(term, &inputs)?;
        for symbol in 0..symbols {
            let slope = self.partial(std::slice::from_ref(term), symbol)?;
            let slope = self.exact_range(&slope[0], &inputs)?;
            if slope.low >= 0 || slope.high <= 0 {
                inputs[symbol] = Interval::point(if slope.low >= 0 { -1 } else { 1 });
            }
        }
        let least = self.exact_range(term, &inputs)?.low;
        Ok(if least < 0 && self.expand(term, &inputs)?.0.is_empty() { Rational::new() } else { least })
    }
}
