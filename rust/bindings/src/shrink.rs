//! Shrinking, with Python to show the progress and to judge candidates.

use std::path::PathBuf;

use pyo3::prelude::*;
use xchg_engine::Engine;
use xchg_logs::{Client, Goal, SourceError};

use crate::convert::{from_python, to_python};
use crate::logs::failure;

/// A `xchg.shrinking.Watcher`.
struct Watcher<'py>(Bound<'py, PyAny>);

impl Client for Watcher<'_> {
    fn reading(&mut self, bytes: u64) -> Result<(), SourceError> {
        Ok(self.0.call_method1("reading", (bytes,)).map(drop)?)
    }

    fn wants_more(&mut self, steps: usize) -> Result<bool, SourceError> {
        Ok(self.0.call_method1("wants_more", (steps,))?.is_truthy()?)
    }

    fn accepts(&mut self, candidate: &Engine) -> Result<bool, SourceError> {
        let path: Option<PathBuf> = self.0.call_method0("candidate_path")?.extract()?;
        let Some(path) = path else { return Ok(true) };
        candidate.save(&path)?;
        Ok(self.0.call_method0("accepts")?.is_truthy()?)
    }
}

#[pyfunction]
pub fn shrink<'py>(
    journal: PathBuf,
    output: PathBuf,
    goal: &Bound<'py, PyAny>,
    watcher: Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyAny>> {
    let wanted: Option<Goal> = from_python(goal)?;
    let shrunk = xchg_logs::shrink(&journal, &output, wanted.as_ref(), &mut Watcher(watcher));
    to_python(goal.py(), &shrunk.map_err(failure)?)
}
