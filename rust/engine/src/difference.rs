//! The first way in which a step's outputs differ from those that were recorded.

use std::fmt;

use serde::Serialize;
use xchg_fix::{Field, Message, SOH, tag};
use xchg_journal::StoredOutput;

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Difference {
    pub event: u64,
    /// Which of the event's outputs, from 1.
    pub output: usize,
    /// What differs, as the rest of a sentence.
    pub summary: String,
    /// The two outputs in full, with `|` for SOH.
    pub recorded: String,
    pub replayed: String,
}

impl Difference {
    #[inline]
    pub(crate) fn first<'a>(
        event: u64,
        recorded: &[StoredOutput<'a>],
        mut replayed: impl Iterator<Item = StoredOutput<'a>>,
    ) -> Option<Self> {
        (0..=recorded.len()).find_map(|index| {
            let (recorded, replayed) = (recorded.get(index).copied(), replayed.next());
            (recorded != replayed).then(|| Self::between(event, index + 1, recorded, replayed))
        })
    }

    #[cold]
    fn between(
        event: u64,
        output: usize,
        recorded: Option<StoredOutput>,
        replayed: Option<StoredOutput>,
    ) -> Self {
        use StoredOutput::Message;
        let summary = match (recorded, replayed) {
            (Some(Message { bytes: then, .. }), Some(Message { bytes: now, .. })) if then == now => {
                "the message is the same, but goes to another connection".into()
            }
            (Some(Message { bytes: then, .. }), Some(Message { bytes: now, .. })) => first_field(then, now),
            _ => format!("{} was recorded, and now there is {}", kind(recorded), kind(replayed)),
        };
        Self { event, output, summary, recorded: in_full(recorded), replayed: in_full(replayed) }
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "At event {}, output {}, {}.", self.event, self.output, self.summary)
    }
}

fn first_field(recorded: &[u8], replayed: &[u8]) -> String {
    let (recorded, replayed) = (fields(recorded), fields(replayed));
    let same = recorded.iter().zip(&replayed).take_while(|(then, now)| then == now).count();
    let (recorded, replayed) = (&recorded[same..], &replayed[same..]);
    let value_in = |fields: &[Field], tag| match fields.iter().find(|field| field.tag == tag) {
        Some(field) => format!("\"{}\"", field.value.escape_ascii()),
        None => "absent".into(),
    };
    let is_recorded = |field: &&Field| recorded.iter().any(|then| then.tag == field.tag);
    match replayed.first().filter(|field| !is_recorded(field)).or(recorded.first()) {
        Some(&Field { tag, .. }) => match (value_in(recorded, tag), value_in(replayed, tag)) {
            (then, now) if then == now => format!("{} has moved", tag::label(tag)),
            (then, now) => format!("{} was recorded as {then}, and now is {now}", tag::label(tag)),
        },
        None => "BodyLength (9) or CheckSum (10) differs".into(),
    }
}

/// BodyLength and CheckSum differ whenever anything else does, so they are left out.
fn fields(bytes: &[u8]) -> Vec<Field<'_>> {
    let fields =
        Message::parse_fields(bytes).map(|message| message.iter().collect::<Vec<_>>()).unwrap_or_default();
    fields.into_iter().filter(|field| !matches!(field.tag, tag::BODY_LENGTH | tag::CHECK_SUM)).collect()
}

fn kind(output: Option<StoredOutput>) -> &'static str {
    match output {
        Some(StoredOutput::Message { .. }) => "a message",
        Some(StoredOutput::Close { .. }) => "a disconnection",
        None => "nothing",
    }
}

fn in_full(output: Option<StoredOutput>) -> String {
    let Some(StoredOutput::Message { bytes, .. }) = output else { return kind(output).into() };
    bytes
        .split(|&byte| byte == SOH)
        .map(|field| field.escape_ascii().to_string())
        .collect::<Vec<_>>()
        .join("|")
}
