//! A live exchange: reads in, journal written, bytes out.

use std::borrow::Cow;
use std::path::Path;

use xchg_exchange::{
    Command, CommandError, ConnectionId, Event, Exchange, Outcome, Output, Outputs, Port, Reply,
};
use xchg_fix::Frame;
use xchg_journal::{Durability, Header, LastRecord, Writer};
use xchg_units::Timestamp;

use crate::lines::Lines;
use crate::replayer::name_of;
use crate::snapshots::Snapshots;
use crate::state::{Failure, State};
use crate::{Delivery, Error, Passwords, Replayer};

/// A long run of timers is written as it goes rather than held for the next flush.
const PENDING_BYTES_MAX: usize = 4 << 20;
/// A client that sends nothing but faults must not fill the memory, or the operator's screen.
const NOTICES_MAX: usize = 200;

/// How one run is served. None of it shapes an output, so none of it is in the journal.
#[derive(Clone, Default)]
pub struct Options {
    pub durability: Durability,
    pub passwords: Passwords,
}

pub struct Engine {
    state: State,
    header: Header,
    journal: Writer,
    last: LastRecord,
    snapshots: Option<Snapshots>,
    passwords: Passwords,
    outputs: Outputs,
    lines: Lines,
    notices: Vec<String>,
    /// Why it takes no more events: it is closed, or the state and the journal might disagree.
    stopped: Option<String>,
}

impl Engine {
    /// Starts a new journal at `path`, or in memory.
    pub fn create(mut header: Header, path: Option<&Path>, options: Options) -> Result<Self, Error> {
        header.protected_sessions = options.passwords.sessions().collect();
        let state = State::new(&header)?;
        let journal = match path {
            Some(path) => Writer::create(path, &header, options.durability)?,
            None => Writer::in_memory(&header),
        };
        let last = LastRecord { start: journal.end(), end: journal.end() };
        Ok(Self::new(state, header, journal, last, path.map(Snapshots::of), options))
    }

    /// Carries on from the journal at `path`. Unless all of it is sound, the file is left as it is.
    ///
    /// The restart happens at `now`, so whatever fell due while the exchange was down happens once, and then.
    pub fn resume(path: &Path, now: Timestamp, manual_clock: bool, options: Options) -> Result<Self, Error> {
        let mut writer = Writer::lock(path, options.durability)?;
        let mut replayer = Replayer::open(path)?;
        let (header, journal) = (replayer.journal.header().clone(), name_of(&replayer.journal));
        if let Some(comp_id) = header.protected_sessions.iter().find(|id| !options.passwords.covers(id)) {
            return Err(Error::PasswordMissing { journal, comp_id: comp_id.clone() });
        }
        // A snapshot spares the replay but not the check, since a resend may need any record.
        replayer.journal.skip_to(&mut replayer.journal.start(), u64::MAX)?;
        replayer.approach(u64::MAX)?;
        replayer.verify_to(u64::MAX)?;
        if let Some(difference) = replayer.difference() {
            return Err(Error::Diverged { journal, difference: difference.clone().into() });
        }
        let (events, torn_bytes) = (replayer.events(), replayer.journal.bytes()? - replayer.offset());
        writer.continue_from(replayer.last.end)?;
        let Replayer { state, last, snapshots, .. } = replayer;
        let mut engine = Self::new(state, header, writer, last, Some(snapshots), options);
        if torn_bytes > 0 {
            engine.notices.push(format!(
                "{journal}: dropped a torn last record of {torn_bytes} bytes, which was never acknowledged. \
                 Events up to {events} are intact."
            ));
        }
        engine.apply(now, &Event::Restarted { manual_clock })?.ok();
        Ok(engine)
    }

    fn new(
        state: State,
        header: Header,
        journal: Writer,
        last: LastRecord,
        snapshots: Option<Snapshots>,
        Options { passwords, .. }: Options,
    ) -> Self {
        let (outputs, lines, notices) = Default::default();
        Self { state, header, journal, last, snapshots, passwords, outputs, lines, notices, stopped: None }
    }

    pub fn header(&self) -> &Header {
        &self.header
    }

    pub fn exchange(&self) -> &Exchange {
        &self.state.exchange
    }

    /// The time of the last event. No later event is given an earlier one, whatever the wall clock does.
    pub fn now(&self) -> Timestamp {
        self.state.exchange.now()
    }

    /// The number of the last event.
    pub fn events(&self) -> u64 {
        self.last.end.events
    }

    pub fn journal_bytes(&self) -> u64 {
        self.last.end.offset
    }

    /// What the last event caused.
    pub fn outputs(&self) -> &Outputs {
        &self.outputs
    }

    pub fn connect(&mut self, port: Port, now: Timestamp) -> Result<ConnectionId, Error> {
        let connection = self.state.exchange.next_connection();
        self.lines.open(connection, self.header.config.limits.message_bytes_max);
        self.apply_when_open(connection, now, &Event::Connected { connection, port })?;
        Ok(connection)
    }

    /// Takes one read from a socket, however it cuts across messages.
    pub fn receive(&mut self, connection: ConnectionId, bytes: &[u8], now: Timestamp) -> Result<(), Error> {
        let Some(mut framer) = self.lines.lend_framer(connection) else { return Ok(()) };
        framer.push(bytes);
        while let Some(frame) = framer.next_frame() {
            match frame {
                Frame::Message(frame) => {
                    let (password, bytes) = self.passwords.screen(frame);
                    self.apply_when_open(
                        connection,
                        now,
                        &Event::Inbound { connection, bytes: &bytes, password },
                    )?;
                }
                Frame::Garbled(bytes, cause) => {
                    self.garbled(connection, bytes, cause.to_string().into(), now)?
                }
            }
        }
        self.lines.return_framer(connection, framer);
        Ok(())
    }

    /// The client has hung up, or the gateway has given up on it.
    pub fn disconnect(&mut self, connection: ConnectionId, now: Timestamp) -> Result<(), Error> {
        if let Some(framer) = self.lines.lend_framer(connection).filter(|framer| !framer.pending().is_empty())
        {
            self.garbled(connection, framer.pending(), "the connection closed in mid-message".into(), now)?;
        }
        self.apply_when_open(connection, now, &Event::Disconnected { connection })?;
        self.lines.remove(connection);
        Ok(())
    }

    /// The socket has room again, after a [`Delivery`] with `more`.
    pub fn drained(&mut self, connection: ConnectionId, now: Timestamp) -> Result<(), Error> {
        self.apply_when_open(connection, now, &Event::Drained { connection })
    }

    /// Fires every timer that is due by `now`, each at its own time.
    #[inline]
    pub fn tick(&mut self, now: Timestamp) -> Result<(), Error> {
        while let Some(deadline) = self.state.exchange.next_deadline().filter(|&deadline| deadline <= now) {
            self.apply(deadline, &Event::Timer)?.ok();
        }
        Ok(())
    }

    pub fn command(&mut self, command: &Command, mut now: Timestamp) -> Result<Outcome, Error> {
        if let Command::Query(query) = command {
            return Ok(self.state.exchange.answer(query)?);
        }
        if let Command::Advance { duration } = *command {
            if !self.state.exchange.has_manual_clock() {
                Err(CommandError("Only a manual clock can be advanced: serve with --clock manual.".into()))?;
            }
            now = now.max(self.now()) + duration;
        }
        self.tick(now)?;
        let reply = self.apply(now, &Event::Command(Cow::Borrowed(command)))?;
        self.tick(now)?;
        Ok(reply?)
    }

    /// Logs every client out. Their connections close as they answer.
    pub fn stop(&mut self, now: Timestamp) -> Result<(), Error> {
        self.tick(now)?;
        self.apply(now, &Event::Stopped)?.ok();
        Ok(())
    }

    /// Writes the journal, and only then gives out what is to be sent.
    #[inline]
    pub fn flush(&mut self, each: impl FnMut(Delivery)) -> Result<(), Error> {
        self.commit()?;
        self.lines.deliver(each);
        Ok(())
    }

    /// Writes the journal, and saves the state if that would shorten the next start.
    pub fn close(&mut self) -> Result<(), Error> {
        if self.stopped.is_none() {
            self.commit()?;
            self.snapshots.iter_mut().for_each(|snapshots| snapshots.store_if_due(&self.state, self.last));
            self.stopped = Some("The exchange is closed.".into());
        }
        self.journal.unlock();
        Ok(())
    }

    /// Writes the journal and saves the state, however little has happened since it was last saved.
    pub fn snapshot(&mut self) -> Result<(), Error> {
        self.commit()?;
        self.snapshots.iter_mut().for_each(|snapshots| snapshots.store(&self.state, self.last));
        Ok(())
    }

    /// Why the engine takes no more events, if it does not.
    pub fn failure(&self) -> Option<&str> {
        self.stopped.as_deref()
    }

    /// Copies the journal so far to a new file. It works after a failure too, which is when it is most wanted.
    pub fn save(&self, path: &Path) -> Result<(), Error> {
        Ok(Writer::copy(&self.journal, self.journal.end().offset, path)?)
    }

    pub fn has_notices(&self) -> bool {
        !self.notices.is_empty()
    }

    pub fn take_notices(&mut self) -> Vec<String> {
        std::mem::take(&mut self.notices)
    }

    /// The sequencer: numbers one ready event, steps the exchange with it and records both. It fires no timer.
    #[inline]
    pub fn apply(&mut self, time: Timestamp, event: &Event) -> Result<Reply, Error> {
        self.check_running()?;
        let (time, start) = (time.max(self.now()), self.journal.end());
        let reply = match self.state.step(&self.journal, start, time, event, &mut self.outputs) {
            Ok(reply) => reply,
            Err(failure) => return Err(self.fail(time, event, failure)),
        };
        self.journal.append(time, event, &self.outputs);
        self.last = LastRecord { start, end: self.journal.end() };
        for output in self.outputs.list() {
            match output {
                Output::Notice { text } if self.notices.len() < NOTICES_MAX => {
                    self.notices.push(text.clone())
                }
                _ => self.lines.queue(output, &self.outputs),
            }
        }
        if self.journal.pending_bytes() > PENDING_BYTES_MAX {
            self.commit()?;
        }
        Ok(reply)
    }

    /// Timers come first, and one of them may hang up, after which the client has no more to say.
    #[inline]
    fn apply_when_open(
        &mut self,
        connection: ConnectionId,
        now: Timestamp,
        event: &Event,
    ) -> Result<(), Error> {
        self.tick(now)?;
        if self.lines.is_open(connection) {
            self.apply(now, event)?.ok();
        }
        Ok(())
    }

    fn garbled(
        &mut self,
        connection: ConnectionId,
        bytes: &[u8],
        cause: Cow<str>,
        now: Timestamp,
    ) -> Result<(), Error> {
        let bytes = self.passwords.screen_garbled(bytes);
        self.apply_when_open(connection, now, &Event::Garbled { connection, bytes: &bytes, cause })
    }

    #[inline]
    fn commit(&mut self) -> Result<(), Error> {
        self.check_running()?;
        self.journal.commit().map_err(|error| self.stop_for(Error::Unjournaled(error)))
    }

    #[inline]
    fn check_running(&self) -> Result<(), Error> {
        self.stopped.clone().map_or(Ok(()), |why| Err(Error::Stopped(why)))
    }

    #[cold]
    fn stop_for(&mut self, error: Error) -> Error {
        self.stopped = Some(error.to_string());
        error
    }

    #[cold]
    fn fail(&mut self, time: Timestamp, event: &Event, failure: Failure) -> Error {
        let error = match failure {
            Failure::Resend(fault) => self.journal.error(fault).into(),
            Failure::Panic(cause) => {
                // Recorded with no outputs, the event lets anyone who has the journal meet the same bug.
                self.journal.append(time, event, &Outputs::default());
                let (journal, event) = (self.journal.name().display().to_string(), self.journal.end().events);
                self.journal.commit().map_or_else(Error::from, |()| Error::Panicked { journal, event, cause })
            }
        };
        self.stop_for(error)
    }
}
