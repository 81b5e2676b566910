//! Exact numbers: rational intervals, their decimal text, and the balls of the inner loops.

mod ball;
pub mod decimal;
mod elementary;
mod interval;
mod word;

pub use ball::{Ball, Fits, TooLarge, fitted_exponent};
pub use elementary::Primitive;
pub use interval::Interval;
pub use word::{Int, WORD_PRECISION, Word};
