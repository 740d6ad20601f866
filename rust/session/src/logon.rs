//! Letting a client in, or telling whoever runs the exchange why not.
//!
//! A Logon is judged whole before anything changes, so one that fails leaves the real session as it was: even the
//! Logout that explains a refusal uses up no sequence number. A stranger is told nothing on the wire.

use xchg_fix::{Fields, Message, Strictness, Version, msg_type, tag};
use xchg_units::Text;

use crate::inbound::{SEQUENCE_MAX, too_low};
use crate::link::{Connection, Early, Gap, Link};
use crate::outbound::{Header, gist};
use crate::session::Identity;
use crate::{
    BadPassword, ConnectionId, DefaultApplVerId, Happening, Output, Port, Rules, Service, Session, SessionId,
    Sessions, Step, Verdict, schedule,
};

const NO_ENCRYPTION: u32 = 0;

/// A session is kept for ever, and so is its name.
const COMP_ID_BYTES_MAX: usize = 256;

enum Refusal {
    /// Hang up without a word.
    Silent(String),
    /// Say why in a Logout.
    Explained(String),
    /// The same, with advice for the notice.
    Advised(String, &'static str),
}

/// What a good Logon asks for.
struct Terms {
    sequence: u64,
    heartbeat_interval_s: u32,
    reset_flag: bool,
    reset: bool,
    next_expected: Option<u64>,
    username: Option<Text>,
}

impl Sessions {
    pub(crate) fn first_message(
        &mut self,
        step: &mut Step,
        connection: ConnectionId,
        port: Port,
        frame: &[u8],
        verdict: Verdict,
    ) {
        let message = match Message::parse(frame) {
            Ok(message) => message,
            Err(why) => return self.garbled(step, connection, &why),
        };
        let identity = match identify(&message, Service::on(port, step.services)) {
            Ok(identity) => identity,
            Err(why) => return self.turn_away(step, connection, why),
        };
        let known = match self.recognise(&identity) {
            Ok(known) => known,
            Err(why) => return self.turn_away(step, connection, why),
        };
        // The Logon is judged against a copy, which takes the session's place only if all is well.
        let mut session = known.map_or_else(|| Session::new(identity.clone(), None), |id| self[id].clone());
        session.adopt(identity);
        match self.judge(step, &session, &message, verdict) {
            Ok(terms) => {
                let id = self.enrol(known, session);
                self.forget(connection);
                self.connections.insert(connection, Connection::Linked(id));
                self.session_mut(id).link = Some(Link::new(connection, 0, step.now));
                self.welcome(step, id, &terms);
                self.happenings.push_back(Happening::LoggedOn { session: id, reset: terms.reset });
            }
            Err(refusal) => {
                // How far the session has got is not for someone without its password to learn.
                let sequence =
                    if is_authentic(&session, &message, verdict) { session.next_outbound } else { 1 };
                self.refuse(step, connection, &session, sequence, refusal);
            }
        }
    }

    /// A Logon with ResetSeqNumFlag on a live link, by which a session that never ends starts its numbers again.
    pub(crate) fn logon_again(
        &mut self,
        step: &mut Step,
        id: SessionId,
        message: &Message,
        verdict: Verdict,
    ) {
        match self.judge(step, &self[id], message, verdict) {
            Ok(terms) => {
                self.abandon_resend(step, id);
                self.welcome(step, id, &terms);
            }
            Err(Refusal::Silent(why) | Refusal::Explained(why) | Refusal::Advised(why, _)) => {
                self.abort(step, id, &why)
            }
        }
    }

    /// The session that this identity is free to log on to, or `None` if it may start a new one.
    fn recognise(&self, identity: &Identity) -> Result<Option<SessionId>, String> {
        let Identity { port, comp_id, exchange_comp_id, .. } = identity;
        if let Some(own) = self.comp_id.as_ref().filter(|&own| own != exchange_comp_id) {
            return Err(format!(
                "{comp_id} sent TargetCompID {exchange_comp_id}, but this exchange is {own}"
            ));
        }
        let known =
            if self.closed { self.find_on(*port, comp_id) } else { self.by_identity.get(identity).copied() };
        match known {
            Some(id) if self[id].is_logged_on() => Err(format!("{comp_id} is already logged on")),
            Some(id) => Ok(Some(id)),
            None if self.closed => Err(match self.find(comp_id) {
                Some(id) => format!("{comp_id} is configured for the {} port", self[id].port().name()),
                None => format!("no [[session]] has comp_id \"{comp_id}\""),
            }),
            None if self.sessions.len() >= self.limits.sessions_max => {
                Err(format!("{comp_id} would be one session too many (limits.sessions_max)"))
            }
            None => Ok(None),
        }
    }

    fn judge(
        &self,
        step: &Step,
        session: &Session,
        message: &Message,
        verdict: Verdict,
    ) -> Result<Terms, Refusal> {
        if !is_authentic(session, message, verdict) {
            let why = "Wrong username or password".into();
            return Err(match session.rules(step.services).bad_password {
                BadPassword::Logout => Refusal::Explained(why),
                BadPassword::Disconnect => Refusal::Silent(why),
            });
        }
        self.check_sending_time(message, step.now).map_err(|violation| Refusal::Silent(violation.text))?;
        check_configuration(step, session).map_err(Refusal::Explained)?;
        check_fields(step, session, message).map_err(Refusal::Explained)?;
        let terms = Terms::read(step, session, message).map_err(Refusal::Explained)?;

        let (next_inbound, next_outbound) =
            if terms.reset { (1, 1) } else { (session.next_inbound, session.next_outbound) };
        const START_AGAIN: &str =
            "to start again from 1, log on with ResetSeqNumFlag=Y (ResetOnLogon=Y in QuickFIX)";
        if terms.sequence < next_inbound {
            return Err(Refusal::Advised(too_low(next_inbound, terms.sequence), START_AGAIN));
        }
        if let Some(asked) = terms.next_expected.filter(|&asked| asked > next_outbound) {
            let why = format!(
                "NextExpectedMsgSeqNum too high, expecting at most {next_outbound} but received {asked}"
            );
            return Err(Refusal::Advised(why, START_AGAIN));
        }
        Ok(terms)
    }

    fn enrol(&mut self, known: Option<SessionId>, session: Session) -> SessionId {
        let Some(id) = known else { return self.add(session) };
        self.by_comp_id.insert((session.port(), session.comp_id().clone()), id);
        *self.session_mut(id) = session;
        id
    }

    fn welcome(&mut self, step: &mut Step, id: SessionId, terms: &Terms) {
        if terms.reset {
            self.reset(id);
        }
        let session = self.session_mut(id);
        let heartbeat_rule = session.rules(step.services).heartbeat;
        let interval_s = heartbeat_rule.answer(
            terms.heartbeat_interval_s,
            &session.config,
            session.last_valid_heartbeat_s,
        );
        if interval_s == terms.heartbeat_interval_s {
            session.last_valid_heartbeat_s = Some(interval_s);
        }
        let in_turn = terms.sequence == session.next_inbound;
        session.next_inbound += u64::from(in_turn);
        session.may_restart = false;
        session.username = terms.username.clone();
        if let Some(link) = &mut session.link {
            link.heartbeat_interval_s = interval_s;
            // A client that sends NextExpectedMsgSeqNum reads ours, and resends without being asked.
            link.gap =
                (!in_turn && terms.next_expected.is_some()).then(|| Gap::new(terms.sequence - 1, step.now));
        }

        let (logon_sequence, next_inbound, version) =
            (session.next_outbound, session.next_inbound, session.version());
        // FIX 4.0 has no such flag. A client that sends it all the same is obeyed, and answered within its version.
        let confirms_reset = terms.reset_flag && version > Version::Fix40;
        let default_appl_ver_id = session.identity.fixt.then(|| version.appl_ver_id());
        self.transmit(step, id, msg_type::LOGON, |writer| {
            writer
                .field(tag::ENCRYPT_METHOD, NO_ENCRYPTION)
                .field(tag::HEART_BT_INT, interval_s)
                .optional(tag::RESET_SEQ_NUM_FLAG, confirms_reset.then_some(true))
                .optional(tag::NEXT_EXPECTED_MSG_SEQ_NUM, terms.next_expected.map(|_| next_inbound))
                .optional(tag::DEFAULT_APPL_VER_ID, default_appl_ver_id);
        });
        let reset = if terms.reset { ", sequence numbers reset" } else { "" };
        self.notice(step, id, format_args!("logged on ({version}, heartbeat {interval_s} s{reset})"));
        self.arm_link(id);

        if let Some(from) = terms.next_expected.map(|from| from.max(1)).filter(|&from| from < logon_sequence)
        {
            self.resend(step, id, from..=logon_sequence);
        }
        if !in_turn {
            self.wait_for_turn(step, id, terms.sequence, Early::Answered);
        }
    }

    fn refuse(
        &mut self,
        step: &mut Step,
        connection: ConnectionId,
        session: &Session,
        sequence: u64,
        refusal: Refusal,
    ) {
        if let Refusal::Explained(why) | Refusal::Advised(why, _) = &refusal {
            let header = Header {
                begin_string: session.identity.begin_string(),
                msg_type: msg_type::LOGOUT,
                address: &session.address,
                sequence,
                sending_time: self.clock.sending_time(step.now, &session.identity),
            };
            let text = gist(why, session.rules(step.services).logout_text_bytes_max);
            let bytes = header.write(step.outputs, |writer| {
                writer.field(tag::TEXT, text);
            });
            step.outputs.push(Output::Message {
                session: None,
                connection: Some(connection),
                sequence: None,
                bytes,
            });
        }
        let why = match refusal {
            Refusal::Silent(why) | Refusal::Explained(why) => why,
            Refusal::Advised(why, advice) => format!("{why}; {advice}"),
        };
        self.turn_away(step, connection, format_args!("{} cannot log on: {why}", session.comp_id()));
    }
}

impl Terms {
    fn read(step: &Step, session: &Session, message: &Message) -> Result<Terms, String> {
        let sequence = message.required(tag::MSG_SEQ_NUM).map_err(|violation| violation.text)?;
        if sequence > SEQUENCE_MAX {
            return Err(format!("MsgSeqNum (34) must be at most {SEQUENCE_MAX}"));
        }
        if message.required(tag::ENCRYPT_METHOD).ok() != Some(NO_ENCRYPTION) {
            return Err("EncryptMethod (98) must be 0".into());
        }
        let Ok(heartbeat_interval_s) = message.required(tag::HEART_BT_INT) else {
            return Err("HeartBtInt (108) must be a number of seconds, 0 or more".into());
        };
        let reset_flag = message.flag(tag::RESET_SEQ_NUM_FLAG);
        let next_expected =
            message.optional(tag::NEXT_EXPECTED_MSG_SEQ_NUM).map_err(|violation| violation.text)?;
        let dictionary = session.dictionary(step.services);
        Ok(Terms {
            sequence,
            heartbeat_interval_s,
            reset_flag,
            reset: reset_flag || (session.may_restart && sequence == 1),
            next_expected: next_expected
                .filter(|_| dictionary.has_field(msg_type::LOGON, tag::NEXT_EXPECTED_MSG_SEQ_NUM)),
            username: message.get(tag::USERNAME).map(Text::new),
        })
    }
}

/// Who a first message says that it is from.
fn identify(message: &Message, service: &Service) -> Result<Identity, String> {
    let text = |tag| message.get(tag).filter(|value| !value.is_empty()).map(Text::new);
    if message.msg_type() != msg_type::LOGON {
        return Err(format!("its first message is 35={}, not a Logon", Text::new(message.msg_type())));
    }
    let comp_id = text(tag::SENDER_COMP_ID).ok_or("its Logon has no SenderCompID (49)")?;
    let exchange_comp_id = text(tag::TARGET_COMP_ID).ok_or("its Logon has no TargetCompID (56)")?;
    if comp_id.len().max(exchange_comp_id.len()) > COMP_ID_BYTES_MAX {
        return Err(format!("its Logon has a CompID of more than {COMP_ID_BYTES_MAX} bytes"));
    }
    let begin_string = text(tag::BEGIN_STRING).unwrap_or_default();
    let fixt = begin_string.as_bytes() == Version::FIXT;
    let rules = &service.rules;
    let (version, asked) = if fixt {
        let Some(named) = text(tag::DEFAULT_APPL_VER_ID) else {
            return Err(format!("{comp_id}'s Logon has no DefaultApplVerID (1137), which FIXT.1.1 requires"));
        };
        (carried_version(&named, rules), format!("{begin_string} with DefaultApplVerID {named}"))
    } else {
        (Version::from_begin_string(&begin_string), begin_string.to_string())
    };
    match version.filter(|version| rules.versions.contains(version)) {
        Some(version) => Ok(Identity { port: service.port, comp_id, exchange_comp_id, version, fixt }),
        None if rules.versions.iter().any(|own| own.is_fixt() && own.name() == asked) => Err(format!(
            "{comp_id} sent BeginString {asked}, but that version has FIXT.1.1 there, and DefaultApplVerID (1137)"
        )),
        None => Err(format!("{comp_id} speaks {asked}, but this port speaks {}", rules.version_names())),
    }
}

/// The version of the application messages on a FIXT.1.1 session.
fn carried_version(default_appl_ver_id: &Text, rules: &Rules) -> Option<Version> {
    let own = rules.versions.iter().copied().find(|version| version.is_fixt())?;
    match rules.default_appl_ver_id {
        DefaultApplVerId::Chooses => Version::from_appl_ver_id(default_appl_ver_id),
        DefaultApplVerId::Ignored => Some(own),
    }
}

fn is_authentic(session: &Session, message: &Message, verdict: Verdict) -> bool {
    let username = session.config.username.as_ref().map(String::as_bytes);
    verdict != Verdict::Refused && (username.is_none() || username == message.get(tag::USERNAME))
}

fn check_configuration(step: &Step, session: &Session) -> Result<(), String> {
    let config = &session.config;
    if let Some(version) = config.version.filter(|&version| version != session.version()) {
        return Err(format!("This session speaks {version}, not {}", session.version()));
    }
    if let Some(statements) = &config.dictionary {
        let venue = (Service::on(session.port(), step.services).dictionary)(session.version());
        if let Err(error) = venue.extended(statements) {
            return Err(format!("This session's dictionary does not fit {}: {error}", session.version()));
        }
    }
    match (config.start_time, config.end_time) {
        (Some(start), Some(end)) if !schedule::is_open(start, end, step.now) => {
            Err(format!("Outside session hours, {start} to {end} UTC"))
        }
        _ => Ok(()),
    }
}

fn check_fields(step: &Step, session: &Session, message: &Message) -> Result<(), String> {
    // Where FIXT.1.1 carries an older version, that version's dictionary lacks fields that the Logon must have.
    let is_carried = session.identity.fixt && !session.version().is_fixt();
    let strictness = if is_carried { Strictness::Tolerant } else { session.strictness() };
    session.dictionary(step.services).validate(message, strictness).map_err(|violation| violation.text)
}
