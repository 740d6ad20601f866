//! Quote Response: a hit, a counter or a pass (sections 9.2.2.3 and 9.2.2.4).

use xchg_fix::{Fields, Message, quoted, values};
use xchg_market::{Dialogue, Hit, Negotiator, Proposal, QuotedSide, Reason, Side};
use xchg_session::SessionId;
use xchg_units::{Decimal, Text, Timestamp};

use super::{pass_on, write_sender};
use crate::Context;
use crate::blocks::quotes::codes::QuoteStatus;
use crate::blocks::quotes::{Backing, Quote};
use crate::blocks::refusal::Cause;
use crate::blocks::terms;
use crate::genium::dictionary::{msg_type, tag};
use crate::genium::orders::side;
use crate::genium::ownership::Ownership;
use crate::genium::parties::{Actor, PARTIES};
use crate::genium::rejection::{Fault, Rejection};
use crate::genium::securities::INSTRUMENT;
use crate::genium::{Genium, allocations};

values! {
    enum ResponseType { Hit = b"1", Counter = b"2", Pass = b"6" }
}

/// A response, with the quote that it is about and the party that sent it.
#[derive(Clone, Copy)]
struct Response<'a> {
    message: &'a Message<'a>,
    actor: &'a Actor,
    dialogue: Dialogue,
    by: Negotiator,
}

impl Genium {
    pub(in crate::genium) fn respond_to_quote(
        &mut self,
        context: &mut Context,
        session: SessionId,
        message: &Message,
    ) -> Result<(), Rejection> {
        let actor = &self.authorise(context, session, message, PARTIES)?;
        self.request_ids.check(session, message, tag::QUOTE_RESP_ID)?;
        allocations::check(message)?;
        let (dialogue, by) = self.responded_quote(context, session, message)?;
        let response = Response { message, actor, dialogue, by };
        let kind = message.required(tag::QUOTE_RESP_TYPE)?;
        match kind {
            ResponseType::Hit => self.hit(context, response)?,
            ResponseType::Counter => self.counter(context, response)?,
            ResponseType::Pass => context.market.leave(context.now, dialogue, by, context.events),
        }
        self.request_ids.take(session, message, tag::QUOTE_RESP_ID);
        // A hit is answered by its fill.
        if kind != ResponseType::Hit {
            if let Some((_, report)) = self.status_for(context.market, dialogue, by, QuoteStatus::Accepted)
                && self.response_level(message).answers(false)
            {
                self.answer_with_status(context, session, message, &report);
            }
            self.forward_response(context, response);
        }
        Ok(())
    }

    fn responded_quote(
        &mut self,
        context: &Context,
        session: SessionId,
        message: &Message,
    ) -> Result<(Dialogue, Negotiator), Rejection> {
        let name = Rejection::require(message, tag::QUOTE_ID, "to respond to a quote")?;
        let mut found = [Negotiator::Initiator, Negotiator::Respondent]
            .into_iter()
            .filter_map(|who| Some((self.negotiations.find_quote(who, session, name)?, who)));
        let unknown =
            || Rejection::because(Reason::UnknownOrder, format!("No private quote {} stands", quoted(name)));
        let (dialogue, by) = found.next().ok_or_else(unknown)?;
        let latest = self.negotiations.quotes[&dialogue].message_id(Negotiator::Respondent);
        let fault =
            if message.get(tag::QUOTE_MSG_ID).is_some_and(|id| latest.is_none_or(|latest| **latest != *id)) {
                "The quote has been replaced since that QuoteMsgID (1166)"
            } else if self.securities.find(context.market, message)?
                != self.negotiations.requests[&dialogue.enquiry].instrument
            {
                "The quote is for another instrument"
            } else {
                return Ok((dialogue, by));
            };
        Err(Rejection::new(Fault::Engine(Cause::Mismatch), fault))
    }

    fn hit(&mut self, context: &mut Context, response: Response) -> Result<(), Rejection> {
        let Response { message, dialogue, by, .. } = response;
        let (side, quantity) = side_and_quantity(message)?;
        if message.optional::<Timestamp>(tag::VALID_UNTIL_TIME)?.is_some_and(|until| until <= context.now) {
            return Err(Rejection::because(Reason::Expiry, "The response's ValidUntilTime (62) has passed"));
        }
        let token = self.quotes.next_token();
        let hit = Hit {
            by,
            side,
            quantity,
            price: terms::price(message, tag::PRICE)?,
            token,
            maker_token: token + 1,
        };
        let trade = context.market.hit(context.now, dialogue, hit, context.events);
        let trade = trade.map_err(|reject| self.explain(context, reject))?;
        let mut latest = self.negotiations.quotes[&dialogue].latest.clone();
        latest[by as usize] = Some(self.sender(response));
        let quote = &self.negotiations.quotes[&dialogue];
        for (who, side) in [(by as usize, side), (by.other() as usize, side.opposite())] {
            let (message_id, details) = latest[who].take().unwrap_or_default();
            let order = context.market.trade(trade).and_then(|trade| trade.party(side).order);
            self.quotes.push(Quote {
                session: quote.sessions[who],
                instrument: self.negotiations.requests[&dialogue.enquiry].instrument,
                name: quote.names[who].clone(),
                message_id,
                underlying: Text::default(),
                is_tradeable: true,
                backing: Backing::Negotiated(order.unwrap_or_default()),
                details,
            });
        }
        Ok(())
    }

    fn counter(&mut self, context: &mut Context, response: Response) -> Result<(), Rejection> {
        let Response { message, dialogue, by, .. } = response;
        if by == Negotiator::Respondent {
            return Err(Rejection::because(Reason::Terms, "A respondent counters with a new Quote"));
        }
        let (side, quantity) = side_and_quantity(message)?;
        Rejection::require(message, tag::PRICE, "for a counter")?;
        let mut sides = [None; 2];
        sides[side as usize] =
            terms::price(message, tag::PRICE)?.map(|price| QuotedSide { price, quantity: Some(quantity) });
        let proposal = Proposal {
            sides,
            is_tradeable: true,
            min_quantity: terms::quantity(message, tag::MIN_QTY)?,
            valid_until: message.optional(tag::VALID_UNTIL_TIME)?,
        };
        context
            .market
            .propose(context.now, dialogue, by, proposal)
            .map_err(|reject| self.explain(context, reject))?;
        self.negotiations.quotes[&dialogue].latest[by as usize] = Some(self.sender(response));
        Ok(())
    }

    fn sender(&mut self, Response { message, actor, .. }: Response) -> (Text, Ownership) {
        let id = Text::new(message.get(tag::QUOTE_RESP_ID).unwrap_or_default());
        (id, Ownership::keep(&mut self.echoes, actor, message))
    }

    /// The other party sees the terms, and nothing of the sender's accounts.
    fn forward_response(&self, context: &mut Context, Response { message, actor, dialogue, by }: Response) {
        let (quote, request) =
            (&self.negotiations.quotes[&dialogue], &self.negotiations.requests[&dialogue.enquiry]);
        let by_default = match by {
            Negotiator::Initiator => request.is_anonymous,
            Negotiator::Respondent => self.segments.rules_of(context.market, request.instrument).anonymous,
        };
        let is_anonymous = message.optional(tag::PRE_TRADE_ANONYMITY).ok().flatten().unwrap_or(by_default);
        let reader = by.other();
        context.outbox.send(quote.sessions[reader as usize], msg_type::QUOTE_RESPONSE, |writer| {
            self.address_negotiator(writer, dialogue, reader);
            pass_on(writer, message, &[tag::QUOTE_RESP_ID, tag::QUOTE_RESP_TYPE]);
            writer.field(tag::QUOTE_ID, &quote.names[reader as usize]);
            writer.optional(tag::QUOTE_MSG_ID, quote.message_id(Negotiator::Respondent));
            write_sender(writer, Some(actor.firm.as_bytes()).filter(|_| !is_anonymous));
            self.securities.write(writer, context.market, request.instrument, INSTRUMENT);
            pass_on(
                writer,
                message,
                &[tag::SIDE, tag::ORDER_QTY, tag::MIN_QTY, tag::VALID_UNTIL_TIME, tag::TEXT, tag::PRICE],
            );
            writer.field(tag::TRANSACT_TIME, context.now);
        });
    }
}

fn side_and_quantity(message: &Message) -> Result<(Side, Decimal), Rejection> {
    Rejection::require(message, tag::ORDER_QTY, "for a hit or a counter")?;
    Ok((side(message)?, terms::quantity(message, tag::ORDER_QTY)?.unwrap_or_default()))
}
