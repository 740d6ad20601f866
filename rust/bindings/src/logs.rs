//! Logs and journals as streams of messages, and the tools that read them.
//!
//! Whatever runs long takes a `progress` callable, which it calls between batches. That is also where Ctrl-C lands.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyIterator, PyList, PyTuple};
use xchg_logs::{
    Checker, Comparison, Conversation, Error, Filter, Importer, Log, Logged, Piece, Redactor, Source,
    SourceError, Speaker, Transcript,
};
use xchg_units::{Text, Timestamp};

use crate::convert::{data_from_python, from_python, raise, to_python};

const BATCH: usize = 4096;

/// The fields of `xchg.logs.pieces.Piece`.
type PythonPiece<'py> = (Bound<'py, PyBytes>, u64, Option<u64>, Option<i64>, Option<bool>);

fn source(pieces: Py<PyIterator>) -> Source {
    let piece = |item: PyResult<Bound<PyAny>>| -> Result<Piece, SourceError> {
        let (bytes, stream, packet, time_ns, from_acceptor): PythonPiece = item?.extract()?;
        Ok(Piece {
            bytes: bytes.as_bytes().into(),
            stream,
            packet,
            time: time_ns.map(Timestamp::from_nanos),
            from_acceptor,
        })
    };
    Box::new(std::iter::from_fn(move || {
        Python::attach(|python| pieces.bind(python).clone().next().map(piece))
    }))
}

/// An exception that a source raised goes on as it was.
pub fn failure(error: impl Into<Error>) -> PyErr {
    match error.into() {
        Error::Source(error) => error.downcast::<PyErr>().map_or_else(raise, |error| *error),
        error => raise(error),
    }
}

fn report(progress: &Bound<PyAny>, bytes_read: u64) -> PyResult<()> {
    progress.py().check_signals()?;
    progress.call1((bytes_read,)).map(drop)
}

/// The fields of `xchg.printing.message.Message`.
pub fn row<'py>(python: Python<'py>, message: &Logged) -> PyResult<Bound<'py, PyTuple>> {
    let Logged { bytes, event, time, direction, heading, delivery, place, .. } = message;
    let (time_ns, direction) = (time.map(Timestamp::as_nanos), direction.map(|direction| direction.name()));
    let (sender, target, msg_type) = (&*heading.sender, &*heading.target, &*heading.msg_type);
    (bytes, event, time_ns, direction, sender, target, msg_type, delivery.name(), place.source, place.number)
        .into_pyobject(python)
}

enum Origin {
    Logs(Box<Conversation>),
    Journal(Box<Transcript>),
}

#[pyclass(module = "xchg._core")]
pub struct Messages {
    origin: Origin,
    filter: Filter,
    has_ended: bool,
}

impl Messages {
    fn new(origin: Origin) -> Self {
        Self { origin, filter: Filter::default(), has_ended: false }
    }

    /// Gives `each` the next messages, stopping short rather than wait for a pipe. False if there were no more.
    fn batch(&mut self, mut each: impl FnMut(&Filter, Logged) -> PyResult<()>) -> PyResult<bool> {
        for taken in 0..BATCH {
            let message = match &mut self.origin {
                _ if self.has_ended => None,
                Origin::Logs(conversation) if taken > 0 && !conversation.is_ready() => break,
                Origin::Logs(conversation) => conversation.next_message().map_err(failure)?,
                // What comes before the damage is given first. The next batch meets it again.
                Origin::Journal(transcript) if taken > 0 => transcript.next_message().unwrap_or(None),
                Origin::Journal(transcript) => transcript.next_message().map_err(failure)?,
            };
            let Some(message) = message else { return Ok(taken > 0) };
            self.has_ended = self.filter.is_spent(&message);
            each(&self.filter, message)?;
        }
        Ok(true)
    }

    fn conversation(&mut self) -> PyResult<&mut Conversation> {
        match &mut self.origin {
            Origin::Logs(conversation) => Ok(conversation),
            Origin::Journal(_) => Err(raise("This is a journal already.")),
        }
    }
}

#[pymethods]
impl Messages {
    #[staticmethod]
    fn of_logs(sources: Vec<Py<PyIterator>>, reading: &Bound<PyAny>) -> PyResult<Self> {
        let log = Log::new(sources.into_iter().map(source).collect()).map_err(failure)?;
        Ok(Self::new(Origin::Logs(Conversation::new(log, from_python(reading)?).into())))
    }

    #[staticmethod]
    fn of_journal(path: PathBuf, speaker: &Bound<PyAny>) -> PyResult<Self> {
        Ok(Self::new(Origin::Journal(
            Transcript::open(&path, from_python(speaker)?).map_err(failure)?.into(),
        )))
    }

    fn select(&mut self, filter: &Bound<PyAny>) -> PyResult<()> {
        self.filter = from_python(filter)?;
        match &mut self.origin {
            Origin::Journal(transcript) => transcript.approach(self.filter.first_event()).map_err(failure),
            Origin::Logs(_) => Ok(()),
        }
    }

    fn read<'py>(&mut self, python: Python<'py>) -> PyResult<Option<Bound<'py, PyList>>> {
        let rows = PyList::empty(python);
        let add = |filter: &Filter, message| {
            if filter.passes(&message) { rows.append(row(python, &message)?) } else { Ok(()) }
        };
        Ok(self.batch(add)?.then_some(rows))
    }

    #[getter]
    fn is_empty(&self) -> bool {
        matches!(&self.origin, Origin::Logs(conversation) if conversation.log.is_empty())
    }

    #[getter]
    fn is_spent(&self) -> bool {
        self.has_ended
    }

    fn counts(&mut self) -> PyResult<Vec<u64>> {
        Ok(self.conversation()?.log.counts().into())
    }

    fn notes<'py>(&mut self, python: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        to_python(python, &Vec::from_iter(self.conversation()?.log.notes.iter()))
    }

    fn check<'py>(&mut self, progress: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let mut checker = Checker::default();
        while self.batch(|_, message| {
            checker.take(&message);
            Ok(())
        })? {
            let bytes_read = if let Origin::Journal(it) = &self.origin { it.bytes_read() } else { 0 };
            report(progress, bytes_read)?;
        }
        to_python(progress.py(), &checker.finish())
    }

    fn import_to<'py>(
        &mut self,
        path: PathBuf,
        config: &Bound<PyAny>,
        options: &Bound<PyAny>,
        progress: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let mut importer =
            Importer::create(self.conversation()?, data_from_python(config)?, &path, from_python(options)?)
                .map_err(failure)?;
        while importer.advance(BATCH).map_err(failure)? {
            report(progress, 0)?;
        }
        to_python(progress.py(), &importer.finish().map_err(failure)?)
    }
}

/// With no `second`, the real venue's side of an imported journal is compared with xchg's.
#[pyfunction]
pub fn compare<'py>(
    first: PathBuf,
    second: Option<PathBuf>,
    leniency: &Bound<PyAny>,
    differences_max: usize,
    progress: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyTuple>> {
    let python = progress.py();
    let open = |path, speaker| Transcript::open(path, speaker).map_err(failure);
    let transcripts = match &second {
        Some(second) => [open(&first, Speaker::Xchg)?, open(second, Speaker::Xchg)?],
        None => [open(&first, Speaker::Venue)?, open(&first, Speaker::Xchg)?],
    };
    let mut comparison = Comparison::new(transcripts, from_python(leniency)?, differences_max);
    while comparison.advance(BATCH).map_err(failure)? {
        report(progress, comparison.bytes_read())?;
    }
    let (tally, differences) = comparison.finish();
    let differences = differences.iter().map(|difference| {
        let [first, second] = difference
            .messages
            .each_ref()
            .map(|message| message.as_ref().map(|message| row(python, message)));
        let fields = difference.fields.iter().map(|field| {
            (field.tag, field.values.each_ref().map(|value| value.as_ref().map(Text::as_bytes)))
        });
        ((first.transpose()?, second.transpose()?), Vec::from_iter(fields), difference.is_reordered)
            .into_pyobject(python)
    });
    (to_python(python, &tally)?, differences.collect::<PyResult<Vec<_>>>()?).into_pyobject(python)
}

#[pyfunction]
pub fn redact<'py>(
    journal: PathBuf,
    output: PathBuf,
    extra_tags: Vec<u32>,
    progress: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyAny>> {
    let mut redactor = Redactor::create(&journal, &output, extra_tags).map_err(failure)?;
    while redactor.advance(BATCH).map_err(failure)? {
        report(progress, redactor.bytes_read())?;
    }
    to_python(progress.py(), &redactor.finish().map_err(failure)?)
}
