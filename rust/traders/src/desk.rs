//! One instrument's market, as an account of the house uses it.

use xchg_market::{
    CancelReason, Event, InstrumentConfig, InstrumentId, Market, NewOrder, OrderId, Participant, Side, Terms,
    TimeInForce,
};
use xchg_units::{Decimal, Timestamp};

const CENT: Decimal = Decimal::new(1, 2);
const ROUND_LOT: Decimal = Decimal::new(100, 0);

pub(crate) struct Desk<'a> {
    pub market: &'a mut Market,
    pub events: &'a mut Vec<Event>,
    pub now: Timestamp,
    pub instrument: InstrumentId,
}

impl Desk<'_> {
    pub fn config(&self) -> &InstrumentConfig {
        self.market.instrument(self.instrument)
    }

    /// The instrument's tick, or else one that suits the price: 0.01 from 1 up, and finer below.
    #[inline]
    pub fn tick_at(&self, price: Decimal) -> Decimal {
        self.config().tick_at(price).unwrap_or_else(|| {
            if price >= Decimal::ONE {
                return CENT;
            }
            let places = (2..Decimal::PLACES).find(|&places| Decimal::new(100, places) <= price.abs());
            Decimal::new(1, places.unwrap_or(Decimal::PLACES))
        })
    }

    /// The nearest price on a tick that is no more eager than `price`.
    pub fn passive(&self, side: Side, price: Decimal) -> Decimal {
        match side {
            Side::Buy => price.floor_to(self.tick_at(price)),
            Side::Sell => price.ceil_to(self.tick_at(price)),
        }
    }

    /// So many ticks further from trading.
    pub fn behind(&self, side: Side, price: Decimal, ticks: i64) -> Decimal {
        let distance = self.tick_at(price) * ticks;
        self.passive(side, if side == Side::Buy { price - distance } else { price + distance })
    }

    pub fn round_lots(&self, count: u64) -> Decimal {
        self.config().lot.filter(|&lot| lot > Decimal::ONE).unwrap_or(ROUND_LOT) * count as i64
    }

    pub fn best(&self, side: Side) -> Option<Decimal> {
        self.market.levels(self.instrument, side).next().map(|level| level.price)
    }

    pub fn is_open(&self, order: OrderId) -> bool {
        self.market.is_open(order)
    }

    pub fn rest(
        &mut self,
        owner: Participant,
        side: Side,
        quantity: Decimal,
        price: Decimal,
    ) -> Option<OrderId> {
        self.submit(owner, side, Terms::limit(self.allowed(quantity, price), price))
    }

    pub fn take(&mut self, owner: Participant, side: Side, quantity: Decimal, price: Decimal) {
        self.submit(
            owner,
            side,
            Terms::limit(self.allowed(quantity, price), price).lasting(TimeInForce::ImmediateOrCancel),
        );
    }

    /// An order that has closed meanwhile needs no cancelling.
    pub fn cancel(&mut self, order: OrderId) {
        if self.is_open(order) {
            let _ = self.market.cancel(self.now, order, CancelReason::Requested, self.events);
        }
    }

    /// What the market refuses, as outside a price band, is simply not traded.
    fn submit(&mut self, owner: Participant, side: Side, terms: Terms) -> Option<OrderId> {
        self.market.submit(self.now, NewOrder::new(owner, self.instrument, side, terms), self.events).ok()
    }

    /// The nearest quantity that the instrument's lot and limits allow.
    fn allowed(&self, quantity: Decimal, price: Decimal) -> Decimal {
        let config = self.config();
        let lot = config.lot.unwrap_or_default();
        let affordable = config
            .notional_max
            .filter(|_| !price.is_zero())
            .map(|most| most.scaled(Decimal::ONE, price.abs()).floor_to(config.lot_or_one()));
        let most = [config.quantity_max, affordable].into_iter().flatten().fold(quantity, Decimal::min);
        most.floor_to(lot).max(config.quantity_min.unwrap_or(lot).ceil_to(lot))
    }
}
