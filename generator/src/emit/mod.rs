//! A certified program as source code.

use odecert_check::Theorem;

use crate::Failure;

/// The languages that a program can be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[allow(missing_docs)]
pub enum Language {
    C,
    Rust,
}

/// The theorem's program as a function, with its bounds and the needed compiler flags in a comment.
pub fn source(_theorem: &Theorem, _language: Language) -> Result<String, Failure> {
    Err(Failure::Invalid("emit is not supported yet".into()))
}
