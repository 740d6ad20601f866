//! One instrument's trades of the day, gathered into candles.

use serde::Serialize;
use xchg_market::{InstrumentId, Party, Trade};
use xchg_units::{Decimal, Timestamp};

/// The lengths that a chart may choose for itself.
const INTERVALS_S: [i64; 12] = [1, 2, 5, 10, 15, 30, 60, 120, 300, 900, 3600, 86_400];
const CANDLES_MAX: i64 = 120;

#[derive(Debug, Serialize)]
pub struct Chart {
    interval_s: i64,
    /// Oldest first. An interval with no trade has none.
    candles: Vec<Candle>,
}

#[derive(Debug, Serialize)]
struct Candle {
    /// In seconds since 1970, since a browser's numbers cannot hold nanoseconds.
    start_s: i64,
    open: Decimal,
    high: Decimal,
    low: Decimal,
    close: Decimal,
    volume: Decimal,
    /// The part of the volume that FIX clients, rather than the house, bought and sold.
    clients_bought: Decimal,
    clients_sold: Decimal,
}

impl Chart {
    /// The latest candles of that length or, with none given, of the shortest at which the whole day fits.
    pub fn of(trades: &[Trade], instrument: InstrumentId, interval_s: Option<i64>) -> Self {
        let is_drawn = |trade: &&Trade| {
            let is_off_market = trade.kind.is_reported() && !trade.kind.is_on_book();
            trade.instrument == instrument && !trade.busted && !is_off_market
        };
        let second = |trade: Option<&Trade>| trade.map_or(0, |trade| second_of(trade.time));
        let (first_s, last_s) = (second(trades.iter().find(is_drawn)), second(trades.iter().rfind(is_drawn)));
        let fitting = INTERVALS_S.into_iter().find(|length| last_s / length - first_s / length < CANDLES_MAX);
        let longest = INTERVALS_S[INTERVALS_S.len() - 1];
        let interval_s = interval_s.or(fitting).unwrap_or(longest).clamp(1, longest);
        let from_s = (last_s / interval_s - CANDLES_MAX + 1) * interval_s;
        let shown = &trades[trades.partition_point(|trade| second_of(trade.time) < from_s)..];
        let mut candles: Vec<Candle> = Vec::new();
        for trade in shown.iter().filter(is_drawn) {
            let start_s = second_of(trade.time) / interval_s * interval_s;
            match candles.last_mut() {
                Some(candle) if candle.start_s == start_s => candle.add(trade),
                _ => candles.push(Candle::opened_by(trade, start_s)),
            }
        }
        Self { interval_s, candles }
    }
}

impl Candle {
    fn opened_by(trade: &Trade, start_s: i64) -> Self {
        let [open, high, low, close] = [trade.price; 4];
        let [volume, clients_bought, clients_sold] = [Decimal::ZERO; 3];
        let mut candle = Self { start_s, open, high, low, close, volume, clients_bought, clients_sold };
        candle.add(trade);
        candle
    }

    fn add(&mut self, trade: &Trade) {
        let share =
            |party: Party| if party.owner.as_client().is_some() { trade.quantity } else { Decimal::ZERO };
        (self.high, self.low, self.close) =
            (self.high.max(trade.price), self.low.min(trade.price), trade.price);
        self.volume += trade.quantity;
        self.clients_bought += share(trade.buyer);
        self.clients_sold += share(trade.seller);
    }
}

fn second_of(time: Timestamp) -> i64 {
    time.as_nanos() / 1_000_000_000
}
