//! Keeps one client logged on and in sequence, whatever the log left out.

use xchg_exchange::{ConnectionId, Port};
use xchg_fix::{Fields, Precision, Stamp, Version, envelope, msg_type, tag};
use xchg_units::Text;

use super::desk::Desk;
use super::envelope::rewritten;
use crate::logged::fields_of;
use crate::numbering::{Arrival, Numbering};
use crate::{Conversation, Direction, Error, Logged, Remark};

const HEARTBEAT_INTERVAL_S: u32 = 30;
const NO_ENCRYPTION: u32 = 0;
/// What a Logon says of the moment, and so must not be said again when one is supplied.
const MOMENTARY_TAGS: [u32; 3] = [tag::RESET_SEQ_NUM_FLAG, tag::NEXT_EXPECTED_MSG_SEQ_NUM, tag::NEW_PASSWORD];

pub struct Session {
    client: Text,
    pub venue: Text,
    pub port: Port,
    connection: Option<ConnectionId>,
    /// The client's last Logon, as the pattern for any that must be supplied.
    logon: Option<Vec<u8>>,
    /// xchg would not take the last Logon, so there is no use in supplying another.
    is_refused: bool,
    venue_numbering: Numbering,
}

impl Session {
    pub fn new(first: &Logged, conversation: &Conversation, desk: &Desk) -> Self {
        let (client, venue) = (first.session().clone(), first.venue().clone());
        let is_report = |next: &&Logged| next.is(msg_type::EXECUTION_REPORT) && next.heading.target == client;
        let first_report = [first].into_iter().chain(conversation.ahead()).find(is_report);
        Self {
            port: desk.port_of(&client, first_report),
            client,
            venue,
            connection: None,
            logon: None,
            is_refused: false,
            venue_numbering: Numbering::default(),
        }
    }

    pub fn has_heard_venue(&self) -> bool {
        self.venue_numbering.next().is_some()
    }

    /// Keeps what the venue sent.
    pub fn hear(&mut self, message: &Logged, desk: &mut Desk) -> Result<(), Error> {
        if self.venue_numbering.take(message) == Arrival::AfterGap {
            desk.remarks.push(Remark::Gap);
        }
        desk.observe(Direction::Out, &message.bytes)
    }

    /// Runs what the client sent, or `rewritten` in its place.
    pub fn send(
        &mut self,
        message: &Logged,
        rewritten: Option<&[u8]>,
        conversation: &Conversation,
        desk: &mut Desk,
    ) -> Result<(), Error> {
        if message.is(msg_type::LOGON) {
            return self.send_logon(message, conversation, desk);
        }
        if !message.is(msg_type::LOGOUT) {
            self.log_on(message, desk)?;
        }
        let Some(connection) = self.connection.filter(|&connection| desk.is_logged_on(connection)) else {
            desk.remarks.extend(self.is_refused.then_some(Remark::Refused));
            return desk.observe(Direction::In, &message.bytes);
        };
        self.bring_in_sequence(message, conversation, desk)?;
        if message.is(msg_type::RESEND_REQUEST) {
            self.catch_up_outbound(self.venue_numbering.next(), desk)?;
        }
        if rewritten.is_some() {
            desk.observe(Direction::In, &message.bytes)?;
        }
        desk.receive(connection, rewritten.unwrap_or(&message.bytes))
    }

    /// Supplies a Logon, if one is needed before `message`.
    fn log_on(&mut self, message: &Logged, desk: &mut Desk) -> Result<(), Error> {
        if self.is_refused || self.connection.is_some_and(|connection| desk.is_logged_on(connection)) {
            return Ok(());
        }
        desk.remarks.push(Remark::NoLogon);
        let connection = self.reconnect(desk)?;
        let sequence = desk.sequences(&self.client).map_or(1, |(next_in, _)| next_in);
        let logon = self.supplied_logon(message, sequence, desk);
        desk.observe(Direction::In, &[])?;
        desk.receive(connection, &logon)?;
        self.is_refused = !desk.is_logged_on(connection);
        message
            .heading
            .sequence
            .map_or(Ok(()), |next_in| desk.set_sequences(&self.client, Some(next_in), None))
    }

    fn send_logon(
        &mut self,
        logon: &Logged,
        conversation: &Conversation,
        desk: &mut Desk,
    ) -> Result<(), Error> {
        let fields = logon.fields();
        let connection = self.reconnect(desk)?;
        let sequence = logon.heading.sequence.unwrap_or(1);
        let is_new = desk.sequences(&self.client).is_none();
        let next_expected = fields.optional::<u64>(tag::NEXT_EXPECTED_MSG_SEQ_NUM).ok().flatten();
        if is_new && (sequence > 1 || next_expected > Some(1)) {
            // A session has no numbers to set until it has logged on once.
            let is_number = |tag| matches!(tag, tag::MSG_SEQ_NUM | tag::NEXT_EXPECTED_MSG_SEQ_NUM);
            desk.observe(Direction::In, &logon.bytes)?;
            desk.receive(connection, &rewritten(&fields, |field| is_number(field.tag).then_some(b"1")))?;
            desk.set_sequences(&self.client, Some(sequence.saturating_add(1)), None)?;
        } else {
            if !is_new && !fields.flag(tag::RESET_SEQ_NUM_FLAG) {
                self.bring_in_sequence(logon, conversation, desk)?;
                self.catch_up_outbound(next_expected, desk)?;
            }
            desk.receive(connection, &logon.bytes)?;
        }
        self.is_refused = !desk.is_logged_on(connection);
        desk.remarks.extend(self.is_refused.then_some(Remark::Refused));
        self.logon = Some(logon.bytes.clone());
        Ok(())
    }

    /// A gap that the log goes on to fill is left for xchg to recover from, as the venue did.
    fn bring_in_sequence(
        &self,
        message: &Logged,
        conversation: &Conversation,
        desk: &mut Desk,
    ) -> Result<(), Error> {
        let (Some(found), Some((expected, _))) = (message.heading.sequence, desk.sequences(&self.client))
        else {
            return Ok(());
        };
        let resends_expected = |next: &Logged| {
            next.heading.is_resent
                && next.heading.sender == self.client
                && next.heading.sequence == Some(expected)
        };
        let is_reset = || message.is(msg_type::SEQUENCE_RESET) && !message.fields().flag(tag::GAP_FILL_FLAG);
        if found == expected || is_reset() {
            Ok(())
        } else if found < expected {
            if message.heading.is_resent {
                return Ok(());
            }
            desk.remarks.push(Remark::SequenceRestart);
            desk.set_sequences(&self.client, Some(found), (found == 1).then_some(1))
        } else if conversation.has_resend_ahead() && conversation.ahead().any(resends_expected) {
            Ok(())
        } else {
            desk.remarks.push(Remark::Gap);
            desk.set_sequences(&self.client, Some(found), None)
        }
    }

    /// The client counts the venue's messages, of which there may have been more than xchg's.
    fn catch_up_outbound(&self, next_out: Option<u64>, desk: &mut Desk) -> Result<(), Error> {
        match desk.sequences(&self.client) {
            Some((_, ours)) if next_out > Some(ours) => desk.set_sequences(&self.client, None, next_out),
            _ => Ok(()),
        }
    }

    fn reconnect(&mut self, desk: &mut Desk) -> Result<ConnectionId, Error> {
        self.connection.take().map(|connection| desk.disconnect(connection)).transpose()?;
        Ok(*self.connection.insert(desk.connect(self.port)?))
    }

    fn supplied_logon(&self, next: &Logged, sequence: u64, desk: &Desk) -> Vec<u8> {
        let next = next.fields();
        let mut logon = Vec::new();
        envelope(&mut logon, next.begin_string(), |writer| {
            writer.field(tag::MSG_TYPE, msg_type::LOGON).field(tag::SENDER_COMP_ID, &self.client);
            writer.field(tag::TARGET_COMP_ID, &self.venue).field(tag::MSG_SEQ_NUM, sequence);
            writer.field(tag::SENDING_TIME, Stamp(desk.now, Precision::Seconds));
            if let Some(pattern) = &self.logon {
                let pattern = fields_of(pattern);
                for field in pattern.iter().filter(|field| !is_written_afresh(field.tag)) {
                    writer.raw(field.bytes);
                }
                return;
            }
            writer.optional(tag::SENDER_SUB_ID, next.get(tag::SENDER_SUB_ID));
            writer.field(tag::ENCRYPT_METHOD, NO_ENCRYPTION).field(tag::HEART_BT_INT, HEARTBEAT_INTERVAL_S);
            let version = desk.version_for(&next);
            if version >= Version::Fix43 {
                writer.field(tag::USERNAME, &self.client).field(tag::PASSWORD, "*");
            }
            writer.optional(tag::DEFAULT_APPL_VER_ID, version.is_fixt().then(|| version.appl_ver_id()));
        });
        logon
    }
}

fn is_written_afresh(tag: u32) -> bool {
    use tag::*;
    MOMENTARY_TAGS.contains(&tag)
        || matches!(
            tag,
            BEGIN_STRING
                | BODY_LENGTH
                | MSG_TYPE
                | SENDER_COMP_ID
                | TARGET_COMP_ID
                | MSG_SEQ_NUM
                | SENDING_TIME
                | CHECK_SUM
        )
}
