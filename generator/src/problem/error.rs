//! Mistakes in a problem file: what is wrong, where, and how to mend it.

use std::fmt;
use std::path::{Path, PathBuf};

use odecert_check::limits::Limit;

use super::unicode;

pub(super) type Result<T, E = Mistake> = std::result::Result<T, E>;

/// Why a problem file or its table of cells could not be read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    /// The family of the mistake.
    pub kind: ErrorKind,
    /// The file that holds it.
    pub path: PathBuf,
    /// Where it is, unless it concerns the whole file.
    pub place: Option<Box<Place>>,
    /// What is wrong.
    pub message: String,
    /// How to mend it.
    pub hint: Option<String>,
}

/// A stretch of one line of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    /// The line's number, from 1.
    pub line: usize,
    /// The first character's number, from 1.
    pub column: usize,
    /// The number of characters, at least 1.
    pub length: usize,
    /// The whole line.
    pub text: String,
}

/// The families of mistake.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The file cannot be opened or read.
    Io,
    /// The bytes are not Unicode text, or a character is not allowed.
    Encoding,
    /// The TOML, the CSV or an expression is malformed.
    Syntax,
    /// The text has two readings, as `2x` and `1,5` have.
    Ambiguous,
    /// A table, key, name, function or keyword does not exist.
    Unknown,
    /// Something that the claim needs is absent.
    Missing,
    /// A name is reserved, unfit or defined twice.
    Name,
    /// A value has the wrong type or form.
    Type,
    /// A value is out of range or undefined, or an interval is empty.
    Value,
    /// There is not exactly one claim, or a part does not fit it.
    Claim,
    /// A size is past a limit.
    Limit,
}

/// A range of bytes in the text being read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    /// The least span that holds both.
    pub fn to(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    /// Refuses a `count` of things here that is above `limit`.
    pub fn admit(self, limit: Limit, count: usize) -> Result<()> {
        limit.admit(count).map_err(|why| ErrorKind::Limit.at(self, why.to_string()))
    }
}

impl From<std::ops::Range<usize>> for Span {
    fn from(range: std::ops::Range<usize>) -> Self {
        Self { start: range.start, end: range.end }
    }
}

/// An [`Error`] that does not yet know its file.
#[derive(Clone, Debug)]
pub(super) struct Mistake {
    pub kind: ErrorKind,
    pub span: Option<Span>,
    message: String,
    hint: Option<String>,
}

impl ErrorKind {
    pub(super) fn at(self, span: Span, message: impl Into<String>) -> Mistake {
        Mistake { span: Some(span), ..self.anywhere(message) }
    }

    pub(super) fn anywhere(self, message: impl Into<String>) -> Mistake {
        Mistake { kind: self, span: None, message: message.into(), hint: None }
    }
}

impl Mistake {
    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    /// Hints at the known word that is nearest to `word`, or else lists them.
    pub fn suggest(self, word: &str, known: &[impl AsRef<str>]) -> Self {
        let known: Vec<_> = known.iter().map(AsRef::as_ref).collect();
        match nearest(word, &known) {
            Some(near) => self.hint(format!("did you mean `{near}`?")),
            None if known.is_empty() => self,
            None if known.len() > 16 => self.hint(format!("expected one of {}, ...", known[..16].join(", "))),
            None => self.hint(format!("expected one of {}", known.join(", "))),
        }
    }

    /// The error in `path`, whose content is `text`.
    pub fn locate(self, path: &Path, text: &str) -> Error {
        let place = self.span.map(|span| {
            let start = text.floor_char_boundary(span.start);
            let first = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
            let last = text[start..].find('\n').map_or(text.len(), |newline| start + newline);
            Box::new(Place {
                line: text[..first].matches('\n').count() + 1,
                column: text[first..start].chars().count() + 1,
                length: text[start..text.floor_char_boundary(span.end.clamp(start, last))]
                    .chars()
                    .count()
                    .max(1),
                text: text[first..last].to_owned(),
            })
        });
        Error { kind: self.kind, path: path.to_owned(), place, message: self.message, hint: self.hint }
    }
}

fn nearest<'a>(word: &str, known: &[&'a str]) -> Option<&'a str> {
    let word: String = word.chars().take(100).flat_map(char::to_lowercase).collect();
    let distances = known.iter().map(|near| (strsim::osa_distance(&word, &near.to_lowercase()), *near));
    let (distance, near) = distances.min_by_key(|(distance, _)| *distance)?;
    (distance <= word.chars().count().div_ceil(3) && distance < word.chars().count()).then_some(near)
}

/// At most `most` characters of `text`, none of which can steer a terminal.
fn printable(text: impl Iterator<Item = char>, most: usize) -> String {
    let mut shown = text.map(|c| match c {
        '\t' => ' ',
        _ if unicode::is_steering(c) => char::REPLACEMENT_CHARACTER,
        _ => c,
    });
    let head: String = shown.by_ref().take(most).collect();
    if shown.next().is_some() { head + "..." } else { head }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        const BEFORE: usize = 70;
        const SHOWN: usize = 110;
        let path = printable(self.path.to_string_lossy().chars(), usize::MAX);
        let message = printable(self.message.chars(), 400);
        match self.place.as_deref() {
            None => write!(f, "{path}: {message}")?,
            Some(Place { line, column, length, text }) => {
                let before = column.saturating_sub(1);
                let skipped = before.saturating_sub(BEFORE);
                let lead = if skipped > 0 { "..." } else { "" };
                let text = printable(text.chars().skip(skipped), SHOWN);
                let indent = " ".repeat(lead.len() + before - skipped);
                let carets = "^".repeat((*length).min(SHOWN - (before - skipped)));
                write!(
                    f,
                    "{path}:{line}:{column}: {message}\n{line:>5} | {lead}{text}\n      | {indent}{carets}"
                )?;
            }
        }
        self.hint.iter().try_for_each(|hint| write!(f, "\nhint: {}", printable(hint.chars(), 400)))
    }
}

impl std::error::Error for Error {}

impl From<Error> for crate::Failure {
    fn from(error: Error) -> Self {
        Self::Invalid(error.to_string())
    }
}
