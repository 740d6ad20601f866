//! What goes out: it fits its dictionary, its numbers have no hole, a resend is true, and a request is answered.

use std::collections::BTreeMap;

use xchg_exchange::{
    Command, Config, ConnectionId, Event, FaultCommand, Output, SessionAction, SessionCommand, SessionId,
};
use xchg_fix::{DataType, Dictionary, Fields, Frame, Framer, Message, RejectReason, Version, msg_type, tag};
use xchg_session::Overnight;
use xchg_units::{Decimal, Map, Set};

use super::{Moment, Sent};
use crate::finding::ensure;
use crate::{Check, Finding};

/// The fields in which a resend may differ from the first sending.
const RESENDING: [u32; 5] =
    [tag::BODY_LENGTH, tag::POSS_DUP_FLAG, tag::SENDING_TIME, tag::ORIG_SENDING_TIME, tag::CHECK_SUM];
const ALWAYS_ANSWERED: [&[u8]; 4] = [
    msg_type::NEW_ORDER_SINGLE,
    msg_type::ORDER_CANCEL_REQUEST,
    msg_type::ORDER_CANCEL_REPLACE_REQUEST,
    msg_type::TEST_REQUEST,
];

#[derive(Default)]
struct History {
    last: u64,
    /// The first sendings that a resend must bring again.
    kept: BTreeMap<u64, Vec<u8>>,
    expected_inbound: u64,
}

pub(super) struct Wire {
    framer: Framer,
    sessions: Map<SessionId, History>,
    /// The number of the last new message on each connection.
    lines: Map<ConnectionId, u64>,
    closed: Set<ConnectionId>,
    /// A rule or a command has asked for holes, silence or damage, so from here on those prove nothing.
    is_scripted: bool,
}

impl Wire {
    pub fn new(config: &Config) -> Self {
        let (sessions, lines, closed) = Default::default();
        Self { framer: Framer::new(1 << 30), sessions, lines, closed, is_scripted: !config.fault.is_empty() }
    }

    pub fn check(&mut self, moment: &Moment, sent: &[Sent]) -> Result<(), Finding> {
        self.is_scripted |= is_script(moment.event);
        self.check_answered(moment, sent)?;
        let mut first_sendings = sent.iter();
        for output in moment.outputs.list() {
            match *output {
                Output::Message { session, connection, sequence, ref bytes } => {
                    if let Some(first) = sequence.and_then(|_| first_sendings.next()) {
                        self.check_first_sending(moment, first)?;
                    }
                    if let Some(connection) = connection {
                        self.check_delivery(moment, connection, session, moment.outputs.bytes(bytes))?;
                    }
                }
                Output::Close { connection } => drop(self.closed.insert(connection)),
                _ => {}
            }
        }
        if let Event::Disconnected { connection } = *moment.event {
            self.closed.insert(connection);
        }
        for (id, session) in moment.exchange.sessions().iter() {
            self.sessions.entry(id).or_default().expected_inbound = session.next_inbound();
        }
        Ok(())
    }

    fn check_answered(&self, moment: &Moment, sent: &[Sent]) -> Result<(), Finding> {
        let Event::Inbound { connection, bytes, .. } = *moment.event else { return Ok(()) };
        let (Some(session), Ok(request)) =
            (moment.exchange.sessions().session_of(connection), Message::parse(bytes))
        else {
            return Ok(());
        };
        let expected = self.sessions.get(&session).map(|history| history.expected_inbound);
        let was_taken = expected.is_some_and(|it| it < moment.exchange.sessions()[session].next_inbound());
        let is_owed =
            was_taken && ALWAYS_ANSWERED.contains(&request.msg_type()) && !request.has(tag::POSS_RESEND);
        ensure!(
            !is_owed || self.is_scripted || sent.iter().any(|answer| answer.session == session),
            Unanswered,
            "nothing answers {request:?}"
        );
        Ok(())
    }

    fn check_first_sending(&mut self, moment: &Moment, sent: &Sent) -> Result<(), Finding> {
        let Sent { session, sequence, ref message } = *sent;
        self.framer.push(message.bytes());
        let is_framed = self.framer.next_frame() == Some(Frame::Message(message.bytes()));
        ensure!(is_framed, Dictionary, "the length or the checksum is wrong in {message:?}");
        check_fit(moment.dictionary(session), message)?;

        let history = self.sessions.entry(session).or_default();
        ensure!(message.required(tag::MSG_SEQ_NUM) == Ok(sequence), Sequence, "{sequence} is {message:?}");
        ensure!(
            sequence == history.last + 1 || sequence == 1 || self.is_scripted,
            Sequence,
            "after {} comes {message:?}",
            history.last
        );
        history.last = sequence;
        history.kept.split_off(&sequence);
        if !msg_type::is_admin(message.msg_type()) || message.msg_type() == msg_type::REJECT {
            history.kept.insert(sequence, message.bytes().to_vec());
        }
        Ok(())
    }

    fn check_delivery(
        &mut self,
        moment: &Moment,
        connection: ConnectionId,
        session: Option<SessionId>,
        bytes: &[u8],
    ) -> Result<(), Finding> {
        let (Some(session), false) = (session, self.is_scripted) else { return Ok(()) };
        let message = moment.dictionary(session).parse(bytes);
        let message = message.map_err(|why| Finding::new(Check::Dictionary, why.to_string()))?;
        ensure!(!self.closed.contains(&connection), Sequence, "a closed connection is sent {message:?}");
        let number = message.required(tag::MSG_SEQ_NUM).unwrap_or(0);
        if message.flag(tag::POSS_DUP_FLAG) {
            return self.check_resend(moment, session, number, &message);
        }
        let last = self.lines.insert(connection, number);
        ensure!(
            last.is_none_or(|last| number == last + 1) || number == 1,
            Sequence,
            "on the wire, after {last:?} comes {message:?}"
        );
        Ok(())
    }

    fn check_resend(
        &self,
        moment: &Moment,
        id: SessionId,
        number: u64,
        resend: &Message,
    ) -> Result<(), Finding> {
        let (dictionary, kept) = (moment.dictionary(id), &self.sessions[&id].kept);
        check_fit(dictionary, resend)?;
        if resend.msg_type() == msg_type::SEQUENCE_RESET {
            let end = resend.required(tag::NEW_SEQ_NO).unwrap_or(0);
            let port = moment.exchange.sessions()[id].port();
            let mut services = moment.services.iter();
            let forgets =
                services.any(|it| it.port == port && it.rules.overnight == Overnight::ForgetMessages);
            ensure!(number < end, Resend, "a gap fill goes backwards: {resend:?}");
            ensure!(
                forgets || kept.range(number..end).next().is_none(),
                Resend,
                "messages are lost in {resend:?}"
            );
            return Ok(());
        }
        let first = kept.get(&number).and_then(|bytes| dictionary.parse(bytes).ok());
        let is_true = first.as_ref().is_some_and(|first| {
            let [one, other] =
                [first, resend].map(|it| it.iter().filter(|field| !RESENDING.contains(&field.tag)));
            one.eq(other) && first.get(tag::SENDING_TIME) == resend.get(tag::ORIG_SENDING_TIME)
        });
        ensure!(is_true, Resend, "a resend differs: {first:?} comes again as {resend:?}");
        Ok(())
    }
}

fn check_fit(dictionary: &Dictionary, message: &Message) -> Result<(), Finding> {
    let Err(violation) = dictionary.validate_sent(message) else { return Ok(()) };
    // FIX 4.0 and 4.1 have whole quantities only, and are told the truth when another version trades a fraction.
    let value = violation.tag.and_then(|tag| message.optional::<Decimal>(tag.try_into().ok()?).ok()?);
    let is_fraction = dictionary.version() < Version::Fix42 && value.is_some_and(|value| value.places() > 0);
    // A tolerant session takes any text for a currency, and gets its own text back.
    let field = violation.tag.and_then(|tag| dictionary.field(tag.try_into().ok()?));
    let is_own_code = violation.reason == RejectReason::IncorrectDataFormat
        && field.is_some_and(|it| {
            matches!(it.data_type, DataType::Currency | DataType::Country | DataType::Language)
        });
    ensure!(is_fraction || is_own_code, Dictionary, "{violation} in {message:?}");
    Ok(())
}

fn is_script(event: &Event) -> bool {
    let Event::Command(command) = event else { return false };
    match command.as_ref() {
        Command::Fault(FaultCommand::Add(_)) => true,
        Command::Session(SessionCommand { action, .. }) => {
            !matches!(action, SessionAction::Logout { .. } | SessionAction::Disconnect {})
        }
        _ => false,
    }
}
