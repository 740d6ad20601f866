//! Whether the reports of each order add up.

use xchg_fix::{Fields, Message, tag};
use xchg_units::{Decimal, Map, Text};

use super::Wrong;
use crate::Logged;
use crate::report::{Report, State};

#[derive(Default)]
struct Order {
    quantity: Option<Decimal>,
    cumulative: Decimal,
    /// The sum of LastQty, which shows an overfill that CumQty hides.
    traded: Decimal,
    is_withdrawn: bool,
    is_closed: bool,
    is_overfilled: bool,
}

/// An identifier and a Side: the two halves of a quote or a cross may share the first.
type Name = (Text, Option<u8>);

/// The orders of which one sender tells one target.
#[derive(Default)]
pub struct Orders {
    orders: Vec<Order>,
    by_order_id: Map<Name, usize>,
    by_cl_ord_id: Map<Name, usize>,
}

impl Orders {
    /// A new order may take the ClOrdID of one that has closed, as happens every day.
    pub fn reuse(&mut self, cl_ord_id: &Text, fields: &Message) {
        let name = name(cl_ord_id, fields);
        if self.by_cl_ord_id.get(&name).is_some_and(|&index| self.orders[index].is_closed) {
            self.by_cl_ord_id.swap_remove(&name);
        }
    }

    /// A report that `is_late` fills a gap, so it is older than those before it.
    pub fn take(&mut self, message: &Logged, fields: &Message, is_late: bool, find: &mut impl FnMut(Wrong)) {
        let report = Report::read(fields);
        // A rejection may be of a duplicate ClOrdID, and then says nothing of the order that has it.
        if report.is_leg || report.status == Some(State::Rejected) || report.event == Some(State::Rejected) {
            return;
        }
        let cl_ord_id = &message.heading.cl_ord_id;
        let index = self.identify(cl_ord_id, &report, fields, is_late);
        let order = &mut self.orders[index];
        let id = || {
            if cl_ord_id.is_empty() {
                Text::new(report.order_id.unwrap_or_default())
            } else {
                cl_ord_id.clone()
            }
        };
        if is_late {
            return;
        }
        let cumulative = report.cumulative.unwrap_or(order.cumulative);
        if matches!(report.event, Some(State::TradeCancel | State::TradeCorrect | State::Restated)) {
            (order.cumulative, order.traded) = (cumulative, cumulative);
        }
        // The side of a quote has no CumQty, and its OrderQty is what was left before each trade.
        if cumulative.is_zero() && report.order_quantity.is_some_and(|now| order.quantity != Some(now)) {
            order.traded = Decimal::ZERO;
        }
        if cumulative < order.cumulative {
            find(Wrong::CumQtyBackwards { order: id(), before: order.cumulative, after: cumulative });
        }
        if let Some(quantity) = report.fill().filter(|_| !fields.flag(tag::POSS_RESEND)) {
            if order.is_withdrawn {
                find(Wrong::FillAfterCancel { order: id(), quantity });
            }
            order.traded = (order.traded + quantity).min(Decimal::MAX);
        }
        order.cumulative = cumulative;
        order.quantity = report.order_quantity.filter(|quantity| quantity.is_positive()).or(order.quantity);
        let filled = cumulative.max(order.traded);
        if let Some(quantity) = order.quantity.filter(|&quantity| filled > quantity && !order.is_overfilled) {
            order.is_overfilled = true;
            find(Wrong::Overfill { order: id(), filled, quantity });
        }
        order.is_withdrawn |= report.is_withdrawn();
        order.is_closed = report.is_final();
    }

    /// Venues change an OrderID at an amendment, and clients of one drop copy share ClOrdIDs, so both are used.
    fn identify(&mut self, cl_ord_id: &Text, report: &Report, fields: &Message, is_late: bool) -> usize {
        let order_id = report.order_id.map(|id| name(id, fields));
        let by_order_id = order_id.as_ref().and_then(|name| self.by_order_id.get(name).copied());
        let by_cl_ord_id = |id: &[u8]| self.by_cl_ord_id.get(&name(id, fields)).copied();
        let is_acceptance = matches!(report.event, Some(State::New | State::PendingNew)) && !is_late;
        let known = if is_acceptance {
            by_order_id.filter(|&index| !self.orders[index].is_closed)
        } else if cl_ord_id.is_empty() {
            by_order_id
        } else {
            let by_chain = report.orig_cl_ord_id.and_then(by_cl_ord_id).or_else(|| by_cl_ord_id(cl_ord_id));
            // On a feed of fills, only this shows that a ClOrdID is in use for another order.
            let is_first_fill_of_another = order_id.is_some()
                && by_order_id.is_none()
                && report.fill().is_some_and(|quantity| report.cumulative == Some(quantity));
            let by_chain = by_chain
                .filter(|&index| !(is_first_fill_of_another && self.orders[index].cumulative.is_positive()));
            by_order_id.filter(|&index| by_chain.is_some() || !self.orders[index].is_closed).or(by_chain)
        };
        let index = known.unwrap_or_else(|| {
            self.orders.push(Order::default());
            self.orders.len() - 1
        });
        self.by_order_id.extend(order_id.map(|name| (name, index)));
        self.by_cl_ord_id.insert(name(cl_ord_id, fields), index);
        index
    }
}

fn name(id: &[u8], fields: &Message) -> Name {
    (Text::new(id), fields.get(tag::SIDE).and_then(|side| side.first().copied()))
}
