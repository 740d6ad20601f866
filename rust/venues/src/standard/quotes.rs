//! Quotes, mass quotes, their cancels and their status. A session has one quote in each book.
//!
//! | version | what differs from the next |
//! | --- | --- |
//! | 4.0, 4.1 | Only Quote, which nothing acknowledges. A bad one gets a Reject. |
//! | 4.2 | No QuoteType, so every quote is tradeable. One acknowledgement serves for single quotes and many. |
//! | 4.3 to 5.0 | No QuoteMsgID, no cancel of one named quote, no totals and no status of an entry. |

use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, Message, Version, msg_type, quoted, tag};
use xchg_market::{Instructions, InstrumentId, Market, QuotedSide, Reason};
use xchg_session::{BusinessRejectReason, Route, SessionId};
use xchg_units::{Set, Text};

use super::PROFILE;
use super::order_entry::OrderEntry;
use super::reply::{self, Address};
use crate::Context;
use crate::blocks::codes::NO_SYMBOL;
use crate::blocks::echo::{Echo, Selection, Tags};
use crate::blocks::fitted::Fitted;
use crate::blocks::quotes::codes::{CancelType, QuoteStatus, QuoteType, RejectReason, ResponseLevel};
use crate::blocks::quotes::requests::{self, Scope};
use crate::blocks::quotes::{Asked, Quote, Submission, acks};
use crate::blocks::refusal::Refusal;
use crate::blocks::{instrument, terms};

/// What the fills of a quote repeat.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct QuoteDetails {
    pub version: Version,
    pub echo: Echo,
    pub route: Echo,
}

/// The state of one quote, in whichever message the version has for it.
struct Standing<'a> {
    name: &'a [u8],
    message_id: Option<&'a [u8]>,
    symbol: &'a [u8],
    is_tradeable: bool,
    sides: [Option<QuotedSide>; 2],
    status: QuoteStatus,
}

impl OrderEntry {
    pub fn serve_quotes(&mut self, context: &mut Context, session: SessionId, request: &Message) {
        let outcome = match request.msg_type() {
            msg_type::QUOTE => self.quote(context, session, request),
            msg_type::MASS_QUOTE => self.mass_quote(context, session, request),
            msg_type::QUOTE_CANCEL => self.cancel_quotes(context, session, request),
            _ => self.tell_quotes(context, session, request),
        };
        if let Err(refusal) = outcome {
            reject(context, session, request, &refusal);
        }
    }

    /// Tells owners of the quotes that have expired or been taken out of the market.
    pub fn report_quote_notices(&mut self, context: &mut Context) {
        for (token, status) in self.quotes.take_notices() {
            let Some(quote) = self.quotes.get(token) else { continue };
            let address = Address::of(context, quote.session);
            let route = self.echoes.get(quote.details.route);
            let standing = Standing::of(context.market, quote, status);
            standing.send(context.outbox, &address, |body| _ = body.writer.raw(route));
        }
    }

    fn quote(&mut self, context: &mut Context, session: SessionId, request: &Message) -> Result<(), Refusal> {
        let (name, message_id) = (request.required(tag::QUOTE_ID)?, request.get(tag::QUOTE_MSG_ID));
        let submission = self.submission(context, session, request, message_id.unwrap_or(name))?;
        let asked = Asked {
            name,
            underlying: requests::series_root(request),
            sides: requests::sides(request, [None; 2])?,
            valid_until: request.optional(tag::VALID_UNTIL_TIME)?,
            instrument: instrument::find_or_list(context, request)?,
        };
        let (status, sides) = self.quotes.enter(context, &submission, &asked)?;
        if level(request).answers(false) {
            let symbol = &context.market.instrument(asked.instrument).symbol;
            let standing =
                Standing { name, message_id, symbol, is_tradeable: submission.is_tradeable, sides, status };
            let address = Address::answering(context, session, request);
            standing.send(context.outbox, &address, |body| repeat_request_ids(body, request));
        }
        Ok(())
    }

    fn mass_quote(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Refusal> {
        let submission = self.submission(context, session, request, request.required(tag::QUOTE_ID)?)?;
        let outcomes = self.quotes.enter_mass(context, &submission, request, |context, entry| {
            instrument::find_or_list(context, entry)
        })?;
        let refusal = acks::first_refusal(&outcomes);
        if level(request).answers(refusal.is_some()) {
            acknowledge(context, session, request, |body, _| {
                match refusal {
                    Some((refusal, true)) => write_refusal(body, refusal),
                    _ => {
                        _ = body
                            .field(tag::QUOTE_STATUS, QuoteStatus::Accepted)
                            .optional(tag::TEXT, refusal.map(|(it, _)| &it.text))
                    }
                }
                acks::write_entered(body, request, &outcomes, level(request));
            });
        }
        Ok(())
    }

    fn cancel_quotes(
        &self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Refusal> {
        for entry in requests::cancelled_symbols(request) {
            instrument::find_or_list(context, &entry)?;
        }
        let market = &*context.market;
        let scope = Scope::read(request, |entry| listed(market, &entry), |_| None)?;
        let cancelled = self.quotes.cancel(context, context.sessions[session].comp_id(), &scope);
        if let Scope::Named(name, _) = &scope
            && cancelled.is_empty()
        {
            return Err(Refusal::because(Reason::UnknownOrder, format!("No quote {} stands", quoted(name))));
        }
        match scope {
            _ if !level(request).answers(false) => {}
            Scope::Named(..) => {
                let address = Address::answering(context, session, request);
                for (quote, _) in cancelled {
                    let standing = Standing::of(context.market, quote, QuoteStatus::Canceled);
                    let standing = Standing { message_id: request.get(tag::QUOTE_MSG_ID), ..standing };
                    standing.send(context.outbox, &address, |body| repeat_request_ids(body, request));
                }
            }
            _ => acknowledge(context, session, request, |body, market| {
                body.optional(tag::QUOTE_STATUS, request.get(tag::QUOTE_CANCEL_TYPE));
                acks::write_cancelled(body, market, &cancelled, level(request), |writer, instrument| {
                    writer.field(tag::SYMBOL, &market.instrument(instrument).symbol);
                });
            }),
        }
        Ok(())
    }

    /// Answers a Quote Status Request for one book, or with no symbol for all.
    fn tell_quotes(
        &self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Refusal> {
        let market = &*context.market;
        let books: Set<_> =
            instrument::is_named(request).then(|| listed(market, request)).transpose()?.into_iter().collect();
        let scope = match request.get(tag::QUOTE_ID) {
            Some(name) => Scope::Named(name.into(), books),
            None => Scope::Books(books),
        };
        let quotes = self.quotes.select(market, context.sessions[session].comp_id(), &scope);
        if quotes.is_empty() {
            return Err(Refusal::because(Reason::UnknownOrder, "No such quote stands"));
        }
        let address = Address::answering(context, session, request);
        for quote in quotes {
            let standing = Standing::of(market, quote, QuoteStatus::Query);
            standing.send(context.outbox, &address, |body| repeat_request_ids(body, request));
        }
        Ok(())
    }

    fn submission<'a>(
        &mut self,
        context: &Context<'a>,
        session: SessionId,
        request: &Message,
        message_id: &[u8],
    ) -> Result<Submission<'a, QuoteDetails>, Refusal> {
        static ECHOED: LazyLock<Tags> = LazyLock::new(|| Tags::from_iter([tag::ACCOUNT]));
        let (sessions, version) = (context.sessions, context.version(session));
        let is_tradeable =
            match terms::supported(request, tag::QUOTE_TYPE, "0 (indicative) or 1 (tradeable)")? {
                Some(quote_type) => QuoteType::Tradeable == quote_type,
                None => version < Version::Fix43,
            };
        let groups: &[u32] = if version >= Version::Fix43 { &[tag::NO_PARTY_IDS] } else { &[] };
        let dictionary = sessions.dictionary(PROFILE.services, session);
        let echoed = Selection { fields: &ECHOED, groups, named: &[], dictionary };
        let echo = self.echoes.keep_written(|out| echoed.copy(request, out));
        let route =
            Route::answering(request).map_or(Echo::default(), |route| self.echoes.keep(route.bytes()));
        let (_, self_trade) = self.defaults(context, session);
        Ok(Submission {
            session,
            issuer: sessions[session].comp_id(),
            message_id: Text::new(message_id),
            is_tradeable,
            quotes_per_book: 1,
            instructions: Instructions { self_trade, ..Instructions::default() }.shared(),
            details: QuoteDetails { version, echo, route },
        })
    }
}

impl<'a> Standing<'a> {
    fn of(market: &'a Market, quote: &'a Quote<QuoteDetails>, status: QuoteStatus) -> Self {
        Self {
            name: &quote.name,
            message_id: Some(&quote.message_id),
            symbol: &market.instrument(quote.instrument).symbol,
            is_tradeable: quote.is_tradeable,
            sides: quote.sides(market),
            status,
        }
    }

    /// `start` writes what comes first: header fields, or the ids of the request.
    fn send(&self, outbox: &mut crate::Outbox, address: &Address, start: impl FnOnce(&mut Fitted)) {
        let msg_type = match (address.version, self.status) {
            (Version::Fix40 | Version::Fix41, _) => return,
            (Version::Fix42, QuoteStatus::Query) => msg_type::QUOTE,
            (Version::Fix42, _) => msg_type::MASS_QUOTE_ACKNOWLEDGEMENT,
            _ => msg_type::QUOTE_STATUS_REPORT,
        };
        let fallback = match self.status {
            QuoteStatus::Active => QuoteStatus::Accepted.as_bytes(),
            _ => CancelType::Symbols.as_bytes(),
        };
        address.send(outbox, msg_type, |body| {
            start(body);
            body.field(tag::QUOTE_ID, self.name).optional(tag::QUOTE_MSG_ID, self.message_id);
            body.code(tag::QUOTE_STATUS, [self.status.as_bytes(), fallback]);
            if msg_type != msg_type::MASS_QUOTE_ACKNOWLEDGEMENT {
                body.field(tag::QUOTE_TYPE, QuoteType::of(self.is_tradeable)).field(tag::SYMBOL, self.symbol);
                acks::write_sides(body.writer, self.sides);
            }
        });
    }
}

/// Sends what the version has for a request that changed nothing, unless no answer at all is wanted.
pub fn reject(context: &mut Context, session: SessionId, request: &Message, refusal: &Refusal) {
    let address = Address::answering(context, session, request);
    let is_about_one = match request.msg_type() {
        msg_type::MASS_QUOTE => false,
        msg_type::QUOTE_CANCEL => request.get(tag::QUOTE_CANCEL_TYPE) == Some(CancelType::Named.as_bytes()),
        _ => true,
    };
    match address.version {
        _ if !level(request).answers(true) => {}
        Version::Fix40 | Version::Fix41 => {
            reply::business_reject(context, session, request, BusinessRejectReason::Other, &refusal.text);
        }
        version if is_about_one && version >= Version::Fix43 => {
            address.send(context.outbox, msg_type::QUOTE_STATUS_REPORT, |body| {
                repeat_request_ids(body, request);
                body.field(tag::QUOTE_ID, request.get(tag::QUOTE_ID).unwrap_or(NO_SYMBOL))
                    .optional(tag::QUOTE_MSG_ID, request.get(tag::QUOTE_MSG_ID))
                    .field(tag::SYMBOL, request.get(tag::SYMBOL).unwrap_or(NO_SYMBOL));
                match request.msg_type() {
                    msg_type::QUOTE_STATUS_REQUEST => {
                        body.field(tag::QUOTE_STATUS, QuoteStatus::NotFound).field(tag::TEXT, &refusal.text);
                    }
                    _ => write_refusal(body, refusal),
                }
            });
        }
        _ => acknowledge(context, session, request, |body, _| write_refusal(body, refusal)),
    }
}

fn acknowledge(
    context: &mut Context,
    session: SessionId,
    request: &Message,
    write: impl FnOnce(&mut Fitted, &Market),
) {
    let address = Address::answering(context, session, request);
    address.send(context.outbox, msg_type::MASS_QUOTE_ACKNOWLEDGEMENT, |body| {
        repeat_request_ids(body, request);
        body.optional(tag::QUOTE_ID, request.get(tag::QUOTE_MSG_ID).or(request.get(tag::QUOTE_ID)));
        body.optional(tag::QUOTE_RESPONSE_LEVEL, request.get(tag::QUOTE_RESPONSE_LEVEL));
        write(body, context.market);
    });
}

fn write_refusal(body: &mut Fitted, refusal: &Refusal) {
    body.field(tag::QUOTE_STATUS, QuoteStatus::Rejected)
        .code(tag::QUOTE_REJECT_REASON, RejectReason::candidates(refusal.cause))
        .field(tag::TEXT, &refusal.text);
}

fn repeat_request_ids(body: &mut Fitted, request: &Message) {
    for tag in [tag::QUOTE_STATUS_REQ_ID, tag::QUOTE_REQ_ID, tag::QUOTE_CANCEL_TYPE] {
        body.optional(tag, request.get(tag));
    }
}

/// Where the request does not say, a quote is answered if it fails, and anything else always.
fn level(request: &Message) -> ResponseLevel {
    let is_quote = matches!(request.msg_type(), msg_type::QUOTE | msg_type::MASS_QUOTE);
    requests::response_level(request).unwrap_or(if is_quote {
        ResponseLevel::Errors
    } else {
        ResponseLevel::Each
    })
}

fn listed<'a>(market: &Market, fields: &impl Fields<'a>) -> Result<InstrumentId, Refusal> {
    let symbol = fields.get(tag::SYMBOL).unwrap_or_default();
    instrument::find(market, fields).ok_or_else(|| {
        Refusal::because(Reason::UnknownInstrument, format!("Unknown symbol {}", quoted(symbol)))
    })
}
