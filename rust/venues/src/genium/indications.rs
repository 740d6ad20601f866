//! Indications of interest (chapter 10). They never trade, so the market does not hear of them: the venue is a hub.

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, Message, Writer, quoted, values};
use xchg_market::{InstrumentId, Market, Reason};
use xchg_session::SessionId;
use xchg_units::{Decimal, Map, Text, Timestamp};

use super::Genium;
use super::dictionary::{msg_type, tag};
use super::orders::side;
use super::parties::{PARTIES, Party, PartyRole};
use super::rejection::{Fault, Rejection};
use super::securities::INSTRUMENT;
use crate::Context;
use crate::blocks::codes::NO_SYMBOL;
use crate::blocks::refusal::Cause;
use crate::blocks::terms;

values! {
    enum TransType { New = b"N", Cancel = b"C", Replace = b"R" }
}

const UNDISCLOSED: &[u8] = b"U";
const QUANTITY_MAX: Decimal = Decimal::new(1_000_000_000, 0);
/// What can describe an instrument that is no one order book (section 10.2.3.2).
const DESCRIPTION: [u32; 9] = [
    tag::PRODUCT,
    tag::CFI_CODE,
    tag::SECURITY_TYPE,
    tag::MATURITY_MONTH_YEAR,
    tag::MATURITY_DATE,
    tag::COUNTRY_OF_ISSUE,
    tag::COUPON_RATE,
    tag::ISSUER,
    tag::SECURITY_DESC,
];

/// Those that stand, by their firm and its IOIID.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Indications(Map<(Text, Text), Indication>);

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Indication {
    /// In order.
    readers: Vec<SessionId>,
    valid_until: Option<Timestamp>,
}

impl Indications {
    /// One with no ValidUntilTime lasts the day.
    pub fn end_day(&mut self, now: Timestamp) {
        self.0.retain(|_, indication| indication.valid_until.is_some_and(|until| now < until));
    }

    fn stands(&self, key: &(Text, Text), now: Timestamp) -> bool {
        self.0.get(key).is_some_and(|indication| indication.valid_until.is_none_or(|until| now < until))
    }
}

impl Genium {
    pub(super) fn indicate(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Rejection> {
        let firm = self.authorise(context, session, request, PARTIES)?.firm;
        let kind: TransType = request.required(tag::IOI_TRANS_TYPE)?;
        let key = (firm.clone(), Text::new(request.required(tag::IOI_ID)?));
        let replaced =
            (kind != TransType::New).then(|| self.referred(context.now, &firm, request)).transpose()?;
        if self.indications.stands(&key, context.now) {
            let text = format!("Duplicate IOIID {}: an indication that stands has it", quoted(&key.1));
            return Err(Rejection::new(Fault::Engine(Cause::DuplicateClOrdId), text));
        }
        self.request_ids.check(session, request, tag::IOI_ID)?;
        let valid_until = check_terms(context.now, request, kind)?;
        let instrument = self.indicated_book(context, request)?;
        self.request_ids.take(session, request, tag::IOI_ID);

        // Whoever saw the old one must hear of its end, even if they are away. To the others this one is new.
        let informed = replaced.and_then(|key| self.indications.0.swap_remove(&key)).map(|old| old.readers);
        let informed = informed.unwrap_or_default();
        let mut readers = informed.clone();
        if kind != TransType::Cancel {
            readers.extend(self.audience(context.sessions, session, &self.config.indications_to));
            readers.sort_unstable();
            readers.dedup();
        }
        for &reader in &readers {
            context.outbox.send(reader, msg_type::IOI, |writer| {
                let kind = if informed.binary_search(&reader).is_ok() { kind } else { TransType::New };
                self.write_indication(writer, context.market, request, kind, &firm, instrument);
                writer.field(tag::TRANSACT_TIME, context.now);
            });
        }
        if kind != TransType::Cancel {
            self.indications.0.insert(key, Indication { readers, valid_until });
        }
        Ok(())
    }

    fn referred(&self, now: Timestamp, firm: &Text, request: &Message) -> Result<(Text, Text), Rejection> {
        let id = Rejection::require(request, tag::IOI_REF_ID, "to replace or cancel an indication")?;
        Some((firm.clone(), Text::new(id))).filter(|key| self.indications.stands(key, now)).ok_or_else(|| {
            Rejection::because(Reason::UnknownOrder, format!("No indication {} of {firm} stands", quoted(id)))
        })
    }

    /// `None` for an instrument that is only described.
    fn indicated_book(
        &mut self,
        context: &mut Context,
        request: &Message,
    ) -> Result<Option<InstrumentId>, Rejection> {
        let is_described = request.get(tag::SYMBOL).is_none_or(|symbol| symbol == NO_SYMBOL)
            && !request.has(tag::SECURITY_ID)
            && DESCRIPTION.iter().any(|&tag| request.has(tag));
        (!is_described).then(|| self.securities.find_or_list(context, request)).transpose()
    }

    fn write_indication(
        &self,
        writer: &mut Writer,
        market: &Market,
        request: &Message,
        kind: TransType,
        firm: &[u8],
        instrument: Option<InstrumentId>,
    ) {
        let prefixed = |tag| request.get(tag).map(|id| Text::new(&[firm, b"-", id].concat()));
        writer.optional(tag::IOI_ID, prefixed(tag::IOI_ID)).field(tag::IOI_TRANS_TYPE, kind);
        writer.optional(tag::IOI_REF_ID, prefixed(tag::IOI_REF_ID).filter(|_| kind != TransType::New));
        match instrument {
            Some(instrument) => self.securities.write(writer, market, instrument, INSTRUMENT),
            None => INSTRUMENT.echo(writer, request),
        }
        let description = DESCRIPTION.into_iter().filter(|_| instrument.is_none());
        for tag in description.chain([tag::SIDE, tag::IOI_QTY, tag::PRICE, tag::VALID_UNTIL_TIME, tag::TEXT])
        {
            writer.optional(tag, request.get(tag));
        }
        PARTIES.write(writer, std::iter::once(Party::firm(firm, PartyRole::ExecutingFirm)));
    }
}

/// Gives the ValidUntilTime.
fn check_terms(now: Timestamp, request: &Message, kind: TransType) -> Result<Option<Timestamp>, Rejection> {
    side(request)?;
    terms::price(request, tag::PRICE)?;
    let quantity = request.get(tag::IOI_QTY).unwrap_or_default();
    let is_exact = Decimal::parse(quantity).is_ok_and(|it| !it.is_negative() && it <= QUANTITY_MAX);
    if !is_exact && quantity != UNDISCLOSED {
        let text = format!("IOIQty (27) is {}, not U or a number from 0 to {QUANTITY_MAX}", quoted(quantity));
        return Err(Rejection::because(Reason::Quantity, text));
    }
    match request.optional(tag::VALID_UNTIL_TIME)? {
        Some(until) if until <= now && kind != TransType::Cancel => {
            Err(Rejection::because(Reason::Expiry, "ValidUntilTime (62) has passed"))
        }
        valid_until => Ok(valid_until),
    }
}
