//! One book that stays the same size: of every twenty requests, nine cancel an order chosen at random, nine put
//! another in its place, and two trade with each other. The book has about as many levels as a level has orders.

use xchg_market::{CancelReason, Event, InstrumentConfig, InstrumentId, Market, NewOrder, OrderId};
use xchg_market::{Participant, Rules, Side, Terms};
use xchg_units::{Random, Timestamp};

const ROUNDS: usize = 25_000;
const REPLACED_IN_ROUND: usize = 9;
const TRADING_PRICE: u32 = 10_000;
const QUANTITY: u32 = 100;

trait Book {
    /// Gives the order's number, and whether it traded.
    fn enter(&mut self, buys: bool, price: u32) -> (u64, bool);
    fn cancel(&mut self, order: u64);
}

pub fn compare(resting: usize) {
    let market =
        Market::new(Rules::STANDARD, &[InstrumentConfig::named("ACME")], None, 0, Timestamp::default());
    run("xchg", Xchg(market.unwrap(), Vec::new()), resting);
    run("lobster", Lobster(lobster::OrderBook::new(resting + 2, resting.isqrt(), false), 0), resting);
    run("rust-order-book", rust_order_book::OrderBookBuilder::new("ACME").build(), resting);
}

fn run(name: &str, mut book: impl Book, resting: usize) {
    let (mut random, levels) = (Random::new(1), resting.isqrt() as u64 / 2);
    let mut place = || {
        let (buys, away) = (random.below(2) == 0, 1 + random.below(levels) as u32);
        (
            random.below(resting as u64) as usize,
            buys,
            if buys { TRADING_PRICE - away } else { TRADING_PRICE + away },
        )
    };
    let mut orders: Vec<u64> =
        (0..resting).map(|_| place()).map(|(_, buys, price)| book.enter(buys, price).0).collect();
    let places: Vec<_> = (0..ROUNDS * REPLACED_IN_ROUND).map(|_| place()).collect();
    crate::time(name, 2 * (places.len() + ROUNDS), || {
        for round in places.chunks(REPLACED_IN_ROUND) {
            for &(index, buys, price) in round {
                book.cancel(orders[index]);
                orders[index] = book.enter(buys, price).0;
            }
            assert!(!book.enter(true, TRADING_PRICE).1 && book.enter(false, TRADING_PRICE).1);
        }
    });
}

struct Xchg(Market, Vec<Event>);

impl Book for Xchg {
    fn enter(&mut self, buys: bool, price: u32) -> (u64, bool) {
        let Self(market, events) = self;
        let terms = Terms::limit(i64::from(QUANTITY).into(), i64::from(price).into());
        let side = if buys { Side::Buy } else { Side::Sell };
        events.clear();
        let order = NewOrder::new(Participant::client(0), InstrumentId(0), side, terms);
        let id = market.submit(Timestamp::default(), order, events).unwrap();
        (id.0, events.iter().any(|event| matches!(event, Event::Trade(_))))
    }

    fn cancel(&mut self, order: u64) {
        self.1.clear();
        self.0.cancel(Timestamp::default(), OrderId(order), CancelReason::Requested, &mut self.1).unwrap();
    }
}

struct Lobster(lobster::OrderBook, u64);

impl Book for Lobster {
    fn enter(&mut self, buys: bool, price: u32) -> (u64, bool) {
        self.1 += 1;
        let side = if buys { lobster::Side::Bid } else { lobster::Side::Ask };
        let order =
            lobster::OrderType::Limit { id: self.1.into(), side, qty: QUANTITY.into(), price: price.into() };
        (self.1, matches!(self.0.execute(order), lobster::OrderEvent::Filled { .. }))
    }

    fn cancel(&mut self, order: u64) {
        self.0.execute(lobster::OrderType::Cancel { id: order.into() });
    }
}

impl Book for rust_order_book::OrderBook {
    fn enter(&mut self, buys: bool, price: u32) -> (u64, bool) {
        let side = if buys { rust_order_book::Side::Buy } else { rust_order_book::Side::Sell };
        let report = self.limit_raw(side, QUANTITY.into(), price.into(), None, None).unwrap();
        (report.order_id.0, report.executed_qty.0 > 0)
    }

    fn cancel(&mut self, order: u64) {
        self.cancel_raw(order).unwrap();
    }
}
