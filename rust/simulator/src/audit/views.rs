//! Each client's view of its orders, built from its execution reports alone, agrees with the exchange.

use xchg_exchange::{Config, Event, Port, SessionId};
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
    enum NoOrder { Quote = b"2", PrivatelyNegotiated = b"3", QuoteRequest = b"6" }
    enum Leg { Individual = b"2" }
    enum Wanted { LegsOnly = b"2" }
    enum Pending { Cancel = b"6", Replace = b"E" }
    enum TransType { Cancel = b"1", Correct = b"2", Status = b"3" }
}

#[derive(Debug)]
struct Believed {
    symbol: Text,
    has_legs: bool,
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
    /// The sessions that have asked to hear of a multileg order's fills by leg alone.
    by_leg: Set<SessionId>,
}

impl Views {
    pub fn new(config: &Config) -> Self {
        let drop_copies = config.venues.drop_copy.iter().map(|copy| copy.comp_id.clone()).collect();
        Self { drop_copies, orders: Map::default(), fills: Set::default(), by_leg: Set::default() }
    }

    pub fn check(&mut self, moment: &Moment, sent: &[Sent], changes: &Changes) -> Result<(), Finding> {
        if let Event::Inbound { connection, bytes, .. } = *moment.event
            && Message::parse(bytes)
                .is_ok_and(|it| it.required::<Wanted>(tag::MULTI_LEG_RPT_TYPE_REQ).is_ok())
        {
            self.by_leg.extend(moment.exchange.sessions().session_of(connection));
        }
        for Sent { session, message, .. } in sent {
            if message.msg_type() == msg_type::EXECUTION_REPORT && !self.is_drop_copy(moment, *session) {
                self.read(*session, message)?;
            }
        }
        changes.orders.iter().try_for_each(|(before, order)| {
            let gained = order.filled - before.as_ref().map_or(Decimal::ZERO, |before| before.filled);
            self.compare(moment, sent, order, gained)
        })
    }

    fn is_drop_copy(&self, moment: &Moment, session: SessionId) -> bool {
        let session = &moment.exchange.sessions()[session];
        let is_named = |name: &String| name.as_bytes() == session.comp_id().as_bytes();
        session.port() == Port::Feed || self.drop_copies.iter().any(is_named)
    }

    fn read(&mut self, session: SessionId, report: &Message) -> Result<(), Finding> {
        let text = |tag| Text::new(report.get(tag).unwrap_or_default());
        let number = |tag| report.optional::<Decimal>(tag).ok().flatten();
        let order_id = text(tag::ORDER_ID);
        let is_no_order = order_id.as_bytes() == b"NONE"
            || report.required::<NoOrder>(tag::ORDER_CATEGORY).is_ok()
            || report.required::<Leg>(tag::MULTI_LEG_REPORTING_TYPE).is_ok();
        if is_no_order || report.required(tag::ORD_STATUS) == Ok(NotNews::Rejected) {
            return Ok(());
        }
        let corrects =
            matches!(report.required(tag::EXEC_TYPE), Ok(NotNews::TradeCorrect | NotNews::TradeCancel))
                || matches!(
                    report.required(tag::EXEC_TRANS_TYPE),
                    Ok(TransType::Cancel | TransType::Correct)
                );
        // A multileg order's fills in its legs are reported under its OrderID too.
        let key = (session, order_id.clone());
        if self.orders.get(&key).is_some_and(|order| order.symbol != text(tag::SYMBOL) && order.has_legs) {
            return Ok(());
        }
        let before = self.orders.get(&key);
        // While a request is pending, OrdStatus says so, whatever else has become of the order.
        let looks_spent =
            || number(tag::CUM_QTY) == number(tag::ORDER_QTY) || before.is_some_and(|it| it.is_closed);
        let is_spent = report.required::<Pending>(tag::ORD_STATUS).is_ok()
            && number(tag::LEAVES_QTY).map_or_else(looks_spent, Decimal::is_zero);
        let now = Believed {
            symbol: text(tag::SYMBOL),
            has_legs: report.has(tag::NO_LEGS) || before.is_some_and(|before| before.has_legs),
            cum_qty: number(tag::CUM_QTY).unwrap_or_default(),
            leaves_qty: number(tag::LEAVES_QTY),
            order_qty: number(tag::ORDER_QTY),
            is_closed: is_spent || report.required::<Ending>(tag::ORD_STATUS).is_ok(),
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
                now.is_corrected
                    || now.has_legs && self.by_leg.contains(&session)
                    || now.cum_qty == before.cum_qty + last_qty,
                View,
                "the fills do not add up from a CumQty of {}: {report:?}",
                before.cum_qty
            );
        }
        self.orders.insert(key, now);
        Ok(())
    }

    fn compare(
        &self,
        moment: &Moment,
        sent: &[Sent],
        order: &OrderState,
        gained: Decimal,
    ) -> Result<(), Finding> {
        let Some(identity) = moment.exchange.venue().identify_order(moment.exchange.market(), order.id)
        else {
            return Ok(());
        };
        let named = moment.exchange.venue().order_of(identity.session, identity.cl_ord_id.as_bytes());
        let has_legs = !moment.exchange.market().legs(order.instrument).is_empty();
        if named != Some(order.id) || has_legs && self.by_leg.contains(&identity.session) {
            // Such as the side of a quote, whose owner is owed reports of its fills alone.
            let own = sent.iter().filter(|it| it.session == identity.session);
            let told: Decimal = own.map(Sent::last_qty).sum();
            ensure!(told >= gained, View, "a fill of {gained} for order {} is not reported", order.id);
            return Ok(());
        }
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
