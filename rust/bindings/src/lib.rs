//! The Python extension module.
#[pyo3::pymodule]
mod _core {}
