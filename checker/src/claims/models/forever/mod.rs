//! The rules of `spec/forever.md`: every orbit returns to a region, again and again.

mod basin;
mod period;
mod place;
mod region;

pub use basin::{Contraction, contraction, rates_alone, require_inside};
pub use period::require_repeating;
pub use place::Centre;
pub use region::{Returns, return_time};
