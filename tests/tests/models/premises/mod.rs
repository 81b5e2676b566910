//! Each premise is broken alone, beside evidence that differs only there and is accepted.

mod branches;
mod cases;
mod demands;
mod disturbances;
mod firing;
mod landing;
mod steps;
