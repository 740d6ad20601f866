//! The fields that pass from an order or a trade report to the feed as they were sent, and whether they fit there.

use xchg_fix::{DataType, Fields, FromFix, Message, Writer, quoted};
use xchg_market::Reason;
use xchg_units::{Date, Decimal};

use super::codes::{PartyRole, tag};
use super::profile::{BOUNDS, FEED_DICTIONARY};
use crate::blocks::refusal::Refusal;

const CLEARING_FIRM_DIGITS: usize = 5;

/// The specification has a table of fields for each.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Made {
    OnBook,
    OffExchange,
}

/// Which value the feed reports once an order has been replaced.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Keeps {
    Original,
    Latest,
}

const CARRIED: &[(u32, Option<Made>, Keeps)] = &[
    (tag::ACCOUNT, None, Keeps::Latest),
    (tag::CLEARING_ACCOUNT, None, Keeps::Original),
    (tag::CLIENT_CROSS_REF, None, Keeps::Latest),
    (tag::SHORT_SELL_NAKED_QTY, None, Keeps::Original),
    (tag::SHORT_SELL_COVERED_QTY, None, Keeps::Original),
    (tag::SHORT_SELL_LONG_QTY, None, Keeps::Original),
    (tag::ORIGIN_OF_TRANS, None, Keeps::Latest),
    (tag::INTERMEDIARY_ID, None, Keeps::Latest),
    (tag::DIRECTED_WHOLESALE_INDIC, None, Keeps::Latest),
    (tag::REMOVE_CROSSING_FROM_CLEARING, None, Keeps::Original),
    (tag::MIN_QTY, Some(Made::OnBook), Keeps::Original),
    (tag::UNDISCLOSED, Some(Made::OnBook), Keeps::Latest),
    (tag::OFF_EXCH_TRADE_REPORT_TYPE, Some(Made::OffExchange), Keeps::Original),
    (tag::TRADE_DATE, Some(Made::OffExchange), Keeps::Original),
    (tag::TRADE_LINK_ID, Some(Made::OffExchange), Keeps::Original),
    (tag::EXEC_VENUE, Some(Made::OffExchange), Keeps::Original),
    (tag::CONTRA_ORIGIN_OF_TRANS, Some(Made::OffExchange), Keeps::Original),
    (tag::CONTRA_INTERMEDIARY_ID, Some(Made::OffExchange), Keeps::Original),
    (tag::CONTRA_DIRECTED_WHOLESALE, Some(Made::OffExchange), Keeps::Original),
];

/// What one side of an off-exchange trade says of itself, and the field in which the other side hears it.
const MIRRORED: [(u32, u32); 3] = [
    (tag::ORIGIN_OF_TRANS, tag::CONTRA_ORIGIN_OF_TRANS),
    (tag::INTERMEDIARY_ID, tag::CONTRA_INTERMEDIARY_ID),
    (tag::DIRECTED_WHOLESALE_INDIC, tag::CONTRA_DIRECTED_WHOLESALE),
];

/// What an off-exchange report says of the trade as a whole.
const SHARED: [u32; 6] = [
    tag::CL_ORD_ID,
    tag::OFF_EXCH_TRADE_REPORT_TYPE,
    tag::TRADE_DATE,
    tag::TRADE_LINK_ID,
    tag::EXEC_VENUE,
    tag::REMOVE_CROSSING_FROM_CLEARING,
];

/// The only kind of trade that the field is for, if it is not for both.
pub fn only_for(tag: u32) -> Option<Made> {
    let is_instruction = matches!(tag, tag::SHORTENED_SETTLEMENT | tag::NO_TRADE_FEAT);
    let listed = CARRIED.iter().find(|carried| carried.0 == tag).and_then(|carried| carried.1);
    listed.or(is_instruction.then_some(Made::OnBook))
}

/// Writes the carried fields of a request. For a replace, `earlier` has those that the order had.
pub fn copy(
    request: &Message,
    earlier: Option<&Message>,
    made: Made,
    out: &mut Writer,
) -> Result<(), Refusal> {
    for &(tag, _, keeps) in CARRIED.iter().filter(|carried| carried.1.is_none_or(|only| only == made)) {
        let given = checked(tag, request.get(tag))?;
        let value = match earlier {
            Some(earlier) if keeps == Keeps::Latest => given.or(earlier.get(tag)),
            Some(earlier) => earlier.get(tag),
            None => given,
        };
        out.optional(tag, value);
    }
    Ok(())
}

/// Writes one side's report of an off-exchange trade as the other side would have put it.
pub fn mirror(report: &Message, out: &mut Writer) {
    for (own, contra) in MIRRORED {
        out.optional(own, report.get(contra)).optional(contra, report.get(own));
    }
    SHARED.into_iter().for_each(|tag| _ = out.optional(tag, report.get(tag)));
}

/// A field of FIX 4.2, or else the party that took its place in later versions.
pub fn party<'a>(request: &Message<'a>, tag: u32, role: PartyRole) -> Result<Option<&'a [u8]>, Refusal> {
    let in_role = || {
        let mut parties = request.group(tag::NO_PARTY_IDS);
        parties
            .find(|it| it.get(tag::PARTY_ROLE).and_then(PartyRole::from_fix) == Some(role))?
            .get(tag::PARTY_ID)
    };
    checked(tag, request.get(tag).or_else(in_role))
}

#[inline]
pub fn checked(tag: u32, value: Option<&[u8]>) -> Result<Option<&[u8]>, Refusal> {
    value.map_or(Ok(None), |value| check(tag, value).map(|()| Some(value)))
}

/// For a value that came in no FIX message, and so could hold anything.
pub fn check_typed(tag: u32, value: &[u8]) -> Result<(), Refusal> {
    if value.is_empty() || value.iter().any(u8::is_ascii_control) {
        return Err(unfit(tag, value, "must be text without control characters"));
    }
    check(tag, value)
}

/// As much of a name as the field holds, for one that the exchange supplies itself.
pub fn fitted(tag: u32, name: &[u8]) -> &[u8] {
    FEED_DICTIONARY.field(tag).and_then(|field| name.get(..field.bytes_max?)).unwrap_or(name)
}

fn check(tag: u32, value: &[u8]) -> Result<(), Refusal> {
    let Some(field) = FEED_DICTIONARY.field(tag) else { return Ok(()) };
    let is_quantity = |it: Decimal| !it.is_negative() && BOUNDS.check_quantity(it).is_ok();
    let fault = match (field.data_type, field.bytes_max) {
        _ if tag == tag::CLEARING_FIRM && !is_clearing_firm(value) => "must be five digits".to_owned(),
        (_, Some(max)) if value.len() > max => {
            format!("is longer than the {max} characters that the feed carries")
        }
        (DataType::Qty, _) if !Decimal::from_fix(value).is_some_and(is_quantity) => {
            format!("must be a whole number from 0 to {}", BOUNDS.quantity_max)
        }
        (DataType::Boolean, _) if bool::from_fix(value).is_none() => "must be Y or N".to_owned(),
        (DataType::LocalMktDate, _) if Date::from_fix(value).is_none() => {
            "must be a date, YYYYMMDD".to_owned()
        }
        _ if field.is_closed && !FEED_DICTIONARY.has_value(tag, value) => {
            let values: Vec<&str> = field.values.iter().map(|listed| &*listed.value).collect();
            format!("must be one of {}", values.join(", "))
        }
        _ => return Ok(()),
    };
    Err(unfit(tag, value, &fault))
}

fn is_clearing_firm(value: &[u8]) -> bool {
    value.len() == CLEARING_FIRM_DIGITS && value.iter().all(u8::is_ascii_digit)
}

fn unfit(tag: u32, value: &[u8], fault: &str) -> Refusal {
    Refusal::because(Reason::Terms, format!("{} {} {fault}", FEED_DICTIONARY.label(tag), quoted(value)))
}
