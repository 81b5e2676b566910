//! The records of format 1, which state no errors, and their conversion to today's.

use serde::{Deserialize, Serialize};

use crate::evidence::{self, End, Stride};
use crate::number::Size;

/// The version of the format that these types have.
pub const VERSION: u32 = 1;

/// One inference in format 1.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Record {
    /// Halves the range of a symbol. The proof of the lower half comes first.
    Split(u8),
    /// Follows a set to a named set or to its goal.
    Step(Box<Step>),
    /// A part of the proof of a scheme claim.
    Scheme(evidence::Entry),
}

/// Strides from a set that is already named, and what becomes of their image.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Step {
    /// The degree of the forms.
    pub degree: u8,
    pub strides: Vec<Stride>,
    pub end: End,
}

impl From<Record> for evidence::Record {
    fn from(record: Record) -> Self {
        match record {
            Record::Split(symbol) => Self::Split(symbol),
            Record::Step(step) => {
                Self::Step(evidence::Step::new(step.degree, step.strides, Vec::new(), step.end).into())
            }
            Record::Scheme(entry) => Self::Scheme(entry),
        }
    }
}

impl Record {
    /// As much of `record` as format 1 can say.
    pub fn of(record: evidence::Record) -> Option<Self> {
        Some(match record {
            evidence::Record::Split(symbol) => Self::Split(symbol),
            evidence::Record::Step(step) => {
                Self::Step(Step { degree: step.degree, strides: step.strides, end: step.end }.into())
            }
            evidence::Record::Scheme(entry) => Self::Scheme(entry),
            _ => return None,
        })
    }
}

impl evidence::Step {
    /// The step with these parts.
    pub fn new(degree: u8, strides: Vec<Stride>, errors: Vec<Vec<Size>>, end: End) -> Self {
        Self { degree, strides, end, errors }
    }
}
