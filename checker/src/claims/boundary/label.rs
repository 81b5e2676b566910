//! Reading a point's label as an expression, so that `u(1/2)` cannot name the value at another point.

use rug::{Integer, Rational};

use crate::number::{Number, decimal};
use crate::statement::{Expr, Function, Token};

/// The operators of a sum, and of a product. The level after these is that of signs and powers.
const LEVELS: [[(char, Token); 2]; 2] =
    [[('+', Token::Add), ('-', Token::Sub)], [('*', Token::Mul), ('/', Token::Div)]];

/// The expression that `label` spells. The limit on its length bounds the recursion.
pub(super) fn read(label: &str) -> Option<Expr> {
    let text = label.replace("**", "^");
    let mut reader = Reader { rest: text.trim_start(), tokens: Vec::new() };
    reader.level(0)?;
    reader.rest.is_empty().then_some(Expr(reader.tokens))
}

struct Reader<'a> {
    rest: &'a str,
    tokens: Vec<Token>,
}

impl Reader<'_> {
    fn take(&mut self, sign: char) -> bool {
        self.rest.strip_prefix(sign).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    fn level(&mut self, level: usize) -> Option<()> {
        if let Some(operators) = LEVELS.get(level) {
            self.level(level + 1)?;
            while let Some((_, token)) = operators.iter().find(|(sign, _)| self.take(*sign)) {
                self.level(level + 1)?;
                self.tokens.push(token.clone());
            }
        } else if self.take('+') {
            self.level(level)?;
        } else if self.take('-') {
            self.level(level)?;
            self.tokens.push(Token::Neg);
        } else {
            self.atom()?;
            if self.take('^') {
                self.level(level)?;
                self.tokens.push(Token::Pow);
            }
        }
        Some(())
    }

    fn atom(&mut self) -> Option<()> {
        if self.take('(') {
            self.level(0)?;
            return self.take(')').then_some(());
        }
        let named = self.rest.starts_with(|c: char| c.is_ascii_alphabetic());
        let ends = |&(at, c): &(usize, char)| match c {
            '+' | '-' => named || !self.rest[..at].ends_with(['e', 'E']),
            _ => !c.is_ascii_alphanumeric() && c != '_' && c != '.',
        };
        let end = self.rest.char_indices().find(ends).map_or(self.rest.len(), |(at, _)| at);
        let word = &self.rest[..end];
        self.rest = self.rest[end..].trim_start();
        let token = match Function::ALL.into_iter().find(|known| known.name().eq_ignore_ascii_case(word)) {
            Some(function) if self.rest.starts_with('(') => self.atom().map(|()| Token::Call(function))?,
            _ if word == "pi" => Token::Pi,
            _ if named => Token::Name(word.into()),
            _ => Token::Number(Number(number(&word.replace('_', ""))?)),
        };
        self.tokens.push(token);
        Some(())
    }
}

/// A decimal such as `12`, `.5` or `1.5e-3`.
fn number(word: &str) -> Option<Rational> {
    let (digits, exponent) = word.split_once(['e', 'E']).unwrap_or((word, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let exponent = i32::from(exponent.parse::<i16>().ok()?) - fraction.len() as i32;
    Some(decimal::power(exponent) * [whole, fraction].concat().parse::<Integer>().ok()?)
}
