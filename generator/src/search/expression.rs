//! Terms and polynomials written out as expressions, which compile to the same nodes again.

use odecert_check::bundle::Number;
use odecert_check::number::Primitive;
use odecert_check::statement::{Expr, Function, Token};
use odecert_check::system::polynomial::Polynomial;
use odecert_check::system::{Graph, Node, Scope, Term};
use rug::Rational;

fn number(value: impl Into<Rational>) -> Token {
    Token::Number(Number(value.into()))
}

/// The sum of each factor times the tokens with it.
fn sum<'a>(summands: impl Iterator<Item = (&'a Rational, Vec<Token>)>) -> Vec<Token> {
    let each =
        summands.flat_map(|(factor, tokens)| [vec![number(factor)], tokens, vec![Token::Add]].concat());
    [number(0)].into_iter().chain(each).collect()
}

fn node_tokens((graph, scope): (&Graph, &Scope), position: usize) -> Vec<Token> {
    let of = |node: usize| node_tokens((graph, scope), node);
    match &graph.nodes()[position] {
        Node::One => vec![number(1)],
        Node::Pi => vec![Token::Pi],
        Node::Input(_) => {
            let is_node = |term: &Term| term.0.len() == 1 && term.0.get(&position) == Some(&1.into());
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
pub(super) fn of_polynomial(scope: &Scope, polynomial: &Polynomial) -> Expr {
    let power = |(&node, &halves): (&usize, &i32)| {
        let base = node_tokens((&scope.graph, scope), node);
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

/// A term of `graph`, in the names that `scope` has for its inputs.
pub(super) fn of_term(graph: &Graph, scope: &Scope, term: &Term) -> Expr {
    let times = |node: usize| [node_tokens((graph, scope), node), vec![Token::Mul]].concat();
    Expr(sum(term.0.iter().map(|(&node, factor)| (factor, times(node)))))
}
