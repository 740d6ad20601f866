//! The parts of a Quote Status Report and a Mass Quote Acknowledgement that every venue writes alike.

use xchg_fix::{Entry, Fields, Message, Writer, tag};
use xchg_market::{InstrumentId, Market, QuotedSide};
use xchg_units::{Decimal, Map, Text};

use super::codes::{QuoteStatus, RejectReason, ResponseLevel};
use super::{ENTRIES_MAX, Outcome, Quote};
use crate::blocks::codes::NO_SYMBOL;
use crate::blocks::fitted::Fitted;
use crate::blocks::refusal::Refusal;

const INSTRUMENT_TAGS: [u32; 4] = [tag::SYMBOL, tag::SYMBOL_SFX, tag::SECURITY_ID, tag::SECURITY_ID_SOURCE];
/// What tells apart the series that share a Symbol, and perhaps a QuoteEntryID.
const SERIES_TAGS: [u32; 7] = [
    tag::CFI_CODE,
    tag::SECURITY_TYPE,
    tag::MATURITY_MONTH_YEAR,
    tag::MATURITY_DAY,
    tag::MATURITY_DATE,
    tag::PUT_OR_CALL,
    tag::STRIKE_PRICE,
];
/// Those that follow UnderlyingSymbol.
const UNDERLYING_TAGS: [u32; 3] =
    [tag::UNDERLYING_SYMBOL_SFX, tag::UNDERLYING_SECURITY_ID, tag::UNDERLYING_SECURITY_ID_SOURCE];
const PRICE_AND_SIZE_TAGS: [u32; 4] = [tag::BID_PX, tag::OFFER_PX, tag::BID_SIZE, tag::OFFER_SIZE];

/// A side that is not there has a price and a size of zero.
pub fn write_sides(writer: &mut Writer, sides: [Option<QuotedSide>; 2]) {
    let empty = QuotedSide { price: Decimal::ZERO, quantity: Some(Decimal::ZERO) };
    let [bid, offer] = sides.map(|side| side.unwrap_or(empty));
    writer.field(tag::BID_PX, bid.price).field(tag::OFFER_PX, offer.price);
    writer.optional(tag::BID_SIZE, bid.quantity).optional(tag::OFFER_SIZE, offer.quantity);
}

/// The first rejected entry's refusal, and whether every entry was rejected.
pub fn first_refusal(outcomes: &[Outcome]) -> Option<(&Refusal, bool)> {
    let first = outcomes.iter().find_map(|outcome| outcome.as_ref().err())?;
    Some((first, outcomes.iter().all(Result::is_err)))
}

/// The sets that answer a Mass Quote: with every entry if each is to be acknowledged, or else with the rejected.
pub fn write_entered(body: &mut Fitted, request: &Message, outcomes: &[Outcome], level: ResponseLevel) {
    let is_listed = |outcome: &Outcome| level == ResponseLevel::Each || outcome.is_err();
    let mut rest = outcomes;
    let sets = request.group(tag::NO_QUOTE_SETS).map(|set| {
        let (own, later) = rest.split_at(set.group(tag::NO_QUOTE_ENTRIES).count().min(rest.len()));
        rest = later;
        (set, own)
    });
    let sets: Vec<_> = sets.filter(|(_, own)| own.iter().any(is_listed)).collect();
    body.optional(tag::NO_QUOTE_SETS, Some(sets.len()).filter(|&count| count > 0));
    let (has_prices, has_status) = (body.has(tag::BID_PX), body.has(tag::QUOTE_ENTRY_STATUS));
    let has_series = SERIES_TAGS.iter().any(|&tag| request.has(tag));
    for (set, own) in sets {
        repeat(body.writer, &set, &[tag::QUOTE_SET_ID]);
        // An acknowledgement's set must have an underlying, though the request's need not.
        body.field(tag::UNDERLYING_SYMBOL, set.get(tag::UNDERLYING_SYMBOL).unwrap_or(NO_SYMBOL));
        repeat(body.writer, &set, &UNDERLYING_TAGS);
        repeat(body.writer, &set, &[tag::TOT_NO_QUOTE_ENTRIES]);
        write_totals(body, own.iter());
        body.field(tag::NO_QUOTE_ENTRIES, own.iter().filter(|it| is_listed(it)).count());
        for (entry, outcome) in set.group(tag::NO_QUOTE_ENTRIES).zip(own).filter(|(_, it)| is_listed(it)) {
            repeat(body.writer, &entry, &[tag::QUOTE_ENTRY_ID]);
            repeat(body.writer, &entry, &INSTRUMENT_TAGS);
            if has_series {
                // In the order sent, which is that of the client's version.
                for field in entry.iter().filter(|field| SERIES_TAGS.contains(&field.tag)) {
                    body.field(field.tag, field.value);
                }
            }
            repeat(body.writer, &entry, if has_prices { &PRICE_AND_SIZE_TAGS } else { &[] });
            write_entry_status(body, outcome, has_status);
        }
    }
}

/// The sets that answer a Quote Cancel: one for each underlying, with its entries unless only totals are wanted.
pub fn write_cancelled<T>(
    body: &mut Fitted,
    market: &Market,
    cancelled: &[(&Quote<T>, Outcome)],
    level: ResponseLevel,
    write_instrument: impl Fn(&mut Writer, InstrumentId),
) {
    // Beyond what one Mass Quote could hold, a single total keeps the message to a size that engines take.
    let is_huge = cancelled.len() > ENTRIES_MAX;
    let mut sets: Map<Option<&Text>, Vec<&(&Quote<T>, Outcome)>> = Map::default();
    for pair in cancelled {
        let underlying = (!is_huge).then(|| pair.0.underlying(market));
        sets.entry(underlying).or_default().push(pair);
    }
    body.optional(tag::NO_QUOTE_SETS, Some(sets.len()).filter(|&count| count > 0));
    let has_status = body.has(tag::QUOTE_ENTRY_STATUS);
    for (index, (underlying, mut quotes)) in sets.into_iter().enumerate() {
        body.field(tag::QUOTE_SET_ID, index + 1)
            .field(tag::UNDERLYING_SYMBOL, underlying.map_or(NO_SYMBOL, Text::as_bytes));
        body.field(tag::TOT_NO_QUOTE_ENTRIES, quotes.len());
        write_totals(body, quotes.iter().map(|(_, outcome)| outcome));
        quotes.retain(|(_, outcome)| !is_huge && (level == ResponseLevel::Each || outcome.is_err()));
        body.optional(tag::NO_QUOTE_ENTRIES, Some(quotes.len()).filter(|&count| count > 0));
        for (quote, outcome) in quotes {
            write_instrument(body.writer.field(tag::QUOTE_ENTRY_ID, &quote.name), quote.instrument);
            write_entry_status(body, outcome, has_status);
        }
    }
}

fn write_totals<'a>(body: &mut Fitted, outcomes: impl Iterator<Item = &'a Outcome> + Clone) {
    let count = |wanted| outcomes.clone().filter(|outcome| outcome.as_ref().ok().copied() == wanted).count();
    body.field(tag::TOT_NO_CXLD_QUOTES, count(Some(QuoteStatus::Canceled)))
        .field(tag::TOT_NO_ACC_QUOTES, count(Some(QuoteStatus::Accepted)))
        .field(tag::TOT_NO_REJ_QUOTES, count(None));
}

fn write_entry_status(body: &mut Fitted, outcome: &Outcome, has_status: bool) {
    // QuoteEntryStatus has the values of QuoteStatus, but lacks Canceled.
    let status = match outcome {
        Ok(QuoteStatus::Canceled) => QuoteStatus::Removed,
        Ok(status) => *status,
        Err(_) => QuoteStatus::Rejected,
    };
    body.writer.optional(tag::QUOTE_ENTRY_STATUS, has_status.then_some(status));
    if let Err(refusal) = outcome {
        body.code(tag::QUOTE_ENTRY_REJECT_REASON, RejectReason::candidates(refusal.cause));
    }
}

fn repeat(writer: &mut Writer, fields: &Entry, tags: &[u32]) {
    for &tag in tags {
        writer.optional(tag, fields.get(tag));
    }
}
