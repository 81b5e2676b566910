//! The search for tubes, which take over from strides where the equations are stiff.
//!
//! A set is followed at a few samples of its symbols, in doubles, and the results are interpolated.

mod approach;
mod collocation;
mod control;
mod ellipsoid;
mod entry;
mod noise;
mod phase;
mod probe;
mod radau;
mod samples;
mod segment;
mod step;
mod system;

pub use phase::in_phase;
pub use probe::Schedule;
pub use step::Tubing;
