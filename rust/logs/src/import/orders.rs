//! One client's orders under all their names: its own, the venue's and xchg's.

use xchg_fix::{Fields, Message, msg_type, tag};
use xchg_market::{Market, OrderId};
use xchg_units::{Map, Text};

use super::desk::Desk;
use super::envelope::rewritten;
use crate::Logged;
use crate::report::{Report, State};

/// Put before an OrderID that the log never explains, lest it be taken for one of xchg's own numbers.
const UNKNOWN_PREFIX: &[u8] = b"venue-";

#[derive(Default)]
struct Order {
    /// The OrderID of xchg's latest answer. Some venues change it at each amendment.
    our_order_id: Text,
    /// Once the venue has accepted an order, a rejection under its ClOrdID is of a duplicate.
    is_accepted_by_venue: bool,
}

/// What a client's application message refers to.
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
    by_cl_ord_id: Map<Text, OrderId>,
    by_venue_id: Map<Text, OrderId>,
}

impl Orders {
    pub fn read_request(&self, message: &Logged, has_heard_venue: bool) -> Request {
        if message.is(msg_type::NEW_ORDER_SINGLE) {
            return Request { order: None, rewritten: None };
        }
        let fields = message.fields();
        let venue_id = fields.get(tag::ORDER_ID);
        let by_venue_id = venue_id.and_then(|id| self.by_venue_id.get(id));
        let by_cl_ord_id =
            || self.by_cl_ord_id.get(fields.get(tag::ORIG_CL_ORD_ID).or(fields.get(tag::CL_ORD_ID))?);
        let order = by_venue_id.or_else(by_cl_ord_id).copied();
        let ours = venue_id.and_then(|venue_id| match order.and_then(|order| self.orders.get(&order)) {
            // Where the venue has been heard and never gave this OrderID, the client was wrong, and stays wrong.
            Some(order) if by_venue_id.is_some() || !order.is_accepted_by_venue => {
                Some(order.our_order_id.to_vec())
            }
            _ if has_heard_venue && venue_id.iter().all(u8::is_ascii_digit) => {
                Some([UNKNOWN_PREFIX, venue_id].concat())
            }
            _ => None,
        });
        let ours = ours.filter(|ours| !ours.is_empty() && Some(ours.as_slice()) != venue_id);
        let rewritten =
            ours.map(|ours| rewritten(&fields, |field| (field.tag == tag::ORDER_ID).then_some(&ours)));
        Request { order, rewritten }
    }

    /// Learns what xchg made of a message. `next_order` is the market's next OrderId from before it.
    pub fn note_answers(&mut self, message: &Logged, request: &Request, next_order: OrderId, desk: &Desk) {
        let cl_ord_id = &message.heading.cl_ord_id;
        let mut reports = desk.answers().filter(|answer| {
            answer.msg_type() == msg_type::EXECUTION_REPORT
                && answer.get(tag::TARGET_COMP_ID) == Some(&message.heading.sender)
        });
        let placed = next_order.0..desk.market().next_order_id().0;
        let is_direct = |report: &Message| report.get(tag::CL_ORD_ID) == Some(cl_ord_id);
        if let Some(order) = request.order.filter(|_| placed.is_empty() && !cl_ord_id.is_empty()) {
            // The venue may accept what xchg refused, and will then report under the new name.
            self.by_cl_ord_id.entry(cl_ord_id.clone()).or_insert(order);
            reports.find(is_direct).inspect(|report| self.name(order, report));
        } else if placed.end == placed.start + 1 && message.is(msg_type::NEW_ORDER_SINGLE) {
            reports.find(is_direct).inspect(|report| self.name(next_order, report));
        } else {
            // A list or a cross, or orders that waited behind the gap which this message closed.
            let acceptances = reports.filter(|report| Report::read(report).event == Some(State::New));
            placed.zip(acceptances).for_each(|(number, report)| self.name(OrderId(number), &report));
        }
    }

    fn name(&mut self, order: OrderId, answer: &Message) {
        self.by_cl_ord_id.extend(answer.get(tag::CL_ORD_ID).map(|id| (Text::new(id), order)));
        self.orders.entry(order).or_default().our_order_id =
            Text::new(answer.get(tag::ORDER_ID).unwrap_or_default());
    }

    /// The order that a report of the venue's is about.
    pub fn find(&self, message: &Logged, report: &Report) -> Option<OrderId> {
        let by_cl_ord_id = |id: &[u8]| self.by_cl_ord_id.get(id).filter(|_| !id.is_empty());
        by_cl_ord_id(&message.heading.cl_ord_id)
            .or_else(|| by_cl_ord_id(report.orig_cl_ord_id?))
            .or_else(|| self.by_venue_id.get(report.order_id?))
            .copied()
    }

    /// Learns the venue's name for an order that it reports as accepted.
    pub fn note_accepted(&mut self, order: OrderId, report: &Report) {
        self.orders.entry(order).or_default().is_accepted_by_venue = true;
        self.by_venue_id.extend(report.order_id.map(|id| (Text::new(id), order)));
    }

    pub fn is_accepted_by_venue(&self, order: OrderId) -> bool {
        self.orders.get(&order).is_some_and(|order| order.is_accepted_by_venue)
    }

    pub fn forget_closed(&mut self, market: &Market) {
        self.orders.retain(|&order, _| market.order(order).is_some_and(|order| order.status.is_open()));
        self.by_cl_ord_id.retain(|_, order| self.orders.contains_key(order));
        self.by_venue_id.retain(|_, order| self.orders.contains_key(order));
    }
}
