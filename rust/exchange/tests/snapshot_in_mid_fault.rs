//! An exchange that is saved and loaded between every two events says what one that is left alone says, with gaps
//! open, resends under way, and requests and replies held by rules.

use std::borrow::Cow;
use std::collections::BTreeMap;

use xchg_exchange::{
    Archive, Config, ConnectionId, Event, Exchange, Output, Outputs, Port, SessionId, Verdict,
};
use xchg_fix::envelope;
use xchg_units::{Duration, Timestamp};

const CONNECTION: ConnectionId = ConnectionId(1);

const RULES: &[&[(&str, &str)]] = &[
    &[("action", "hold"), ("match", "11=held"), ("duration", "3s")],
    &[("action", "fill"), ("match", "11=filled|38>10"), ("parts", "10@9,50%+2s,rest+4s")],
    &[("action", "delay"), ("match", "11=late"), ("on", "in"), ("duration", "2s")],
    &[("action", "delay"), ("match", "11=late"), ("duration", "2s")],
    &[("action", "duplicate"), ("chance", "0.5")],
    &[("action", "disconnect"), ("match", "11=last")],
];

/// Each is a MsgType, a MsgSeqNum and a body. They come a second apart.
const MESSAGES: &[(&str, u64, &str)] = &[
    ("A", 1, "98=0|108=4|"),
    ("D", 3, "11=held|"),
    ("D", 2, "11=filled|"),
    ("D", 4, "11=late|"),
    ("2", 5, "7=1|16=0|"),
    ("1", 6, "112=ping|"),
    ("0", 7, ""),
    ("0", 8, ""),
    ("0", 9, ""),
    ("0", 10, ""),
    ("D", 11, "11=last|"),
];

#[derive(Default)]
struct Sent(BTreeMap<u64, Vec<u8>>);

impl Archive for Sent {
    fn scan(&mut self, _: SessionId, from: u64, to: u64, each: &mut dyn FnMut(u64, &[u8])) {
        self.0.range(from..=to).for_each(|(&sequence, message)| each(sequence, message));
    }
}

fn frame(&(msg_type, sequence, body): &(&str, u64, &str)) -> Vec<u8> {
    let order = if msg_type == "D" { "55=ACME|54=1|38=100|40=2|44=10|60=19700101-00:00:00|" } else { "" };
    let fields = format!("35={msg_type}|49=BUYER|56=XCHG|34={sequence}|52=19700101-00:00:00|{body}{order}");
    let mut frame = Vec::new();
    envelope(&mut frame, b"FIX.4.4", |writer| _ = writer.raw(fields.replace('|', "\x01").as_bytes()));
    frame
}

fn conversation(between_events: impl Fn(Exchange) -> Exchange) -> Vec<String> {
    let rules: Vec<BTreeMap<_, _>> = RULES.iter().map(|rule| rule.iter().copied().collect()).collect();
    let fault = serde_json::from_value(serde_json::to_value(&rules).unwrap()).unwrap();
    let mut config = Config { fault, ..Config::default() };
    config.limits.sessions.resend_batch_max = 3;

    let frames: Vec<_> = MESSAGES.iter().map(frame).collect();
    let mut events = vec![(0, Event::Connected { connection: CONNECTION, port: Port::Main })];
    for (second, bytes) in (0..).zip(&frames) {
        events.push((second, Event::Timer));
        events.push((second, Event::Drained { connection: CONNECTION }));
        events.push((second, Event::Inbound { connection: CONNECTION, bytes, password: Verdict::Unchecked }));
    }

    let mut exchange = Exchange::new(&config, Timestamp::default(), true).unwrap();
    let (mut sent, mut said) = (Sent::default(), Vec::new());
    for (second, event) in events {
        let mut outputs = Outputs::default();
        exchange
            .step(Timestamp::default() + Duration::from_secs(second), &event, &mut sent, &mut outputs)
            .unwrap();
        for output in outputs.list() {
            let mut text = Cow::default();
            if let Output::Message { sequence, bytes, .. } = output {
                sent.0.extend(sequence.map(|sequence| (sequence, outputs.bytes(bytes).to_vec())));
                text = String::from_utf8_lossy(outputs.bytes(bytes));
            }
            said.push(format!("{second} {output:?} {text}"));
        }
        exchange = between_events(exchange);
    }
    said
}

#[test]
fn a_snapshot_holds_all_that_sessions_and_faults_have_under_way() {
    let left_alone = conversation(|exchange| exchange);
    let reloaded =
        conversation(|exchange| postcard::from_bytes(&postcard::to_allocvec(&exchange).unwrap()).unwrap());

    assert_eq!(reloaded, left_alone);
    for sign in ["\x0135=2\x01", "\x0139=A\x01", "\x0139=2\x01", "\x0143=Y\x01", "11=late", "More", "Close"] {
        assert!(left_alone.iter().any(|line| line.contains(sign)), "{sign:?} is not in {left_alone:#?}");
    }
}
