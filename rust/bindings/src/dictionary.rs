//! Dictionaries, for the tools that show, build or convert messages.

use std::borrow::Cow;

use pyo3::prelude::*;
use serde::Serialize;
use xchg_exchange::Port;
use xchg_fix::dictionary::{Direction, FieldDefinition, Member, Placed};
use xchg_fix::{DataType, Field, SOH, Strictness, Version};
use xchg_units::Map;
use xchg_venues::VenueName;

use crate::convert::{from_python, raise, to_python};

#[derive(Serialize)]
struct FieldView<'a> {
    tag: u32,
    name: &'a str,
    r#type: &'a str,
    values: Map<&'a str, &'a str>,
    closed: bool,
    length_tag: Option<u32>,
}

impl<'a> From<&'a FieldDefinition> for FieldView<'a> {
    fn from(field: &'a FieldDefinition) -> Self {
        Self {
            tag: field.tag,
            name: &field.name,
            r#type: field.data_type.name(),
            values: field.values.iter().map(|listed| (&*listed.value, &*listed.name)).collect(),
            closed: field.is_closed,
            length_tag: field.length_tag,
        }
    }
}

#[derive(Serialize)]
struct MessageView<'a> {
    msg_type: &'a str,
    name: &'a str,
    admin: bool,
    direction: Direction,
}

#[derive(Serialize)]
struct MemberView {
    tag: Option<u32>,
    required: bool,
    members: Vec<MemberView>,
}

fn member_views(members: &[Member]) -> Vec<MemberView> {
    let view = |member: &Member| MemberView {
        tag: member.tag(),
        required: member.required,
        members: member_views(member.entry()),
    };
    members.iter().map(view).collect()
}

/// Depth, tag, name, value, the value's name, and whether it starts an entry.
type Described<'a> = (usize, u32, Option<&'a str>, Cow<'static, [u8]>, Option<String>, bool);

#[pyclass(frozen, module = "xchg._core")]
pub struct Dictionary(&'static xchg_fix::Dictionary);

#[pymethods]
impl Dictionary {
    #[new]
    #[pyo3(signature = (version, venue = "standard", port = None))]
    fn new(version: &str, venue: &str, port: Option<&Bound<PyAny>>) -> PyResult<Self> {
        let version: Version = version.parse().map_err(|cause| raise(format!("{cause}.")))?;
        let port: Option<Port> = port.map(from_python).transpose()?;
        let Some(name) = VenueName::ALL.iter().find(|name| name.as_str() == venue) else {
            return Err(raise(format!("There is no venue called {venue:?}.")));
        };
        let mut services =
            name.profile().services.iter().filter(|service| port.is_none_or(|port| port == service.port));
        match services.find(|service| service.rules.versions.contains(&version)) {
            Some(service) => Ok(Self((service.dictionary)(version))),
            None => Err(raise(format!("The {venue} venue does not speak {version}."))),
        }
    }

    /// Two handles on one dictionary are one key, so what Python caches about it is kept once.
    fn __eq__(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }

    fn __hash__(&self) -> usize {
        std::ptr::from_ref(self.0).addr()
    }

    /// The line and the cause, if these statements cannot extend the dictionary.
    fn extension_fault(&self, extension: &str) -> Option<(usize, String)> {
        self.0.extended(extension).err().map(|error| (error.line, error.cause))
    }

    #[getter]
    fn version(&self) -> &'static str {
        self.0.version().name()
    }

    #[getter]
    fn begin_string(&self) -> Cow<'static, str> {
        String::from_utf8_lossy(self.0.version().begin_string())
    }

    #[getter]
    fn appl_ver_id(&self) -> Cow<'static, str> {
        String::from_utf8_lossy(self.0.version().appl_ver_id())
    }

    /// Of two fields with one name, the one that the name means comes last.
    fn fields<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let mut fields: Vec<FieldView> = self.0.fields().map(FieldView::from).collect();
        fields
            .sort_by_key(|field| self.0.field_named(field.name).is_some_and(|owner| owner.tag == field.tag));
        to_python(py, &fields)
    }

    fn messages<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let views = self.0.messages().iter().map(|message| MessageView {
            msg_type: &message.msg_type,
            name: &message.name,
            admin: message.is_admin(),
            direction: message.direction,
        });
        to_python(py, &views.collect::<Vec<_>>())
    }

    fn message_name(&self, msg_type: &str) -> Option<&str> {
        self.0.message(msg_type.as_bytes()).map(|message| &*message.name)
    }

    fn layout<'py>(&self, py: Python<'py>, msg_type: &str) -> PyResult<Bound<'py, PyAny>> {
        self.tree(py, &self.0.members_either_way(msg_type.as_bytes()))
    }

    fn header<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.tree(py, self.0.header())
    }

    fn trailer<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.tree(py, self.0.trailer())
    }

    fn describe(&self, data: &[u8]) -> Vec<Described<'_>> {
        let data = if data.last().is_none_or(|&last| last == SOH) {
            data.into()
        } else {
            Cow::from([data, &[SOH]].concat())
        };
        let describe = |Placed { field, depth, starts_entry }| {
            let definition = self.0.field(field.tag);
            let name =
                definition.map(|definition| &*definition.name).or_else(|| xchg_fix::tag::name(field.tag));
            let value = if field.tag == Field::INVALID_TAG {
                &field.bytes[..field.bytes.len() - 1]
            } else {
                field.value
            };
            (depth, field.tag, name, value.to_vec().into(), self.0.meaning(field.tag, value), starts_entry)
        };
        self.0.outline(&self.0.parse_leniently(&data)).into_iter().map(describe).collect()
    }

    #[pyo3(signature = (data, *, strict = false, sent = false))]
    fn validate(&self, data: &[u8], strict: bool, sent: bool) -> Option<String> {
        let strictness = if strict { Strictness::Strict } else { Strictness::Tolerant };
        match self.0.parse(data) {
            Err(garbled) => Some(garbled.to_string()),
            Ok(message) if sent => self.0.validate_sent(&message).err().map(|violation| violation.text),
            Ok(message) => self.0.validate(&message, strictness).err().map(|violation| violation.text),
        }
    }

    fn quickfix_files(&self) -> Vec<(String, String)> {
        self.0.quickfix_files()
    }

    fn reference_page(&self, title: &str) -> String {
        self.0.reference_page(title)
    }
}

impl Dictionary {
    fn tree<'py>(&self, py: Python<'py>, members: &[Member]) -> PyResult<Bound<'py, PyAny>> {
        to_python(py, &member_views(&self.0.expand(members)))
    }
}

#[pyfunction]
pub fn venues() -> Vec<&'static str> {
    VenueName::ALL.iter().map(|name| name.as_str()).collect()
}

/// The standard name of a data type, however a dictionary file spells it.
#[pyfunction]
pub fn data_type(name: &str) -> Option<&'static str> {
    DataType::from_name(name).map(DataType::name)
}

/// A whole message, from the fields between its BodyLength and its CheckSum.
#[pyfunction]
pub fn envelope(begin_string: &[u8], fields: &[u8]) -> Cow<'static, [u8]> {
    let mut message = Vec::new();
    xchg_fix::envelope(&mut message, begin_string, |writer| _ = writer.raw(fields));
    message.into()
}
