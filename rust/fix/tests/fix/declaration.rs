use xchg_fix::RejectReason::{self, *};
use xchg_fix::{Dictionary, Fields, Strictness, msg_type, tag};

use crate::with_header;

const ORDER: &str = "11=a|55=ACME|54=1|38=1|40=X|60=20260507-21:35:21|";

/// The example in the manual.
fn venue() -> Dictionary {
    let manual = include_str!("../../../../docs/dictionaries.md");
    Dictionary::declare(manual.split("```dict\n").nth(1).unwrap().split("```").next().unwrap()).unwrap()
}

fn fault(dictionary: &Dictionary, msg_type: &str, body: &str) -> Option<(RejectReason, i64)> {
    let bytes = with_header("FIXT.1.1", msg_type, body);
    let violation = dictionary.validate(&dictionary.parse(&bytes).unwrap(), Strictness::Strict).err()?;
    Some((violation.reason, violation.tag.unwrap_or_default()))
}

#[test]
fn a_declaration_restricts_and_widens_the_standard() {
    let venue = venue();
    let order = |from: &str, to: &str| fault(&venue, "D", &ORDER.replace(from, to));
    assert_eq!(order("38=1|", "38=1|20001=2|453=1|448=A|452=4000|"), None);
    assert_eq!(order("38=1|", "38=1|20001=3|"), Some((ValueIncorrect, 20001)));
    assert_eq!(order("38=1|", &format!("38=1|58={}|", "x".repeat(31))), Some((ValueIncorrect, 58)));
    assert_eq!(order("54=1", "54=3"), Some((ValueIncorrect, 54)));
    assert_eq!(order("11=a", "11=123456789012345678901"), Some((ValueIncorrect, 11)));
    assert_eq!(order("38=1|", "38=1|453=1|448=A|"), Some((RequiredTagMissing, 452)));
    assert_eq!(order("38=1|", "38=1|21=1|"), Some((TagNotDefinedForMessageType, 21)));
    assert_eq!(fault(&venue, "A", "98=0|108=30|1137=8|553=me|"), Some((RequiredTagMissing, 554)));
    assert_eq!(venue.field(tag::SIDE).unwrap().meaning(b"5").as_deref(), Some("SELL_SHORT"));
}

#[test]
fn a_message_that_exists_but_is_not_taken_is_left_for_a_business_reject() {
    let venue = venue();
    for msg_type in ["E", "U1", "j"] {
        assert_eq!(fault(&venue, msg_type, "58=x|"), None);
        assert!(!venue.accepts(msg_type.as_bytes()));
    }
    assert_eq!(fault(&venue, "U2", ""), Some((InvalidMsgType, 0)));
}

#[test]
fn a_change_to_one_message_leaves_the_others_alone() {
    let statements =
        "message F in @Parties\ntrim message D PartyRole\nextend message D NoPartyIDs { PartyID Text }";
    let venue = venue().amended(statements).unwrap();
    assert_eq!(fault(&venue, "D", &format!("{ORDER}453=1|448=A|58=x|447=D|")), None);
    assert_eq!(fault(&venue, "F", "453=1|448=A|"), Some((RequiredTagMissing, 452)));
    assert!(!venue.amended("drop message D").unwrap().accepts(msg_type::NEW_ORDER_SINGLE));
}

#[test]
fn a_message_may_differ_by_direction_and_an_optional_component_binds_once_used() {
    let statements = "component Peg PegOffsetValue! PegScope\nmessage U2 Both out Text!\nmessage U2 in @Peg";
    let venue = venue().amended(statements).unwrap();
    assert_eq!(fault(&venue, "U2", ""), None);
    assert_eq!(fault(&venue, "U2", "840=1|"), Some((RequiredTagMissing, 211)));
    let sent = with_header("FIXT.1.1", "U2", "");
    assert_eq!(venue.validate_sent(&venue.parse(&sent).unwrap()).unwrap_err().tag, Some(58));
}

#[test]
fn a_user_defined_data_field_may_hold_the_delimiter() {
    let venue = venue().amended("field 9001 Blob data length BlobLen\nfield 9000 BlobLen Length").unwrap();
    let bytes = with_header("FIXT.1.1", "0", "9000=3|9001=a|b|");
    assert_eq!(venue.parse(&bytes).unwrap().get(9001), Some(&b"a\x01b"[..]));
}

#[test]
fn a_broken_declaration_is_refused_with_its_line_and_cause() {
    for (statements, line, cause) in [
        ("message D in\n  Symbol\n  Prise", 4, "no field is called \"Prise\""),
        ("field 9000 Mine Colour", 2, "\"Colour\" is not a FIX type"),
        ("message D in NoLegs { LegSymbol", 2, "never closed"),
        ("message D in @Nowhere", 2, "no component"),
        ("message U9 in", 2, "needs a name"),
        ("component A @B\ncomponent B @A", 2, "holds itself"),
        ("message D in\nSymbol", 3, "indented"),
        ("field Side \"open", 2, "quote"),
        ("trim header Symbol", 2, "to trim"),
    ] {
        let error = Dictionary::declare(&format!("base FIX.4.0\n{statements}")).unwrap_err();
        assert!(error.line == line && error.cause.contains(cause), "{statements}: {error}");
    }
}
