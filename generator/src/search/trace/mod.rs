//! Following a set along the flow.

pub mod naming;
