//! Values and errors, from one language to the other.

use std::fmt::Display;

use pyo3::prelude::*;
use serde::de::DeserializeOwned;
use serde::{Deserializer, Serialize};
use xchg_exchange::{Data, Value};

pyo3::import_exception!(xchg.errors, XchgError);
pyo3::import_exception!(xchg.errors, SchemaError);

/// Raises an error's own sentence as an `XchgError`.
pub fn raise(error: impl Display) -> PyErr {
    XchgError::new_err(error.to_string())
}

/// Reads plain data as `T`. What does not fit raises a `SchemaError` with its path.
pub fn from_python<T: DeserializeOwned>(value: &Bound<PyAny>) -> PyResult<T> {
    read(plain(value)?)
}

/// The same for settings and commands.
pub fn data_from_python<T: Data>(value: &Bound<PyAny>) -> PyResult<T> {
    T::from_data(plain(value)?).map_err(|error| SchemaError::new_err((error.path, error.cause)))
}

fn plain(value: &Bound<PyAny>) -> PyResult<Value> {
    read(&mut pythonize::Depythonizer::from_object(value))
}

fn read<'de, T: DeserializeOwned, D: Deserializer<'de>>(data: D) -> PyResult<T> {
    serde_path_to_error::deserialize(data)
        .map_err(|error| SchemaError::new_err((error.path().to_string(), error.inner().to_string())))
}

pub fn to_python<'py>(python: Python<'py>, value: &impl Serialize) -> PyResult<Bound<'py, PyAny>> {
    Ok(pythonize::pythonize(python, value)?)
}
