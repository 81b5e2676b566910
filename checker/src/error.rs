//! The two ways in which a check fails.

use std::fmt;

/// The result of anything that the checker may refuse.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a bundle was refused.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Error {
    /// The input is malformed, damaged or past a limit.
    Unreadable(String),
    /// A premise of a rule does not hold.
    Rejected {
        /// Where in the proof, outermost first, each part followed by a comma and a space.
        place: String,
        /// The premise's name in `spec/`.
        premise: &'static str,
        /// What was found, and by what margin it fails.
        detail: String,
    },
}

impl Error {
    /// A failure of `premise`.
    pub fn rejected(premise: &'static str, detail: impl Into<String>) -> Self {
        Self::Rejected { place: String::new(), premise, detail: detail.into() }
    }

    /// The same error, inside `outer`.
    pub fn at(self, outer: impl fmt::Display) -> Self {
        match self {
            Self::Unreadable(why) => Self::Unreadable(format!("{outer}: {why}")),
            Self::Rejected { place, premise, detail } => {
                Self::Rejected { place: format!("{outer}, {place}"), premise, detail }
            }
        }
    }

    /// The premise that failed, unless the input could not be read.
    pub fn premise(&self) -> Option<&'static str> {
        match self {
            Self::Unreadable(_) => None,
            Self::Rejected { premise, .. } => Some(premise),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Unreadable(why) => f.write_str(why),
            Self::Rejected { place, premise, detail } => write!(f, "{place}{premise}: {detail}"),
        }
    }
}

impl std::error::Error for Error {}

/// Rejects the bundle unless `premise` holds.
pub fn require(holds: bool, premise: &'static str, detail: impl FnOnce() -> String) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::rejected(premise, detail())) }
}

/// Refuses the input as unreadable unless it is `well_formed`.
pub(crate) fn readable(well_formed: bool, why: impl FnOnce() -> String) -> Result<()> {
    if well_formed { Ok(()) } else { Err(Error::Unreadable(why())) }
}
