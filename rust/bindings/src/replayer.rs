//! A recorded exchange, rebuilt to any event.

use std::path::PathBuf;

use pyo3::prelude::*;
use xchg_engine::Scope;
use xchg_exchange::Query;

use crate::convert::{raise, to_python};

#[pyclass(module = "xchg._core")]
pub struct Replayer(pub xchg_engine::Replayer);

#[pymethods]
impl Replayer {
    #[new]
    fn new(path: PathBuf) -> PyResult<Self> {
        xchg_engine::Replayer::open(&path).map(Self).map_err(raise)
    }

    #[pyo3(signature = (events = u64::MAX))]
    fn verify(&mut self, python: Python, events: u64) -> PyResult<bool> {
        let goal = self.0.events().saturating_add(events);
        python.detach(|| self.0.verify_to(goal)).map_err(raise)?;
        Ok(self.0.events() == goal && self.0.difference().is_none())
    }

    fn approach(&mut self, python: Python, event: u64) -> PyResult<()> {
        python.detach(|| self.0.approach(event)).map_err(raise)
    }

    fn seek(&mut self, python: Python, event: u64) -> PyResult<()> {
        python.detach(|| self.0.seek(event)).map_err(raise)
    }

    fn status<'py>(&self, python: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        to_python(python, &self.0.exchange().status())
    }

    fn book<'py>(&self, python: Python<'py>, symbol: String) -> PyResult<Bound<'py, PyAny>> {
        to_python(python, &self.0.exchange().answer(&Query::Book { symbol }).map_err(raise)?)
    }

    #[getter]
    fn difference<'py>(&self, python: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        to_python(python, &self.0.difference())
    }

    #[getter]
    fn events(&self) -> u64 {
        self.0.events()
    }

    #[getter]
    fn offset(&self) -> u64 {
        self.0.offset()
    }
}

#[pyfunction]
pub fn stories<'py>(
    python: Python<'py>,
    path: PathBuf,
    name: &str,
    session: Option<&str>,
    observed: bool,
    last_event: u64,
) -> PyResult<Bound<'py, PyAny>> {
    let scope = Scope { comp_id: session.map(str::as_bytes), observed, last_event };
    let told = python.detach(|| xchg_engine::stories(&path, name.as_bytes(), scope));
    to_python(python, &told.map_err(raise)?)
}
