//! The libraries' errors as the package's exceptions.

use odecert::Failure;
use pyo3::{PyErr, import_exception};

import_exception!(odecert._errors, InvalidInput);
import_exception!(odecert._errors, NotProved);
import_exception!(odecert._errors, Rejected);

pub fn invalid(why: impl ToString) -> PyErr {
    InvalidInput::new_err(why.to_string())
}

/// A failure to find a proof.
pub fn of_search(failure: Failure) -> PyErr {
    match failure {
        Failure::Invalid(why) => invalid(why),
        Failure::NotProved(why) => NotProved::new_err(why),
    }
}

/// A failure to check a bundle.
pub fn of_check(failure: Failure) -> PyErr {
    match failure {
        Failure::Invalid(why) => invalid(why),
        Failure::NotProved(why) => Rejected::new_err(why),
    }
}
