//! A live exchange.

use std::collections::BTreeMap;
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use xchg_engine::Options;
use xchg_exchange::{ConnectionId, Data, Port, Query};
use xchg_journal::{Durability, Header};
use xchg_units::Timestamp;

use crate::convert::{data_from_python, from_python, raise, to_python};

type Deliveries<'py> = Vec<(u64, Bound<'py, PyBytes>, bool, bool)>;

#[pyclass(module = "xchg._core")]
pub struct Engine(pub xchg_engine::Engine);

fn options(passwords: Option<BTreeMap<String, String>>, fsync: bool) -> Options {
    let durability = if fsync { Durability::Power } else { Durability::Process };
    Options { durability, passwords: passwords.into_iter().flatten().collect() }
}

#[pymethods]
impl Engine {
    #[staticmethod]
    #[pyo3(signature = (config, path, now_ns, *, manual_clock, passwords = None, fsync = false))]
    fn create(
        config: &Bound<PyAny>,
        path: Option<PathBuf>,
        now_ns: i64,
        manual_clock: bool,
        passwords: Option<BTreeMap<String, String>>,
        fsync: bool,
    ) -> PyResult<Self> {
        let header =
            Header { manual_clock, ..Header::new(data_from_python(config)?, Timestamp::from_nanos(now_ns)) };
        xchg_engine::Engine::create(header, path.as_deref(), options(passwords, fsync))
            .map(Self)
            .map_err(raise)
    }

    #[staticmethod]
    #[pyo3(signature = (path, now_ns = 0, *, manual_clock, passwords = None, fsync = false))]
    fn resume(
        path: PathBuf,
        now_ns: i64,
        manual_clock: bool,
        passwords: Option<BTreeMap<String, String>>,
        fsync: bool,
    ) -> PyResult<Self> {
        xchg_engine::Engine::resume(
            &path,
            Timestamp::from_nanos(now_ns),
            manual_clock,
            options(passwords, fsync),
        )
        .map(Self)
        .map_err(raise)
    }

    #[pyo3(signature = (now_ns, port = None))]
    fn connect(&mut self, now_ns: i64, port: Option<&Bound<PyAny>>) -> PyResult<u64> {
        let port = port.map_or(Ok(Port::Main), from_python)?;
        self.0.connect(port, Timestamp::from_nanos(now_ns)).map(|connection| connection.0).map_err(raise)
    }

    fn receive(&mut self, connection: u64, data: &[u8], now_ns: i64) -> PyResult<()> {
        self.0.receive(ConnectionId(connection), data, Timestamp::from_nanos(now_ns)).map_err(raise)
    }

    fn turn<'py>(
        &mut self,
        python: Python<'py>,
        connection: u64,
        data: &[u8],
        now_ns: i64,
    ) -> PyResult<(Deliveries<'py>, i64, bool)> {
        self.receive(connection, data, now_ns)?;
        Ok((self.flush(python)?, self.deadline_ns().unwrap_or(i64::MAX), self.0.has_notices()))
    }

    fn disconnect(&mut self, connection: u64, now_ns: i64) -> PyResult<()> {
        self.0.disconnect(ConnectionId(connection), Timestamp::from_nanos(now_ns)).map_err(raise)
    }

    fn drained(&mut self, connection: u64, now_ns: i64) -> PyResult<()> {
        self.0.drained(ConnectionId(connection), Timestamp::from_nanos(now_ns)).map_err(raise)
    }

    fn tick(&mut self, now_ns: i64) -> PyResult<()> {
        self.0.tick(Timestamp::from_nanos(now_ns)).map_err(raise)
    }

    fn command<'py>(&mut self, command: &Bound<'py, PyAny>, now_ns: i64) -> PyResult<Bound<'py, PyAny>> {
        let outcome =
            self.0.command(&data_from_python(command)?, Timestamp::from_nanos(now_ns)).map_err(raise)?;
        to_python(command.py(), &outcome)
    }

    fn flush<'py>(&mut self, python: Python<'py>) -> PyResult<Deliveries<'py>> {
        let mut deliveries = Vec::new();
        let flushed = self.0.flush(|delivery| {
            deliveries.push((
                delivery.connection.0,
                PyBytes::new(python, delivery.bytes),
                delivery.close,
                delivery.more,
            ));
        });
        flushed.map(|()| deliveries).map_err(raise)
    }

    fn stop(&mut self, now_ns: i64) -> PyResult<()> {
        self.0.stop(Timestamp::from_nanos(now_ns)).map_err(raise)
    }

    fn close(&mut self) -> PyResult<()> {
        self.0.close().map_err(raise)
    }

    fn save(&self, path: PathBuf) -> PyResult<()> {
        self.0.save(&path).map_err(raise)
    }

    fn take_notices(&mut self) -> Vec<String> {
        self.0.take_notices()
    }

    fn status<'py>(&self, python: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        to_python(python, &self.0.exchange().status())
    }

    fn book<'py>(&self, python: Python<'py>, symbol: String) -> PyResult<Bound<'py, PyAny>> {
        to_python(python, &self.0.exchange().answer(&Query::Book { symbol }).map_err(raise)?)
    }

    fn tested_connections(&self) -> Vec<u64> {
        let tested = self.0.exchange().sessions().iter().filter(|(_, session)| session.is_being_tested());
        tested.filter_map(|(_, session)| Some(session.connection()?.0)).collect()
    }

    #[getter]
    fn session_deadline_ns(&self) -> Option<i64> {
        self.0.exchange().sessions().next_deadline().map(Timestamp::as_nanos)
    }

    #[getter]
    fn config<'py>(&self, python: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        to_python(python, &self.0.header().config.to_data())
    }

    #[getter]
    fn deadline_ns(&self) -> Option<i64> {
        self.0.exchange().next_deadline().map(Timestamp::as_nanos)
    }

    #[getter]
    fn now_ns(&self) -> i64 {
        self.0.now().as_nanos()
    }

    #[getter]
    fn events(&self) -> u64 {
        self.0.events()
    }

    #[getter]
    fn journal_bytes(&self) -> u64 {
        self.0.journal_bytes()
    }

    #[getter]
    fn manual_clock(&self) -> bool {
        self.0.exchange().has_manual_clock()
    }

    #[getter]
    fn failure(&self) -> Option<&str> {
        self.0.failure()
    }
}
