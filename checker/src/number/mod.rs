//! Exact numbers: rational intervals, their decimal text, and the integers of the inner loops.

pub mod decimal;
mod interval;

pub use interval::Interval;
