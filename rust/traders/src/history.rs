//! A book driven from recorded quotes and trades.
//!
//! Each quote becomes an order of the house. Each trade is made again as an order that takes at its price, so a
//! client's order that is better, or as good and ahead in the queue, is filled in its place.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};
use xchg_market::{OrderId, Participant, Side};
use xchg_units::{Decimal, Duration, Text, Timestamp};

use crate::HistoryConfig;
use crate::config::{Row, Sized};
use crate::desk::Desk;

const QUOTER: Participant = Participant::house(3);
const TAKER: Participant = Participant::house(4);

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct History {
    pub symbol: Text,
    origin: Timestamp,
    rows: VecDeque<Row>,
    /// A file of trades alone gets a quote one tick either side of each.
    has_quotes: bool,
    bid: Option<Quote>,
    ask: Option<Quote>,
    last: Option<(Decimal, Side)>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Quote {
    price: Decimal,
    size: Decimal,
    order: OrderId,
}

impl History {
    pub fn new(config: &HistoryConfig, start: Timestamp) -> Self {
        Self {
            symbol: config.symbol.clone(),
            origin: if config.at_recorded_times { Timestamp::default() } else { start },
            rows: config.rows.iter().copied().collect(),
            has_quotes: config.rows.iter().any(|&(_, bid, ask, _)| bid.or(ask).is_some()),
            bid: None,
            ask: None,
            last: None,
        }
    }

    pub fn next_deadline(&self) -> Option<Timestamp> {
        self.rows.front().map(|&(time_ns, ..)| self.origin + Duration::from_nanos(time_ns))
    }

    /// Plays the rows that are due. With no desk, the instrument is no longer listed and they are passed over.
    pub fn play(&mut self, now: Timestamp, mut desk: Option<&mut Desk>) {
        while self.next_deadline().is_some_and(|due| due <= now)
            && let Some((_, bid, ask, trade)) = self.rows.pop_front()
        {
            let Some(desk) = desk.as_deref_mut() else { continue };
            if let Some((price, size)) = trade {
                self.trade(desk, price, size.unwrap_or(desk.round_lots(1)));
            }
            self.quote(desk, bid, ask);
        }
    }

    /// A side that is not given stays as it is, unless the other has moved through it. A size of zero empties it.
    fn quote(&mut self, desk: &mut Desk, bid: Option<Sized>, ask: Option<Sized>) {
        let wanted = |side, quote: Option<Sized>| {
            quote.map(|(price, size)| (desk.passive(side, price), size.unwrap_or(desk.round_lots(1))))
        };
        let (bid, ask) = (wanted(Side::Buy, bid), wanted(Side::Sell, ask));
        let mut sides = [(Side::Buy, &mut self.bid, bid, ask), (Side::Sell, &mut self.ask, ask, bid)];
        for (side, held, wanted, opposite) in &mut sides {
            let is_stale = |quote: &mut Quote| match (*wanted, *opposite) {
                (Some(wanted), _) => wanted != (quote.price, quote.size) || !is_whole(desk, quote.order),
                (None, Some((price, size))) => size.is_positive() && side.accepts(quote.price, price),
                (None, None) => false,
            };
            if let Some(stale) = held.take_if(is_stale) {
                desk.cancel(stale.order);
            }
        }
        // Consolidated quotes are sometimes locked or crossed. Entering both would print a trade that never was.
        let is_crossed = matches!((bid, ask), (Some((bid, one)), Some((ask, other))) if bid >= ask && one.min(other).is_positive());
        for (side, held, wanted, _) in sides {
            if let Some((price, size)) = wanted.filter(|(_, size)| size.is_positive() && held.is_none())
                && !(is_crossed && side == Side::Sell)
            {
                *held = desk.rest(QUOTER, side, size, price).map(|order| Quote { price, size, order });
            }
        }
    }

    fn trade(&mut self, desk: &mut Desk, price: Decimal, size: Decimal) {
        let aggressor = self.aggressor_at(price);
        let price = desk.passive(aggressor, price);
        self.last = Some((price, aggressor));
        // The house's own quotes that the price has passed would trade first, and at other prices.
        for (side, held) in [(Side::Buy, &mut self.bid), (Side::Sell, &mut self.ask)] {
            let is_in_the_way = |quote: &mut Quote| {
                side.accepts(quote.price, price) && (quote.price != price || side == aggressor)
            };
            held.take_if(is_in_the_way).into_iter().for_each(|quote| desk.cancel(quote.order));
        }
        let resting = desk.rest(QUOTER, aggressor.opposite(), size, price);
        desk.take(TAKER, aggressor, size, price);
        resting.into_iter().for_each(|order| desk.cancel(order));
        if !self.has_quotes {
            let beside = |side| Some((desk.behind(side, price, 1), Some(size)));
            let (bid, ask) = (beside(Side::Buy), beside(Side::Sell));
            self.quote(desk, bid, ask);
        }
    }

    /// By the quotes if the price is at or past one, and otherwise by the tick test.
    fn aggressor_at(&self, price: Decimal) -> Side {
        match (self.bid, self.ask, self.last) {
            (_, Some(ask), _) if price >= ask.price => Side::Buy,
            (Some(bid), ..) if price <= bid.price => Side::Sell,
            (.., Some((last, side))) if price == last => side,
            (.., Some((last, _))) if price < last => Side::Sell,
            _ => Side::Buy,
        }
    }
}

fn is_whole(desk: &Desk, order: OrderId) -> bool {
    desk.market.order(order).is_some_and(|order| order.status.is_open() && order.filled.is_zero())
}
