use proptest::prelude::*;
use xchg_fix::RejectReason::{self, *};
use xchg_fix::Strictness::{self, Strict, Tolerant};
use xchg_fix::{Dictionary, Message, Version, msg_type, tag};

use crate::{sealed, seeded, soh, with_header};

const ORDER: &str = "11=a|21=1|55=ACME|54=1|60=20260507-21:35:21|40=1|";

fn fault(
    dictionary: &Dictionary,
    bytes: &[u8],
    strictness: Strictness,
) -> Option<(RejectReason, Option<i64>)> {
    let violation = dictionary.validate(&dictionary.parse(bytes).unwrap(), strictness).err()?;
    Some((violation.reason, violation.tag))
}

fn order_fault(extra: &str, strictness: Strictness) -> Option<(RejectReason, Option<i64>)> {
    fault(
        Dictionary::standard(Version::Fix44),
        &with_header("FIX.4.4", "D", &format!("{ORDER}{extra}")),
        strictness,
    )
}

#[test]
fn a_plain_order_is_sound_in_every_version() {
    for version in Version::ALL {
        let time = if version < Version::Fix42 { "" } else { "60=20260507-21:35:21|" };
        let body = format!("11=order|21=1|55=ACME|54=1|38=100|40=2|44=10.5|18=1 G|{time}");
        let bytes = with_header(std::str::from_utf8(version.begin_string()).unwrap(), "D", &body);
        assert_eq!(fault(Dictionary::standard(version), &bytes, Strict), None, "{version}");
    }
}

#[test]
fn what_the_standard_allows_is_accepted() {
    for extra in [
        "453=0|",
        "453=02|448=A|447=D|452=01|802=1|523=x|803=1|448=B|58=after|",
        "38=002000.00|44=-.5|99=5.|",
        "200=202612w2|",
        "126=19981231-23:59:60|",
        "93=3|89=a|b|",
    ] {
        assert_eq!(order_fault(extra, Strict), None, "{extra}");
    }
}

#[test]
fn faults_that_every_session_rejects() {
    for (extra, reason, tag) in [
        ("0=x|", InvalidTagNumber, 0),
        ("-1=x|", InvalidTagNumber, -1),
        ("058=x|", InvalidTagNumber, 58),
        ("58=|", TagWithoutValue, 58),
        ("9001=|", TagWithoutValue, 9001),
        ("59=Z|", ValueIncorrect, 59),
        ("18=1 ~|", ValueIncorrect, 18),
        ("38=+200|", IncorrectDataFormat, 38),
        ("126=20260507|", IncorrectDataFormat, 126),
        ("54=2|", TagAppearsMoreThanOnce, 54),
        ("43=N|", TagOutOfOrder, 43),
        ("93=1|89=x|58=late|", TagOutOfOrder, 58),
        ("453=2|448=A|", IncorrectNumInGroup, 453),
        ("453=1|448=A|448=B|", IncorrectNumInGroup, 453),
        ("453=0|448=A|", IncorrectNumInGroup, 453),
        ("453=1|448=A|802=2|523=x|", IncorrectNumInGroup, 802),
        ("453=1|447=D|448=A|", GroupFieldsOutOfOrder, 447),
        ("453=2|448=A|447=D|447=D|", GroupFieldsOutOfOrder, 447),
        ("355=abc|", RequiredTagMissing, 354),
        ("354=3|58=x|355=abc|", TagOutOfOrder, 354),
        ("354=2|355=abc|", ValueIncorrect, 354),
        ("354=10|355=abc|", ValueIncorrect, 354),
        ("354=99999999999999999999|355=abc|", ValueIncorrect, 354),
    ] {
        for strictness in [Tolerant, Strict] {
            assert_eq!(order_fault(extra, strictness), Some((reason, Some(tag))), "{extra}");
        }
    }
}

#[test]
fn faults_that_only_a_strict_session_rejects() {
    for (extra, reason, tag) in [
        ("9001=x|", InvalidTagNumber, 9001),
        ("453=2|448=A|9001=x|448=B|", InvalidTagNumber, 9001),
        ("150=0|", TagNotDefinedForMessageType, 150),
        ("448=A|", TagNotDefinedForMessageType, 448),
        ("453=1|448=A|452=1|447=D|", GroupFieldsOutOfOrder, 447),
        ("15=USDT|", IncorrectDataFormat, 15),
        ("126=20260507-21:35:21.5|", IncorrectDataFormat, 126),
        ("354=3|355=abc|", RequiredTagMissing, 347),
    ] {
        assert_eq!(order_fault(extra, Tolerant), None, "{extra}");
        assert_eq!(order_fault(extra, Strict), Some((reason, Some(tag))), "{extra}");
    }
}

#[test]
fn not_even_a_tolerant_session_passes_over_a_field_that_has_strayed_from_its_group() {
    assert_eq!(order_fault("453=1|448=A|1=ACC|452=1|", Tolerant), Some((GroupFieldsOutOfOrder, Some(452))));
    assert_eq!(order_fault("453=1|448=A|523=x|", Tolerant), Some((GroupFieldsOutOfOrder, Some(523))));
}

#[test]
fn required_fields_are_sought_in_the_header_the_body_and_each_entry() {
    let fix44 = Dictionary::standard(Version::Fix44);
    for (bytes, tag) in [
        (sealed("FIX.4.4", "35=0|34=2|49=A|52=20260507-21:35:21|"), 56),
        (with_header("FIX.4.4", "1", ""), 112),
        (with_header("FIX.4.4", "E", "66=L|394=3|68=2|73=2|11=a|67=1|55=X|54=1|11=b|55=X|54=1|"), 67),
    ] {
        assert_eq!(fault(fix44, &bytes, Tolerant), Some((RequiredTagMissing, Some(tag))));
    }
    assert_eq!(fault(fix44, &with_header("FIX.4.4", "*", ""), Tolerant), Some((InvalidMsgType, None)));
}

#[test]
fn each_data_type_keeps_its_lexical_rules() {
    for (data_type, sound, unsound) in [
        ("int", "0,-723,00023", "+1,1.0,-, 1,1 000"),
        ("Length", "1,007", "-1,1.5"),
        ("TagNum", "55", "055,0,-1"),
        ("DayOfMonth", "1,31", "0,32"),
        ("float", "23,23.,.5,-0.5,123456789012345678901234.5", "1e3,+1,.,-,1.2.3,NaN"),
        ("char", "m,?", "mm"),
        ("Boolean", "Y,N", "y,1,YES"),
        ("MultipleCharValue", "2,2 9 C", "29,2  9,2 "),
        ("MultipleValueString", "AB C", " AB"),
        ("Country", "SE", "SWE,46"),
        ("Currency", "SEK,GBp", "SE,752"),
        ("MonthYear", "202612,20261218,202612w5", "202613,202600,2026,202612w6,20260230"),
        (
            "UTCTimestamp",
            "20240229-00:00:00,00000101-00:00:00.000",
            "20230229-00:00:00,20240101-24:00:00,20240101 00:00:00,20240101-00:00:00.",
        ),
        ("UTCTimeOnly", "23:59:60,01:02:03.123456789012", "1:02:03,12:00,12:60:00,12:00:60"),
        ("LocalMktDate", "20261231", "2026-12-31,20261301,20261200"),
        ("TZTimeOnly", "07:39Z,02:39-05,13:09:10+05:30", "7:39,07:39+5,07:39Zx"),
        ("TZTimestamp", "20060901-07:39Z,20060901-13:09:00.123+05:30", "20060901,20060931-07:39Z"),
    ] {
        let statements = format!("field 9000 Probe {data_type}\nextend message 0 Probe");
        let dictionary = Dictionary::standard(Version::Fix40).amended(&statements).unwrap();
        let fault =
            |value| fault(&dictionary, &with_header("FIX.4.0", "0", &format!("9000={value}|")), Strict);
        for value in sound.split(',') {
            assert_eq!(fault(value), None, "{data_type} {value}");
        }
        for value in unsound.split(',') {
            assert_eq!(fault(value), Some((IncorrectDataFormat, Some(9000))), "{data_type} {value}");
        }
    }
}

#[test]
fn a_venue_can_ask_what_a_version_has() {
    let [fix42, fix44] = [Version::Fix42, Version::Fix44].map(Dictionary::standard);
    assert!(fix42.has_field(msg_type::EXECUTION_REPORT, tag::EXEC_TRANS_TYPE));
    assert!(!fix44.has_field(msg_type::EXECUTION_REPORT, tag::EXEC_TRANS_TYPE));
    assert!(fix44.has_field(msg_type::EXECUTION_REPORT, tag::PARTY_ID));
    assert!(fix44.has_value(tag::EXEC_TYPE, b"F") && !fix42.has_value(tag::EXEC_TYPE, b"F"));
    assert_eq!(
        (TagOutOfOrder.code_in(Version::Fix42), TagOutOfOrder.code_in(Version::Fix43)),
        (None, Some(14))
    );
}

#[test]
fn a_group_is_found_whole() {
    let parties = "453=2|448=A|9001=x|802=1|523=y|448=B|";
    let bytes = with_header("FIX.4.4", "D", &format!("{parties}9002=z|{ORDER}"));
    let (fix44, message) = (Dictionary::standard(Version::Fix44), Message::parse(&bytes).unwrap());
    assert_eq!(fix44.group_bytes(&message, tag::NO_PARTY_IDS).as_deref(), Some(&*soh(parties)));
    let depths: Vec<_> = fix44.outline(&message)[7..15].iter().map(|placed| placed.depth).collect();
    assert_eq!(depths, [0, 1, 1, 1, 2, 1, 0, 0]);
}

#[test]
fn a_group_is_repeated_in_the_order_of_its_dictionary() {
    let sent = "453=2|448=A|802=1|523=y|803=1|452=1|9001=x|447=C|448=B|452=3|447=D|";
    let due = "453=2|448=A|447=C|452=1|9001=x|802=1|523=y|803=1|448=B|447=D|452=3|";
    let bytes = with_header("FIX.4.4", "D", &format!("{sent}523=stray|{ORDER}"));
    let (fix44, message) = (Dictionary::standard(Version::Fix44), Message::parse(&bytes).unwrap());
    assert_eq!(fix44.group_bytes(&message, tag::NO_PARTY_IDS).as_deref(), Some(&*soh(due)));
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn what_a_strict_session_takes_a_tolerant_one_takes_and_nothing_panics(
        extra in "((453|448|447|452|802|523|354|355|93|89|10|58|9001|0|-)=(|0|1|2|8|D|é|\\|)\\|){0,6}"
    ) {
        let (fix44, bytes) = (Dictionary::standard(Version::Fix44), with_header("FIX.4.4", "D", &format!("{ORDER}{extra}")));
        if let Ok(message) = fix44.parse(&bytes) {
            prop_assert!(fix44.validate(&message, Strict).is_err() || fix44.validate(&message, Tolerant).is_ok());
            let pieces: Vec<_> = fix44.outline(&message).iter().map(|placed| placed.field.bytes).collect();
            prop_assert_eq!(&pieces.concat(), &bytes);
        }
    }
}
