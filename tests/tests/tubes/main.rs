//! Tubes for stiff equations: `spec/tubes.md`.

mod bundles;
mod polynomial;
mod premises;
mod random;
mod sketch;

// The tests of models use all that these offer.
#[allow(dead_code)]
#[path = "../models/forgery.rs"]
mod forgery;
#[allow(dead_code)]
#[path = "../models/system.rs"]
mod system;
#[allow(dead_code)]
#[path = "../models/verdict.rs"]
mod verdict;
