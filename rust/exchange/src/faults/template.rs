//! A message that the operator or a rule has the exchange send, right or wrong.

use xchg_fix::{Dictionary, Fields, Message, SOH, Writer, tag};
use xchg_units::Timestamp;

use super::names;

/// The session writes these itself. They are passed over, so that a line from a log can be pasted whole.
const FILLED_IN: [u32; 7] = [
    tag::BEGIN_STRING,
    tag::BODY_LENGTH,
    tag::SENDER_COMP_ID,
    tag::TARGET_COMP_ID,
    tag::MSG_SEQ_NUM,
    tag::SENDING_TIME,
    tag::CHECK_SUM,
];

pub(crate) struct Template {
    msg_type: String,
    fields: Vec<(u32, Value)>,
}

enum Value {
    Given(String),
    /// `@now`.
    Now,
    /// `*`: the value in the message that set the rule off.
    Copied,
}

impl Template {
    pub fn read(text: &str, dictionary: &Dictionary) -> Result<Self, String> {
        let (mut msg_type, mut fields) = (None, Vec::new());
        for (name, written) in split(text, dictionary) {
            let Some(written) = written else {
                let unknown = || format!("{name:?} is neither a message type nor a field such as Text=hello");
                msg_type = Some(names::msg_type(name, dictionary).ok_or_else(unknown)?);
                continue;
            };
            match (names::tag(name, dictionary)?, written) {
                (tag::MSG_TYPE, _) => msg_type = Some(names::value(tag::MSG_TYPE, written, dictionary)),
                (tag, _) if FILLED_IN.contains(&tag) => {}
                (tag, "@now") => fields.push((tag, Value::Now)),
                (tag, "*") => fields.push((tag, Value::Copied)),
                (tag, _) => fields.push((tag, Value::Given(names::value(tag, written, dictionary)))),
            }
        }
        fields.sort_by_key(|&(tag, _)| !dictionary.is_header(tag));
        let msg_type = msg_type.filter(|msg_type| !msg_type.is_empty());
        Ok(Self { msg_type: msg_type.ok_or("a message needs a type, as in 35=B|148=Headline")?, fields })
    }

    pub fn msg_type(&self) -> &[u8] {
        self.msg_type.as_bytes()
    }

    pub fn body(&self, now: Timestamp, cause: Option<&Message>) -> Vec<u8> {
        let mut body = Vec::new();
        let mut writer = Writer::new(&mut body);
        for &(tag, ref value) in &self.fields {
            match value {
                // Raw, because an empty value or a data field's SOH is just what may be wanted.
                Value::Given(value) => writer.raw(format!("{tag}={value}").as_bytes()).raw(&[SOH]),
                Value::Now => writer.field(tag, now),
                Value::Copied => writer.optional(tag, cause.and_then(|cause| cause.get(tag))),
            };
        }
        body
    }
}

/// Each name with its value, if it has one. A data field is as long as the field before it says.
fn split<'a>(text: &'a str, dictionary: &Dictionary) -> Vec<(&'a str, Option<&'a str>)> {
    let separator = names::separator(text);
    let (mut terms, mut rest, mut data_bytes) = (Vec::new(), text.trim_end_matches(['\r', '\n']), None);
    while !rest.is_empty() {
        let mut end = rest.find(separator).unwrap_or(rest.len());
        if let Some((name, _)) = rest[..end].split_once('=') {
            let start = name.len() + 1;
            let ends_field = |&end: &usize| {
                rest.get(end..).is_some_and(|after| after.is_empty() || after.starts_with(separator))
            };
            end = data_bytes.and_then(|bytes| start.checked_add(bytes)).filter(ends_field).unwrap_or(end);
            let value = &rest[start..end];
            let is_length =
                names::tag(name, dictionary).is_ok_and(|tag| dictionary.data_after(tag).is_some());
            data_bytes = value.parse().ok().filter(|_| is_length);
            terms.push((name, Some(value)));
        } else if !rest[..end].trim().is_empty() {
            terms.push((&rest[..end], None));
        }
        rest = rest.get(end + 1..).unwrap_or("");
    }
    terms
}
