//! Division of polynomials, and polynomials as expressions.

use odecert_check::Result;
use odecert_check::bundle::Number;
use odecert_check::number::Primitive;
use odecert_check::statement::{Expr, Function, Token};
use odecert_check::system::polynomial::{Monomial, Polynomial};
use odecert_check::system::{Node, Scope};
use rug::Rational;

/// `monomial / divisor`, if no power turns negative or fractional by it.
fn quotient(monomial: &Monomial, divisor: &Monomial) -> Option<Monomial> {
    let mut quotient = monomial.clone();
    for (node, halves) in divisor {
        let left = quotient.remove(node).unwrap_or(0) - halves;
        if *halves < 0 || left < 0 || left % 2 != 0 {
            return None;
        }
        quotient.extend((left > 0).then_some((*node, left)));
    }
    Some(quotient)
}

/// The quotient and the remainder, in the lexicographic order that puts the node `first` first.
pub fn divide(dividend: &Polynomial, divisor: &Polynomial, first: usize) -> Result<[Polynomial; 2]> {
    let nodes: Vec<_> = [first].into_iter().chain(nodes(divisor)).collect();
    let rank =
        |monomial: &Monomial| nodes.iter().map(|node| *monomial.get(node).unwrap_or(&0)).collect::<Vec<_>>();
    let (mut whole, mut rest) = (Polynomial::default(), dividend.clone());
    let Some((leading, scale)) = divisor.0.iter().max_by_key(|(monomial, _)| rank(monomial)) else {
        return Ok([whole, rest]);
    };
    // Negative powers in the divisor could keep the remainder from ever running out.
    for _ in 0..10_000 {
        let divisible =
            rest.0.iter().filter_map(|(monomial, factor)| Some((quotient(monomial, leading)?, factor)));
        let Some((monomial, factor)) = divisible.max_by_key(|(monomial, _)| rank(monomial)) else { break };
        let factor = Rational::from(factor / scale);
        whole.add_product(&factor, &monomial, &Polynomial::of(Monomial::new()))?;
        rest.add_product(&-factor, &monomial, divisor)?;
    }
    Ok([whole, rest])
}

/// The nodes in a polynomial, in order.
pub fn nodes(polynomial: &Polynomial) -> Vec<usize> {
    let all: std::collections::BTreeSet<_> =
        polynomial.0.keys().flat_map(|monomial| monomial.keys()).collect();
    all.into_iter().copied().collect()
}

fn number(value: impl Into<Rational>) -> Token {
    Token::Number(Number(value.into()))
}

/// The sum of each factor times the tokens with it.
fn sum<'a>(summands: impl Iterator<Item = (&'a Rational, Vec<Token>)>) -> Vec<Token> {
    let each =
        summands.flat_map(|(factor, tokens)| [vec![number(factor)], tokens, vec![Token::Add]].concat());
    [number(0)].into_iter().chain(each).collect()
}

fn node_tokens(scope: &Scope, position: usize) -> Vec<Token> {
    let of = |node: usize| node_tokens(scope, node);
    match &scope.graph.nodes()[position] {
        Node::One => vec![number(1)],
        Node::Pi => vec![Token::Pi],
        Node::Input(_) => {
            let is_node = |term: &odecert_check::system::Term| {
                term.0.len() == 1 && term.0.get(&position) == Some(&1.into())
            };
            scope
                .names
                .iter()
                .filter(|(_, term)| is_node(term))
                .take(1)
                .map(|(name, _)| Token::Name(name.clone()))
                .collect()
        }
        Node::Sum(term) => {
            sum(term.0.iter().map(|(&node, factor)| (factor, [of(node), vec![Token::Mul]].concat())))
        }
        Node::Product(a, b) => [of(*a), of(*b), vec![Token::Mul]].concat(),
        Node::Apply(Primitive::Power(halves), base) => {
            [of(*base), vec![number((*halves, 2)), Token::Pow]].concat()
        }
        Node::Apply(primitive, argument) => {
            let function =
                Function::ALL.into_iter().find(|function| function.primitive() == Some(*primitive));
            of(*argument).into_iter().chain(function.map(Token::Call)).collect()
        }
    }
}

/// A polynomial in the nodes of `scope`, as an expression in its names.
pub fn expression(scope: &Scope, polynomial: &Polynomial) -> Expr {
    let power = |(&node, &halves): (&usize, &i32)| {
        let base = node_tokens(scope, node);
        if halves % 2 != 0 {
            return [base, vec![number((halves, 2)), Token::Pow, Token::Mul]].concat();
        }
        let operation = if halves < 0 { Token::Div } else { Token::Mul };
        vec![[base, vec![operation]].concat(); halves.unsigned_abs() as usize / 2].concat()
    };
    Expr(sum(polynomial
        .0
        .iter()
        .map(|(monomial, factor)| (factor, monomial.iter().flat_map(power).collect()))))
}
