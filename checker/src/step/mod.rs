//! The rules of `spec/steps.md`: strides, containment, clocks, and the walk through the records.

mod contain;
mod course;
mod section;
mod stride;
mod walk;
mod work;

pub use contain::{Frame, contain, named_forms};
pub use course::{Course, Gap, Timing};
pub use section::Crossing;
pub use stride::Integrator;
pub use walk::{Goal, Observer, Sighting, Walked, root_set, walk};
pub(crate) use work::evaluation_work;
pub use work::stride_work;
