//! `odecert._native`: the libraries, for the Python package. `_native.pyi` gives the types.

mod check_command;
mod commands;
mod errors;
mod model;
mod theorem;
mod worker;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::commands::{run_check, run_odecert};
    #[pymodule_export]
    use crate::model::{Model, ascii_name};
    #[pymodule_export]
    use crate::theorem::{Checked, check, write};

    #[pymodule_init]
    fn init(module: &Bound<PyModule>) -> PyResult<()> {
        module.add("VERSION", env!("CARGO_PKG_VERSION"))
    }
}
