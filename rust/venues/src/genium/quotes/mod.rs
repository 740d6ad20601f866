//! Continuous quoting (chapter 8): Quote, Mass Quote and Quote Cancel. [`reports`] writes what answers them.

pub mod reports;

use std::num::NonZeroUsize;

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, Message, quoted};
use xchg_market::{Change, Instructions, OrderState, QuoteEvent, Reason, Reject, Replenishment};
use xchg_session::SessionId;
use xchg_units::Text;

use self::reports::StatusReport;
use super::Genium;
use super::config::admits;
use super::dictionary::{msg_type, tag};
use super::ownership::Ownership;
use super::parties::{Actor, PARTIES};
use super::rejection::{Fault, Rejection};
use super::securities::attributes::books_with;
use super::securities::{INSTRUMENT, UNDERLYING};
use crate::Context;
use crate::blocks::quotes::codes::{CancelType, QuoteStatus, QuoteType, ResponseLevel};
use crate::blocks::quotes::requests::{self, Scope};
use crate::blocks::quotes::{Asked, Submission, acks};
use crate::blocks::refusal::{Cause, Refusal};

/// `[genium.quoting]`: what the specification leaves to agreement with the marketplace.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct QuotingConfig {
    /// For each firm.
    pub quotes_per_book: NonZeroUsize,
    /// For a quote that has no QuoteResponseLevel.
    pub response_level: ResponseLevel,
    pub replenish: Option<Replenishment>,
    /// The firms that may quote in public. The default is all.
    pub market_makers: Vec<String>,
    /// The default is every market maker.
    pub primary_market_makers: Vec<String>,
}

impl Default for QuotingConfig {
    fn default() -> Self {
        Self {
            quotes_per_book: NonZeroUsize::MIN,
            response_level: ResponseLevel::Errors,
            replenish: None,
            market_makers: Vec::new(),
            primary_market_makers: Vec::new(),
        }
    }
}

impl QuotingConfig {
    /// Empty if every firm is one.
    pub fn all_market_makers(&self) -> Vec<&str> {
        let primary = self.primary_market_makers.iter().filter(|_| !self.market_makers.is_empty());
        self.market_makers.iter().chain(primary).map(String::as_str).collect()
    }
}

impl Genium {
    pub(super) fn quote(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Rejection> {
        let actor = self.authorise(context, session, request, PARTIES)?;
        self.request_ids.check(session, request, tag::QUOTE_MSG_ID)?;
        let asked = Asked {
            name: request.required(tag::QUOTE_ID)?,
            underlying: requests::series_root(request),
            sides: requests::sides(request, [None; 2])?,
            // Table 95 confines it to private quotes.
            valid_until: None,
            instrument: self.securities.find_or_list(context, request)?,
        };
        let (status, sides) = if self.negotiations.is_private(request) {
            self.quote_privately(context, session, &actor, &asked, request)?
        } else {
            let submission = self.submission(context, session, &actor, request, tag::QUOTE_MSG_ID)?;
            let entered = self.quotes.enter(context, &submission, &asked);
            entered.map_err(|refusal| self.explain_refusal(context, refusal))?
        };
        self.request_ids.take(session, request, tag::QUOTE_MSG_ID);
        if self.response_level(request).answers(false) {
            let report =
                StatusReport::new(asked.name, asked.instrument, is_tradeable(request), sides, status);
            self.answer_with_status(context, session, request, &report);
        }
        Ok(())
    }

    pub(super) fn mass_quote(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Rejection> {
        let actor = self.authorise(context, session, request, PARTIES)?;
        self.request_ids.check(session, request, tag::QUOTE_ID)?;
        let submission = self.submission(context, session, &actor, request, tag::QUOTE_ID)?;
        let outcomes = self.quotes.enter_mass(context, &submission, request, |context, entry| {
            self.securities.find_or_list(context, entry).map_err(unknown_book)
        })?;
        let refusal = acks::first_refusal(&outcomes);
        let is_rejected = refusal.is_some_and(|(_, is_whole)| is_whole);
        if !is_rejected {
            self.request_ids.take(session, request, tag::QUOTE_ID);
        }
        let level = self.response_level(request);
        if level.answers(refusal.is_some()) {
            let why = refusal.map(|(refusal, _)| Rejection::from(refusal.clone()));
            reports::acknowledge(context, session, request, is_rejected, why.as_ref(), |body, _| {
                acks::write_entered(body, request, &outcomes, level);
            });
        }
        Ok(())
    }

    pub(super) fn cancel_quotes(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Rejection> {
        let actor = self.authorise(context, session, request, PARTIES)?;
        self.request_ids.check(session, request, tag::QUOTE_MSG_ID)?;
        let (scope, level) = (self.cancel_scope(context, request)?, self.response_level(request));
        let private = self.cancel_private_quotes(context, session, request, &scope);
        let cancelled = self.quotes.cancel(context, &actor.firm, &scope);
        if let Scope::Named(name, _) = &scope {
            if private == 0 && cancelled.is_empty() {
                return Err(Rejection::because(
                    Reason::UnknownOrder,
                    format!("No quote {} stands", quoted(name)),
                ));
            }
            for (quote, outcome) in cancelled {
                match outcome {
                    Err(refusal) => self.reject_quote(context, session, request, &refusal.into()),
                    Ok(status) if level.answers(false) => {
                        let report = StatusReport::of(context.market, quote, status);
                        self.answer_with_status(context, session, request, &report);
                    }
                    Ok(_) => {}
                }
            }
        } else if level.answers(cancelled.iter().any(|(_, outcome)| outcome.is_err())) {
            reports::acknowledge(context, session, request, false, None, |body, market| {
                acks::write_cancelled(body, market, &cancelled, level, |writer, instrument| {
                    self.securities.write(writer, market, instrument, INSTRUMENT);
                });
            });
        }
        self.request_ids.take(session, request, tag::QUOTE_MSG_ID);
        Ok(())
    }

    /// Only a fill gets an execution report (section 8.2.2.2).
    pub(super) fn on_quote_side(&mut self, context: &mut Context, order: &OrderState, change: &Change) {
        let Change::Filled(_) = change else { return self.quotes.note_change(order, change) };
        self.round.add(order, change);
        let quote =
            self.quotes.of(order).and_then(|quote| quote.in_market()).filter(|_| order.leaves.is_zero());
        if let Some((quote, with)) = quote.zip(self.config.quoting.replenish)
            && context.market.replenish(context.now, quote, order.id, with, context.events)
        {
            self.quotes.note(order.token, QuoteStatus::Replenished);
        }
    }

    pub(super) fn on_quote_event(&mut self, event: &QuoteEvent) {
        match *event {
            QuoteEvent::Indicated { side, action } => self.feeds.note_indicative(side, action),
            QuoteEvent::Expired { token } => self.quotes.note(token, QuoteStatus::Expired),
        }
    }

    /// Tables 110 and 116 answer a cancel that names no level.
    pub(super) fn response_level(&self, request: &Message) -> ResponseLevel {
        requests::response_level(request).unwrap_or(match request.msg_type() {
            msg_type::QUOTE_CANCEL => ResponseLevel::Each,
            _ => self.config.quoting.response_level,
        })
    }

    fn submission<'a>(
        &mut self,
        context: &Context,
        session: SessionId,
        actor: &'a Actor,
        request: &Message,
        message_id_tag: u32,
    ) -> Result<Submission<'a, Ownership>, Rejection> {
        let makers = self.config.quoting.all_market_makers();
        if !admits(&makers, &&*String::from_utf8_lossy(&actor.firm)) {
            let text = format!("{} is no market maker, so it may not quote in public", actor.firm);
            return Err(Rejection::new(Fault::Engine(Cause::Unauthorised), text));
        }
        let instructions = Instructions {
            cancel_on_halt: self.config.cancel_on_halt,
            self_trade: self.order_entry.of(context.sessions, session).and_then(|it| it.self_trade),
            ..Instructions::default()
        };
        Ok(Submission {
            session,
            issuer: &actor.firm,
            message_id: Text::new(request.get(message_id_tag).unwrap_or_default()),
            is_tradeable: is_tradeable(request),
            quotes_per_book: self.config.quoting.quotes_per_book.get(),
            instructions: instructions.shared(),
            details: Ownership::keep(&mut self.echoes, actor, request),
        })
    }

    fn cancel_scope(&mut self, context: &mut Context, request: &Message) -> Result<Scope, Rejection> {
        if is_cancel_of_one(request) {
            Rejection::require(request, tag::QUOTE_ID, "to cancel one quote")?;
        }
        for entry in requests::cancelled_symbols(request) {
            self.securities.find_or_list(context, &entry).map_err(unknown_book)?;
        }
        let market = &*context.market;
        let scope = Scope::read(
            request,
            |entry| self.securities.find(market, &entry).map_err(unknown_book),
            |entry| UNDERLYING.symbol_of(market, entry).ok(),
        )?;
        let Scope::SecurityTypes(types) = &scope else { return Ok(scope) };
        // A derivative's terms imply a type that it is not configured with.
        let books = books_with(market, |it| it.kind().is_some_and(|kind| types.contains(kind.as_bytes())));
        Ok(if books.is_empty() { scope } else { Scope::Books(books) })
    }

    fn explain_refusal(&self, context: &Context, refusal: Refusal) -> Rejection {
        match refusal.cause {
            Cause::Market(reason) => self.explain(context, Reject::new(reason, refusal.text)),
            _ => refusal.into(),
        }
    }
}

/// A quote that does not say is indicative.
pub fn is_tradeable(request: &Message) -> bool {
    request.optional(tag::QUOTE_TYPE) == Ok(Some(QuoteType::Tradeable))
}

fn is_cancel_of_one(request: &Message) -> bool {
    request.optional(tag::QUOTE_CANCEL_TYPE) == Ok(Some(CancelType::Named))
}

/// An entry that names no book fails alone, even for want of a field.
fn unknown_book(rejection: Rejection) -> Refusal {
    Refusal::because(Reason::UnknownInstrument, rejection.description)
}
