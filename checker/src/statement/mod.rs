//! What a bundle claims. `spec/statement.md` gives the meaning of each type.

#![allow(missing_docs, reason = "the specification defines each field")]

#[cfg(feature = "boundary")]
mod boundary;
mod claim;
#[cfg(feature = "clauses")]
mod clause;
mod condition;
mod expr;
#[cfg(feature = "clauses")]
mod formula;
mod names;
mod print;
#[cfg(feature = "scheme")]
pub mod scheme;
#[cfg(feature = "poincare")]
mod section;

#[cfg(feature = "boundary")]
pub use boundary::{Boundary, EndCondition};
pub use claim::{Claim, Clause, Flow, Statement, Value};
#[cfg(feature = "clauses")]
pub use clause::{Call, Event};
pub use condition::{Condition, Width};
pub use expr::{Expr, Function, Token};
#[cfg(feature = "clauses")]
pub use formula::{Formula, Logic};
pub use names::check_name;
pub use print::list;
#[cfg(feature = "poincare")]
pub use section::{Cell, Periodic, Poincare, Section, Trapping};
