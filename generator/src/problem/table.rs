//! Typed access to TOML values, each of which knows its place.

use std::borrow::Cow;

use rug::Integer;
use toml::Spanned;
use toml::de::DeValue;

use super::error::{ErrorKind, Mistake, Result, Span};
use super::lexer::Snippet;
use super::unicode::keyword;

/// A value with the key that it stands under.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub key: &'a str,
    pub key_span: Span,
    pub value: &'a Spanned<DeValue<'a>>,
    /// The text that spans refer to.
    pub source: &'a str,
}

/// A table whose keys are all known.
pub struct Table<'a> {
    pub field: Field<'a>,
    entries: Vec<(&'static str, Field<'a>)>,
}

impl<'a> Field<'a> {
    pub fn span(self) -> Span {
        self.value.span().into()
    }

    pub fn is_table(self) -> bool {
        self.value.get_ref().is_table()
    }

    pub fn is_array(self) -> bool {
        self.value.get_ref().is_array()
    }

    /// The mistake of not being `expected`, such as "a table".
    pub fn wrong_type(self, expected: &str) -> Mistake {
        let found = match self.value.get_ref() {
            DeValue::String(_) => "a string",
            DeValue::Integer(_) | DeValue::Float(_) => "a number",
            DeValue::Boolean(_) => "a boolean",
            DeValue::Datetime(_) => "a date",
            DeValue::Array(_) => "a list",
            DeValue::Table(_) => "a table",
        };
        ErrorKind::Type.at(self.span(), format!("`{}` must be {expected}, not {found}", self.key))
    }

    /// The entries of a table, in the file's order.
    pub fn entries(self) -> Result<Vec<Self>> {
        let DeValue::Table(table) = self.value.get_ref() else {
            let hint = format!("write [{}] on a line of its own, with `name = value` below it", self.key);
            return Err(self.wrong_type("a table").hint(hint));
        };
        let entry = |(key, value): (&'a Spanned<Cow<str>>, _)| Self {
            key: key.get_ref(),
            key_span: key.span().into(),
            value,
            source: self.source,
        };
        let mut entries: Vec<_> = table.iter().map(entry).collect();
        entries.sort_by_key(|entry| entry.key_span.start);
        Ok(entries)
    }

    /// A table with no keys but `known`, in any letter case.
    pub fn table(self, known: &[&'static str]) -> Result<Table<'a>> {
        let mut table = Table { field: self, entries: Vec::new() };
        for entry in self.entries()? {
            let Some(key) = known.iter().find(|key| keyword(key) == keyword(entry.key)) else {
                return Err(self.unknown_key(entry, known));
            };
            if table.get(key).is_some() {
                let mistake = ErrorKind::Name.at(entry.key_span, format!("`{key}` is given twice"));
                return Err(mistake.hint("letter case does not tell keys apart, so keep one"));
            }
            table.entries.push((key, Self { key, ..entry }));
        }
        Ok(table)
    }

    fn unknown_key(self, entry: Self, known: &[&str]) -> Mistake {
        let message = match self.key {
            "" if entry.is_table() => format!("unknown table [{}]", entry.key),
            "" => format!("unknown key `{}` before the first table", entry.key),
            table => format!("unknown key `{}` in [{table}]", entry.key),
        };
        let mistake = ErrorKind::Unknown.at(entry.key_span, message);
        match entry.key {
            "title" => mistake.hint("the title goes above the first table"),
            key => mistake.suggest(key, known),
        }
    }

    /// The items of a list. Anything else is a list of one.
    pub fn items(self) -> Vec<Self> {
        match self.value.get_ref() {
            DeValue::Array(items) => items.iter().map(|value| Self { value, ..self }).collect(),
            _ => vec![self],
        }
    }

    pub fn string(self) -> Result<&'a str> {
        self.value
            .get_ref()
            .as_str()
            .ok_or_else(|| self.wrong_type("a string").hint("put it in double quotes"))
    }

    pub fn boolean(self) -> Result<bool> {
        match self.value.get_ref() {
            DeValue::Boolean(value) => Ok(*value),
            DeValue::String(_) => self.choice(&[("true", true), ("false", false)]),
            _ => Err(self.wrong_type("true or false").hint(format!("write {} = true", self.key))),
        }
    }

    /// The meaning of a keyword, in any letter case.
    pub fn choice<T: Clone>(self, choices: &[(&str, T)]) -> Result<T> {
        let word = self.string()?;
        let chosen = choices.iter().find(|(name, _)| keyword(name) == keyword(word));
        chosen.map(|(_, meaning)| meaning.clone()).ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
            ErrorKind::Unknown.at(self.span(), format!("unknown {} `{word}`", self.key)).suggest(word, &names)
        })
    }

    /// The text of a string, or the digits of a bare number, which never passes through a double.
    pub fn snippet(self) -> Result<Snippet<'a>> {
        let span = self.span();
        let raw = self.source.get(span.start..span.end).unwrap_or_default();
        match self.value.get_ref() {
            DeValue::String(text) => {
                let fence = if raw.starts_with("\"\"\"") || raw.starts_with("'''") { 3 } else { 1 };
                let body = raw.get(fence..raw.len().saturating_sub(fence)).unwrap_or_default();
                Ok(if body.strip_prefix('\n').unwrap_or(body) == text {
                    Snippet::verbatim(text, span.end - fence - text.len())
                } else {
                    Snippet::decoded(Cow::Borrowed(text), span)
                })
            }
            DeValue::Integer(number) if number.radix() != 10 => {
                let value = Integer::from_str_radix(number.as_str(), number.radix() as i32);
                let value = value.map_err(|why| ErrorKind::Syntax.at(span, why.to_string()))?;
                Ok(Snippet::decoded(value.to_string().into(), span))
            }
            DeValue::Integer(_) | DeValue::Float(_) => Ok(Snippet::verbatim(raw, span.start)),
            _ => Err(self.wrong_type("a number or an expression").hint("write it as in 0.1 or \"8/3\"")),
        }
    }
}

impl<'a> Table<'a> {
    pub fn get(&self, key: &str) -> Option<Field<'a>> {
        self.entries.iter().find(|(known, _)| *known == key).map(|(_, field)| *field)
    }

    /// The field, which must be there. `example` is a value for the hint.
    pub fn require(&self, key: &str, example: &str) -> Result<Field<'a>> {
        self.get(key).ok_or_else(|| {
            let message = format!("[{}] needs `{key}`", self.field.key);
            ErrorKind::Missing
                .at(self.field.key_span, message)
                .hint(format!("add it, as in {key} = {example}"))
        })
    }

    /// What `read` makes of the field, if it is there.
    pub fn optional<T>(&self, key: &str, read: impl FnOnce(Field<'a>) -> Result<T>) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// A boolean that is false unless given.
    pub fn flag(&self, key: &str) -> Result<bool> {
        Ok(self.optional(key, Field::boolean)?.unwrap_or(false))
    }
}
