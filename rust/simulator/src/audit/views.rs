//! Each client's view of its orders, built from its execution reports alone, agrees with the exchange.

use xchg_exchange::{Config, SessionId};
use xchg_fix::{Fields, Message, msg_type, tag, values};
use xchg_market::OrderState;
use xchg_units::{Decimal, Map, Set, Text};
use xchg_venues::Venue;

use super::ledger::Changes;
use super::{Moment, Sent};
use crate::Finding;
use crate::finding::ensure;

values! {
    enum Ending { Filled = b"2", Canceled = b"4", Expired = b"C" }
    enum NotNews { Rejected = b"8", TradeCorrect = b"G", TradeCancel = b"H", OrderStatus = b"I" }
    enum TransType { Cancel = b"1", Correct = b"2", Status = b"3" }
}

#[derive(Debug)]
struct Believed {
    cum_qty: Decimal,
    leaves_qty: Option<Decimal>,
    order_qty: Option<Decimal>,
    is_closed: bool,
    /// After a bust or a correction, fills need no longer add up to CumQty.
    is_corrected: bool,
}

pub(super) struct Views {
    /// Their reports are of other sessions' orders.
    drop_copies: Vec<String>,
    orders: Map<(SessionId, Text), Believed>,
    /// The Side, OrderID and ExecID of each fill.
    fills: Set<(SessionId, [Text; 3])>,
}

impl Views {
    pub fn new(config: &Config) -> Self {
        let drop_copies = config.venues.drop_copy.iter().map(|copy| copy.comp_id.clone()).collect();
        Self { drop_copies, orders: Map::default(), fills: Set::default() }
    }

    pub fn check(&mut self, moment: &Moment, sent: &[Sent], changes: &Changes) -> Result<(), Finding> {
        for Sent { session, message, .. } in sent {
            if message.msg_type() == msg_type::EXECUTION_REPORT && !self.is_drop_copy(moment, *session) {
                self.read(*session, message)?;
            }
        }
        changes.orders.iter().try_for_each(|(_, order)| self.compare(moment, order))
    }

    fn is_drop_copy(&self, moment: &Moment, session: SessionId) -> bool {
        let comp_id = moment.exchange.sessions()[session].comp_id();
        self.drop_copies.iter().any(|name| name.as_bytes() == comp_id.as_bytes())
    }

    fn read(&mut self, session: SessionId, report: &Message) -> Result<(), Finding> {
        let text = |tag| Text::new(report.get(tag).unwrap_or_default());
        let number = |tag| report.optional::<Decimal>(tag).ok().flatten();
        let order_id = text(tag::ORDER_ID);
        if order_id.as_bytes() == b"NONE" || report.required(tag::ORD_STATUS) == Ok(NotNews::Rejected) {
            return Ok(());
        }
        let corrects =
            matches!(report.required(tag::EXEC_TYPE), Ok(NotNews::TradeCorrect | NotNews::TradeCancel))
                || matches!(
                    report.required(tag::EXEC_TRANS_TYPE),
                    Ok(TransType::Cancel | TransType::Correct)
                );
        let key = (session, order_id.clone());
        let before = self.orders.get(&key);
        let now = Believed {
            cum_qty: number(tag::CUM_QTY).unwrap_or_default(),
            leaves_qty: number(tag::LEAVES_QTY),
            order_qty: number(tag::ORDER_QTY),
            is_closed: report.required::<Ending>(tag::ORD_STATUS).is_ok(),
            is_corrected: corrects || before.is_some_and(|before| before.is_corrected),
        };
        let last_qty = number(tag::LAST_QTY).unwrap_or_default();
        if last_qty.is_positive() && !corrects {
            let fill = [text(tag::SIDE), order_id, text(tag::EXEC_ID)];
            ensure!(self.fills.insert((session, fill)), View, "a fill is reported twice: {report:?}");
        }
        if let Some(before) = before {
            ensure!(
                now.is_closed || !before.is_closed,
                Revival,
                "a closed order is reported open: {report:?}"
            );
            ensure!(
                now.is_corrected || now.cum_qty == before.cum_qty + last_qty,
                View,
                "the fills do not add up from a CumQty of {}: {report:?}",
                before.cum_qty
            );
        }
        self.orders.insert(key, now);
        Ok(())
    }

    fn compare(&self, moment: &Moment, order: &OrderState) -> Result<(), Finding> {
        let Some(identity) = moment.exchange.venue().identify_order(moment.exchange.market(), order.id)
        else {
            return Ok(());
        };
        let believed = self.orders.get(&(identity.session, Text::from(&*identity.order_id)));
        let agrees = believed.is_some_and(|it| {
            (it.cum_qty, it.is_closed) == (order.filled, !order.status.is_open())
                && it.leaves_qty.is_none_or(|leaves| leaves == order.leaves)
                && (it.is_closed || it.order_qty.is_none_or(|quantity| quantity == order.terms.quantity))
        });
        ensure!(
            agrees || self.is_drop_copy(moment, identity.session),
            View,
            "the owner of order {} has {believed:?}, and the market has it {:?} with {} of {} filled",
            identity.order_id,
            order.status,
            order.filled,
            order.terms.quantity
        );
        Ok(())
    }
}
