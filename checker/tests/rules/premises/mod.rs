//! Each premise of `spec/`, broken alone. Where it has a boundary, the other side is accepted.

mod containment;
mod crossings;
mod estimates;
mod flow;
mod leaps;
mod periodic;
mod programs;
mod region;
mod saddle;
mod shooting;
mod strides;
mod trapping;
mod walk;
