//! Test data from text. A list is separated by semicolons, and every number is a constant expression.

use odecert_check::bundle::{Number, Vector, Whole};
use odecert_check::number::Interval;
use odecert_check::statement::{Condition, Expr, Function, Token, Value};
use rug::ops::Pow;
use rug::{Integer, Rational};

struct Parser<'a> {
    rest: &'a str,
    tokens: Vec<Token>,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, sign: char) -> bool {
        self.rest.trim_start().strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn word(&mut self) -> &'a str {
        let rest = self.rest.trim_start();
        let end = rest.find(|c: char| !c.is_alphanumeric() && !"._".contains(c)).unwrap_or(rest.len());
        self.rest = &rest[end..];
        &rest[..end]
    }

    fn chain(&mut self, operand: fn(&mut Self), signs: [(char, Token); 2]) {
        operand(self);
        while let Some((_, token)) = signs.iter().find(|(sign, _)| self.eat(*sign)) {
            operand(self);
            self.tokens.push(token.clone());
        }
    }

    fn sum(&mut self) {
        let product = |parser: &mut Self| parser.chain(Self::signed, [('*', Token::Mul), ('/', Token::Div)]);
        self.chain(product, [('+', Token::Add), ('-', Token::Sub)]);
    }

    fn signed(&mut self) {
        if self.eat('-') {
            self.signed();
            return self.tokens.push(Token::Neg);
        }
        self.atom();
        if self.eat('^') {
            self.signed();
            self.tokens.push(Token::Pow);
        }
    }

    fn atom(&mut self) {
        let word = self.word();
        if self.eat('(') {
            self.sum();
            while word == "fma" && self.eat(',') {
                self.sum();
            }
            let call = match word {
                "" => None,
                "fma" => Some(Token::Fma),
                "floor_to" if self.eat(',') => Some(Token::FloorTo(self.word().parse().unwrap())),
                _ => Some(Token::Call(Function::ALL.into_iter().find(|known| known.name() == word).unwrap())),
            };
            assert!(self.eat(')'), "no closing parenthesis before {:?}", self.rest);
            return self.tokens.extend(call);
        }
        let places = word.split_once('.').map_or(0, |(_, fraction)| fraction.len() as u32);
        self.tokens.push(match word.replace('.', "").parse::<Integer>() {
            Ok(digits) => Token::Number(Number((digits, Integer::from(10).pow(places)).into())),
            Err(_) if word == "pi" => Token::Pi,
            Err(_) => Token::Name(word.into()),
        });
    }
}

pub fn expr(text: &str) -> Expr {
    let mut parser = Parser { rest: text, tokens: Vec::new() };
    parser.sum();
    assert_eq!(parser.rest.trim(), "", "in {text}");
    Expr(parser.tokens)
}

pub fn rational(text: &str) -> Rational {
    let value = expr(text).fold(|token, of: &[Rational]| {
        Ok(match token {
            Token::Number(number) => number.0.clone(),
            Token::Neg => -of[0].clone(),
            Token::Add => of[0].clone() + &of[1],
            Token::Sub => of[0].clone() - &of[1],
            Token::Mul => of[0].clone() * &of[1],
            Token::Div => of[0].clone() / &of[1],
            Token::Pow => of[0].clone().pow(of[1].numer().to_i32().unwrap()),
            _ => panic!("{text} is not rational"),
        })
    });
    value.unwrap()
}

pub fn number(text: &str) -> Number {
    Number(rational(text))
}

pub fn list<T>(text: &str, read: impl FnMut(&str) -> T) -> Vec<T> {
    text.split(';').map(str::trim).filter(|item| !item.is_empty()).map(read).collect()
}

/// The ends of `[low, high]`.
fn ends(text: &str) -> Option<(&str, &str)> {
    text.trim().strip_prefix('[')?.strip_suffix(']')?.split_once(',')
}

/// `[low, high]` as written, or one number.
pub fn interval(text: &str) -> Interval {
    let (low, high) = ends(text).unwrap_or((text, text));
    Interval { low: rational(low), high: rational(high) }
}

pub fn range(text: &str) -> [Number; 2] {
    let Interval { low, high } = interval(text);
    [Number(low), Number(high)]
}

pub fn value(text: &str) -> Value {
    ends(text).map_or_else(|| Value::Point(expr(text)), |(low, high)| Value::Range(expr(low), expr(high)))
}

pub fn condition(text: &str) -> Condition {
    if let Some((a, range)) = text.split_once(" in ") {
        let (low, high) = ends(range).unwrap();
        return Condition::Within(expr(a), expr(low), expr(high));
    }
    let split =
        |sign, kind: fn(Expr, Expr) -> Condition| text.split_once(sign).map(|(a, b)| kind(expr(a), expr(b)));
    (split("<=", Condition::AtMost).or_else(|| split(">=", Condition::AtLeast)))
        .or_else(|| split("<", Condition::Less).or_else(|| split(">", Condition::Greater)))
        .unwrap()
}

/// Items such as `k = 1` or `x' = y`.
pub fn definitions<T>(text: &str, read: fn(&str) -> T) -> Vec<(String, T)> {
    list(text, |item| {
        let (name, definition) = item.split_once('=').unwrap();
        (name.trim_end_matches([' ', '\'']).into(), read(definition))
    })
}

/// The values, rounded down to 100 binary places.
pub fn dyadic(values: &[Rational]) -> Vector {
    let mantissas = values.iter().map(|value| Whole((value.clone() << 100u32).floor().numer().clone()));
    Vector { exponent: -100, mantissas: mantissas.collect() }
}

pub fn vector(text: &str) -> Vector {
    dyadic(&list(text, rational))
}
