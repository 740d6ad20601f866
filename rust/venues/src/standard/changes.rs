//! Requests to cancel or replace one order.

use xchg_fix::{Fields, Message, msg_type, quoted, tag};
use xchg_market::{CancelReason, Event, Market, OrderId, OrderState, Reason, Status, Terms};
use xchg_session::SessionId;
use xchg_units::Text;

use super::order_entry::{OrderEntry, Vet, cl_ord_id};
use crate::Context;
use crate::blocks::codes::OrderSide;
use crate::blocks::instrument;
use crate::blocks::refusal::{Cause, Refusal};
use crate::blocks::terms::{self, ExecInstructions};

/// An accepted cancel or replace. The order's next event is reported as the answer to it.
#[derive(Clone, Debug)]
pub struct Answering {
    pub order: OrderId,
    pub orig_cl_ord_id: Text,
    pub is_replace: bool,
}

impl OrderEntry {
    pub fn cancel(&mut self, context: &mut Context, session: SessionId, request: &Message) {
        self.end_pending(context.market, session, request);
        if let Err(refusal) = self.try_cancel(context, session, request)
            && !self.answer_repeat(context, session, request, &refusal)
        {
            self.reject_change(context, session, request, &refusal);
        }
    }

    /// As [`Self::enter`].
    pub fn replace(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        vet: impl Vet,
    ) -> bool {
        self.end_pending(context.market, session, request);
        let replaced = match request.msg_type() {
            msg_type::MULTILEG_ORDER_CANCEL_REPLACE => {
                self.try_replace_multileg(context, session, request, vet)
            }
            _ => self.try_replace(context, session, request, vet),
        };
        let Err(refusal) = replaced else { return true };
        if !self.answer_repeat(context, session, request, &refusal) {
            self.reject_change(context, session, request, &refusal);
        }
        false
    }

    fn try_cancel(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Refusal> {
        const PARTIAL_CANCEL: &[u8] = b"P";
        let order = self.order_to_change(context.market, session, request)?;
        if request.get(tag::CXL_TYPE) == Some(PARTIAL_CANCEL) {
            let text = "A partial cancel is not supported: lower OrderQty with a cancel/replace request";
            return Err(Refusal::because(Reason::Terms, text));
        }
        context.market.cancel(context.now, order.id, CancelReason::Requested, context.events)?;
        self.accept_change(&order, request, false);
        Ok(())
    }

    pub fn try_replace(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        vet: impl Vet,
    ) -> Result<(), Refusal> {
        let order = self.order_to_change(context.market, session, request)?;
        let (on_disconnect, self_trade) = self.defaults(context, session);
        let side = terms::side_of(request, !context.market.legs(order.instrument).is_empty())?;
        let asked = ExecInstructions::read(request)?;
        let terms = vet(terms::read(request, &asked, self_trade)?)?;
        self.check_fractions(context, session, order.instrument, &terms)?;
        amend(context, &order, terms, asked.suspend)?;
        self.whole_books.note(context.version(session), || context.market.order(order.id));
        let details =
            self.details(context, session, request, side, asked.on_disconnect.unwrap_or(on_disconnect));
        if let Some(record) = self.orders.get_mut(&order) {
            record.details = details;
        }
        self.accept_change(&order, request, true);
        Ok(())
    }

    /// The open order that a cancel or a replace names, if all that it says of the order is true.
    pub fn order_to_change(
        &self,
        market: &Market,
        session: SessionId,
        request: &Message,
    ) -> Result<OrderState, Refusal> {
        // FIX 5.0 SP1 lets a multileg replace leave it out, but not its answers.
        if !request.has(tag::CL_ORD_ID) {
            return Err(Refusal::because(Reason::Terms, "Give the request a ClOrdID (11) of its own"));
        }
        self.orders.check_unused(market, session, cl_ord_id(request))?;
        let order = self.orders.named(market, session, request, tag::ORIG_CL_ORD_ID)?;
        let fate = match order.status {
            Status::Filled => Some("filled"),
            Status::Cancelled => Some("cancelled"),
            Status::Expired => Some("expired"),
            Status::Working | Status::Untriggered | Status::Waiting | Status::Suspended => None,
        };
        if let Some(fate) = fate {
            return Err(Refusal::because(
                Reason::TooLate(order.status),
                format!("Too late: the order is {fate}"),
            ));
        }
        self.check_not_pending(&order)?;
        self.orders.check_names(market, &order, request)?;
        let side = terms::side_of(request, !market.legs(order.instrument).is_empty());
        if request.has(tag::SIDE) && side.ok().map(OrderSide::in_market) != Some(order.side) {
            return Err(Refusal::new(Cause::Mismatch, "Side (54) must be the order's own: it cannot change"));
        }
        if self.names_another_book(market, &order, request) {
            let symbol = quoted(self.symbol_of(market, &order));
            return Err(Refusal::new(
                Cause::Mismatch,
                format!("Symbol (55) must be the order's own, {symbol}"),
            ));
        }
        Ok(order)
    }

    /// A strategy may be called anything but a listed combination, whose legs might be others.
    fn names_another_book(&self, market: &Market, order: &OrderState, request: &Message) -> bool {
        if !instrument::is_named(request) {
            return false;
        }
        let named = instrument::find(market, request);
        if market.is_strategy(order.instrument) {
            let is_renamed = request.get(tag::SYMBOL) != Some(self.symbol_of(market, order));
            return is_renamed && named.is_some_and(|book| !market.legs(book).is_empty());
        }
        named != Some(order.instrument)
    }

    fn symbol_of<'a>(&'a self, market: &'a Market, order: &OrderState) -> &'a [u8] {
        match self.multileg_part(market, order) {
            Some(part) => part.symbol(market, order.instrument),
            None => &market.instrument(order.instrument).symbol,
        }
    }

    fn accept_change(&mut self, order: &OrderState, request: &Message, is_replace: bool) {
        let previous = self.orders.rename(order, cl_ord_id(request));
        self.answering =
            previous.map(|orig_cl_ord_id| Answering { order: order.id, orig_cl_ord_id, is_replace });
    }
}

/// A replace also suspends the order or releases it. The market takes that as a second command, with the order
/// out of the book while it changes, and the client gets one report for the two.
fn amend(context: &mut Context, order: &OrderState, terms: Terms, suspend: bool) -> Result<(), Refusal> {
    let Context { market, now, events, .. } = context;
    let start = events.len();
    let took_two_commands = match (order.status == Status::Suspended, suspend) {
        (false, true) => {
            market.check_amend(*now, order.id, &terms)?;
            market.suspend(*now, order.id, events)?;
            market.amend(*now, order.id, terms, events)?;
            true
        }
        (true, false) => {
            market.amend(*now, order.id, terms, events)?;
            // If the phase forbids a release, the report shows that the order is still suspended.
            market.release(*now, order.id, events).is_ok()
        }
        _ => return Ok(market.amend(*now, order.id, terms, events)?),
    };
    let is_own = |event: &Event| matches!(event, Event::Order { order: it, .. } if it.id == order.id);
    if let Some(first) = events[start..].iter().position(is_own).filter(|_| took_two_commands) {
        events.remove(start + first);
    }
    Ok(())
}
