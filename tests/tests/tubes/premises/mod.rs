//! Each premise is broken alone, beside evidence that differs only there and is accepted.

mod continuity;
mod definite;
mod demands;
mod ends;
mod held;
mod lengths;
mod vectors;
