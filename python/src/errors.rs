//! The library's errors as exceptions.

use clap::ValueEnum;
use plurality_lab::{Error, Result};
use pyo3::create_exception;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

create_exception!(plurality_lab, InputError, PyValueError, "An argument or a file is wrong.");
create_exception!(plurality_lab, LimitError, PyRuntimeError, "A limit left a job with no result.");

/// An exception from a protocol's own function comes back as itself.
pub fn exception(py: Python, error: Error) -> PyErr {
    match (error.downcast_ref::<PyErr>(), &error) {
        (Some(own), _) => own.clone_ref(py),
        (None, Error::Input(message)) => InputError::new_err(message.clone()),
        (None, Error::Limit(limit)) => LimitError::new_err(limit.to_string()),
        (None, other) => PyRuntimeError::new_err(other.to_string()),
    }
}

/// Makes a short call of the library.
pub fn call<T: Send>(py: Python, work: impl FnOnce() -> Result<T> + Send) -> PyResult<T> {
    py.detach(work).map_err(|error| exception(py, error))
}

/// The value of a keyword, by the name that its flag gives it.
pub fn choice<T: ValueEnum>(keyword: &str, name: &str) -> Result<T> {
    T::from_str(name, false).map_err(|_| {
        let values = T::value_variants().iter().filter_map(T::to_possible_value);
        let names: Vec<_> = values.map(|value| value.get_name().to_owned()).collect();
        Error::Input(format!("`{keyword}` cannot be `{name}`; choose from {}", names.join(", ")))
    })
}
