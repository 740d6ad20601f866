//! Cutting a failing journal down to the events that matter.
//!
//! Leaving a message out would leave a gap in its session's numbers, behind which the rest would only wait. So each
//! message is given the number that stands as far from the expected one as its own did.

use std::borrow::Cow;
use std::path::Path;

use xchg_engine::{Engine, Options, Replayer};
use xchg_exchange::{ConnectionId, Event, Exchange};
use xchg_fix::{Fields, Message, envelope, tag};
use xchg_journal::{Header, Reader};
use xchg_units::{Duration, Timestamp};

use crate::world::fire_timers;
use crate::{Check, Finding, audit, remove_journal};

/// Bounds the time that shrinking takes.
const EVENTS_TRIED_MAX: usize = 150_000;
/// Leaving a restart out can leave days of timers to fire, where the exchange had been down.
const PAUSE_MAX: Duration = Duration::from_secs(1800);

#[derive(Clone)]
struct Step {
    time: Timestamp,
    /// Its bytes stand apart, so that it borrows nothing.
    event: Event<'static>,
    bytes: Vec<u8>,
    /// The message's number less the one that was expected.
    ahead: Option<i128>,
}

/// Writes at `shrunk` a shorter journal that fails the same check, and gives its finding. `None` if the failure
/// needs more than the events, as one that comes of a snapshot does.
pub fn shrink(path: &Path, finding: &Finding, shrunk: &Path) -> Option<Finding> {
    let (header, mut steps) = read(path, finding.event?).ok()?;
    let attempt = |steps: &[Step]| failure(&header, steps, shrunk, finding.check);
    attempt(&steps)?;
    let (mut stride, mut tried) = (steps.len().div_ceil(2), 0);
    while stride > 0 && tried < EVENTS_TRIED_MAX {
        let mut end = steps.len();
        while end > 0 && tried < EVENTS_TRIED_MAX {
            let start = end.saturating_sub(stride);
            let fewer = [&steps[..start], &steps[end..]].concat();
            tried += fewer.len();
            if attempt(&fewer).is_some() {
                steps = fewer;
            }
            end = start;
        }
        stride /= 2;
    }
    attempt(&steps)
}

fn read(path: &Path, last_event: u64) -> Result<(Header, Vec<Step>), Finding> {
    let (journal, mut replayer) = (Reader::open(path)?, Replayer::open(path)?);
    let (mut cursor, mut steps) = (journal.start(), Vec::new());
    while let Some(record) = journal.next(&mut cursor)? {
        let bytes = record.event.bytes().unwrap_or_default();
        let numbers = record.event.connection().and_then(|line| numbers(replayer.exchange(), line, bytes));
        steps.push(Step {
            time: record.time,
            event: with_bytes(&record.event, &[]),
            bytes: bytes.to_vec(),
            ahead: numbers.map(|(sent, expected)| sent - expected),
        });
        if record.number == last_event {
            break;
        }
        replayer.step()?;
    }
    Ok((journal.header().clone(), steps))
}

fn failure(header: &Header, steps: &[Step], path: &Path, check: Check) -> Option<Finding> {
    remove_journal(path);
    // A panic ends the writing early, and the audit then meets it too.
    let _ = write(header, steps, path);
    audit(path).err().filter(|finding| finding.check == check)
}

fn write(header: &Header, steps: &[Step], path: &Path) -> Result<(), Finding> {
    let mut engine = Engine::create(header.clone(), Some(path), Options::default())?;
    for step in steps {
        if !matches!(step.event, Event::Restarted { .. }) {
            if step.time - engine.now() > PAUSE_MAX {
                break;
            }
            fire_timers(&mut engine, step.time)?;
        }
        let is_possible = match step.event {
            Event::Timer => false,
            Event::Connected { .. } => true,
            _ => step.event.connection().is_none_or(|line| engine.exchange().sessions().is_connected(line)),
        };
        if is_possible {
            let bytes = renumbered(step, engine.exchange()).map_or(Cow::from(&step.bytes), Cow::from);
            engine.apply(step.time, &with_bytes(&step.event, &bytes))?.ok();
        }
    }
    Ok(engine.close()?)
}

/// A message's number, and the one that its session expects.
fn numbers(exchange: &Exchange, connection: ConnectionId, bytes: &[u8]) -> Option<(i128, i128)> {
    let (message, sessions) = (Message::parse(bytes).ok()?, exchange.sessions());
    if message.flag(tag::RESET_SEQ_NUM_FLAG) {
        return None;
    }
    let session =
        sessions.session_of(connection).or_else(|| sessions.find(message.get(tag::SENDER_COMP_ID)?));
    let sent: u64 = message.required(tag::MSG_SEQ_NUM).ok()?;
    Some((sent.into(), session.map_or(1, |session| sessions[session].next_inbound()).into()))
}

fn renumbered(step: &Step, exchange: &Exchange) -> Option<Vec<u8>> {
    let Event::Inbound { connection, .. } = step.event else { return None };
    let (_, expected) = numbers(exchange, connection, &step.bytes)?;
    let number = u64::try_from(expected + step.ahead?).ok()?;
    let (message, mut bytes) = (Message::parse(&step.bytes).ok()?, Vec::new());
    envelope(&mut bytes, message.begin_string(), |writer| {
        for field in message.iter().take(message.iter().len() - 1).skip(2) {
            match field.tag {
                tag::MSG_SEQ_NUM => writer.field(field.tag, number),
                _ => writer.raw(field.bytes),
            };
        }
    });
    Some(bytes)
}

fn with_bytes<'a>(event: &Event, bytes: &'a [u8]) -> Event<'a> {
    match *event {
        Event::Inbound { connection, password, .. } => Event::Inbound { connection, bytes, password },
        Event::Garbled { connection, ref cause, .. } => {
            Event::Garbled { connection, bytes, cause: cause.to_string().into() }
        }
        Event::Observed { inbound, .. } => Event::Observed { inbound, bytes },
        Event::Command(ref command) => Event::Command(Cow::Owned(command.as_ref().clone())),
        Event::Connected { connection, port } => Event::Connected { connection, port },
        Event::Disconnected { connection } => Event::Disconnected { connection },
        Event::Drained { connection } => Event::Drained { connection },
        Event::Restarted { manual_clock } => Event::Restarted { manual_clock },
        Event::Timer => Event::Timer,
        Event::Stopped => Event::Stopped,
    }
}
