//! The two commands. Each takes the whole command line, and gives the exit status.

use std::ffi::OsString;
use std::io::Write;
use std::panic::{self, UnwindSafe};

use pyo3::prelude::*;

/// The status with which a Rust program ends if it panics.
const PANIC: u8 = 101;

#[pyfunction]
pub fn run_odecert(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| as_program(|| odecert::cli::run(arguments)))
}

#[pyfunction]
pub fn run_check(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| as_program(|| crate::check_command::status(arguments)))
}

/// Does what Rust's runtime does after `main`.
fn as_program(main: impl FnOnce() -> u8 + UnwindSafe) -> u8 {
    let status = panic::catch_unwind(main).unwrap_or(PANIC);
    let _ = std::io::stdout().flush();
    status
}
