//! Reference data: SecurityList and SecurityDefinition, and their updates as instruments are listed and changed.

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, Message, Version, msg_type, tag, values};
use xchg_market::{Event, InstrumentConfig, InstrumentId, ListingChange, Market};
use xchg_session::SessionId;
use xchg_units::Text;

use super::reply::{Address, Enquiry};
use crate::Context;
use crate::blocks::fitted::Fitted;
use crate::blocks::subscriptions::Subscriptions;
use crate::blocks::{instrument, terms};

/// A longer list is sent in fragments.
const LIST_ENTRIES_MAX: usize = 100;

values! {
    enum ListRequestType { Symbol = b"0", SecurityType = b"1", TradingSession = b"3", All = b"4", Segment = b"5" }
    enum ListResult { Valid = b"0", Unsupported = b"1", NoneFound = b"2" }

    enum DefinitionRequestType {
        IdentityAndSpecifications = b"0",
        Identity = b"1",
        List = b"3",
        Symbol = b"4",
        SecurityType = b"5",
        TradingSession = b"7",
        All = b"8",
        Segment = b"9",
    }
    enum DefinitionResponse { Accepted = b"1", ListReturned = b"4", Rejected = b"5", NoMatch = b"6" }
}

/// Which instruments a request is for. `None` is any.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Filter {
    instrument: Option<InstrumentId>,
    security_type: Option<Text>,
    segment: Option<Text>,
}

impl Filter {
    /// Every criterion in the request holds, whichever its type names. `Err` is the text of an empty answer.
    fn read(context: &mut Context, request: &Message, needs_symbol: bool) -> Result<Self, String> {
        let is_named = needs_symbol || instrument::is_named(request);
        let instrument = is_named.then(|| instrument::find_or_list(context, request));
        let criterion = |tag| request.get(tag).filter(|_| !is_named).map(Text::new);
        Ok(Self {
            instrument: instrument.transpose().map_err(|refusal| refusal.text)?,
            security_type: criterion(tag::SECURITY_TYPE),
            segment: criterion(tag::MARKET_SEGMENT_ID),
        })
    }

    fn admits(&self, market: &Market, id: InstrumentId) -> bool {
        let instrument = market.instrument(id);
        let is = |wanted: &Option<Text>, actual: &Option<String>| {
            wanted.is_none() || wanted.as_deref() == actual.as_deref().map(str::as_bytes)
        };
        self.instrument.is_none_or(|wanted| wanted == id)
            && is(&self.security_type, &instrument.security_type)
            && is(&self.segment, &instrument.segment)
    }

    fn matches(&self, market: &Market) -> Vec<InstrumentId> {
        match self.instrument {
            Some(instrument) => vec![instrument],
            None => market.instruments().filter(|&id| self.admits(market, id)).collect(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
enum Form {
    List,
    Definition,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Securities {
    subscriptions: Subscriptions<Form, Filter>,
    last_response_id: u64,
}

/// The instruments that answer one request, or why there are none.
struct Answer<'a> {
    address: Address,
    request_id: &'a [u8],
    instruments: &'a [InstrumentId],
    text: Option<&'a str>,
    is_supported: bool,
}

impl Securities {
    pub fn request_list(&mut self, context: &mut Context, session: SessionId, request: &Message) {
        let accepted = "0 (symbol), 1 (security type) or 4 (all)";
        let kind = terms::supported(request, tag::SECURITY_LIST_REQUEST_TYPE, accepted);
        let needs_symbol = kind.map(|kind| kind == Some(ListRequestType::Symbol));
        self.request(context, session, request, Form::List, needs_symbol.map_err(|refusal| refusal.text));
    }

    pub fn request_definition(&mut self, context: &mut Context, session: SessionId, request: &Message) {
        use DefinitionRequestType::{Identity, IdentityAndSpecifications, Symbol};
        let kind =
            terms::supported(request, tag::SECURITY_REQUEST_TYPE, "0 or 1 (one security), or 3 (a list)");
        let needs_symbol =
            kind.map(|kind| matches!(kind, Some(Identity | IdentityAndSpecifications | Symbol)));
        self.request(
            context,
            session,
            request,
            Form::Definition,
            needs_symbol.map_err(|refusal| refusal.text),
        );
    }

    pub fn on_logout(&mut self, session: SessionId) {
        self.subscriptions.remove_session(session);
    }

    pub fn on_market_event(&mut self, context: &mut Context, event: &Event) {
        let &Event::Instrument { instrument, change } = event else { return };
        for form in [Form::List, Form::Definition] {
            for (subscriber, filter) in self.subscriptions.of(form) {
                if !filter.admits(context.market, instrument) {
                    continue;
                }
                let address = Address::of(context, subscriber.session);
                if change == ListingChange::Delisted {
                    super::states::send_delisted(context, &address, None, instrument);
                } else {
                    let (request_id, instruments) = (&subscriber.request_id, &[instrument]);
                    let answer = Answer { address, request_id, instruments, text: None, is_supported: true };
                    answer.send(context, form, &mut self.last_response_id);
                }
            }
        }
    }

    fn request(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        form: Form,
        needs_symbol: Result<bool, String>,
    ) {
        let enquiry = Enquiry::read(session, request, tag::SECURITY_REQ_ID);
        if !enquiry.admit(context, request, &mut self.subscriptions) {
            return;
        }
        let is_supported = needs_symbol.is_ok();
        let filter = needs_symbol.and_then(|needs_symbol| Filter::read(context, request, needs_symbol));
        let instruments = filter.as_ref().map_or(Vec::new(), |filter| filter.matches(context.market));
        let text = match &filter {
            Ok(_) => instruments.is_empty().then_some("No listed instrument matches"),
            Err(text) => Some(text.as_str()),
        };
        let (address, request_id) =
            (Address::answering(context, session, request), &enquiry.subscriber.request_id);
        let answer = Answer { address, request_id, instruments: &instruments, text, is_supported };
        answer.send(context, form, &mut self.last_response_id);
        if let (Ok(filter), true) = (filter, enquiry.subscribes()) {
            self.subscriptions.add(&enquiry.subscriber, form, filter);
        }
    }
}

impl Answer<'_> {
    fn send(&self, context: &mut Context, form: Form, last_response_id: &mut u64) {
        let (msg_type, per_message) = match form {
            Form::List => (msg_type::SECURITY_LIST, LIST_ENTRIES_MAX),
            Form::Definition => (msg_type::SECURITY_DEFINITION, 1),
        };
        let mut parts: Vec<&[InstrumentId]> = self.instruments.chunks(per_message).collect();
        if parts.is_empty() {
            parts.push(&[]);
        }
        let (market, market_id) =
            (&*context.market, context.sessions[self.address.session].exchange_comp_id());
        for (index, part) in parts.iter().enumerate() {
            *last_response_id += 1;
            self.address.send(context.outbox, msg_type, |body| {
                body.field(tag::SECURITY_REQ_ID, self.request_id)
                    .field(tag::SECURITY_RESPONSE_ID, *last_response_id)
                    .field(tag::TOT_NO_RELATED_SYM, self.instruments.len());
                match form {
                    Form::List => self.write_list(body, market, part, index + 1 == parts.len()),
                    Form::Definition => self.write_definition(body, market, part.first().copied(), market_id),
                }
            });
        }
    }

    fn write_list(&self, body: &mut Fitted, market: &Market, part: &[InstrumentId], is_last: bool) {
        let result = match (self.is_supported, part.is_empty()) {
            (false, _) => ListResult::Unsupported,
            (true, true) => ListResult::NoneFound,
            (true, false) => ListResult::Valid,
        };
        body.field(tag::SECURITY_REQUEST_RESULT, result)
            .field(tag::LAST_FRAGMENT, is_last)
            .optional(tag::NO_RELATED_SYM, Some(part.len()).filter(|&count| count > 0));
        for instrument in part.iter().map(|&id| market.instrument(id)) {
            write_instrument(body, instrument);
            if body.version >= Version::Fix50Sp1 {
                write_trading_rules(body, instrument).optional(tag::CURRENCY, instrument.currency.as_ref());
            } else {
                write_lots(body.optional(tag::CURRENCY, instrument.currency.as_ref()), instrument);
            }
        }
    }

    fn write_definition(
        &self,
        body: &mut Fitted,
        market: &Market,
        instrument: Option<InstrumentId>,
        market_id: &[u8],
    ) {
        use DefinitionResponse::{Accepted, ListReturned, NoMatch, Rejected};
        let response = match (self.is_supported, self.instruments.len()) {
            (false, _) => Rejected,
            (true, 0) => NoMatch,
            (true, 1) => Accepted,
            (true, _) => ListReturned,
        };
        body.code(tag::SECURITY_RESPONSE_TYPE, [response, Accepted]).optional(tag::TEXT, self.text);
        let Some((instrument, legs)) = instrument.map(|id| (market.instrument(id), market.legs(id))) else {
            return;
        };
        write_instrument(body, instrument);
        if !legs.is_empty() && body.has(tag::NO_LEGS) {
            body.field(tag::NO_LEGS, legs.len());
            legs.iter().for_each(|leg| super::multileg::write_leg(body.writer, market, leg));
        }
        body.optional(tag::CURRENCY, instrument.currency.as_ref());
        if body.version >= Version::Fix50Sp1 {
            body.field(tag::NO_MARKET_SEGMENTS, 1)
                .field(tag::MARKET_ID, market_id)
                .optional(tag::MARKET_SEGMENT_ID, instrument.segment.as_ref());
            write_trading_rules(body, instrument);
        } else {
            write_lots(body, instrument);
        }
    }
}

/// In the dictionary's order, as a group's fields must be.
fn write_instrument(body: &mut Fitted, instrument: &InstrumentConfig) {
    body.field(tag::SYMBOL, &instrument.symbol);
    if let Some((source, id)) =
        instrument::security_ids(instrument).find(|(source, _)| body.knows(tag::SECURITY_ID_SOURCE, source))
    {
        body.field(tag::SECURITY_ID, id).field(tag::SECURITY_ID_SOURCE, source);
    }
    let others: Vec<_> = instrument::security_ids(instrument).skip(1).collect();
    if !others.is_empty() && body.has(tag::NO_SECURITY_ALT_ID) {
        body.field(tag::NO_SECURITY_ALT_ID, others.len());
        for (source, id) in others {
            body.field(tag::SECURITY_ALT_ID, id).field(tag::SECURITY_ALT_ID_SOURCE, source);
        }
    }
    body.code(tag::SECURITY_TYPE, &instrument.security_type)
        .optional(tag::MIN_PRICE_INCREMENT, instrument.tick)
        .optional(tag::SECURITY_DESC, instrument.description.as_ref());
}

fn write_lots(body: &mut Fitted, instrument: &InstrumentConfig) {
    body.optional(tag::ROUND_LOT, instrument.lot).optional(tag::MIN_TRADE_VOL, instrument.quantity_min);
}

fn write_trading_rules<'f, 'w, 'b>(
    body: &'f mut Fitted<'w, 'b>,
    instrument: &InstrumentConfig,
) -> &'f mut Fitted<'w, 'b> {
    body.optional(tag::NO_TICK_RULES, Some(instrument.tick_table.len()).filter(|&count| count > 0));
    for band in &instrument.tick_table {
        body.field(tag::START_TICK_PRICE_RANGE, band.from).field(tag::TICK_INCREMENT, band.tick);
    }
    body.optional(tag::TRADING_REFERENCE_PRICE, instrument.reference_price)
        .optional(tag::MIN_TRADE_VOL, instrument.quantity_min)
        .optional(tag::MAX_TRADE_VOL, instrument.quantity_max)
        .optional(tag::ROUND_LOT, instrument.lot)
}
