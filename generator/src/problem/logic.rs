//! The grammar of conditions. Brackets hold either kind, so `terms` tells conditions from values.
//!
//! ```text
//! formula     = conjunction ("or" conjunction)*
//! conjunction = negation ("and" negation)*
//! negation    = "not" negation | sum "in" "[" sum "," sum "]" | sum (relation sum)*
//! ```

use odecert_check::statement::{Condition, Expr, Logic};

use super::error::{ErrorKind, Result};
use super::lexer::Word;
use super::parser::{Item, Parser, Written};

/// How the two sides of a comparison stand to each other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
}

const RELATIONS: [(&str, Relation); 6] = [
    ("<", Relation::Less),
    ("<=", Relation::AtMost),
    (">", Relation::Greater),
    (">=", Relation::AtLeast),
    ("=", Relation::Equal),
    ("!=", Relation::Unequal),
];

impl Relation {
    pub fn between(self, left: Expr, right: Expr) -> Logic {
        match self {
            Self::Less => Logic::Compare(Condition::Less(left, right)),
            Self::AtMost => Logic::Compare(Condition::AtMost(left, right)),
            Self::Greater => Logic::Compare(Condition::Greater(left, right)),
            Self::AtLeast => Logic::Compare(Condition::AtLeast(left, right)),
            Self::Equal => Logic::Equal(left, right),
            Self::Unequal => Logic::Unequal(left, right),
        }
    }

    /// Whether it holds of sides in this order.
    pub fn holds(self, order: std::cmp::Ordering) -> bool {
        match self {
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::AtLeast => order.is_ge(),
            Self::Equal => order.is_eq(),
            Self::Unequal => order.is_ne(),
        }
    }
}

/// The hint for a value that stands where a condition must.
pub const CONDITION: &str = "a condition is an inequality, such as \"x < 1\" or \"x in [0, 1]\"";

impl Parser {
    pub fn condition(&mut self) -> Result<Written> {
        self.formula()?;
        let written = self.finish();
        if let Some((Item::Token(_) | Item::Call(..), _)) = written.tokens.last() {
            return Err(self.unexpected("<, <=, >, >= or `in`").hint(CONDITION));
        }
        Ok(written)
    }

    /// A condition, or just an expression.
    pub fn formula(&mut self) -> Result<()> {
        let start = self.here();
        self.conjunction()?;
        while self.take("or") {
            self.conjunction()?;
            self.emit(Item::Or, start)?;
        }
        Ok(())
    }

    fn conjunction(&mut self) -> Result<()> {
        let start = self.here();
        self.negation()?;
        while self.take("and") {
            self.negation()?;
            self.emit(Item::And, start)?;
        }
        Ok(())
    }

    fn negation(&mut self) -> Result<()> {
        let mut starts = Vec::new();
        while let start = self.here()
            && self.negates()
            && self.take("not")
        {
            starts.push(start);
        }
        self.comparison()?;
        starts.into_iter().rev().try_for_each(|start| self.emit(Item::Not, start))
    }

    /// Whether a `not` here would be the connective. It may also be a user's name, as in `not - 1 < x`.
    fn negates(&self) -> bool {
        match (self.peek(0), self.peek(1)) {
            (_, Word::Name(next, _)) => !next.eq_ignore_ascii_case("in") || *self.peek(2) != Word::Sign("["),
            (_, Word::Number(_) | Word::Sign("(")) => true,
            (Word::Name(name, _), Word::Sign("-" | "+")) => name == "not" && self.not_is_free,
            _ => false,
        }
    }

    fn comparison(&mut self) -> Result<()> {
        let start = self.here();
        self.sum()?;
        if self.take("in") {
            let bracket = self.here();
            self.expect("[").map_err(|mistake| mistake.hint("a range is closed, and written [low, high]"))?;
            self.sum()?;
            if !self.take(";") {
                self.expect(",")?;
            }
            self.sum()?;
            self.expect("]")?;
            return self.emit(Item::Within(bracket), start);
        }
        let mut chain = Vec::new();
        while let Some(relation) = self.relation()? {
            self.sum()?;
            chain.push(relation);
        }
        if chain.len() > 1 && chain.contains(&Relation::Unequal) {
            let mistake = ErrorKind::Ambiguous.at(start.to(self.here()), "a chain with != has two readings");
            return Err(mistake.hint("join the comparisons with `and`, as in a != b and b != c"));
        }
        if chain.is_empty() { Ok(()) } else { self.emit(Item::Chain(chain), start) }
    }

    fn relation(&mut self) -> Result<Option<Relation>> {
        let hint = match (self.peek(0), self.peek(1)) {
            (Word::Sign("=="), _) => "write equality with one sign, as in x = 1",
            (Word::Sign("/="), _) | (Word::Sign("<"), Word::Sign(">")) => "write x != 1 for `not equal`",
            (Word::Sign("="), Word::Sign("<" | ">")) => "the equals sign comes second, as in <= and >=",
            _ => return Ok(self.take_any(&RELATIONS)),
        };
        Err(self.unexpected("<, <=, >, >=, = or !=").hint(hint))
    }
}
