//! Reading an order and writing a report.

use std::hint::black_box;

use fixlite::{FixBuilder, FixDeserialize};
use xchg_fix::{Dictionary, Fields, Frame, Framer, Message, Strictness, Version, envelope, msg_type, tag};
use xchg_units::{Decimal, Timestamp};

const MESSAGES: usize = 1_000_000;
const PRICE: &str = "99.25";
const NOW_NS: i64 = 1_772_443_800_123_000_000;

fn repeat(name: &str, mut once: impl FnMut()) {
    once();
    crate::time(name, MESSAGES, || (0..MESSAGES).for_each(|_| once()));
}

/// fixlite reads into a structure, and passes over the fields that it lacks.
#[derive(FixDeserialize)]
struct Priced<'a> {
    #[fix(tag = 44)]
    price: &'a str,
}

/// Each checks BodyLength and CheckSum, finds every field, and looks up the price. Only xchg has a dictionary.
pub fn parse(order: &[u8]) {
    let (dictionary, mut framer) = (Dictionary::standard(Version::Fix44), Framer::new(order.len()));
    for (name, validates) in [("xchg", true), ("xchg with no dictionary", false)] {
        repeat(name, || {
            framer.push(black_box(order));
            let Some(Frame::Message(frame)) = framer.next_frame() else { panic!("the order is garbled") };
            let mut message = Message::default();
            dictionary.parse_into(frame, &mut message).unwrap();
            if validates {
                dictionary.validate(&message, Strictness::Tolerant).unwrap();
            }
            assert_eq!(message.get(tag::PRICE), Some(PRICE.as_bytes()));
        });
    }
    let mut decoder = fix_codec_rs::decoder::Decoder::new();
    repeat("fix-codec-rs", || {
        let message = decoder.decode(black_box(order)).unwrap();
        message.validate_body_length().unwrap();
        message.validate_checksum().unwrap();
        assert_eq!(message.find(tag::PRICE).unwrap().value, PRICE.as_bytes());
    });
    repeat("fixlite", || assert_eq!(fixlite::decode::<Priced>(black_box(order)).unwrap().price, PRICE));
}

/// Each starts from numbers, times and texts, and must arrive at `report`. fix-codec-rs only writes what it has read.
pub fn encode(report: &[u8]) {
    let (mut out, values) = (Vec::new(), (Timestamp::from_nanos(NOW_NS), PRICE.parse::<Decimal>().unwrap()));
    repeat("xchg", || {
        let ((now, price), number, quantity, filled) = black_box((values, 123_456_u64, 100_u64, 0_u64));
        let (cl_ord_id, symbol) = black_box(("order-123456", "ACME"));
        out.clear();
        envelope(&mut out, b"FIX.4.4", |writer| {
            writer
                .field(tag::MSG_TYPE, msg_type::EXECUTION_REPORT)
                .field(tag::MSG_SEQ_NUM, number)
                .field(tag::SENDER_COMP_ID, "XCHG")
                .field(tag::TARGET_COMP_ID, "LOAD")
                .field(tag::SENDING_TIME, now)
                .field(tag::ORDER_ID, number)
                .field(tag::CL_ORD_ID, cl_ord_id)
                .field(tag::EXEC_ID, number)
                .field(tag::EXEC_TYPE, b"0")
                .field(tag::ORD_STATUS, b"0")
                .field(tag::SYMBOL, symbol)
                .field(tag::SIDE, b"1")
                .field(tag::ORDER_QTY, quantity)
                .field(tag::PRICE, price)
                .field(tag::LEAVES_QTY, quantity)
                .field(tag::CUM_QTY, filled)
                .field(tag::AVG_PX, filled)
                .field(tag::TRANSACT_TIME, now);
        });
        assert_eq!(out, report);
    });
    encode_with_fixlite(report);
}

fn encode_with_fixlite(report: &[u8]) {
    let mut builder = FixBuilder::new("FIX.4.4", "XCHG", "LOAD");
    let values =
        (chrono::DateTime::from_timestamp_nanos(NOW_NS), PRICE.parse::<fixlite::fix::Price>().unwrap());
    repeat("fixlite", || {
        let ((now, price), number, quantity, filled) = black_box((values, 123_456_u64, 100_u64, 0_u64));
        let (cl_ord_id, symbol) = black_box(("order-123456", "ACME"));
        let out = builder
            .begin_with(&number, &now, &fixlite::enums::MsgType::ExecutionReport)
            .field(tag::ORDER_ID, number)
            .str(tag::CL_ORD_ID, cl_ord_id)
            .field(tag::EXEC_ID, number)
            .str(tag::EXEC_TYPE, "0")
            .str(tag::ORD_STATUS, "0")
            .str(tag::SYMBOL, symbol)
            .str(tag::SIDE, "1")
            .field(tag::ORDER_QTY, quantity)
            .field(tag::PRICE, price)
            .field(tag::LEAVES_QTY, quantity)
            .field(tag::CUM_QTY, filled)
            .field(tag::AVG_PX, filled)
            .field(tag::TRANSACT_TIME, now)
            .finish();
        assert_eq!(out, report);
    });
}
