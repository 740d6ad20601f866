//! What the console draws. The reading is done with the interpreter's lock released.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyTuple;
use xchg_console::Scene;

use crate::convert::{from_python, raise, to_python};
use crate::logs::row;
use crate::replayer::Replayer;

#[pyfunction]
pub fn scene<'py>(replayer: &Replayer, focus: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let (python, focus) = (focus.py(), from_python(focus)?);
    to_python(python, &python.detach(|| Scene::of(&replayer.0, &focus)))
}

#[pyclass(module = "xchg._core")]
pub struct Pager(xchg_console::Pager);

#[pymethods]
impl Pager {
    #[new]
    fn new(path: PathBuf, speaker: &Bound<PyAny>) -> PyResult<Self> {
        xchg_console::Pager::open(&path, from_python(speaker)?).map(Self).map_err(raise)
    }

    fn page<'py>(
        &mut self,
        filter: &Bound<'py, PyAny>,
        until: u64,
        count: usize,
    ) -> PyResult<(Vec<Bound<'py, PyTuple>>, Option<u64>)> {
        let (python, filter) = (filter.py(), from_python(filter)?);
        let page = python.detach(|| self.0.page(&filter, until, count)).map_err(raise)?;
        let rows = page.messages.iter().map(|message| row(python, message));
        Ok((rows.collect::<PyResult<_>>()?, page.earlier))
    }
}
