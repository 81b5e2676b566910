//! Problem files.

use odecert_check::statement::{Statement, Value};

/// A problem file's content.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// What to prove. A trapping claim without cells asks the generator to find them.
    pub statement: Statement,
    /// A trapping claim's `[initial]`, which guides the search and is no part of the statement.
    pub start: Vec<Value>,
}
