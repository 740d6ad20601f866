//! New Order Single and New Order Cross.

use xchg_fix::{Entry, Fields, Message, quoted, tag};
use xchg_market::{InstrumentId, NewOrder, OrderId, Reason, Side, Terms, TimeInForce};
use xchg_session::SessionId;
use xchg_units::{Decimal, Text};

use super::codes::{ExecInst, OrdType, OrderSide, Validity};
use super::config::DuplicateClOrdId;
use super::order::{Details, Remarks};
use super::ownership::Ownership;
use super::parties::Named;
use super::{Xstream, board, terms};
use crate::blocks::echo::copy_named;
use crate::blocks::refusal::{Cause, Refusal};
use crate::blocks::terms::{price, quantity};
use crate::{Context, participant_of};

/// An order that the venue has no objection to, on its way to the market.
struct Candidate<'a> {
    cl_ord_id: &'a [u8],
    side: OrderSide,
    ord_type: OrdType,
    ownership: Ownership,
    remarks: Remarks,
}

impl Xstream {
    pub(super) fn enter(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Refusal> {
        let candidate = self.candidate(context, session, request, request)?;
        let self_trade = self.entry_settings.of(context.sessions, session).and_then(|it| it.self_trade);
        let terms = terms::read(request, candidate.ord_type, self_trade)?;
        let book = board::find_or_list(context, request)?;
        let order = NewOrder {
            suspended: request.optional(tag::EXEC_INST)? == Some(ExecInst::Suspend),
            token: self.orders.next_token(),
            ..NewOrder::new(participant_of(session), book, candidate.side.in_market(), terms)
        };
        let id = context.market.submit(context.now, order.clone(), context.events).map_err(|reject| {
            let check = |terms| context.market.check(context.now, &NewOrder { terms, ..order.clone() });
            terms::blame(reject, &order.terms, check)
        })?;
        self.remember(session, id, candidate);
        Ok(())
    }

    pub(super) fn cross(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Refusal> {
        let cross_id = (session, request.required::<Text>(tag::CROSS_ID)?);
        if self.cross_ids.contains(&cross_id) {
            let text = format!("CrossID (548) {} has been used today", quoted(&cross_id.1));
            return Err(Refusal::new(Cause::DuplicateClOrdId, text));
        }
        let [buy, sell] = buy_and_sell(request)?;
        let terms = cross_terms(request, &buy, &sell)?;
        let buyer = self.candidate(context, session, request, &buy)?;
        let seller = self.candidate(context, session, request, &sell)?;
        if buyer.cl_ord_id == seller.cl_ord_id && self.config.duplicate_cl_ord_id == DuplicateClOrdId::Reject
        {
            return Err(Refusal::new(Cause::DuplicateClOrdId, "Each side needs a ClOrdID (11) of its own"));
        }
        let book = board::find_or_list(context, request)?;
        let first = context.market.next_order_id();
        let [buy, sell] = self.cross_orders(session, book, &terms);
        let traded = context.market.cross(context.now, buy, sell, context.events);
        traded.map_err(|reject| terms::blame_plain(reject, tag::PRICE, tag::ORDER_QTY))?;
        self.remember(session, first, buyer);
        self.remember(session, OrderId(first.0 + 1), seller);
        self.cross_ids.insert(cross_id);
        Ok(())
    }

    /// A ClOrdID belongs to the firm, whichever of its connections used it.
    pub(super) fn check_unused(
        &self,
        context: &Context,
        session: SessionId,
        cl_ord_id: &[u8],
    ) -> Result<(), Refusal> {
        if self.config.duplicate_cl_ord_id == DuplicateClOrdId::Accept {
            return Ok(());
        }
        std::iter::once(session)
            .chain(self.members.colleagues(context.sessions, session))
            .try_for_each(|session| self.orders.check_unused(context.market, session, cl_ord_id))
    }

    pub(super) fn echoed(&self, context: &Context, session: SessionId, request: &Message) -> Vec<u8> {
        let session = &context.sessions[session];
        let mut echoed = Vec::new();
        if !session.echo_tags().is_empty() {
            copy_named(session, self.edition.rules().profile.services, request, &mut echoed);
        }
        echoed
    }

    /// `order` is the request itself, or one side of a cross.
    fn candidate<'a>(
        &self,
        context: &Context,
        session: SessionId,
        request: &Message,
        order: &impl Fields<'a>,
    ) -> Result<Candidate<'a>, Refusal> {
        let cl_ord_id = order.required(tag::CL_ORD_ID)?;
        self.check_unused(context, session, cl_ord_id)?;
        Ok(Candidate {
            cl_ord_id,
            side: order.required(tag::SIDE)?,
            ord_type: request.required(tag::ORD_TYPE)?,
            ownership: Ownership::read(
                order,
                &Named::read(order)?,
                &self.members,
                context.sessions,
                session,
            )?,
            remarks: Remarks {
                text: order.optional(tag::TEXT)?,
                cross_id: super::rejects::cross_id(request).map(Text::new),
                echoed: self.echoed(context, session, request),
                display_quantity: terms::display_quantity(order)?,
            },
        })
    }

    fn cross_orders(&self, session: SessionId, book: InstrumentId, terms: &Terms) -> [NewOrder; 2] {
        Side::BOTH.map(|side| NewOrder {
            token: self.orders.token_after(usize::from(side == Side::Sell)),
            ..NewOrder::new(participant_of(session), book, side, terms.clone())
        })
    }

    fn remember(&mut self, session: SessionId, order: OrderId, candidate: Candidate) {
        let Candidate { cl_ord_id, side, ord_type, ownership, remarks } = candidate;
        self.members.note(&ownership.trader, session, &ownership.firm);
        self.block_trades.note_arrival(&ownership.trader);
        let details = Details::new(self.ownerships.keep(ownership), side, ord_type, remarks);
        self.orders.insert(session, cl_ord_id, order, details);
    }
}

/// The two entries of NoSides, in a cross order or a cross report.
pub fn buy_and_sell<'a, 'm>(request: &'m Message<'a>) -> Result<[Entry<'a, 'm>; 2], Refusal> {
    let mut sides = request.group(tag::NO_SIDES);
    let (Some(first), Some(second), None) = (sides.next(), sides.next(), sides.next()) else {
        return Err(Refusal::because(Reason::Terms, "NoSides (552) must be 2 for a cross"));
    };
    let side = |entry: &Entry| entry.required(tag::SIDE).map(OrderSide::in_market);
    match (side(&first)?, side(&second)?) {
        (Side::Buy, Side::Sell) => Ok([first, second]),
        (Side::Sell, Side::Buy) => Ok([second, first]),
        _ => Err(Refusal::because(Reason::Terms, "A cross needs one Side (54) that buys and one that sells")),
    }
}

fn cross_terms(request: &Message, buy: &Entry, sell: &Entry) -> Result<Terms, Refusal> {
    let refuse = |text| Err(Refusal::because(Reason::Terms, text));
    if request.required::<OrdType>(tag::ORD_TYPE)? != OrdType::Limit {
        return refuse("OrdType (40) must be 2 (limit) for a cross");
    }
    if request.required::<Validity>(tag::TIME_IN_FORCE)? != Validity::ImmediateOrCancel {
        return refuse("TimeInForce (59) must be 3 (IOC) for a cross");
    }
    let total: Option<Decimal> = quantity(buy, tag::ORDER_QTY)?;
    if total != quantity(sell, tag::ORDER_QTY)? {
        return refuse("OrderQty (38) must be the same on both sides of a cross");
    }
    let total = terms::needed(total, tag::ORDER_QTY, "a cross")?;
    let limit = terms::needed(price(request, tag::PRICE)?, tag::PRICE, "a cross")?;
    Ok(Terms::limit(total, limit).lasting(TimeInForce::ImmediateOrCancel))
}
