//! Expressions and conditions as text. An auditor reads this, so it is trusted.

use std::collections::VecDeque;
use std::fmt;

use super::{Condition, Expr, Section, Statement, Token, Value, Width};
use crate::number::decimal;

/// How tightly a piece of text binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Sum,
    Product,
    Sign,
    Power,
    Atom,
}

/// The texts of an expression's leaves, each with what goes before and after it.
///
/// An operation adds only to its operands' first and last leaves, so printing takes linear time.
#[derive(Default)]
struct Leaves(Vec<VecDeque<String>>);

/// The text of the leaves from `first` to `last`.
#[derive(Clone, Copy)]
struct Piece {
    first: usize,
    last: usize,
    binding: Binding,
}

impl Leaves {
    fn atom(&mut self, text: String) -> Piece {
        self.0.push([text].into());
        Piece { first: self.0.len() - 1, last: self.0.len() - 1, binding: Binding::Atom }
    }

    fn wrap(&mut self, before: &str, piece: Piece, after: &str) -> Piece {
        self.0[piece.first].push_front(before.into());
        self.0[piece.last].push_back(after.into());
        piece
    }

    fn operand(&mut self, piece: Piece, least: Binding) -> Piece {
        if piece.binding >= least { piece } else { self.wrap("(", piece, ")") }
    }

    fn join(&mut self, left: Piece, sign: &str, right: Piece) -> Piece {
        self.0[left.last].push_back(sign.into());
        Piece { last: right.last, ..left }
    }

    /// The text keeps the tree's shape, since a floating-point program depends on it.
    fn render(&mut self, token: &Token, of: &[Piece]) -> Piece {
        use Binding::*;
        let mut infix = |sign, left, right| {
            let (left, right) = (self.operand(of[0], left), self.operand(of[1], right));
            self.join(left, sign, right)
        };
        let (piece, binding) = match token {
            Token::Add => (infix(" + ", Sum, Product), Sum),
            Token::Sub => (infix(" - ", Sum, Product), Sum),
            Token::Mul => (infix("*", Product, Power), Product),
            Token::Div => (infix("/", Product, Power), Product),
            Token::Pow => (infix("^", Atom, Atom), Power),
            Token::Number(number) => {
                let text = decimal::exact(&number.0);
                let plain = !text.contains('/') && !text.starts_with('-');
                (self.atom(if plain { text } else { format!("({text})") }), Atom)
            }
            Token::Pi => (self.atom("pi".into()), Atom),
            Token::Name(name) => (self.atom(name.escape_default().to_string()), Atom),
            Token::Neg => {
                let operand = self.operand(of[0], Power);
                (self.wrap("-", operand, ""), Sign)
            }
            Token::Call(function) => (self.wrap(&format!("{}(", function.name()), of[0], ")"), Atom),
            Token::Fma => {
                let all = of[1..].iter().fold(of[0], |left, &right| self.join(left, ", ", right));
                (self.wrap("fma(", all, ")"), Atom)
            }
            Token::FloorTo(places) => (self.wrap("floor_to(", of[0], &format!(", {places})")), Atom),
        };
        Piece { binding, ..piece }
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut leaves = Leaves::default();
        match self.fold(|token, operands| Ok(leaves.render(token, operands))) {
            Ok(_) => leaves.0.iter().flatten().try_for_each(|text| f.write_str(text)),
            Err(_) => f.write_str("<malformed>"),
        }
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Less(a, b) => write!(f, "{a} < {b}"),
            Self::AtMost(a, b) => write!(f, "{a} <= {b}"),
            Self::Greater(a, b) => write!(f, "{a} > {b}"),
            Self::AtLeast(a, b) => write!(f, "{a} >= {b}"),
            Self::Within(a, low, high) => write!(f, "{a} in [{low}, {high}]"),
        }
    }
}

/// What follows a name: `= 1` or `in [0, 1]`.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Point(value) => write!(f, "= {value}"),
            Self::Range(low, high) => write!(f, "in [{low}, {high}]"),
        }
    }
}

impl fmt::Display for Section {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let direction = if self.up { "rising" } else { "falling" };
        write!(f, "{} = {} (left side minus right side {direction})", self.left, self.right)
    }
}

/// Whole lines, or nothing.
impl fmt::Display for Width {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Any => Ok(()),
            Self::All(limit) => writeln!(f, "Each bound is at most {limit} wide."),
            Self::Each(limits) => limits.iter().try_for_each(|(name, limit)| {
                writeln!(f, "The bound on {} is at most {limit} wide.", name.escape_default())
            }),
        }
    }
}

/// A heading with its items on indented lines, or nothing if there are none.
pub fn list(heading: &str, items: impl IntoIterator<Item = impl fmt::Display>) -> String {
    let lines: String = items.into_iter().map(|item| format!("  {item}\n")).collect();
    if lines.is_empty() { lines } else { format!("{heading}\n{lines}") }
}

impl Statement {
    /// The lines that every theorem starts with: its title, constants and equations.
    pub fn setting(&self) -> String {
        let title = self.title.iter().map(|title| format!("Title (claims nothing): {title:?}\n"));
        let constants = self.constants.iter().map(|(name, value)| format!("{name} {value}"));
        let equations = self.ode.iter().map(|(name, rate)| format!("{name}' = {rate}"));
        title.collect::<String>()
            + &list("For all constants", constants)
            + &list("For the equations", equations)
    }

    /// Each variable with its initial value, such as `x in [0, 1]`.
    pub fn initial_values(&self) -> impl Iterator<Item = String> {
        self.variables().zip(&self.initial).map(|(name, value)| format!("{name} {value}"))
    }
}
