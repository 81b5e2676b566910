//! What a bundle claims. `spec/statement.md` gives the meaning of each type.

#![allow(missing_docs, reason = "the specification defines each field")]

#[cfg(feature = "boundary")]
mod boundary;
mod claim;
mod condition;
mod expr;
mod names;
mod print;
#[cfg(feature = "scheme")]
pub mod scheme;
#[cfg(feature = "poincare")]
mod section;

#[cfg(feature = "boundary")]
pub use boundary::Boundary;
pub use claim::{Claim, Flow, Statement, Value};
pub use condition::{Condition, Width};
pub use expr::{Expr, Function, Token};
pub use names::check_name;
pub use print::list;
#[cfg(feature = "poincare")]
pub use section::{Cell, Periodic, Poincare, Section, Trapping};
