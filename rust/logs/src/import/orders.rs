//! The orders under all their names: the client's, the venue's and xchg's.

use xchg_fix::{Fields, Message, msg_type, tag};
use xchg_market::{Market, OrderId};
use xchg_units::{Map, Text};

use super::desk::Desk;
use super::envelope::rewritten;
use crate::Logged;
use crate::report::{Report, State};

/// Put before an OrderID that the log never explains, lest it be taken for one of xchg's own numbers.
const UNKNOWN_PREFIX: &[u8] = b"venue-";

/// An order's latest OrderIDs. Some venues give it a new one at each amendment.
#[derive(Default)]
struct Order {
    ours: Text,
    /// `None` until the venue has accepted it.
    theirs: Option<Text>,
}

/// What a client's application message refers to.
#[derive(Default)]
pub struct Request {
    /// The order that it cancels, amends or asks about.
    pub order: Option<OrderId>,
    /// The message with xchg's OrderID in place of the venue's.
    pub rewritten: Option<Vec<u8>>,
}

/// Like the exchange itself, this remembers closed orders until the day ends.
#[derive(Default)]
pub struct Orders {
    orders: Map<OrderId, Order>,
    /// By the client's CompID and its ClOrdID.
    by_cl_ord_id: Map<(Text, Text), OrderId>,
    /// With xchg's OrderID at the time, so that one which is stale at the venue is stale here too.
    by_venue_id: Map<Text, (OrderId, Text)>,
}

impl Orders {
    pub fn read_request(&self, message: &Logged, has_heard_venue: bool) -> Request {
        if message.is(msg_type::NEW_ORDER_SINGLE) {
            return Request::default();
        }
        let fields = message.fields();
        let named = fields.get(tag::ORIG_CL_ORD_ID).or(fields.get(tag::CL_ORD_ID));
        let named = named.and_then(|id| self.named(message, id));
        let Some(theirs) = fields.get(tag::ORDER_ID) else {
            return Request { order: named, rewritten: None };
        };
        let agreeing = named.and_then(|id| self.orders.get(&id));
        let agreeing = agreeing.filter(|order| order.theirs.as_ref().is_none_or(|known| **known == *theirs));
        let (order, ours) = match (agreeing, self.by_venue_id.get(theirs)) {
            (Some(order), _) => (named, order.ours.to_vec()),
            (None, Some((order, ours))) => (Some(*order), ours.to_vec()),
            // The venue never gave this OrderID, so the client was wrong, and stays wrong.
            _ if has_heard_venue && theirs.iter().all(u8::is_ascii_digit) => {
                (None, [UNKNOWN_PREFIX, theirs].concat())
            }
            _ => (None, Vec::new()),
        };
        let differs = !ours.is_empty() && ours != theirs;
        let rewritten =
            differs.then(|| rewritten(&fields, |field| (field.tag == tag::ORDER_ID).then_some(&ours)));
        Request { order, rewritten }
    }

    /// Learns what xchg made of a message. `next_order` is the market's next OrderId from before it.
    pub fn note_answers(&mut self, message: &Logged, request: &Request, next_order: OrderId, desk: &Desk) {
        let (client, cl_ord_id) = (message.session(), &message.heading.cl_ord_id);
        let mut reports = desk.answers().filter(|answer| {
            answer.msg_type() == msg_type::EXECUTION_REPORT && answer.get(tag::TARGET_COMP_ID) == Some(client)
        });
        let placed = next_order.0..desk.market().next_order_id().0;
        let is_direct = |report: &Message| report.get(tag::CL_ORD_ID) == Some(cl_ord_id);
        if let Some(order) = request.order.filter(|_| placed.is_empty() && !cl_ord_id.is_empty()) {
            // The venue may accept what xchg refused, and will then report under the new name.
            self.by_cl_ord_id.entry((client.clone(), cl_ord_id.clone())).or_insert(order);
            reports.find(is_direct).inspect(|report| self.name(client, order, report));
        } else if placed.end == placed.start + 1 && message.is(msg_type::NEW_ORDER_SINGLE) {
            reports.find(is_direct).inspect(|report| self.name(client, next_order, report));
        } else {
            // A list or a cross, or orders that waited behind the gap which this message closed.
            let acceptances = reports.filter(|report| Report::read(report).event == Some(State::New));
            placed.zip(acceptances).for_each(|(number, report)| self.name(client, OrderId(number), &report));
        }
    }

    /// The order that a report of the venue's is about.
    pub fn find(&self, message: &Logged, report: &Report) -> Option<OrderId> {
        self.named(message, &message.heading.cl_ord_id)
            .or_else(|| self.named(message, report.orig_cl_ord_id?))
            .or_else(|| Some(self.by_venue_id.get(report.order_id?)?.0))
    }

    /// Learns the venue's name for an order that it reports as accepted.
    pub fn note_accepted(&mut self, id: OrderId, report: &Report) {
        let (order, theirs) = (self.orders.entry(id).or_default(), report.order_id.unwrap_or_default());
        if order.theirs.as_deref() != Some(theirs) {
            order.theirs = Some(theirs.into());
            self.by_venue_id.insert(theirs.into(), (id, order.ours.clone()));
        }
    }

    pub fn is_accepted_by_venue(&self, order: OrderId) -> bool {
        self.orders.get(&order).is_some_and(|order| order.theirs.is_some())
    }

    pub fn forget_closed(&mut self, market: &Market) {
        self.orders.retain(|&order, _| market.is_open(order));
        self.by_cl_ord_id.retain(|_, order| self.orders.contains_key(order));
        self.by_venue_id.retain(|_, (order, _)| self.orders.contains_key(order));
    }

    fn named(&self, message: &Logged, cl_ord_id: &[u8]) -> Option<OrderId> {
        self.by_cl_ord_id.get(&(message.session().clone(), Text::new(cl_ord_id))).copied()
    }

    fn name(&mut self, client: &Text, order: OrderId, answer: &Message) {
        self.by_cl_ord_id
            .extend(answer.get(tag::CL_ORD_ID).map(|id| ((client.clone(), Text::new(id)), order)));
        self.orders.entry(order).or_default().ours = Text::new(answer.get(tag::ORDER_ID).unwrap_or_default());
    }
}
