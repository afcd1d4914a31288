//! Errors on their way into Python, and exceptions on their way out.

use pyo3::import_exception;
use pyo3::prelude::*;
use triworld::embed::Failure;

import_exception!(triworld._errors, InputError);
import_exception!(triworld._errors, TriworldError);

pub fn input(error: impl ToString) -> PyErr {
    InputError::new_err(error.to_string())
}

pub fn raised(failure: impl Into<Failure>) -> PyErr {
    match failure.into() {
        Failure::Input(message) => input(message),
        Failure::Other(message) => TriworldError::new_err(message),
    }
}

/// Calls into users' code. An exception fails the run, and the package keeps it for its traceback.
pub fn or_fail<T>(call: impl FnOnce(Python) -> PyResult<T>) -> T {
    attempt(call).unwrap_or_else(|reason| triworld_core::fail(reason))
}

/// As [`or_fail`], but it returns the reason.
#[inline]
pub fn attempt<T>(call: impl FnOnce(Python) -> PyResult<T>) -> Result<T, String> {
    let outcome = Python::attach(|python| {
        call(python).map_err(|error| {
            let describe = |error: PyErr| {
                python
                    .import("triworld._errors")?
                    .call_method1("keep", (error.into_value(python),))?
                    .extract()
            };
            describe(error).unwrap_or_else(|error: PyErr| error.to_string())
        })
    });
    crate::metrics::take_waiting();
    outcome
}
