//! A journal's records, read without running them.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use xchg_engine::Browser;
use xchg_exchange::{Data, Event, Verdict};
use xchg_journal::StoredOutput;
use xchg_units::Timestamp;

use crate::convert::{raise, to_python};

/// Connection, session, sequence number and bytes. A disconnection has no bytes.
type Output = (Option<u64>, Option<u32>, Option<u64>, Option<Py<PyBytes>>);

#[pyclass(module = "xchg._core", frozen, get_all)]
pub struct Record {
    number: u64,
    time_ns: i64,
    kind: &'static str,
    connection: Option<u64>,
    data: Option<Py<PyBytes>>,
    /// The command of a "command"; the port of a "connected"; whether an "observed" is inbound, or the
    /// password of an "in" was right.
    detail: Py<PyAny>,
    outputs: Py<PyAny>,
}

impl Record {
    fn new(python: Python, record: &xchg_journal::Record) -> PyResult<Self> {
        let bytes = |bytes| Some(PyBytes::new(python, bytes).unbind());
        let outputs = record.outputs.iter().map(|&output| match output {
            StoredOutput::Message { connection, session, sequence, bytes: message } => {
                (connection.map(|id| id.0), session.map(|id| id.0), sequence, bytes(message))
            }
            StoredOutput::Close { connection } => (Some(connection.0), None, None, None),
        });
        let detail = match &record.event {
            Event::Command(command) => to_python(python, &command.to_data()),
            Event::Connected { port, .. } => to_python(python, port),
            Event::Observed { inbound, .. } => to_python(python, inbound),
            Event::Garbled { cause, .. } => to_python(python, cause),
            Event::Inbound { password, .. } if *password != Verdict::Unchecked => {
                to_python(python, &(*password == Verdict::Accepted))
            }
            _ => to_python(python, &()),
        };
        Ok(Self {
            number: record.number,
            time_ns: record.time.as_nanos(),
            kind: record.event.kind(),
            connection: record.event.connection().map(|id| id.0),
            data: record.event.bytes().and_then(bytes),
            detail: detail?.unbind(),
            outputs: outputs.collect::<Vec<Output>>().into_pyobject(python)?.unbind(),
        })
    }
}

#[pyclass(module = "xchg._core")]
pub struct Reader(pub Browser);

#[pymethods]
impl Reader {
    #[new]
    fn new(path: PathBuf) -> PyResult<Self> {
        Browser::open(&path).map(Self).map_err(raise)
    }

    #[getter]
    fn header<'py>(&self, python: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        to_python(python, self.0.journal().header())
    }

    #[getter]
    fn offset(&self) -> u64 {
        self.0.position().offset
    }

    fn seek(&mut self, event: u64) -> PyResult<u64> {
        self.0.seek(event).map_err(raise)
    }

    fn event_at(&mut self, time_ns: i64) -> PyResult<u64> {
        self.0.event_at(Timestamp::from_nanos(time_ns)).map_err(raise)
    }

    fn fork(&self, path: PathBuf) -> PyResult<()> {
        self.0.fork(&path).map_err(raise)
    }

    fn __iter__(this: PyRef<Self>) -> PyRef<Self> {
        this
    }

    fn __next__(&mut self, python: Python) -> PyResult<Option<Record>> {
        self.0.next_record().map_err(raise)?.map(|record| Record::new(python, &record)).transpose()
    }
}
