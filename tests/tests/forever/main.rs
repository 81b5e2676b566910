//! Claims that hold for ever: `spec/forever.md`.

mod basin;
mod cells;
mod files;
#[allow(dead_code)]
#[path = "../models/forgery.rs"]
mod forgery;
mod region;
mod repeating;
mod search;
#[allow(dead_code)]
#[path = "../models/system.rs"]
mod system;
#[allow(dead_code)]
#[path = "../models/verdict.rs"]
mod verdict;
