//! A journal's events in memory, each with the session, the instrument and the order that it is about.

use std::ops::Range;
use std::path::Path;

use xchg_engine::Replayer;
use xchg_exchange::{Command, ConnectionId, Event, Port, Verdict};
use xchg_fix::{Fields, Message, msg_type, tag};
use xchg_journal::{Header, Reader, Record, StoredOutput};
use xchg_units::{Map, Set, Text, Timestamp};

use super::identifiers::{self, Origins};
use super::numbers::Numbers;
use super::{Client, Goal};
use crate::logged::fields_of;
use crate::{Error, Speaker};

const EVENTS_BETWEEN_REPORTS: usize = 16_384;

/// Steps that have the same number are about the same thing.
pub type Group = Option<u32>;

pub struct Step {
    pub time: Timestamp,
    pub action: Action,
    pub session: Group,
    pub symbol: Group,
    /// An order, through all its amendments.
    pub chain: Group,
}

pub enum Action {
    /// It follows from the other steps, as a silent timer does.
    Nothing,
    /// Time passes, and a timer speaks.
    Wait,
    Connect(ConnectionId),
    Disconnect(ConnectionId),
    Send(Sending),
    Garble {
        connection: ConnectionId,
        bytes: Range<usize>,
        cause: Box<str>,
    },
    Observe {
        inbound: bool,
        bytes: Range<usize>,
    },
    Command(Box<Command>),
    Restart {
        manual_clock: bool,
    },
    Stop,
}

pub struct Sending {
    pub connection: ConnectionId,
    pub bytes: Range<usize>,
    /// In an imported journal, the message as the log had it.
    pub original: Option<Box<Range<usize>>>,
    pub password: Verdict,
    /// The step that gave the order the name that this one has as its OrigClOrdID.
    pub prior: Option<usize>,
    /// Where its session stood.
    pub numbers: Numbers,
    pub is_heartbeat: bool,
}

pub struct Line {
    pub port: Port,
    pub session: Group,
    /// The step of its first message, without which no other can be sent.
    pub logon: Option<usize>,
    /// The step of a real venue's answer to that.
    pub welcome: Option<usize>,
}

pub struct Recording {
    pub header: Header,
    /// One for each event, as far as the first that meets the goal.
    pub steps: Vec<Step>,
    pub lines: Map<ConnectionId, Line>,
    /// In order, each step that caused a report on an order other than its own, and that order.
    pub touches: Vec<(usize, u32)>,
    pub origins: Origins,
    pub bytes: Vec<u8>,
}

impl Recording {
    /// `None` if there is a goal and no message meets it.
    pub fn read(path: &Path, goal: Option<&Goal>, client: &mut dyn Client) -> Result<Option<Self>, Error> {
        let reader = Reader::open(path)?;
        let (steps, lines, touches, origins, bytes) = Default::default();
        let mut recording = Self { header: reader.header().clone(), steps, lines, touches, origins, bytes };
        recording.header.imported &= goal.is_none_or(|goal| goal.speaker == Speaker::Venue);
        let (mut cursor, mut index, mut is_met) = (reader.start(), Index::default(), false);
        while !is_met {
            let Some(record) = reader.next(&mut cursor)? else { break };
            is_met = recording.take(record, goal, &mut index);
            if recording.steps.len().is_multiple_of(EVENTS_BETWEEN_REPORTS) {
                client.reading(cursor.position().offset)?;
            }
        }
        if goal.is_some() && !is_met {
            return Ok(None);
        }
        drop(index);
        recording.replay(path, client).map(|()| Some(recording))
    }

    pub fn message(&self, place: &Range<usize>) -> Message<'_> {
        fields_of(&self.bytes[place.clone()])
    }

    /// Says whether the record meets the goal.
    fn take(&mut self, record: Record, goal: Option<&Goal>, index: &mut Index) -> bool {
        let here = self.steps.len();
        let mut step =
            Step { time: record.time, action: Action::Nothing, session: None, symbol: None, chain: None };
        let is_met_by =
            |speaker, message: &Message| goal.is_some_and(|goal| goal.is_met_by(speaker, message));
        let mut is_met = false;
        step.action = match record.event {
            Event::Connected { connection, port } => {
                self.lines.insert(connection, Line { port, session: None, logon: None, welcome: None });
                Action::Connect(connection)
            }
            Event::Disconnected { connection } => {
                step.session = self.lines.get(&connection).and_then(|line| line.session);
                Action::Disconnect(connection)
            }
            Event::Inbound { connection, bytes, password } => {
                self.take_inbound(&mut step, connection, &fields_of(bytes), password, index)
            }
            Event::Garbled { connection, bytes, cause } => {
                Action::Garble { connection, bytes: self.keep(bytes), cause: cause.into() }
            }
            Event::Observed { inbound, bytes } if self.header.imported => {
                let message = fields_of(bytes);
                is_met = !inbound && is_met_by(Speaker::Venue, &message);
                self.take_observed(&mut step, inbound, &message, index)
            }
            Event::Command(command) => {
                self.origins.want_for(&command);
                Action::Command(Box::new(command.into_owned()))
            }
            Event::Restarted { manual_clock } => Action::Restart { manual_clock },
            Event::Stopped => Action::Stop,
            Event::Timer if !record.outputs.is_empty() => Action::Wait,
            Event::Drained { .. } => Action::Wait,
            Event::Timer | Event::Observed { .. } => Action::Nothing,
        };
        for output in record.outputs {
            let StoredOutput::Message { bytes, .. } = output else { continue };
            let message = fields_of(bytes);
            is_met |= is_met_by(Speaker::Xchg, &message);
            let Some(chain) = index.reported(&message) else { continue };
            if matches!(&step.action, Action::Command(command) if identifiers::is_about_an_order(command)) {
                step.chain = step.chain.or(Some(chain));
            }
            self.touches.extend((step.chain != Some(chain)).then_some((here, chain)));
        }
        step.symbol = step.symbol.or_else(|| index.symbols_of_chains[step.chain? as usize]);
        self.steps.push(step);
        is_met
    }

    fn take_inbound(
        &mut self,
        step: &mut Step,
        connection: ConnectionId,
        message: &Message,
        password: Verdict,
        index: &mut Index,
    ) -> Action {
        let here = self.steps.len();
        let prior = index.requested(step, here, message);
        if let Some(line) = self.lines.get_mut(&connection).filter(|line| line.logon.is_none()) {
            (line.logon, line.session) = (Some(here), step.session);
        }
        self.origins.want_those_in(message);
        Action::Send(Sending {
            connection,
            original: self.take_original(message).map(Box::new),
            bytes: self.keep(message.bytes()),
            password,
            prior,
            numbers: Numbers::default(),
            is_heartbeat: message.msg_type() == msg_type::HEARTBEAT,
        })
    }

    /// What the log had, if the importer fed `message` in its place. The two then stay or go together.
    fn take_original(&mut self, message: &Message) -> Option<Range<usize>> {
        let Action::Observe { inbound: true, bytes } = &self.steps.last()?.action else { return None };
        let place = bytes.clone();
        let is_original = place.is_empty() || self.message(&place).msg_type() == message.msg_type();
        self.steps.last_mut().filter(|_| is_original)?.action = Action::Nothing;
        Some(place)
    }

    fn take_observed(
        &mut self,
        step: &mut Step,
        inbound: bool,
        message: &Message,
        index: &mut Index,
    ) -> Action {
        let here = self.steps.len();
        if !inbound {
            step.session = number(&mut index.sessions, message.get(tag::TARGET_COMP_ID));
            step.chain = index.chain_named_in(step.session, message);
            if message.msg_type() == msg_type::LOGON
                && let Some(line) = self.lines.values_mut().rfind(|line| line.session == step.session)
            {
                line.welcome.get_or_insert(here);
            }
        }
        Action::Observe { inbound, bytes: self.keep(message.bytes()) }
    }

    fn keep(&mut self, bytes: &[u8]) -> Range<usize> {
        self.bytes.extend_from_slice(bytes);
        self.bytes.len() - bytes.len()..self.bytes.len()
    }

    /// Learns what only the exchange's state can tell: the numbers that it expected, and those that it gave out.
    fn replay(&mut self, path: &Path, client: &mut dyn Client) -> Result<(), Error> {
        let mut replayer = Replayer::open(path)?;
        for (here, step) in self.steps.iter_mut().enumerate() {
            if let Action::Send(sending) = &mut step.action
                && let Some(line) = self.lines.get(&sending.connection)
            {
                let message = &self.bytes[sending.bytes.clone()];
                sending.numbers = Numbers::of(replayer.exchange(), sending.connection, line.port, message);
            }
            match replayer.step() {
                // A journal that ends in a panic is the one that most wants shrinking.
                Err(xchg_engine::Error::Panicked { .. }) => break,
                taken => taken?,
            };
            self.origins.learn(here, replayer.exchange().market(), replayer.outputs());
            if here % EVENTS_BETWEEN_REPORTS == 0 {
                client.reading(replayer.offset())?;
            }
        }
        Ok(())
    }
}

impl Goal {
    pub(super) fn is_met_by(&self, speaker: Speaker, message: &Message) -> bool {
        self.speaker == speaker && self.filter.has_fields(message)
    }
}

/// Gives out the numbers of groups.
#[derive(Default)]
struct Index {
    sessions: Set<Text>,
    symbols: Set<Text>,
    symbols_of_chains: Vec<Group>,
    /// By session and ClOrdID: the chain, and the step that brought the name.
    by_cl_ord_id: Map<(Group, Text), (u32, usize)>,
    by_order_id: Map<Text, u32>,
}

impl Index {
    /// Puts a client's message in its groups, and gives the step that its OrigClOrdID comes from.
    fn requested(&mut self, step: &mut Step, here: usize, message: &Message) -> Option<usize> {
        step.session = number(&mut self.sessions, message.get(tag::SENDER_COMP_ID));
        step.symbol = number(&mut self.symbols, message.get(tag::SYMBOL).or(message.get(tag::SECURITY_ID)));
        step.chain = self.chain_named_in(step.session, message);
        let prior = self.named(step.session, message.get(tag::ORIG_CL_ORD_ID)).map(|(_, prior)| prior);
        if let Some(name) = message.get(tag::CL_ORD_ID) {
            let chain = *step.chain.get_or_insert_with(|| {
                self.symbols_of_chains.push(step.symbol);
                self.symbols_of_chains.len() as u32 - 1
            });
            self.by_cl_ord_id.entry((step.session, name.into())).or_insert((chain, here));
        }
        prior
    }

    /// The order that a message of the exchange's is about.
    fn reported(&mut self, message: &Message) -> Group {
        let order_id = message.get(tag::ORDER_ID)?;
        let session = number(&mut self.sessions, message.get(tag::TARGET_COMP_ID));
        let Some((chain, _)) = self.named(session, message.get(tag::CL_ORD_ID)) else {
            return self.by_order_id.get(order_id).copied();
        };
        self.by_order_id.entry(order_id.into()).or_insert(chain);
        Some(chain)
    }

    fn chain_named_in(&self, session: Group, message: &Message) -> Group {
        let named = |tag| Some(self.named(session, message.get(tag))?.0);
        named(tag::ORIG_CL_ORD_ID)
            .or_else(|| named(tag::CL_ORD_ID))
            .or_else(|| self.by_order_id.get(message.get(tag::ORDER_ID)?).copied())
    }

    fn named(&self, session: Group, cl_ord_id: Option<&[u8]>) -> Option<(u32, usize)> {
        self.by_cl_ord_id.get(&(session, Text::new(cl_ord_id?))).copied()
    }
}

fn number(names: &mut Set<Text>, name: Option<&[u8]>) -> Group {
    let name = name?;
    Some(names.get_index_of(name).unwrap_or_else(|| names.insert_full(name.into()).0) as u32)
}
