use proptest::prelude::*;
use xchg_fix::{
    Fields, FromFix, Garbled, Message, Precision, RejectReason, Stamp, Version, Writer, envelope, tag, values,
};
use xchg_units::{Decimal, Timestamp};

use crate::{sealed, seeded, soh};

values! { enum PartyRole { ExecutingFirm = b"1", EnteringTrader = b"36" } }

fn written(write: impl FnOnce(&mut Writer)) -> Vec<u8> {
    let mut out = Vec::new();
    write(&mut Writer::new(&mut out));
    out
}

#[test]
fn values_are_read_by_type_with_or_without_padding() {
    let bytes = soh("34=00023|44=00023.2300|12=-723|43=Y|452=036|20084=far|");
    let message = Message::parse_fields(&bytes).unwrap();
    assert_eq!(message.required(tag::MSG_SEQ_NUM), Ok(23u64));
    assert_eq!(message.required(tag::PRICE), Ok(Decimal::new(2323, 2)));
    assert_eq!(message.required(tag::COMMISSION), Ok(-723i64));
    assert_eq!(message.required(tag::PARTY_ROLE), Ok(PartyRole::EnteringTrader));
    assert_eq!(message.required(20084), Ok("far"));
    assert_eq!(message.optional::<bool>(tag::POSS_RESEND), Ok(None));
    assert!(message.flag(tag::POSS_DUP_FLAG));
}

#[test]
fn a_value_that_cannot_be_read_is_named() {
    let bytes = soh("44=1e3|452=2|");
    let message = Message::parse_fields(&bytes).unwrap();
    let price = message.required::<Decimal>(tag::PRICE).unwrap_err();
    assert_eq!((price.reason, price.tag), (RejectReason::IncorrectDataFormat, Some(44)));
    assert!(price.text.contains("Price (44) is '1e3'"), "{price}");
    assert_eq!(
        message.required::<PartyRole>(tag::PARTY_ROLE).unwrap_err().reason,
        RejectReason::ValueIncorrect
    );
    assert_eq!(message.required::<&str>(tag::SYMBOL).unwrap_err().text, "Required tag missing: Symbol (55)");
}

#[test]
fn nested_groups_are_read_entry_by_entry() {
    let bytes = soh("453=2|448=A|802=2|523=x|523=y|448=B|452=1|55=ACME|");
    let message = Message::parse_fields(&bytes).unwrap();
    let parties: Vec<_> = message.group(tag::NO_PARTY_IDS).collect();
    let roles: Vec<_> = parties.iter().map(|party| party.optional(tag::PARTY_ROLE).unwrap()).collect();
    assert_eq!(roles, [None, Some(PartyRole::ExecutingFirm)]);
    let subs =
        |party: usize| parties[party].group(tag::NO_PARTY_SUB_IDS).flat_map(|sub| sub.get(tag::PARTY_SUB_ID));
    assert_eq!(subs(0).collect::<Vec<_>>(), [b"x", b"y"]);
    assert_eq!(subs(1).count(), 0);
}

#[test]
fn a_message_with_a_broken_field_or_no_msg_type_is_garbled() {
    for (fields, cause) in [
        ("35=0|4x9=TW|", Garbled::Field),
        ("35=0|=x|", Garbled::Field),
        ("35=0|58|", Garbled::Field),
        ("34=2|35=0|", Garbled::NoMsgType),
    ] {
        assert_eq!(Message::parse(&sealed("FIX.4.4", fields)).unwrap_err(), cause, "{fields}");
    }
}

#[test]
fn text_cannot_add_a_field_and_an_empty_value_writes_none() {
    let bytes = written(|writer| {
        writer
            .field(tag::TEXT, "a\x0144=1")
            .field(tag::ACCOUNT, "")
            .field(tag::SYMBOL, format_args!("{}", '\x01'));
    });
    assert_eq!(bytes, soh("58=a 44=1|55= |"));
}

#[test]
fn timestamps_run_from_seconds_to_nanoseconds() {
    let time = Timestamp::from_nanos(1_000_000_000_123_456_789);
    for (precision, text, nanos) in [
        (Precision::Seconds, "20010909-01:46:40", 0),
        (Precision::Millis, "20010909-01:46:40.123", 123_000_000),
        (Precision::Micros, "20010909-01:46:40.123456", 123_456_000),
        (Precision::Nanos, "20010909-01:46:40.123456789", 123_456_789),
    ] {
        let bytes = written(|writer| _ = writer.field(tag::SENDING_TIME, Stamp(time, precision)));
        assert_eq!(bytes, soh(&format!("52={text}|")));
        assert_eq!(Timestamp::from_fix(text.as_bytes()).unwrap().as_nanos(), 10i64.pow(18) + nanos);
    }
    assert_eq!(Timestamp::from_fix(b"99991231-23:59:59"), Some(Timestamp::MAX));
}

#[test]
fn a_timestamp_has_digits_and_separators_just_where_the_standard_puts_them() {
    let sound = *b"20010101-00:00:00.000";
    for (place, byte) in (0..sound.len()).flat_map(|place| (0..=u8::MAX).map(move |byte| (place, byte))) {
        let mut text = sound;
        text[place] = byte;
        let admitted: &[u8] = match place {
            8 | 11 | 14 | 17 => &sound[place..=place],
            4 => b"01",
            5 | 7 => b"123456789",
            6 => b"0123",
            9 => b"012",
            12 | 15 => b"012345",
            _ => b"0123456789",
        };
        assert_eq!(Timestamp::from_fix(&text).is_some(), admitted.contains(&byte), "{}", text.escape_ascii());
    }
}

#[test]
fn versions_are_read_as_people_spell_them() {
    for (text, version) in
        [("fix44", Version::Fix44), ("FIX.5.0SP1", Version::Fix50Sp1), ("5.0 sp2", Version::Fix50Sp2)]
    {
        assert_eq!(text.parse(), Ok(version));
    }
    assert!("FIX.4.5".parse::<Version>().is_err());
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn parsing_undoes_writing(
        fields in prop::collection::vec((5000..6000u32, prop::collection::vec(2..=255u8, 1..12)), 0..300),
        data in prop::collection::vec(prop_oneof![Just(1u8), Just(b'='), any::<u8>()], 1..40),
    ) {
        let mut bytes = Vec::new();
        envelope(&mut bytes, b"FIX.4.4", |writer| {
            writer.field(tag::MSG_TYPE, "B").data(tag::RAW_DATA_LENGTH, tag::RAW_DATA, &data);
            fields.iter().for_each(|(tag, value)| _ = writer.field(*tag, value));
        });
        let message = Message::parse(&bytes).unwrap();
        let read: Vec<_> = message.iter().map(|field| (field.tag, field.value.to_vec())).collect();
        prop_assert_eq!(&read[5..read.len() - 1], &fields);
        prop_assert_eq!(message.get(tag::RAW_DATA), Some(&*data));
        for (tag, _) in &fields {
            prop_assert_eq!(message.get(*tag), fields.iter().find(|first| first.0 == *tag).map(|first| &*first.1));
        }
    }

    #[test]
    fn the_envelope_holds_at_every_length(length in 1..1200usize) {
        let (text, mut bytes) = ("x".repeat(length), Vec::new());
        envelope(&mut bytes, b"FIX.4.2", |writer| _ = writer.field(tag::MSG_TYPE, "B").field(tag::TEXT, &text));
        prop_assert_eq!(bytes, sealed("FIX.4.2", &format!("35=B|58={text}|")));
    }
}
