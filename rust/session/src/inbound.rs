//! What becomes of a message on a session that is logged on.
//!
//! | its MsgSeqNum is | the exchange                                                              |
//! | ---------------- | ------------------------------------------------------------------------- |
//! | the next         | counts it, then rejects it or acts on it                                  |
//! | too high         | keeps it for its turn, and asks once for what is missing                  |
//! | too low          | ignores it if it has PossDupFlag, and otherwise logs out                  |
//!
//! Four messages cannot wait for their turn: Logout, ResendRequest (or two sides with a gap each would wait for
//! each other), and the two that restart a series, SequenceReset and a Logon with ResetSeqNumFlag.

use std::fmt::Display;

use xchg_fix::{Dictionary, Fields, Message, RejectReason, Version, Violation, msg_type, quoted, tag};
use xchg_units::{Duration, Text, Timestamp};

use crate::link::{Connection, Early, Gap, State};
use crate::outbound::describe_reject;
use crate::reject::sequence_of;
use crate::{BusinessRejectReason, ConnectionId, Happening, SessionId, Sessions, Step, Verdict};

/// The highest sequence number. It leaves room to count on without overflow.
pub(crate) const SEQUENCE_MAX: u64 = i64::MAX as u64;

/// The EndSeqNo that means "all" before FIX 4.2.
pub(crate) const OLD_INFINITY: u64 = 999_999;

pub(crate) fn too_low(expected: u64, received: u64) -> String {
    format!("MsgSeqNum too low, expecting {expected} but received {received}")
}

impl Sessions {
    /// Takes one whole frame, and reads it into `message`. Gives its session if it is for the application.
    pub fn receive<'m>(
        &mut self,
        step: &mut Step,
        connection: ConnectionId,
        frame: &'m [u8],
        verdict: Verdict,
        message: &mut Message<'m>,
    ) -> Option<SessionId> {
        let id = match *self.connections.get(&connection)? {
            Connection::Linked(id) => id,
            Connection::AwaitingLogon { port, .. } => {
                self.first_message(step, connection, port, frame, verdict);
                return None;
            }
        };
        match self[id].dictionary(step.services).parse_into(frame, message) {
            Ok(()) => self.arrive(step, id, message, verdict).then_some(id),
            Err(why) => {
                self.garbled(step, connection, &why);
                None
            }
        }
    }

    /// Bytes that are no message. A session ignores them, and the gap that they leave brings them again.
    pub fn garbled(&mut self, step: &mut Step, connection: ConnectionId, why: &dyn Display) {
        match self.connections.get(&connection) {
            Some(&Connection::Linked(id)) => {
                self.notice(step, id, format_args!("sent a garbled message, which was ignored: {why}"));
            }
            Some(Connection::AwaitingLogon { .. }) => {
                self.turn_away(step, connection, format_args!("its first message is garbled: {why}"));
            }
            None => {}
        }
    }

    /// Says whether the message is for the application, now.
    fn arrive(&mut self, step: &mut Step, id: SessionId, message: &Message, verdict: Verdict) -> bool {
        self.heard_from(id, step.now);
        let Some(sequence) = self.check_header(step, id, message) else { return false };
        let expected = self[id].next_inbound;
        match message.msg_type() {
            msg_type::LOGON if message.flag(tag::RESET_SEQ_NUM_FLAG) => {
                self.logon_again(step, id, message, verdict)
            }
            msg_type::SEQUENCE_RESET if !message.flag(tag::GAP_FILL_FLAG) => {
                self.sequence_reset(step, id, message)
            }
            _ if sequence == expected => return self.take_turn(step, id, message),
            msg_type::RESEND_REQUEST if sequence > expected || !message.flag(tag::POSS_DUP_FLAG) => {
                self.resend_request(step, id, message);
                if sequence > expected {
                    self.wait_for_turn(step, id, sequence, Early::Answered);
                }
            }
            msg_type::LOGOUT if sequence > expected => self.logout(step, id, message),
            _ if sequence > expected => {
                self.wait_for_turn(step, id, sequence, Early::Waiting(message.bytes().to_vec().into()));
            }
            _ if message.flag(tag::POSS_DUP_FLAG) => {
                self.check_possible_duplicate(step, id, message);
            }
            _ => self.abort(step, id, &too_low(expected, sequence)),
        }
        false
    }

    fn heard_from(&mut self, id: SessionId, now: Timestamp) {
        let Some(link) = self.link_mut(id) else { return };
        link.last_received = now;
        if let State::Testing { .. } = link.state {
            link.state = State::Active;
            self.arm_link(id);
        }
    }

    /// Gives the message's number, unless its header ends the link.
    fn check_header(&mut self, step: &mut Step, id: SessionId, message: &Message) -> Option<u64> {
        let identity = &self[id].identity;
        if message.get(tag::BEGIN_STRING) != Some(identity.begin_string()) {
            let why = format!("Incorrect BeginString, expecting {}", Text::new(identity.begin_string()));
            self.abort(step, id, &why);
            return None;
        }
        let Some(sequence) = sequence_of(message).filter(|&sequence| sequence <= SEQUENCE_MAX) else {
            self.abort(step, id, "MsgSeqNum (34) is missing or is not a sequence number");
            return None;
        };
        let checked = check_comp_id(message, tag::SENDER_COMP_ID, &identity.comp_id)
            .and_then(|()| check_comp_id(message, tag::TARGET_COMP_ID, &identity.exchange_comp_id))
            .and_then(|()| self.check_sending_time(message, step.now));
        let Err(violation) = checked else { return Some(sequence) };
        if sequence == self[id].next_inbound {
            self.session_mut(id).next_inbound += 1;
        }
        self.reject_and_abort(step, id, message, violation);
        None
    }

    /// A SendingTime that is missing or malformed is left to validation.
    pub(crate) fn check_sending_time(&self, message: &Message, now: Timestamp) -> Result<(), Violation> {
        let skew_max_s = self.limits.sending_time_skew_s;
        if self.protocol.check_sending_time
            && !self.manual_clock
            && let Ok(sent) = message.required::<Timestamp>(tag::SENDING_TIME)
            && (sent - now).abs() > Duration::from_secs(skew_max_s.into())
        {
            let detail = format!("is {sent}, more than {skew_max_s} s from the exchange's time, {now}");
            return Err(Violation::new(RejectReason::SendingTimeAccuracy, tag::SENDING_TIME, detail));
        }
        Ok(())
    }

    fn reject_and_abort(&mut self, step: &mut Step, id: SessionId, message: &Message, violation: Violation) {
        let why = violation.text.clone();
        self.send_reject(step, id, message, violation);
        self.abort(step, id, &why);
    }

    /// Says whether a message with PossDupFlag has a believable OrigSendingTime, and rejects it if not.
    fn check_possible_duplicate(&mut self, step: &mut Step, id: SessionId, message: &Message) -> bool {
        let sent = message.required::<Timestamp>(tag::SENDING_TIME);
        match message.required::<Timestamp>(tag::ORIG_SENDING_TIME) {
            Ok(first_sent) if sent.is_ok_and(|sent| first_sent > sent) => {
                let reason = RejectReason::SendingTimeAccuracy;
                let violation = Violation::new(reason, tag::ORIG_SENDING_TIME, "is later than SendingTime");
                self.reject_and_abort(step, id, message, violation);
                false
            }
            // A gap fill was never sent before, and many engines give it no OrigSendingTime.
            Err(violation) if message.msg_type() != msg_type::SEQUENCE_RESET => {
                self.send_reject(step, id, message, violation);
                false
            }
            _ => true,
        }
    }

    /// Acts on the message that has the next number, and says whether it is for the application.
    fn take_turn(&mut self, step: &mut Step, id: SessionId, message: &Message) -> bool {
        self.advance_inbound(id, self[id].next_inbound + 1, step.now);
        if !self.validate(step, id, message) {
            return false;
        }
        if message.flag(tag::POSS_DUP_FLAG) && !self.check_possible_duplicate(step, id, message) {
            return false;
        }
        match message.msg_type() {
            msg_type::HEARTBEAT => {}
            msg_type::TEST_REQUEST => self.test_request(step, id, message),
            msg_type::RESEND_REQUEST => self.resend_request(step, id, message),
            msg_type::SEQUENCE_RESET => self.move_inbound(step, id, message),
            msg_type::LOGOUT => self.logout(step, id, message),
            msg_type::LOGON => self.abort(step, id, "Logon received while already logged on"),
            // Answering a reject with a reject could go on for ever.
            msg_type::REJECT | msg_type::BUSINESS_MESSAGE_REJECT => {
                self.notice(step, id, format_args!("rejected {}", describe_reject(message)));
            }
            msg_type::DONT_KNOW_TRADE => {
                let exec_id = quoted(message.get(tag::EXEC_ID).unwrap_or_default());
                self.notice(step, id, format_args!("does not know the execution {exec_id}"));
                return self.admit(step, id, message);
            }
            _ => return self.admit(step, id, message),
        }
        false
    }

    /// Says whether the message fits the dictionary, and rejects it if not.
    pub(crate) fn validate(&mut self, step: &mut Step, id: SessionId, message: &Message) -> bool {
        let (dictionary, strictness) = (self[id].dictionary(step.services), self[id].strictness());
        let checked = dictionary
            .validate(message, strictness)
            .and_then(|()| check_group_entries(dictionary, message, self.limits.group_entries_max));
        let Err(violation) = checked else { return true };
        self.send_reject(step, id, message, violation);
        false
    }

    /// Says whether a valid application message may go on to the venue, and rejects it if not.
    fn admit(&mut self, step: &mut Step, id: SessionId, message: &Message) -> bool {
        let session = &self[id];
        if !session.dictionary(step.services).accepts(message.msg_type()) {
            let text = session.rules(step.services).unsupported_text;
            self.send_business_reject(step, id, message, BusinessRejectReason::UnsupportedMessageType, text);
            return false;
        }
        if let Some(limit) = session.config.messages_per_second_max.or(self.limits.messages_per_second_max)
            && self.link_mut(id).is_some_and(|link| !link.admit(step.now, limit))
        {
            let text = format!("Throttle limit exceeded: at most {limit} messages a second");
            self.send_business_reject(step, id, message, BusinessRejectReason::Other, &text);
            return false;
        }
        true
    }

    pub(crate) fn advance_inbound(&mut self, id: SessionId, next: u64, now: Timestamp) {
        let session = self.session_mut(id);
        session.next_inbound = next;
        if let Some(gap) = session.link.as_mut().and_then(|link| link.gap.as_mut()) {
            gap.progress = now;
            self.recovering.push(id);
        }
    }

    pub(crate) fn wait_for_turn(&mut self, step: &mut Step, id: SessionId, sequence: u64, early: Early) {
        /// How long a request may bring nothing before it is made again, when there are no heartbeats to go by.
        const PATIENCE: Duration = Duration::from_secs(30);
        let Some(link) = self.sessions[id.0 as usize].link.as_mut() else { return };
        let patience = if link.heartbeat_interval_s == 0 { PATIENCE } else { link.heartbeat_interval() };
        let must_ask = link.gap.as_ref().is_none_or(|gap| step.now - gap.progress >= patience);
        link.gap.get_or_insert_with(|| Gap::new(sequence - 1, step.now)).keep(sequence, early, &self.limits);
        if must_ask {
            self.ask_for_resend(step, id, sequence);
        }
    }

    fn ask_for_resend(&mut self, step: &mut Step, id: SessionId, received: u64) {
        let session = self.session_mut(id);
        if let Some(gap) = session.link.as_mut().and_then(|link| link.gap.as_mut()) {
            gap.asked_through = received - 1;
            gap.progress = step.now;
        }
        let expected = session.next_inbound;
        let all = if session.identity.fixt || session.version() >= Version::Fix42 { 0 } else { OLD_INFINITY };
        self.transmit(step, id, msg_type::RESEND_REQUEST, |writer| {
            writer.field(tag::BEGIN_SEQ_NO, expected).field(tag::END_SEQ_NO, all);
        });
        self.notice(
            step,
            id,
            format_args!("sent message {received} when {expected} was due, and was asked to resend"),
        );
    }

    /// Gives one early message its turn if that has come, or closes the gap if nothing is owed.
    pub(crate) fn recover(&mut self, step: &mut Step, id: SessionId) {
        let expected = self[id].next_inbound;
        let Some(link) = self.link_mut(id) else { return };
        let Some(gap) = &mut link.gap else { return };
        match gap.take(expected) {
            Some(Early::Answered) => self.advance_inbound(id, expected + 1, step.now),
            Some(Early::Waiting(frame)) => {
                let message = self.parse(step.services, id, &frame);
                if message.is_some_and(|message| self.take_turn(step, id, &message)) {
                    self.happenings.push_back(Happening::Message { session: id, frame: frame.into_vec() });
                }
            }
            None if expected <= gap.asked_through => {}
            None => match gap.first_early() {
                Some(received) => self.ask_for_resend(step, id, received),
                None => link.gap = None,
            },
        }
    }
}

/// A CompID that is missing or empty is left to validation.
fn check_comp_id(message: &Message, tag: u32, expected: &Text) -> Result<(), Violation> {
    match message.get(tag) {
        Some(found) if !found.is_empty() && found != expected.as_bytes() => Err(Violation::new(
            RejectReason::CompIdProblem,
            tag,
            format!("must be {expected} on this session"),
        )),
        _ => Ok(()),
    }
}

/// Each entry can cost as much as a message of its own, as a symbol in a request for market data does.
#[inline]
fn check_group_entries(
    dictionary: &Dictionary,
    message: &Message,
    entries_max: usize,
) -> Result<(), Violation> {
    if message.iter().len() <= entries_max {
        return Ok(());
    }
    let outline = dictionary.outline(message);
    outline.iter().filter(|placed| placed.starts_entry).nth(entries_max).map_or(Ok(()), |placed| {
        let detail =
            format_args!("starts an entry too many: a message may have {entries_max} (group_entries_max)");
        Err(Violation::new(RejectReason::ValueIncorrect, placed.field.tag, detail))
    })
}
