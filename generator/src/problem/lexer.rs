//! The words of an expression: exact numbers, names and signs.

use std::borrow::Cow;

use odecert_check::limits::{self, Limit};
use odecert_check::number::decimal;
use rug::{Integer, Rational};

use super::error::{ErrorKind, Mistake, Result, Span};
use super::spellings;
use super::unicode::{self, plain, spelling, superscript};

/// The most decimal digits that [`limits::NUMBER`] has room for.
const DIGITS: Limit = Limit { what: "digits in a number", most: limits::NUMBER.most * 3 / 10 };

/// The greatest decimal exponent that [`limits::EXPONENT`] has room for.
const DECADES: usize = limits::EXPONENT.most * 3 / 10;

/// Longer signs come first, and each stands for the sign beside it.
#[rustfmt::skip]
const SIGNS: [(&str, &str); 28] = [
    ("**", "^"), ("<=", "<="), (">=", ">="), ("==", "=="), ("+=", "+="), ("-=", "-="), ("*=", "*="),
    ("/=", "/="), ("!=", "!="), ("≤", "<="), ("⩽", "<="), ("≥", ">="), ("⩾", ">="), ("∈", "in"), ("+", "+"), ("-", "-"),
    ("*", "*"), ("/", "/"), ("^", "^"), ("(", "("), (")", ")"), ("[", "["), ("]", "]"), (",", ","),
    ("<", "<"), (">", ">"), ("=", "="), ("≠", "!="),
];

/// Text to parse, with its place in the file.
pub struct Snippet<'a> {
    pub text: Cow<'a, str>,
    pub span: Span,
    verbatim: bool,
}

impl<'a> Snippet<'a> {
    /// Text that the file holds as it is, from the offset `start`.
    pub fn verbatim(text: &'a str, start: usize) -> Self {
        Self { text: text.into(), span: (start..start + text.len()).into(), verbatim: true }
    }

    /// Text that the file spells otherwise, so that mistakes point at all of it.
    pub fn decoded(text: Cow<'a, str>, span: Span) -> Self {
        Self { text, span, verbatim: false }
    }

    /// The place in the file of a range of the text.
    pub fn locate(&self, start: usize, end: usize) -> Span {
        if self.verbatim { (self.span.start + start..self.span.start + end).into() } else { self.span }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Word {
    Number(Rational),
    /// A name in ASCII, and as it was typed.
    Name(String, String),
    Sign(&'static str),
    End,
}

/// The words of the snippet. The last is [`Word::End`].
pub fn words(snippet: &Snippet) -> Result<Vec<(Word, Span)>> {
    let (text, mut words, mut at) = (&*snippet.text, Vec::new(), 0);
    // The number of words at the end of the last superscript.
    let mut last_raised = None;
    while let Some(typed) = text[at..].chars().next() {
        let (rest, first) = (&text[at..], plain(typed));
        let place = |length| snippet.locate(at, at + length);
        let prefix = |within: fn(char) -> bool| rest.split(|c| !within(c)).next().unwrap_or(rest);
        let mut ahead = rest.chars().map(plain);
        let digit_follows = ahead.nth(1).is_some_and(|c| c.is_ascii_digit());
        snippet.span.admit(Limit { most: 4 * limits::TOKENS.most, what: "words in a value" }, words.len())?;
        at += if first.is_ascii_whitespace() {
            typed.len_utf8()
        } else if first.is_ascii_digit() || first == '.' && digit_follows {
            let (value, length) = number(rest, place)?;
            refuse_raised_point(rest, length, place)?;
            words.push((Word::Number(value), place(length)));
            length
        } else if first.is_ascii_alphabetic() || spelling(first).is_some() {
            let name = prefix(|c| c.is_ascii_alphanumeric() || c == '_' || spelling(c).is_some());
            let ascii = unicode::transliterate(name);
            place(name.len()).admit(limits::NAME, ascii.len())?;
            words.push((Word::Name(ascii, name.into()), place(name.len())));
            name.len()
        } else if superscript(first).is_some() {
            let raised = prefix(|c| superscript(c).is_some());
            if last_raised == Some(words.len()) || ends_in_exponent(&words) {
                return Err(two_powers(place(raised.len())));
            }
            let lowered: String = raised.chars().filter_map(superscript).collect();
            let exponent =
                self::words(&Snippet::decoded(format!("^({lowered})").into(), place(raised.len())))?;
            words.extend(exponent.into_iter().filter(|(word, _)| *word != Word::End));
            last_raised = Some(words.len());
            raised.len()
        } else if typed == '\u{2013}' && digit_follows && text[..at].ends_with(|c: char| c.is_ascii_digit()) {
            return Err(ErrorKind::Ambiguous
                .at(place(typed.len_utf8()), "a dash between numbers may be a range or a difference")
                .hint("write [1, 2] for the range, or 1 - 2 for the difference"));
        } else {
            let next: String = rest.chars().take(2).map(plain).collect();
            let sign = SIGNS.iter().chain(&[(";", ";")]).find(|(sign, _)| next.starts_with(sign));
            let (sign, meaning) = sign.ok_or_else(|| {
                let mistake = unicode::refuse(typed, place(typed.len_utf8()));
                spellings::sign(&next).into_iter().fold(mistake, Mistake::hint)
            })?;
            let length = rest.chars().take(sign.chars().count()).map(char::len_utf8).sum();
            if *meaning == "^" && last_raised == Some(words.len()) {
                return Err(two_powers(place(length)));
            }
            if *sign == "**" && rest[..length].contains(|c| c == '×' || unicode::is_raised_dot(c)) {
                let mistake = ErrorKind::Syntax.at(place(length), "two signs of multiplication in a row");
                return Err(mistake.hint("write a product with one *, a power with ^, and a half as 0.5"));
            }
            words.push((Word::Sign(meaning), place(length)));
            length
        };
    }
    words.push((Word::End, snippet.locate(at, at)));
    Ok(words)
}

/// `x²^3` is `(x^2)^3` to the eye, and `x^(2^3)` by the grammar.
fn two_powers(span: Span) -> Mistake {
    ErrorKind::Ambiguous
        .at(span, "a superscript next to another power has two readings")
        .hint("add brackets, as in (x^2)^3 or x^(2^3)")
}

/// Whether the last word is a number, with any signs, that follows `^`.
fn ends_in_exponent(words: &[(Word, Span)]) -> bool {
    let mut before = words.iter().rev().map(|(word, _)| word);
    matches!(before.next(), Some(Word::Number(_)))
        && before.find(|word| !matches!(word, Word::Sign("-" | "+"))) == Some(&Word::Sign("^"))
}

/// Refuses `2·5`, which British print writes for 2.5. `text` starts with a number of this `length`.
///
/// The dot is a product if either number has a point of its own, or in `2·10³`.
fn refuse_raised_point(text: &str, length: usize, place: impl Fn(usize) -> Span) -> Result<()> {
    let (mut whole, rest) = text.split_at(length);
    digits(&mut whole);
    let dotted = rest.trim_start_matches(unicode::is_invisible).strip_prefix(unicode::is_raised_dot);
    let Some(after) = dotted.filter(|_| whole.is_empty()) else { return Ok(()) };
    let mut after = after.trim_start_matches(unicode::is_invisible);
    let fraction = digits(&mut after);
    let next: String = after.trim_start().chars().take(2).map(plain).collect();
    let power = next.starts_with(|c| c == '^' || superscript(c).is_some()) || next == "**";
    if fraction.is_empty() || after.starts_with(|c| plain(c) == '.') || fraction == "10" && power {
        return Ok(());
    }
    Err(ErrorKind::Ambiguous
        .at(
            place(text.len() - after.len()),
            "a raised dot between digits may be a decimal point or a product",
        )
        .hint("write 2.5 for the decimal, or 2*5 for the product"))
}

/// The number that `text` starts with, and its length. Sizes are checked before anything is computed.
fn number(text: &str, place: impl Fn(usize) -> Span) -> Result<(Rational, usize)> {
    let mut rest = text;
    let whole = digits(&mut rest);
    let fraction = if skip(&mut rest, ".") { digits(&mut rest) } else { String::new() };
    let (mut after, mut exponent) = (rest, 0_i32);
    if skip(&mut after, "eE") {
        let negative = !skip(&mut after, "+") && skip(&mut after, "-");
        let size = digits(&mut after);
        if !size.is_empty() {
            rest = after;
            let size = size.parse::<i32>().ok().filter(|size| *size <= DECADES as i32).ok_or_else(|| {
                let message = format!("limit passed: a number's exponent may be at most {DECADES} in size");
                ErrorKind::Limit.at(place(text.len() - rest.len()), message)
            })?;
            exponent = if negative { -size } else { size };
        }
    }
    let length = text.len() - rest.len();
    let span = place(length);
    span.admit(DIGITS, whole.len() + fraction.len() + exponent.unsigned_abs() as usize)?;
    let mantissa = Integer::from_str_radix(&(whole + &fraction), 10);
    let mantissa = mantissa.map_err(|_| ErrorKind::Syntax.at(span, "a number needs digits"))?;
    Ok((decimal::power(exponent - fraction.len() as i32) * mantissa, length))
}

/// Takes one character, if it is one of `any`.
fn skip(rest: &mut &str, any: &str) -> bool {
    rest.strip_prefix(|c| any.contains(plain(c))).map(|after| *rest = after).is_some()
}

/// Takes digits, with single underscores between them.
fn digits(rest: &mut &str) -> String {
    let mut digits = String::new();
    loop {
        let mut ahead = rest.strip_prefix('_').filter(|_| !digits.is_empty()).unwrap_or(rest).chars();
        let Some(digit) = ahead.next().map(plain).filter(char::is_ascii_digit) else { return digits };
        digits.push(digit);
        *rest = ahead.as_str();
    }
}
