//! Runs some of a recording's steps on a new exchange, as if the others had never been.

use std::borrow::Cow;

use xchg_engine::{Engine, Options};
use xchg_exchange::{ConnectionId, Event, Output};
use xchg_fix::{Field, Fields, Message, tag};
use xchg_units::{Map, Set, Timestamp};

use super::Goal;
use super::identifiers::Substitutes;
use super::numbers::Numbers;
use super::recording::{Action, Group, Recording, Sending};
use crate::import::envelope::enveloped;
use crate::logged::fields_of;
use crate::{Error, Speaker};

/// How much of the session layer is played as it was recorded. Most faults need none of it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Manner {
    /// The exchange hangs up on a silent client, so heartbeats cannot just be removed.
    pub keeps_alive: bool,
    /// A message that came with too high a number still does.
    pub keeps_gaps: bool,
}

impl Manner {
    pub const PLAINEST_FIRST: [Self; 3] = [
        Self { keeps_alive: false, keeps_gaps: false },
        Self { keeps_alive: false, keeps_gaps: true },
        Self { keeps_alive: true, keeps_gaps: true },
    ];
}

pub struct Performance<'a> {
    pub engine: Engine,
    /// The step that met the goal, at which it ended.
    pub met_at: Option<usize>,
    /// How many outputs there were.
    pub sent: usize,
    recording: &'a Recording,
    chosen: &'a [usize],
    manner: Manner,
    goal: Option<&'a Goal>,
    step: usize,
    /// What stands for each of the recording's connections.
    connections: Map<ConnectionId, ConnectionId>,
    substitutes: Substitutes,
    /// How many messages a real venue has sent to each session.
    observed: Map<Group, u64>,
}

impl<'a> Performance<'a> {
    /// Takes the `chosen` steps, which are in order, and the logons that they need.
    pub fn give(
        recording: &'a Recording,
        chosen: &'a [usize],
        manner: Manner,
        goal: Option<&'a Goal>,
    ) -> Result<Self, Error> {
        let mut header = recording.header.clone();
        header.config.protocol.keep_alive &= manner.keeps_alive;
        // The recorded verdicts stand, so only the names matter.
        let passwords = header.protected_sessions.iter().map(|name| (name.clone(), String::new())).collect();
        let engine = Engine::create(header, None, Options { passwords, ..Options::default() })?;
        let (met_at, sent, step, connections, substitutes, observed) = Default::default();
        let mut performance = Self {
            engine,
            met_at,
            sent,
            recording,
            chosen,
            manner,
            goal,
            step,
            connections,
            substitutes,
            observed,
        };
        for step in with_logons(recording, chosen) {
            match performance.take(step) {
                Ok(()) if performance.met_at.is_none() => {}
                Ok(()) | Err(xchg_engine::Error::Panicked { .. }) => break,
                Err(error) => return Err(error.into()),
            }
        }
        Ok(performance)
    }

    fn take(&mut self, index: usize) -> Result<(), xchg_engine::Error> {
        let (recording, step) = (self.recording, &self.recording.steps[index]);
        let time = step.time;
        self.step = index;
        while let Some(deadline) = self.engine.exchange().next_deadline().filter(|&deadline| deadline <= time)
        {
            self.apply(deadline, &Event::Timer)?;
            if self.met_at.is_some() {
                return Ok(());
            }
        }
        match &step.action {
            Action::Nothing | Action::Wait => {}
            Action::Connect(connection) => drop(self.open(*connection)?),
            Action::Disconnect(connection) => {
                if let Some(connection) = self.still_open(*connection) {
                    self.apply(time, &Event::Disconnected { connection })?;
                }
            }
            Action::Send(sending) => self.send(sending)?,
            Action::Garble { connection, bytes, cause } => {
                if let Some(connection) = self.open(*connection)? {
                    let bytes = &recording.bytes[bytes.clone()];
                    self.apply(time, &Event::Garbled { connection, bytes, cause: Cow::Borrowed(cause) })?;
                }
            }
            Action::Observe { inbound, bytes } => self.observe(*inbound, &recording.bytes[bytes.clone()])?,
            Action::Command(command) => {
                if let Some(command) = self.substitutes.command(&recording.origins, command) {
                    self.apply(time, &Event::Command(Cow::Owned(command)))?;
                }
            }
            &Action::Restart { manual_clock } => self.apply(time, &Event::Restarted { manual_clock })?,
            Action::Stop => self.apply(time, &Event::Stopped)?,
        }
        self.substitutes.end_step(index, self.engine.exchange().market());
        Ok(())
    }

    fn send(&mut self, sending: &Sending) -> Result<(), xchg_engine::Error> {
        let (recording, time) = (self.recording, self.time());
        let Some(line) = recording.lines.get(&sending.connection) else { return Ok(()) };
        let bytes = &recording.bytes[sending.bytes.clone()];
        let numbers =
            |engine: &Engine, connection| Numbers::of(engine.exchange(), connection, line.port, bytes);
        if line.logon == Some(self.step)
            && sending.numbers.link.is_none()
            && let Some(connection) = numbers(&self.engine, self.engine.exchange().next_connection()).link
        {
            // The end of the session's last connection has been removed, so that one may as well go on.
            if self.chosen.binary_search(&self.step).is_err() {
                self.connections.insert(sending.connection, connection);
                return Ok(());
            }
            self.apply(time, &Event::Disconnected { connection })?;
        }
        let Some(connection) = self.open(sending.connection)? else { return Ok(()) };
        let now = numbers(&self.engine, connection);
        if let Some(original) = &sending.original {
            let bytes = self.revised(&recording.bytes[(**original).clone()], sending, now, |_| None);
            self.apply(time, &Event::Observed { inbound: true, bytes: &bytes })?;
        }
        let chain = recording.steps[self.step].chain;
        let bytes =
            self.revised(bytes, sending, now, |field| Some(self.substitutes.value(field, chain)?.as_bytes()));
        self.apply(time, &Event::Inbound { connection, bytes: &bytes, password: sending.password })
    }

    /// The message with its numbers moved, its order's last name that is left, and other substitutes.
    fn revised<'s>(
        &self,
        bytes: &'a [u8],
        sending: &Sending,
        now: Numbers,
        substitute: impl Fn(&Field) -> Option<&'s [u8]>,
    ) -> Cow<'a, [u8]> {
        let Ok(message) = Message::parse(bytes) else { return bytes.into() };
        let revised = enveloped(&message, |field, writer| {
            if let Some(number) = now.moved(sending.numbers, &message, field, self.manner.keeps_gaps) {
                writer.field(field.tag, number);
                return;
            }
            let name = (field.tag == tag::ORIG_CL_ORD_ID).then(|| self.earlier_name(sending)).flatten();
            match name.or(substitute(field)) {
                Some(value) => writer.field(field.tag, value),
                None => writer.raw(field.bytes),
            };
        });
        revised.into()
    }

    /// What the order is called, now that the amendment which named it has been removed.
    fn earlier_name(&self, sending: &Sending) -> Option<&'a [u8]> {
        let recording = self.recording;
        let sending_at = |index: usize| match &recording.steps[index].action {
            Action::Send(sending) => Some(sending),
            _ => None,
        };
        let mut priors = std::iter::successors(sending.prior, |&index| sending_at(index)?.prior);
        let kept = priors.find(|index| self.chosen.binary_search(index).is_ok());
        recording.message(&sending_at(kept.filter(|_| kept != sending.prior)?)?.bytes).get(tag::CL_ORD_ID)
    }

    fn observe(&mut self, inbound: bool, bytes: &[u8]) -> Result<(), xchg_engine::Error> {
        let message = fields_of(bytes);
        let mut bytes = Cow::Borrowed(bytes);
        if !inbound && !self.manner.keeps_gaps {
            let count = self.observed.entry(self.recording.steps[self.step].session).or_default();
            *count += 1;
            bytes = Cow::Owned(enveloped(&message, |field, writer| {
                match field.tag {
                    tag::MSG_SEQ_NUM => writer.field(field.tag, *count),
                    _ => writer.raw(field.bytes),
                };
            }));
        }
        if !inbound && self.goal.is_some_and(|goal| goal.is_met_by(Speaker::Venue, &fields_of(&bytes))) {
            self.met_at = Some(self.step);
        }
        self.apply(self.time(), &Event::Observed { inbound, bytes: &bytes })
    }

    /// Connects at the first use. `None` once either side has hung up.
    fn open(&mut self, recorded: ConnectionId) -> Result<Option<ConnectionId>, xchg_engine::Error> {
        if let (None, Some(line)) = (self.connections.get(&recorded), self.recording.lines.get(&recorded)) {
            let connection = self.engine.exchange().next_connection();
            self.connections.insert(recorded, connection);
            self.apply(self.time(), &Event::Connected { connection, port: line.port })?;
        }
        Ok(self.still_open(recorded))
    }

    fn still_open(&self, recorded: ConnectionId) -> Option<ConnectionId> {
        let sessions = self.engine.exchange().sessions();
        self.connections.get(&recorded).copied().filter(|&connection| sessions.is_connected(connection))
    }

    fn time(&self) -> Timestamp {
        self.recording.steps[self.step].time
    }

    /// Takes an event, and then every batch of the resends that it starts.
    fn apply(&mut self, time: Timestamp, event: &Event) -> Result<(), xchg_engine::Error> {
        self.engine.apply(time, event)?.ok();
        let mut unfinished = self.hear();
        while let Some(connection) = unfinished.pop() {
            self.engine.apply(time, &Event::Drained { connection })?.ok();
            unfinished.append(&mut self.hear());
        }
        Ok(())
    }

    /// Looks at the last event's outputs, and gives the connections that have more to come.
    fn hear(&mut self) -> Vec<ConnectionId> {
        let (outputs, mut unfinished) = (self.engine.outputs(), Vec::new());
        for output in outputs.list() {
            match output {
                Output::Message { bytes, .. } => {
                    let is_met =
                        |goal: &Goal| goal.is_met_by(Speaker::Xchg, &fields_of(outputs.bytes(bytes)));
                    self.met_at = self.met_at.or(self.goal.is_some_and(is_met).then_some(self.step));
                    self.sent += 1;
                }
                Output::Close { .. } => self.sent += 1,
                Output::More { connection } => unfinished.push(*connection),
                Output::Notice { .. } => {}
            }
        }
        self.substitutes.learn(
            &self.recording.origins,
            self.step,
            self.recording.steps[self.step].chain,
            outputs,
        );
        unfinished
    }
}

fn with_logons(recording: &Recording, chosen: &[usize]) -> Vec<usize> {
    let connections: Set<ConnectionId> = chosen
        .iter()
        .filter_map(|&index| match &recording.steps[index].action {
            Action::Send(sending) => Some(sending.connection),
            _ => None,
        })
        .collect();
    let lines = connections.iter().filter_map(|connection| recording.lines.get(connection));
    let mut steps: Vec<usize> = lines.flat_map(|line| [line.logon, line.welcome]).flatten().collect();
    steps.extend_from_slice(chosen);
    steps.sort();
    steps.dedup();
    steps
}
