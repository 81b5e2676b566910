//! The checker's arithmetic, rules and reader, tested without the generator. See `docs/testing.md`.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a helper fails its test by panicking")]

mod arithmetic;
mod input;
mod premises;
mod support;
mod tampering;
