//! Compares two messages field by field, setting aside what is bound to differ.

use std::collections::BTreeMap;

use serde::Deserialize;
use xchg_fix::tag::*;
use xchg_fix::{Field, Fields, FromFix};
use xchg_units::{Decimal, Set, Text, Timestamp};

use crate::import::REFUSAL_TEXT;
use crate::{Delivery, Logged};

const ENVELOPE: [u32; 2] = [BODY_LENGTH, CHECK_SUM];
/// A heartbeat more or less shifts every one of these.
const NUMBERING: [u32; 3] = [MSG_SEQ_NUM, LAST_MSG_SEQ_NUM_PROCESSED, NEXT_EXPECTED_MSG_SEQ_NUM];
/// Times that are not whole timestamps, which are known by their form.
const DATES: [u32; 4] = [TRADE_DATE, CLEARING_BUSINESS_DATE, MD_ENTRY_DATE, MD_ENTRY_TIME];
/// Timestamps that are terms of an order, not readings of a clock.
const DEADLINES: [u32; 2] = [EXPIRE_TIME, EFFECTIVE_TIME];
/// What each venue makes up for itself.
const IDENTIFIERS: [u32; 15] = [
    ORDER_ID,
    SECONDARY_ORDER_ID,
    EXEC_ID,
    EXEC_REF_ID,
    SECONDARY_EXEC_ID,
    TRD_MATCH_ID,
    TRADE_ID,
    TRADE_REPORT_ID,
    TRADE_REPORT_REF_ID,
    SECONDARY_TRADE_REPORT_ID,
    MASS_ACTION_REPORT_ID,
    MD_ENTRY_ID,
    MD_ENTRY_REF_ID,
    SECURITY_RESPONSE_ID,
    AFFECTED_ORDER_ID,
];

#[derive(Clone, Debug, Default, Deserialize)]
pub struct Leniency {
    /// The first account is a real venue's. Its identifiers, and fields that only one side sends, are set aside.
    pub is_another_venue: bool,
    /// Between journals, nothing is set aside. Against another venue, only identifiers, times and numbering are.
    pub is_exact: bool,
    pub ignored_tags: Vec<u32>,
}

/// A field's value in each message. The second of a repeated tag is compared with the second, and so on.
#[derive(Debug, PartialEq, Eq)]
pub struct FieldDifference {
    pub tag: u32,
    pub values: [Option<Text>; 2],
}

impl Leniency {
    pub(super) fn compare(
        &self,
        messages: [&Logged; 2],
        unshared: &mut [Set<u32>; 2],
    ) -> Vec<FieldDifference> {
        let [first, second] = messages.map(Logged::fields);
        if messages.iter().any(|message| message.delivery == Delivery::Garbled) {
            let values = messages.map(|message| Some(Text::new(&message.bytes)));
            return Vec::from_iter(
                (values[0] != values[1]).then_some(FieldDifference { tag: Field::INVALID_TAG, values }),
            );
        }
        let compared =
            [&first, &second].map(|message| message.iter().filter(|field| !self.sets_aside(field)));
        let [left, right] = compared.clone().map(|fields| fields.map(|field| field.bytes));
        if left.eq(right) {
            return Vec::new();
        }
        let mut by_tag: BTreeMap<u32, [Vec<&[u8]>; 2]> = BTreeMap::new();
        for (side, fields) in compared.into_iter().enumerate() {
            fields.for_each(|field| by_tag.entry(field.tag).or_default()[side].push(field.value));
        }
        let mut differences = Vec::new();
        let are_of_one_kind = [MSG_TYPE, EXEC_TYPE].iter().all(|&tag| first.get(tag) == second.get(tag));
        let was_made_to_refuse = second.get(TEXT) == Some(REFUSAL_TEXT.as_bytes());
        for (tag, lists) in by_tag {
            match lists.iter().position(Vec::is_empty).filter(|_| self.is_another_venue && !self.is_exact) {
                Some(lacking) if !(tag == TEXT && was_made_to_refuse) => {
                    // Of two kinds of message, it says nothing that only one has a field.
                    unshared[1 - lacking].extend(are_of_one_kind.then_some(tag));
                }
                _ => differences.extend(self.compare_values(tag, &lists)),
            }
        }
        differences
    }

    fn compare_values(&self, tag: u32, lists: &[Vec<&[u8]>; 2]) -> impl Iterator<Item = FieldDifference> {
        (0..lists[0].len().max(lists[1].len())).filter_map(move |index| {
            let values = lists.each_ref().map(|list| list.get(index).copied());
            let is_same = match values {
                [Some(first), Some(second)] if self.is_another_venue => {
                    is_same_value(first, second)
                        || (tag == AVG_PX && !self.is_exact && is_rounded(first, second))
                }
                [first, second] => first == second,
            };
            (!is_same).then(|| FieldDifference { tag, values: values.map(|value| value.map(Text::new)) })
        })
    }

    fn sets_aside(&self, field: &Field) -> bool {
        let among = |tags: &[u32]| tags.contains(&field.tag);
        let is_time = || among(&DATES) || (!among(&DEADLINES) && Timestamp::from_fix(field.value).is_some());
        among(&ENVELOPE)
            || among(&self.ignored_tags)
            || (self.is_another_venue && (among(&IDENTIFIERS) || field.tag == POSS_DUP_FLAG))
            || ((self.is_another_venue || !self.is_exact) && (among(&NUMBERING) || is_time()))
    }
}

/// Whether two values are the same text or, like 10.50 and 10.5, the same decimal.
pub(crate) fn is_same_value(first: &[u8], second: &[u8]) -> bool {
    // Without a point they may be identifiers, and 007 is not 7.
    let has_point = || first.contains(&b'.') || second.contains(&b'.');
    first == second
        || (has_point() && Decimal::parse(first).is_ok_and(|value| Decimal::parse(second) == Ok(value)))
}

/// Whether a venue's average is xchg's, rounded or cut to the venue's places. Fewer than two would hide a wrong one.
fn is_rounded(theirs: &[u8], ours: &[u8]) -> bool {
    const PLACES_MIN: usize = 2;
    let places = theirs.iter().position(|&byte| byte == b'.').map_or(0, |point| theirs.len() - point - 1);
    let places = places.clamp(PLACES_MIN, Decimal::PLACES as usize - 1) as u32;
    let values = Decimal::parse(theirs).ok().zip(Decimal::parse(ours).ok());
    values.is_some_and(|(theirs, ours)| (theirs - ours).abs() < Decimal::new(1, places))
}
