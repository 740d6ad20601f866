//! The configuration's schema, and values that Python must read as the core does.

use pyo3::prelude::*;
use xchg_exchange::{Config, Data, Exchange, Port};
use xchg_units::{Duration, Timestamp};
use xchg_venues::VenueName;

use crate::convert::{SchemaError, data_from_python, from_python, raise, to_python};

#[pyfunction]
pub fn check_config<'py>(settings: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let config: Config = data_from_python(settings)?;
    Exchange::new(&config, Timestamp::default(), true)
        .map_err(|error| SchemaError::new_err((error.path, error.cause)))?;
    to_python(settings.py(), &config.to_data())
}

#[pyfunction]
pub fn ports(venue: &Bound<PyAny>) -> PyResult<Vec<&'static str>> {
    Ok(from_python::<VenueName>(venue)?
        .profile()
        .services
        .iter()
        .map(|service| service.port.name())
        .collect())
}

#[pyfunction]
pub fn versions<'py>(venue: &Bound<'py, PyAny>, port: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let (services, wanted) =
        (from_python::<VenueName>(venue)?.profile().services, from_python::<Port>(port)?);
    let service = services.iter().find(|service| service.port == wanted);
    to_python(venue.py(), &service.map_or(&[][..], |service| service.rules.versions))
}

#[pyfunction]
pub fn parse_duration(text: &str) -> PyResult<i64> {
    text.parse().map(Duration::as_nanos).map_err(|cause| raise(format_args!("{text:?} {cause}.")))
}

#[pyfunction]
pub fn parse_time(text: &str) -> PyResult<i64> {
    text.parse().map(Timestamp::as_nanos).map_err(|cause| raise(format_args!("{text:?} {cause}.")))
}
