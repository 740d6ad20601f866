//! Order Cancel Request and Order Cancel/Replace Request: chapter 5's rules for naming and changing an order.

use xchg_fix::{Fields, FromFix, Message, quoted, tag};
use xchg_market::{CancelReason, Change, Market, OrderId, OrderState, Reason, Status, Terms};
use xchg_session::SessionId;
use xchg_units::Text;

use super::codes::{ExecInst, NONE, OrderSide};
use super::order::{self, Details, Remarks};
use super::ownership::Ownership;
use super::parties::{self, Named};
use super::{Xstream, board, members, terms};
use crate::Context;
use crate::blocks::orders::Record;
use crate::blocks::refusal::{Cause, Refusal};

/// A cancel or a replace that the market has carried out and the venue has yet to confirm.
#[derive(Clone, Debug)]
pub struct Answer {
    pub order: OrderId,
    pub orig_cl_ord_id: Text,
    /// A replace that also enters a private order into the market is confirmed once it is there.
    releases: bool,
}

impl Answer {
    /// Whether this is the change to confirm the request with. Those before it are steps on the way.
    pub fn is_complete_at(&self, change: &Change) -> bool {
        match change {
            Change::Amended { .. } => !self.releases,
            Change::Released | Change::Cancelled(_) => true,
            _ => false,
        }
    }
}

impl Xstream {
    pub(super) fn cancel(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Refusal> {
        let (order, record) = self.open_target(context, session, request)?;
        let mut details = record.details.clone();
        let ownership = self.ownerships[details.ownership].clone();
        Named::read_optional(request)?;
        if let Some(text) = request.optional(tag::TEXT)? {
            details.remarks.get_or_insert_default().text = Some(text);
        }
        context.market.cancel(context.now, order.id, CancelReason::Requested, context.events)?;
        self.conclude(context, session, request, &order, (details, ownership), false);
        Ok(())
    }

    pub(super) fn replace(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Refusal> {
        let (order, record) = self.open_target(context, session, request)?;
        check_instrument(context, &order, request)?;
        let ownership = amended_ownership(&self.ownerships[record.details.ownership], request)?;
        let details = self.amended_details(context, session, &record.details, request)?;
        let terms = terms::read(request, details.ord_type, order.terms.instructions().self_trade)?;
        let instruction = request.optional(tag::EXEC_INST)?;
        if instruction.is_some() && details.deactivated {
            let text = "ExecInst (18): Market Control has deactivated the order, and only it can move it";
            return Err(Refusal::because(Reason::State, text));
        }
        let releases = amend_in_market(context, &order, terms, instruction)?;
        self.conclude(context, session, request, &order, (details, ownership), releases);
        Ok(())
    }

    /// The order that a request names, if the session may act on it.
    pub(super) fn target(
        &self,
        context: &Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(OrderState, &Record<Details>), Refusal> {
        let firm = self.members.authorise(context.sessions, session, &Named::read(request)?)?;
        let (found, text) = match (given(request, tag::ORDER_ID), given(request, tag::ORIG_CL_ORD_ID)) {
            (Some(id), _) => (
                self.by_order_id(context.market, id),
                "Unknown order: the firm has none with this OrderID (37)",
            ),
            (None, Some(id)) => (
                self.orders.state_by_cl_ord_id(context.market, session, id),
                "Unknown order: this connection has none with this OrigClOrdID (41). Another's needs its OrderID (37)",
            ),
            (None, None) => (None, "Unknown order: give an OrigClOrdID (41) or an OrderID (37)"),
        };
        let within_reach = found.and_then(|order| {
            let record = self.orders.get(&order)?;
            let owner = (record.session, &self.ownerships[record.details.ownership].firm);
            self.members.may_act(context.sessions, (session, &firm), owner).then_some((order, record))
        });
        within_reach.ok_or_else(|| Refusal::because(Reason::UnknownOrder, text))
    }

    pub(super) fn open_target(
        &self,
        context: &Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(OrderState, &Record<Details>), Refusal> {
        let (order, record) = self.target(context, session, request)?;
        let current = self.orders.cl_ord_id(record);
        if given(request, tag::ORIG_CL_ORD_ID).is_some_and(|id| id != current.as_bytes()) {
            let text = format!("OrigClOrdID (41) is not the order's current ClOrdID, {}", quoted(current));
            return Err(Refusal::new(Cause::Mismatch, text));
        }
        let cl_ord_id = request.required(tag::CL_ORD_ID)?;
        self.check_unused(context, session, cl_ord_id)?;
        if record.session != session {
            self.check_unused(context, record.session, cl_ord_id)?;
        }
        let closed = match order.status {
            Status::Filled => "is filled",
            Status::Cancelled => "is cancelled",
            Status::Expired => "has expired",
            _ => return Ok((order, record)),
        };
        Err(Refusal::because(Reason::TooLate(order.status), format!("Too late: the order {closed}")))
    }

    pub(super) fn by_order_id(&self, market: &Market, id: &[u8]) -> Option<OrderState> {
        let order = market.order(order::numbered(id)?)?;
        (Some(self.orders.get(&order)?.details.order_id(order.id)) == u64::from_fix(id)).then_some(order)
    }

    fn amended_details(
        &self,
        context: &Context,
        session: SessionId,
        current: &Details,
        request: &Message,
    ) -> Result<Details, Refusal> {
        let mut details = current.clone();
        details.side = request.required(tag::SIDE)?;
        self.check_side(current.side, details.side)?;
        details.ord_type = request.required(tag::ORD_TYPE)?;
        let echoed = self.echoed(context, session, request);
        let (text, display_quantity) = (request.optional(tag::TEXT)?, terms::display_quantity(request)?);
        details.remarks = Remarks { text, cross_id: None, echoed, display_quantity }.boxed();
        Ok(details)
    }

    fn check_side(&self, current: OrderSide, asked: OrderSide) -> Result<(), Refusal> {
        let text = match self.edition.rules().side_is_amendable {
            true if asked.in_market() != current.in_market() => {
                "Side (54) may change only between buy and buy back, or between sell and short sell"
            }
            false if asked != current => "Side (54) may not be amended",
            _ => return Ok(()),
        };
        Err(Refusal::new(Cause::Mismatch, text))
    }

    /// Brings the venue's record into line with what the market has done.
    fn conclude(
        &mut self,
        context: &Context,
        session: SessionId,
        request: &Message,
        order: &OrderState,
        (mut details, ownership): (Details, Ownership),
        releases: bool,
    ) {
        let last_user = members::user(context.sessions, session).clone();
        details.ownership = self.ownerships.keep(Ownership { last_user, ..ownership });
        if let Some(record) = self.orders.get_mut(order) {
            details.deputy = (session != record.session).then_some(session);
            record.details = details;
        }
        let previous = request.get(tag::CL_ORD_ID).and_then(|id| self.orders.rename(order, id));
        self.answer = previous.map(|orig_cl_ord_id| Answer { order: order.id, orig_cl_ord_id, releases });
    }
}

fn given<'a>(request: &Message<'a>, tag: u32) -> Option<&'a [u8]> {
    request.get(tag).filter(|&id| id != NONE)
}

fn check_instrument(context: &Context, order: &OrderState, request: &Message) -> Result<(), Refusal> {
    let (symbol, board) = board::name(context.market, order.instrument);
    for (tag, value) in [(tag::SYMBOL, symbol), (tag::SECURITY_SUB_TYPE, board.as_bytes())] {
        if request.get(tag) != Some(value) {
            let text = format!("{} may not be amended: the order's is {}", tag::label(tag), quoted(value));
            return Err(Refusal::new(Cause::Mismatch, text));
        }
    }
    Ok(())
}

/// A replace gives the whole order, so a give-up firm that it leaves out is gone. An order must have a trader and
/// an account, so those stay.
fn amended_ownership(current: &Ownership, request: &Message) -> Result<Ownership, Refusal> {
    let named = Named::read_optional(request)?;
    if named.trader.is_some_and(|trader| trader != current.trader.as_bytes()) {
        let trader = quoted(&current.trader);
        return Err(parties::invalid(format!("Parties: the Executing Trader, {trader}, may not be amended")));
    }
    Ok(Ownership {
        give_up: named.give_up.map(Text::new),
        account: request.optional(tag::ACCOUNT)?.unwrap_or_else(|| current.account.clone()),
        ..current.clone()
    })
}

/// Amends while the order is in the private book, if it is there before or after, so that only the terms that the
/// client wants in the market can trade. Says whether it then entered the market.
fn amend_in_market(
    context: &mut Context,
    order: &OrderState,
    terms: Terms,
    instruction: Option<ExecInst>,
) -> Result<bool, Refusal> {
    let Context { now, market, events, .. } = context;
    let check = |terms: Terms| market.check_amend(*now, order.id, &terms);
    check(terms.clone()).map_err(|reject| terms::blame(reject, &terms, check))?;
    let is_private = order.status == Status::Suspended;
    let releases = is_private && instruction == Some(ExecInst::Unsuspend);
    if releases {
        market.check_release(order.id, &terms)?;
    }
    if !is_private && instruction == Some(ExecInst::Suspend) {
        market.suspend(*now, order.id, events)?;
    }
    market.amend(*now, order.id, terms, events)?;
    if releases {
        market.release(*now, order.id, events)?;
    }
    Ok(releases)
}
