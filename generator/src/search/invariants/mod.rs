//! Finding the invariants of a flow: its conditions that hold at the start, and the signs that they rest on.
//!
//! The rate of a gap is divided by the gap itself. What remains must not be negative, and is divided by other gaps
//! in several orders. Which of these rates serves is seen only along the solution, so all are listed.

mod polynomial;

use odecert_check::Result;
use odecert_check::claims::condition::timed;
use odecert_check::claims::flow::Initial;
use odecert_check::claims::invariants::Invariants;
use odecert_check::evidence::invariant::{Invariant, Summand};
use odecert_check::number::WORD_PRECISION;
use odecert_check::statement::{Claim, Expr, Flow, Statement, Token, Value};
use odecert_check::system::polynomial::{Monomial, Polynomial};
use odecert_check::system::{Dynamics, Scope};
use rug::Rational;

use super::expression::of_polynomial;
use polynomial::{divide, nodes};

/// The highest order of contact at the start that is followed.
const DEEPEST: usize = 6;

/// A condition that holds at the start.
struct Candidate {
    invariant: Invariant,
    gap: Polynomial,
    /// Whether it holds with equality somewhere at the start.
    tight: bool,
    /// How many remainders lie between it and a condition of the claim, if it is needed at all.
    depth: Option<usize>,
}

/// `factor * root^2 * gaps`.
type Product = (Polynomial, Monomial, Vec<usize>);

struct Search {
    dynamics: Dynamics,
    initial: Scope,
    /// 1 if the time runs forward, and -1 if not.
    direction: i32,
    candidates: Vec<Candidate>,
}

impl Search {
    /// The number of the candidate with these sides, if it holds at the start.
    fn add(&mut self, sides: [Expr; 2], strict: bool) -> Result<Option<usize>> {
        let invariant = Invariant::new(sides, strict, Vec::new());
        let same = |known: &Candidate| {
            (&known.invariant.sides, known.invariant.strict) == (&invariant.sides, strict)
        };
        if let Some(known) = self.candidates.iter().position(same) {
            return Ok(Some(known));
        }
        let difference = Expr([&invariant.sides[1].0[..], &invariant.sides[0].0, &[Token::Sub]].concat());
        let mut initial = self.initial.clone();
        let at_start = initial.compile(&difference)?;
        let Some(least) = initial.graph.least(&at_start, initial.inputs).ok() else { return Ok(None) };
        if least < 0 || least == 0 && strict {
            return Ok(None);
        }
        let gap = self.expand(&difference)?;
        self.candidates.push(Candidate { invariant, gap, tight: least == 0, depth: None });
        Ok(Some(self.candidates.len() - 1))
    }

    fn expand(&mut self, expr: &Expr) -> Result<Polynomial> {
        let term = self.dynamics.scope.compile(expr)?;
        self.dynamics.scope.graph.expand(&term, &[])
    }

    /// `rest` as products with the gaps of `divisors`, each times those of `used`.
    fn decompose(&self, mut rest: Polynomial, divisors: &[usize], used: &[usize]) -> Result<Vec<Product>> {
        let mut products = Vec::new();
        for (position, &divisor) in divisors.iter().enumerate().filter(|_| used.len() < 8) {
            let gap = &self.candidates[divisor].gap;
            let Some(&first) = nodes(gap).last().filter(|_| !rest.0.is_empty()) else { continue };
            let [whole, remainder] = divide(&rest, gap, first)?;
            // Division by a sum of several variables mostly leaves a remainder of either sign.
            if !whole.0.is_empty() && (nodes(gap).len() == 1 || remainder.0.is_empty()) {
                products.extend(self.decompose(
                    whole,
                    &divisors[position..],
                    &[used, &[divisor]].concat(),
                )?);
                rest = remainder;
            }
        }
        if !divisors.is_empty() {
            let is_square = |monomial: &Monomial, factor: &mut Rational| {
                !monomial.is_empty()
                    && monomial.values().all(|halves| halves % 4 == 0)
                    && factor.cmp0() == self.direction.cmp(&0)
            };
            for (monomial, factor) in rest.0.extract_if(.., is_square) {
                let root = monomial.into_iter().map(|(node, halves)| (node, halves / 2)).collect();
                products.push((Polynomial([(Monomial::new(), factor)].into()), root, used.to_vec()));
            }
        }
        products.extend((!rest.0.is_empty()).then(|| (rest, Monomial::new(), used.to_vec())));
        Ok(products)
    }

    /// The orders in which to divide by other gaps: by signs that are tight, by all signs, and by the claim's.
    fn divisors(&self, own: usize) -> Vec<Vec<usize>> {
        let those = |test: &dyn Fn(&Candidate) -> bool| -> Vec<usize> {
            (0..self.candidates.len())
                .filter(|&other| other != own && test(&self.candidates[other]))
                .collect()
        };
        let is_sign = |candidate: &Candidate| candidate.gap.0.len() == 1;
        let orders = [
            those(&|candidate| is_sign(candidate) && candidate.tight),
            those(&is_sign),
            those(&|candidate| candidate.depth == Some(0)),
        ];
        let both_ways =
            orders.into_iter().flat_map(|order| [order.clone(), order.into_iter().rev().collect()]);
        [Vec::new()].into_iter().chain(both_ways).collect()
    }

    /// The ways to write the rate of a candidate's gap.
    fn rates(&mut self, own: usize, depth: usize) -> Result<Vec<Vec<Product>>> {
        let gap = self.candidates[own].gap.clone();
        let Dynamics { scope, rates, .. } = &mut self.dynamics;
        let [smaller, larger] = &self.candidates[own].invariant.sides;
        let term = scope.compile(larger)?.minus(&scope.compile(smaller)?);
        let rate = scope.graph.derive(&[term], rates)?;
        let rate = scope.graph.expand(&rate[0], &[])?;
        let mut found = Vec::new();
        for first in nodes(&gap).into_iter().rev().take(3).chain(nodes(&gap).is_empty().then_some(0)) {
            let [whole, rest] = divide(&rate, &gap, first)?;
            let free: Vec<_> =
                (!whole.0.is_empty()).then(|| (whole, Monomial::new(), vec![own])).into_iter().collect();
            for divisors in self.divisors(own) {
                found.push([free.clone(), self.decompose(rest.clone(), &divisors, &[])?].concat());
            }
            // A remainder that starts at 0 is itself a gap, one order of contact further.
            let mut inward = Polynomial::default();
            inward.add_product(&self.direction.into(), &Monomial::new(), &rest)?;
            let sides = [Expr::number(0), of_polynomial(&self.dynamics.scope, &inward)];
            if self.candidates[own].tight
                && depth < DEEPEST
                && !nodes(&rest).is_empty()
                && !self.candidates.iter().any(|known| known.gap == inward)
                && let Some(next) = self.add(sides, false)?.filter(|&next| self.candidates[next].tight)
            {
                let sign = Polynomial([(Monomial::new(), self.direction.into())].into());
                found.push([free, vec![(sign, Monomial::new(), vec![next])]].concat());
            }
        }
        Ok(found)
    }

    /// The rate as evidence, unless a factor pushes outward everywhere or does not survive being written down.
    fn summands(&mut self, own: usize, products: Vec<Product>) -> Option<Vec<Summand>> {
        let each = products.into_iter().map(|(factor, root, gaps)| {
            let constant = factor.0.get(&Monomial::new()).filter(|_| factor.0.len() == 1);
            let outward = constant.is_some_and(|constant| constant.cmp0() != self.direction.cmp(&0));
            let [factor, root] = [factor, Polynomial::of(root)].map(|polynomial| {
                let written = of_polynomial(&self.dynamics.scope, &polynomial);
                self.expand(&written).is_ok_and(|read| read == polynomial).then_some(written)
            });
            let numbers = gaps.iter().map(|&gap| gap as u16).collect();
            (gaps.contains(&own) || !outward).then_some(Summand {
                factor: factor?,
                root: root?,
                gaps: numbers,
            })
        });
        each.collect()
    }

    /// Gives each candidate that is needed its rates, which may make others needed.
    fn complete(&mut self) -> Result<()> {
        let mut done = Vec::new();
        while let Some((own, depth)) = (0..self.candidates.len())
            .filter(|own| !done.contains(own))
            .find_map(|own| Some((own, self.candidates[own].depth?)))
        {
            done.push(own);
            let mut rates = Vec::new();
            for products in self.rates(own, depth)? {
                rates.extend(self.summands(own, products).filter(|rate| !rates.contains(rate)));
            }
            for &used in rates.iter().flatten().flat_map(|summand| &summand.gaps) {
                self.candidates[usize::from(used)].depth.get_or_insert(depth + 1);
            }
            self.candidates[own].invariant.rates = rates;
        }
        Ok(())
    }

    /// The candidates that are needed, numbered anew.
    fn invariants(self) -> Vec<Invariant> {
        let needed: Vec<_> = self.candidates.iter().map(|candidate| candidate.depth.is_some()).collect();
        let renumbered = |old: u16| needed[..old.into()].iter().filter(|needed| **needed).count() as u16;
        let each =
            self.candidates.into_iter().filter(|candidate| candidate.depth.is_some()).map(|candidate| {
                let mut invariant = candidate.invariant;
                let gaps = invariant.rates.iter_mut().flatten().flat_map(|summand| &mut summand.gaps);
                gaps.for_each(|gap| *gap = renumbered(*gap));
                invariant
            });
        each.collect()
    }
}

/// The invariants that may show the claim's conditions. With `only_if_tight`, none unless `always` needs them.
pub(super) fn find(statement: &Statement, claim: &Flow, only_if_tight: bool) -> Vec<Invariant> {
    // Invariants past a limit are of no use, and the claim may not need them.
    let fit = |found: &Vec<Invariant>| {
        found.is_empty() || Invariants::new::<i64>(statement, claim, WORD_PRECISION, found).is_ok()
    };
    search(statement, claim, only_if_tight).ok().filter(fit).unwrap_or_default()
}

fn search(statement: &Statement, claim: &Flow, only_if_tight: bool) -> Result<Vec<Invariant>> {
    if claim.always.is_empty() && (only_if_tight || claim.finally.is_empty()) {
        return Ok(Vec::new());
    }
    let dynamics = Dynamics::new(statement, timed(&claim.always) || timed(&claim.finally))?;
    let initial = Initial::new(statement, &dynamics, &claim.from, false)?.scope;
    let span = Expr([&claim.until.0[..], &claim.from.0, &[Token::Sub]].concat());
    let direction = if Scope::of_constants(statement)?.enclose(&span, 64)?.high < 0 { -1 } else { 1 };
    let mut search = Search { dynamics, initial, direction, candidates: Vec::new() };
    for conditions in [&claim.always, &claim.finally] {
        for (pairs, strict) in conditions.iter().map(|condition| condition.sides()) {
            for sides in pairs {
                if let Some(number) = search.add(sides.map(Expr::clone), strict)? {
                    search.candidates[number].depth = Some(0);
                }
            }
        }
        if only_if_tight && !search.candidates.iter().any(|candidate| candidate.tight) {
            return Ok(Vec::new());
        }
    }
    if search.candidates.is_empty() {
        return Ok(Vec::new());
    }
    let uncertain = statement.constants.iter().filter(|(_, value)| matches!(value, Value::Range(..)));
    let time = search.dynamics.scope.names.contains_key("t").then(|| "t".to_owned());
    let names: Vec<_> = statement.variables().chain(uncertain.map(|(name, _)| name)).chain(&time).collect();
    for positive in [true, false] {
        for name in &names {
            let (zero, name) = (Expr::number(0), Expr(vec![Token::Name(name.to_string())]));
            search.add(if positive { [zero, name] } else { [name, zero] }, false)?;
        }
    }
    search.complete()?;
    Ok(search.invariants())
}

/// Whether a condition of the claim has a rate whose factors are numbers, which no width of the set can spoil.
pub(super) fn keep_a_condition(statement: &Statement, found: &[Invariant]) -> bool {
    let Claim::Flow(claim) = &statement.claim else { return false };
    let sides: Vec<_> =
        claim.always.iter().chain(&claim.finally).flat_map(|condition| condition.sides().0).collect();
    (0..).zip(found).filter(|(_, invariant)| sides.contains(&invariant.sides.each_ref())).any(
        |(own, invariant)| {
            let is_number = |factor: &Expr| !statement.variables().any(|variable| factor.mentions(variable));
            invariant.rates.iter().any(|rate| {
                rate.iter().all(|summand| summand.gaps.contains(&own) || is_number(&summand.factor))
            })
        },
    )
}
