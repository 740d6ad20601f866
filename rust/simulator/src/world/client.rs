//! A FIX client that mostly keeps the rules.

use std::collections::VecDeque;

use xchg_engine::{Delivery, Engine};
use xchg_exchange::ConnectionId;
use xchg_fix::{Dictionary, Fields, Frame, Framer, Message, Precision, SOH, Stamp, ToFix, Version};
use xchg_fix::{envelope, msg_type, tag};
use xchg_session::Service;
use xchg_units::{Map, Text};

use super::composer::{Composer, Draft};
use super::damage::{disorder, garble};
use super::dice::Dice;
use super::values::Values;
use crate::Finding;

const REMEMBERED_MAX: usize = 12;
const MESSAGE_BYTES_MAX: usize = 64 << 20;

pub(super) struct Client {
    pub name: &'static str,
    pub service: &'static Service,
    pub version: Version,
    trades: bool,
    line: Option<Line>,
    next_number: u64,
    /// How many Logons in a row have gone unanswered.
    attempts: usize,
    /// The latest messages of each type, for requests to refer to, each under the OrderID that it has.
    heard: Map<Text, VecDeque<(Text, Vec<u8>)>>,
    last_request: Option<(&'static [u8], Draft)>,
}

struct Line {
    connection: ConnectionId,
    framer: Framer,
    /// The exchange wants to hear when the socket has room.
    is_full: bool,
    duties: VecDeque<Duty>,
}

enum Duty {
    AnswerTest(Vec<u8>),
    FillGap(u64),
    AnswerLogout,
}

/// What a client sends in one turn.
struct Utterance {
    msg_type: &'static [u8],
    /// `None` for the next.
    number: Option<u64>,
    fields: Draft,
}

impl Utterance {
    fn new(msg_type: &'static [u8], fields: impl IntoIterator<Item = (u32, Vec<u8>)>) -> Self {
        Self { msg_type, number: None, fields: fields.into_iter().collect() }
    }
}

fn field(tag: u32, value: impl ToFix) -> (u32, Vec<u8>) {
    let mut bytes = Vec::new();
    value.write(&mut bytes);
    (tag, bytes)
}

impl Client {
    pub fn new(name: &'static str, service: &'static Service, version: Version, trades: bool) -> Self {
        Self {
            name,
            service,
            version,
            trades,
            line: None,
            next_number: 1,
            attempts: 0,
            heard: Map::default(),
            last_request: None,
        }
    }

    pub fn eagerness(&self) -> usize {
        match &self.line {
            Some(line) if line.is_full || !line.duties.is_empty() => 40,
            Some(_) if self.trades => 20,
            Some(_) => 1,
            None => (20 >> self.attempts.min(4)).max(1),
        }
    }

    pub fn is_on(&self, connection: ConnectionId) -> bool {
        self.line.as_ref().is_some_and(|line| line.connection == connection)
    }

    pub fn lose_connection(&mut self) {
        self.line = None;
    }

    pub fn act(
        &mut self,
        engine: &mut Engine,
        composer: &mut Composer,
        values: &mut Values,
    ) -> Result<(), Finding> {
        values.firm = self.name;
        let Some(line) = &mut self.line else { return self.log_on(engine, values) };
        let connection = line.connection;
        if line.is_full && !values.dice.one_in(4) {
            line.is_full = false;
            return Ok(engine.drained(connection, values.now)?);
        }
        let utterance = match (line.duties.pop_front(), values.dice.below(200)) {
            (_, 0) => {
                self.line = None;
                return Ok(engine.disconnect(connection, values.now)?);
            }
            (Some(duty), 10..) => self.fulfil(duty, values),
            (_, 1..10) => self.meddle(values),
            _ => self.request(composer, values),
        };
        self.send(engine, connection, utterance, values)
    }

    fn dictionary(&self) -> &'static Dictionary {
        (self.service.dictionary)(self.version)
    }

    /// It asks the exchange for its number, as a person would after a failed Logon.
    fn log_on(&mut self, engine: &mut Engine, values: &mut Values) -> Result<(), Finding> {
        let (sessions, dice) = (engine.exchange().sessions(), &mut values.dice);
        let session = sessions.find_on(self.service.port, self.name.as_bytes());
        let expected = session.map_or(1, |id| sessions[id].next_inbound());
        self.next_number = expected.saturating_add_signed(dice.pick(&[-1, 2, 0, 0, 0, 0, 0, 0, 0, 0]));
        let interval_s: u32 = dice.pick(&[30, 60, 60, 60, 60, 0, 0, 2, u32::MAX]);
        let mut fields = vec![field(tag::ENCRYPT_METHOD, "0"), field(tag::HEART_BT_INT, interval_s)];
        if dice.one_in(6) || expected > u64::from(u32::MAX) {
            self.next_number = 1;
            fields.push(field(tag::RESET_SEQ_NUM_FLAG, true));
        }
        if dice.one_in(8) {
            fields.push(field(tag::NEXT_EXPECTED_MSG_SEQ_NUM, dice.below(100)));
        }
        if self.version >= Version::Fix43 {
            fields.extend([field(tag::USERNAME, &*values.named("trader")), field(tag::PASSWORD, "secret")]);
        }
        if self.version.is_fixt() {
            fields.push(field(tag::DEFAULT_APPL_VER_ID, self.version.appl_ver_id()));
        }
        self.attempts += 1;
        let connection = engine.connect(self.service.port, values.now)?;
        let framer = Framer::new(MESSAGE_BYTES_MAX);
        self.line = Some(Line { connection, framer, is_full: false, duties: VecDeque::new() });
        self.send(engine, connection, Utterance::new(msg_type::LOGON, fields), values)
    }

    fn fulfil(&mut self, duty: Duty, values: &mut Values) -> Utterance {
        match duty {
            Duty::AnswerTest(id) => Utterance::new(msg_type::HEARTBEAT, [(tag::TEST_REQ_ID, id)]),
            Duty::AnswerLogout => Utterance::new(msg_type::LOGOUT, []),
            Duty::FillGap(from) => {
                // Filling less than all lets the messages that waited behind the gap through.
                let to = if values.dice.one_in(2) { self.next_number } else { from.saturating_add(1) };
                if let Some(line) = self.line.as_mut().filter(|_| to < self.next_number) {
                    line.duties.push_back(Duty::FillGap(to));
                }
                let fill = [field(tag::GAP_FILL_FLAG, true), field(tag::NEW_SEQ_NO, to)];
                let fields = possible_duplicate(values).into_iter().chain(fill);
                Utterance { number: Some(from), ..Utterance::new(msg_type::SEQUENCE_RESET, fields) }
            }
        }
    }

    /// Session messages that nothing called for, and requests sent again.
    fn meddle(&mut self, values: &mut Values) -> Utterance {
        let number = |values: &mut Values| match values.is_extreme() {
            true => values.dice.pick(&[0, u64::MAX, i64::MAX as u64, 999_999]),
            false => values.dice.below(200) as u64,
        };
        match (values.dice.below(12), self.last_request.clone()) {
            (0, _) => Utterance::new(msg_type::LOGOUT, []),
            (1, _) => Utterance::new(msg_type::TEST_REQUEST, [field(tag::TEST_REQ_ID, "ping")]),
            (2, _) => Utterance::new(msg_type::REJECT, [field(tag::REF_SEQ_NUM, number(values))]),
            (3, _) => {
                self.next_number = self.next_number.saturating_add(number(values));
                let fields = [field(tag::NEW_SEQ_NO, self.next_number)];
                Utterance { number: Some(number(values)), ..Utterance::new(msg_type::SEQUENCE_RESET, fields) }
            }
            (4, _) => {
                self.next_number = self.next_number.saturating_add(2);
                Utterance::new(msg_type::HEARTBEAT, [])
            }
            (5, Some((msg_type, body))) => {
                Utterance::new(msg_type, [field(tag::POSS_RESEND, true)].into_iter().chain(body))
            }
            (6, Some((msg_type, body))) => Utterance {
                number: Some(self.next_number.saturating_sub(1)),
                ..Utterance::new(msg_type, possible_duplicate(values).into_iter().chain(body))
            },
            (7, Some((msg_type, body))) => {
                let route = field(tag::ON_BEHALF_OF_COMP_ID, &*values.named("any_firm"));
                Utterance::new(msg_type, [route].into_iter().chain(body))
            }
            _ => {
                let (from, to) = (number(values), number(values) * u64::from(values.dice.one_in(3)));
                Utterance::new(
                    msg_type::RESEND_REQUEST,
                    [field(tag::BEGIN_SEQ_NO, from), field(tag::END_SEQ_NO, to)],
                )
            }
        }
    }

    fn request(&mut self, composer: &mut Composer, values: &mut Values) -> Utterance {
        let dictionary = self.dictionary();
        let msg_type = composer.msg_type(dictionary, &mut values.dice);
        let body = composer.compose(dictionary, msg_type, values, |about, dice| {
            dice.choose(self.heard.get(about.as_bytes())?.iter()).map(|(_, bytes)| bytes.as_slice())
        });
        self.last_request = Some((msg_type.as_bytes(), body.clone()));
        let routes =
            values.dice.one_in(40).then(|| field(tag::ON_BEHALF_OF_COMP_ID, &*values.named("any_firm")));
        Utterance::new(msg_type.as_bytes(), routes.into_iter().chain(body))
    }

    fn send(
        &mut self,
        engine: &mut Engine,
        connection: ConnectionId,
        utterance: Utterance,
        values: &mut Values,
    ) -> Result<(), Finding> {
        let mut draft = vec![
            field(tag::MSG_TYPE, utterance.msg_type),
            field(tag::SENDER_COMP_ID, self.name),
            field(tag::TARGET_COMP_ID, "XCHG"),
            field(tag::MSG_SEQ_NUM, utterance.number.unwrap_or(self.next_number)),
            field(tag::SENDING_TIME, Stamp(values.now, Precision::Seconds)),
        ];
        self.next_number = self.next_number.saturating_add(utterance.number.is_none().into());
        draft.extend(utterance.fields);
        let (dice, mut bytes) = (&mut values.dice, Vec::new());
        // A Logon that is spoilt in its CompIDs would start a session that nobody comes back to.
        if dice.one_in(50) && utterance.msg_type != msg_type::LOGON {
            disorder(&mut draft, dice);
        }
        envelope(&mut bytes, self.version.begin_string(), |writer| {
            for (tag, value) in &draft {
                writer.raw(tag.to_string().as_bytes()).raw(b"=").raw(value).raw(&[SOH]);
            }
        });
        if dice.one_in(150) {
            garble(&mut bytes, dice);
        }
        let (first, rest) = bytes.split_at(dice.below(bytes.len()));
        engine.receive(connection, first, values.now)?;
        Ok(engine.receive(connection, rest, values.now)?)
    }

    pub fn hear(&mut self, delivery: Delivery, dice: &mut Dice) {
        let Some(mut line) = self.line.take() else { return };
        line.is_full |= delivery.more;
        line.framer.push(delivery.bytes);
        while let Some(frame) = line.framer.next_frame() {
            let Frame::Message(bytes) = frame else { continue };
            let Ok(message) = self.dictionary().parse(bytes) else { continue };
            line.duties.extend(match message.msg_type() {
                msg_type::TEST_REQUEST => message.get(tag::TEST_REQ_ID).map(|id| Duty::AnswerTest(id.into())),
                msg_type::RESEND_REQUEST => message.required(tag::BEGIN_SEQ_NO).ok().map(Duty::FillGap),
                msg_type::LOGOUT => Some(Duty::AnswerLogout),
                _ => None,
            });
            if message.msg_type() == msg_type::LOGON {
                self.attempts = 0;
            }
            if !message.flag(tag::POSS_DUP_FLAG) {
                self.remember(&message, dice);
            }
        }
        self.line = Some(line).filter(|_| !delivery.close);
    }

    /// A report replaces the last of its order, and one of a closed order is seldom kept.
    fn remember(&mut self, message: &Message, dice: &mut Dice) {
        let recent = self.heard.entry(Text::new(message.msg_type())).or_default();
        let order_id = Text::new(message.get(tag::ORDER_ID).unwrap_or_default());
        recent.retain(|(known, _)| known.is_empty() || *known != order_id);
        if message.get(tag::LEAVES_QTY) != Some(b"0") || dice.one_in(12) {
            recent.push_front((order_id, message.bytes().to_vec()));
            recent.truncate(REMEMBERED_MAX);
        }
    }
}

fn possible_duplicate(values: &Values) -> [(u32, Vec<u8>); 2] {
    [field(tag::POSS_DUP_FLAG, true), field(tag::ORIG_SENDING_TIME, Stamp(values.now, Precision::Seconds))]
}
