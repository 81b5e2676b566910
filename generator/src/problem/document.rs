//! TOML as people type it. A first pass mends what has only one reading, and remembers where it was.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::error::{ErrorKind, Mistake, Result, Span};
use super::table::Field;
use super::unicode::plain;

/// A problem file's text as strict TOML.
#[derive(Default)]
pub struct Document {
    strict: String,
    /// For each byte of `strict`, and for its end, the offset in the text as typed.
    origins: Vec<usize>,
}

impl Document {
    /// Mends spaces, signs, quotes and bare words. Strings and comments stay as they are.
    pub fn new(text: &str) -> Self {
        let (mut document, mut at) = (Self::default(), 0);
        while let Some(first) = text[at..].chars().next() {
            let rest = &text[at..];
            at += match first {
                '#' => document.copy(rest.split('\n').next().unwrap_or(rest), at),
                // A Markdown fence came along when the problem was copied from a page.
                '`' if rest.starts_with("```") && (at == 0 || text[..at].ends_with('\n')) => {
                    rest.find('\n').unwrap_or(rest.len())
                }
                '"' | '\'' => document.copy(&rest[..string_length(rest)], at),
                '“' | '”' | '„' => document.curly_string(rest, at, &['“', '”', '"'], '"'),
                '‘' | '’' => document.curly_string(rest, at, &['‘', '’', '\''], '\''),
                _ if in_word(first) => document.word(rest.split(|c| !in_word(c)).next().unwrap_or(rest), at),
                _ => {
                    document.push(plain(first), at);
                    first.len_utf8()
                }
            };
        }
        document.origins.push(text.len());
        document
    }

    fn push(&mut self, character: char, origin: usize) {
        self.strict.push(character);
        self.origins.resize(self.strict.len(), origin);
    }

    fn copy(&mut self, text: &str, at: usize) -> usize {
        text.char_indices().for_each(|(offset, character)| self.push(character, at + offset));
        text.len()
    }

    fn curly_string(&mut self, rest: &str, at: usize, closers: &[char], quote: char) -> usize {
        let opener = rest.ceil_char_boundary(1);
        let body = rest[opener..].split(|c| c == '\n' || closers.contains(&c)).next().unwrap_or("");
        self.push(quote, at);
        let end = opener + self.copy(body, at + opener);
        let closer = rest[end..].chars().next().filter(|c| closers.contains(c));
        closer.map_or(end, |closer| {
            self.push(quote, at + end);
            end + closer.len_utf8()
        })
    }

    /// Quotes Greek keys and numbers such as `.5`, and puts `True` in lower case.
    fn word(&mut self, word: &str, at: usize) -> usize {
        let mended: String = word.chars().map(plain).collect();
        let after_equals = self.strict.trim_end_matches([' ', '\t']).ends_with('=');
        let boolean = after_equals && ["true", "false"].iter().any(|known| known.eq_ignore_ascii_case(word));
        let digits = mended.trim_start_matches(['+', '-']);
        let numeric = digits.chars().all(|c| c.is_ascii_digit() || ".eE+-".contains(c));
        let loose_number = numeric
            && digits.contains(|c: char| c.is_ascii_digit())
            && digits
                .split(['e', 'E'])
                .next()
                .is_some_and(|part| part.starts_with('.') || part.ends_with('.'));
        let quoted = loose_number || !mended.is_ascii();
        let quote = |document: &mut Self, origin| {
            if quoted {
                document.push('"', origin);
            }
        };
        quote(self, at);
        for ((offset, typed), character) in word.char_indices().zip(mended.chars()) {
            let origin = at + offset;
            if character == '.' && quoted && !loose_number {
                "\".\"".chars().for_each(|character| self.push(character, origin));
            } else {
                self.push(if boolean { typed.to_ascii_lowercase() } else { character }, origin);
            }
        }
        quote(self, at + word.len());
        word.len()
    }

    /// The document's top-level table.
    pub fn parse(&self) -> Result<Spanned<DeValue<'_>>> {
        let table = DeTable::parse(&self.strict).map_err(|error| self.explain(&error))?;
        Ok(Spanned::new(table.span(), DeValue::Table(table.into_inner())))
    }

    /// The result of [`Document::parse`] as a field.
    pub fn field<'a>(&'a self, root: &'a Spanned<DeValue<'a>>) -> Field<'a> {
        Field { key: "", key_span: Span::default(), value: root, source: &self.strict }
    }

    /// The same mistake, at its place in the text as typed.
    pub fn restore(&self, mut mistake: Mistake) -> Mistake {
        let origin = |offset: usize| self.origins[offset.min(self.strict.len())];
        mistake.span = mistake.span.map(|span| Span::from(origin(span.start)..origin(span.end)));
        mistake
    }

    fn explain(&self, error: &toml::de::Error) -> Mistake {
        let message = format!("not valid TOML: {}", error.message());
        let Some(span) = error.span().map(Span::from) else { return ErrorKind::Syntax.anywhere(message) };
        let (before, after) = self.strict.split_at(self.strict.floor_char_boundary(span.start));
        let line =
            [before.rsplit('\n').next(), after.split('\n').next()].map(Option::unwrap_or_default).concat();
        let (key, value) = line.split_once('=').unwrap_or((&line, ""));
        let value = value.split('#').next().unwrap_or(value).trim();
        let hint = if message.contains("duplicate") {
            "each table, and each key of a table, appears once"
        } else if key.contains(['\'', '/', '(']) {
            "in [ode] and [initial] the key is the variable alone: `x = \"y\"` means x' = y"
        } else if value.contains(',') && value.chars().all(|c| c.is_ascii_digit() || ",.+-eE".contains(c)) {
            return super::parser::ambiguous_comma(span);
        } else if value.contains('\\') {
            "a backslash starts an escape between double quotes: write paths with /"
        } else if value.is_empty() {
            "each line is a [table], a `key = value` or a # comment"
        } else {
            "put an expression or a word in double quotes, as in a = \"8/3\", and close each quote and bracket"
        };
        ErrorKind::Syntax.at(span, message).hint(hint)
    }
}

fn in_word(character: char) -> bool {
    character.is_alphanumeric() || "_-+.".contains(plain(character))
}

/// The length of the string that `rest` starts with. An open one ends with its line, or with the text.
fn string_length(rest: &str) -> usize {
    let (bytes, quote) = (rest.as_bytes(), rest.as_bytes()[0]);
    let fence = if bytes.starts_with(&[quote; 3]) { 3 } else { 1 };
    let mut at = fence;
    while let Some(&byte) = bytes.get(at) {
        let run = bytes[at..].iter().take(5).take_while(|&&next| next == quote).count();
        match byte {
            b'\n' if fence == 1 => return at,
            b'\\' if quote == b'"' => at += 2,
            _ if run >= fence => return at + if fence == 1 { 1 } else { run },
            _ => at += 1,
        }
    }
    rest.len()
}
