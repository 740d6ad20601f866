//! Orders against trades: bought equals sold, and no order overfills, trades beyond its limit or comes back to life.

use std::collections::BTreeMap;

use xchg_fix::{Fields, tag};
use xchg_market::{
    AfterTradeChange, InstrumentId, Market, OrderId, OrderState, Selection, Side, Status, Trade, TradeKind,
};
use xchg_units::Decimal;

use super::{Moment, Sent};
use crate::Finding;
use crate::finding::ensure;

/// The market as the last event left it.
pub(super) struct Ledger {
    open: BTreeMap<OrderId, OrderState>,
    next_order: OrderId,
    tape: Vec<Trade>,
}

/// What one event did.
#[derive(Default)]
pub(super) struct Changes {
    /// Each order that changed, before and after. A new one has no before.
    pub orders: Vec<(Option<OrderState>, OrderState)>,
    pub trades: Vec<Trade>,
    /// The market has forgotten the day's trades and closed orders, those of this event too.
    pub day_ended: bool,
}

impl Changes {
    pub fn is_empty(&self) -> bool {
        self.orders.is_empty() && self.trades.is_empty() && !self.day_ended
    }

    fn has_kept_price(&self, id: OrderId) -> bool {
        let mut own = self.orders.iter().filter(|(_, after)| after.id == id);
        own.all(|(before, after)| before.as_ref().is_some_and(|it| it.terms.price == after.terms.price))
    }
}

type Quantities = BTreeMap<(OrderId, InstrumentId), Decimal>;

impl Ledger {
    pub fn new(market: &Market) -> Self {
        let open =
            market.select(&Selection::default()).into_iter().filter_map(|id| Some((id, market.order(id)?)));
        Self { open: open.collect(), next_order: market.next_order_id(), tape: market.trades().to_vec() }
    }

    pub fn update(&mut self, moment: &Moment, sent: &[Sent]) -> Result<Changes, Finding> {
        let (market, mut changes) = (moment.exchange.market(), Changes::default());
        self.compare_orders(market, &mut changes);
        let traded = self.compare_trades(market, &mut changes);
        ensure!(
            moment.is_from_above() || !changes.day_ended,
            Conservation,
            "an order or a trade has vanished"
        );
        for id in market.select(&Selection::default()) {
            ensure!(self.open.contains_key(&id), Revival, "order {id} was closed, and is open again");
        }
        for (_, order) in &changes.orders {
            check_quantities(order)?;
        }
        if !changes.day_ended {
            check_fills(market, &changes, traded)?;
            // One event can release several requests that were held, or queued behind a gap.
            let is_compound = has_replace_after_fill(sent);
            let may_be_repriced = |id| is_compound || moment.is_from_above() && !changes.has_kept_price(id);
            changes.trades.iter().try_for_each(|trade| check_parties(market, trade, may_be_repriced))?;
        }
        Ok(changes)
    }

    fn compare_orders(&mut self, market: &Market, changes: &mut Changes) {
        self.open.retain(|&id, known| {
            let Some(order) = market.order(id) else {
                changes.day_ended = true;
                return false;
            };
            if order != *known {
                changes.orders.push((Some(std::mem::replace(known, order.clone())), order));
            }
            known.status.is_open()
        });
        for id in (self.next_order.0..market.next_order_id().0).map(OrderId) {
            let order = market.order(id);
            changes.day_ended |= order.is_none();
            self.open.extend(order.clone().filter(|order| order.status.is_open()).map(|order| (id, order)));
            changes.orders.extend(order.map(|order| (None, order)));
        }
        self.next_order = market.next_order_id();
    }

    /// Gives how much more each order has traded, going by the tape.
    fn compare_trades(&mut self, market: &Market, changes: &mut Changes) -> Quantities {
        let (tape, mut traded) = (market.trades(), Quantities::new());
        if self.tape.first().is_some_and(|first| tape.first().is_none_or(|now| now.id != first.id)) {
            changes.day_ended = true;
            self.tape.clear();
        }
        let mut add = |trade: &Trade, quantity: Decimal| {
            let orders = [trade.buyer.order, trade.seller.order].into_iter().flatten();
            for order in orders.filter(|_| !trade.kind.is_reported()) {
                *traded.entry((order, trade.instrument)).or_default() += quantity;
            }
        };
        let restates = market.rules().after_trade_change == AfterTradeChange::RestateOrders;
        let standing = |trade: &Trade| if trade.busted { Decimal::ZERO } else { trade.quantity };
        for (known, trade) in self.tape.iter_mut().zip(tape) {
            if standing(known) != standing(trade) {
                if restates {
                    add(trade, standing(trade) - standing(known));
                }
                known.clone_from(trade);
            }
        }
        changes.trades = tape.iter().skip(self.tape.len()).cloned().collect();
        changes.trades.iter().for_each(|trade| add(trade, standing(trade)));
        self.tape.extend_from_slice(&changes.trades);
        traded
    }
}

fn has_replace_after_fill(sent: &[Sent]) -> bool {
    let mut later = sent.iter().skip_while(|it| !it.last_qty().is_positive());
    later.any(|it| it.message.has(tag::ORIG_CL_ORD_ID) && !it.last_qty().is_positive())
}

fn check_quantities(order: &OrderState) -> Result<(), Finding> {
    let (OrderState { id, filled, leaves, status, .. }, quantity) = (order, order.terms.quantity);
    ensure!(
        (Decimal::ZERO..=quantity).contains(filled),
        Overfill,
        "order {id} has filled {filled} of {quantity}"
    );
    let left = if status.is_open() { quantity - *filled } else { Decimal::ZERO };
    ensure!(
        *leaves == left && leaves.is_positive() == status.is_open(),
        Overfill,
        "order {id} is {status:?}, with {filled} of {quantity} filled and {leaves} left"
    );
    ensure!(
        *status != Status::Filled || *filled == quantity,
        Conservation,
        "order {id} is called filled with {filled} of {quantity}"
    );
    Ok(())
}

fn check_fills(market: &Market, changes: &Changes, mut traded: Quantities) -> Result<(), Finding> {
    for (before, order) in &changes.orders {
        let (id, legs) = (order.id, market.legs(order.instrument));
        let gained = order.filled - before.as_ref().map_or(Decimal::ZERO, |before| before.filled);
        let in_own_book = traded.remove(&(id, order.instrument)).unwrap_or_default();
        // A multileg order need not trade in its own book, but it must in every leg, in ratio.
        ensure!(
            gained == in_own_book || !legs.is_empty(),
            Conservation,
            "order {id} filled {gained}, and traded {in_own_book}"
        );
        for leg in legs {
            let in_leg = traded.remove(&(id, leg.instrument)).unwrap_or_default();
            let due = gained * i64::from(leg.ratio);
            ensure!(in_leg == due, Conservation, "order {id} was due {due} in a leg, and traded {in_leg}");
        }
    }
    // What is left are orders that did not change, or were closed already: a bust may reach those, a trade may not.
    for ((id, _), quantity) in traded {
        let is_party = |trade: &Trade| [trade.buyer.order, trade.seller.order].contains(&Some(id));
        let is_open = market.order(id).is_some_and(|order| order.status.is_open());
        ensure!(
            quantity.is_zero() || !is_open && !changes.trades.iter().any(is_party),
            Conservation,
            "order {id} filled nothing, and traded {quantity}"
        );
    }
    Ok(())
}

fn check_parties(
    market: &Market,
    trade: &Trade,
    may_be_repriced: impl Fn(OrderId) -> bool,
) -> Result<(), Finding> {
    let Trade { id, price, quantity, .. } = *trade;
    ensure!(quantity.is_positive(), Conservation, "trade {id} is for {quantity}");
    // The operator can publish a trade of any kind, between no orders at all.
    let has_orders = trade.buyer.order.or(trade.seller.order).is_some();
    if !has_orders || !matches!(trade.kind, TradeKind::Continuous { .. } | TradeKind::Auction(_)) {
        return Ok(());
    }
    for side in Side::BOTH {
        let order = trade.party(side).order.and_then(|order| market.order(order));
        if order.as_ref().is_some_and(|order| !market.legs(order.instrument).is_empty()) {
            continue;
        }
        let order = order.filter(|order| (order.side, order.instrument) == (side, trade.instrument));
        ensure!(order.is_some(), Conservation, "trade {id} has no order to {side:?}");
        let limit = order.filter(|it| !it.terms.instructions().average_price && !may_be_repriced(it.id));
        let limit = limit.and_then(|it| it.terms.price);
        let is_within = |limit| if side == Side::Buy { price <= limit } else { price >= limit };
        ensure!(limit.is_none_or(is_within), Limit, "trade {id} at {price} passes a limit of {limit:?}");
    }
    Ok(())
}
