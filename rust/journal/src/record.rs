//! One record's payload: `[number, time, event, outputs]`.
//!
//! It is written and read by hand, not through serde, so that messages are borrowed from the buffer and the bytes
//! on disk cannot change by accident when a type does.

use std::borrow::Cow;

use xchg_exchange::{Command, ConnectionId, Data, Event, Output, Outputs, Port, SessionId, Verdict};
use xchg_units::Timestamp;

use crate::pack::{Packer, Unpacker};

/// An event and what it caused.
#[derive(Clone, Debug)]
pub struct Record<'a> {
    /// From 1.
    pub number: u64,
    pub time: Timestamp,
    pub event: Event<'a>,
    pub outputs: StoredOutputs<'a>,
}

/// The kinds of [`Output`] that a client could observe, which are those that the journal keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StoredOutput<'a> {
    Message {
        connection: Option<ConnectionId>,
        session: Option<SessionId>,
        sequence: Option<u64>,
        bytes: &'a [u8],
    },
    Close {
        connection: ConnectionId,
    },
}

impl<'a> StoredOutput<'a> {
    /// What the journal keeps of a step's outputs.
    #[inline]
    pub fn all_of(outputs: &'a Outputs) -> impl Iterator<Item = Self> + Clone {
        outputs.list().iter().filter_map(|output| match *output {
            Output::Message { connection, session, sequence, ref bytes } => {
                Some(Self::Message { connection, session, sequence, bytes: outputs.bytes(bytes) })
            }
            Output::Close { connection } => Some(Self::Close { connection }),
            Output::More { .. } | Output::Notice { .. } => None,
        })
    }
}

/// A record's outputs, in order.
pub type StoredOutputs<'a> = smallvec::SmallVec<[StoredOutput<'a>; 4]>;

const PORTS: [(Port, &str); 2] = [(Port::Main, "main"), (Port::Feed, "feed")];
const VERDICTS: [(Verdict, &str); 2] = [(Verdict::Accepted, "accepted"), (Verdict::Refused, "refused")];

#[inline]
pub(crate) fn write(out: &mut Vec<u8>, number: u64, time: Timestamp, event: &Event, outputs: &Outputs) {
    let mut out = Packer(out);
    out.array(4).unsigned(number).signed(time.as_nanos());
    write_event(&mut out, event);
    let outputs = StoredOutput::all_of(outputs);
    out.array(outputs.clone().count());
    for output in outputs {
        match output {
            StoredOutput::Message { connection, session, sequence, bytes } => {
                out.array(4).optional(connection.map(|id| id.0)).optional(session.map(|id| id.0.into()));
                out.optional(sequence).bytes(bytes)
            }
            StoredOutput::Close { connection } => out.array(1).unsigned(connection.0),
        };
    }
}

#[inline]
fn write_event(out: &mut Packer, event: &Event) {
    let kind = event.kind();
    match *event {
        Event::Inbound { connection, bytes, password } => match name_in(&VERDICTS, password) {
            None => out.array(3).text(kind).unsigned(connection.0).bytes(bytes),
            Some(verdict) => out.array(4).text(kind).unsigned(connection.0).bytes(bytes).text(verdict),
        },
        Event::Garbled { connection, bytes, ref cause } => {
            out.array(4).text(kind).unsigned(connection.0).bytes(bytes).text(cause)
        }
        Event::Connected { connection, port } => {
            out.array(3).text(kind).unsigned(connection.0).text(name_in(&PORTS, port).unwrap_or_default())
        }
        Event::Disconnected { connection } | Event::Drained { connection } => {
            out.array(2).text(kind).unsigned(connection.0)
        }
        Event::Timer | Event::Stopped => out.array(1).text(kind),
        Event::Restarted { manual_clock } => out.array(2).text(kind).flag(manual_clock),
        Event::Observed { inbound, bytes } => out.array(3).text(kind).flag(inbound).bytes(bytes),
        Event::Command(ref command) => {
            out.array(2).text(kind);
            rmp_serde::encode::write(out.0, &command.to_data()).expect("a command is plain data");
            out
        }
    };
}

/// The error says what was not as expected.
#[inline]
pub(crate) fn read(payload: &[u8]) -> Result<Record<'_>, String> {
    let mut input = Unpacker(payload);
    input.array()?;
    let (number, time) = (input.unsigned()?, Timestamp::from_nanos(input.signed()?));
    let event = read_event(&mut input)?;
    let mut outputs = StoredOutputs::new();
    for _ in 0..input.array()? {
        outputs.push(match input.array()? {
            1 => StoredOutput::Close { connection: input.connection()? },
            _ => StoredOutput::Message {
                connection: input.optional()?.map(ConnectionId),
                session: input.optional()?.map(SessionId),
                sequence: input.optional()?,
                bytes: input.bytes()?,
            },
        });
    }
    Ok(Record { number, time, event, outputs })
}

#[inline]
fn read_event<'a>(input: &mut Unpacker<'a>) -> Result<Event<'a>, String> {
    let length = input.array()?;
    Ok(match input.text()? {
        b"in" => Event::Inbound {
            connection: input.connection()?,
            bytes: input.bytes()?,
            password: if length > 3 { input.one_of(&VERDICTS)? } else { Verdict::Unchecked },
        },
        b"garbled" => Event::Garbled {
            connection: input.connection()?,
            bytes: input.bytes()?,
            cause: String::from_utf8_lossy(input.text()?),
        },
        b"connected" => Event::Connected { connection: input.connection()?, port: input.one_of(&PORTS)? },
        b"disconnected" => Event::Disconnected { connection: input.connection()? },
        b"drained" => Event::Drained { connection: input.connection()? },
        b"timer" => Event::Timer,
        b"stopped" => Event::Stopped,
        b"restarted" => Event::Restarted { manual_clock: input.flag()? },
        b"observed" => Event::Observed { inbound: input.flag()?, bytes: input.bytes()? },
        b"command" => {
            let data = rmp_serde::from_read(&mut input.0).map_err(|error| error.to_string())?;
            Event::Command(Cow::Owned(Command::from_data(data).map_err(|error| error.to_string())?))
        }
        kind => return Err(format!("no event is called \"{}\"", kind.escape_ascii())),
    })
}

fn name_in<T: PartialEq>(table: &[(T, &'static str)], value: T) -> Option<&'static str> {
    table.iter().find(|(known, _)| *known == value).map(|&(_, name)| name)
}
