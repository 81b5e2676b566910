//! The rules of `spec/steps.md`: strides, containment, clocks, and the walk through the records.

mod contain;
mod course;
#[cfg(feature = "poincare")]
mod crossing;
#[cfg(feature = "poincare")]
mod duration;
mod goal;
#[cfg(feature = "extended")]
mod notes;
#[cfg(feature = "library")]
mod observer;
mod options;
mod pending;
#[cfg(feature = "library")]
pub(crate) mod released;
#[cfg(feature = "poincare")]
mod section;
#[cfg(feature = "library")]
mod showing;
mod stride;
mod task;
#[cfg(feature = "threads")]
mod threads;
mod timing;
mod walk;

pub use contain::{Frame, contain, named_forms};
pub use course::Course;
pub use goal::{Goal, root_set};
#[cfg(feature = "library")]
pub use observer::{EventObserver, Observer, SegmentObserver, Sighting};
pub use options::Options;
#[cfg(feature = "library")]
pub use released::stride_work;
pub use stride::Integrator;
#[cfg(feature = "models")]
pub(crate) use task::{Task, include};
pub use timing::{Crossing, Gap, Timing};
#[cfg(feature = "shards")]
pub(crate) use walk::WHOLE;
#[cfg(feature = "extended")]
pub(crate) use walk::walk_by;
pub use walk::{Walked, walk};
