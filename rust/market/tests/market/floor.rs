//! A market with one instrument, and short ways to say what is sent to it and what came of it.

use xchg_market::{
    Change, Command, Event, Instructions, InstrumentConfig, InstrumentId, Market, NewOrder, OrderId,
    OrderState, Participant, Phase, Reject, Rules, Schedule, Side, Terms,
};
use xchg_units::{Decimal, Timestamp};

pub const ACME: InstrumentId = InstrumentId(0);

pub fn number(text: impl ToString) -> Decimal {
    text.to_string().parse().unwrap()
}

pub fn time(text: &str) -> Timestamp {
    text.parse().unwrap()
}

pub fn limit(quantity: i64, price: impl ToString) -> Terms {
    Terms::limit(quantity.into(), number(price))
}

pub fn market(quantity: i64) -> Terms {
    Terms::market(quantity.into())
}

pub fn instructed(terms: Terms, change: impl FnOnce(&mut Instructions)) -> Terms {
    let mut instructions = terms.instructions().clone();
    change(&mut instructions);
    terms.with(instructions)
}

pub fn acme() -> InstrumentConfig {
    InstrumentConfig::named("ACME")
}

pub struct Floor {
    pub market: Market,
    pub now: Timestamp,
    pub events: Vec<Event>,
}

impl Floor {
    pub fn new() -> Self {
        Self::listing(acme())
    }

    pub fn listing(config: InstrumentConfig) -> Self {
        Self::open(Rules::STANDARD, config, None, "2026-03-02T09:00:00Z")
    }

    pub fn open(rules: Rules, config: InstrumentConfig, schedule: Option<Schedule>, now: &str) -> Self {
        let now = time(now);
        Self { market: Market::new(rules, &[config], schedule, 1, now).unwrap(), now, events: Vec::new() }
    }

    /// Makes one request, keeping only its events.
    pub fn act<T>(&mut self, request: impl FnOnce(&mut Market, Timestamp, &mut Vec<Event>) -> T) -> T {
        self.events.clear();
        let result = request(&mut self.market, self.now, &mut self.events);
        self.market.check_invariants().unwrap();
        result
    }

    /// Buyers are one client and sellers another.
    pub fn submit(&mut self, side: Side, terms: Terms) -> Result<OrderId, Reject> {
        let order = NewOrder::new(Participant::client(side as u32), ACME, side, terms);
        self.act(|market, now, events| market.submit(now, order, events))
    }

    pub fn buy(&mut self, terms: Terms) -> OrderId {
        self.submit(Side::Buy, terms).unwrap()
    }

    pub fn sell(&mut self, terms: Terms) -> OrderId {
        self.submit(Side::Sell, terms).unwrap()
    }

    pub fn amend(&mut self, id: OrderId, terms: Terms) -> Result<(), Reject> {
        self.act(|market, now, events| market.amend(now, id, terms, events))
    }

    pub fn command(&mut self, command: Command) {
        self.act(|market, now, events| market.execute(now, &command, events)).unwrap();
    }

    pub fn phase(&mut self, phase: Phase) {
        self.command(Command::Phase { phase, symbol: None, segment: None });
    }

    pub fn advance_to(&mut self, now: &str) {
        self.now = time(now);
        self.act(Market::on_timer);
    }

    pub fn order(&self, id: OrderId) -> OrderState {
        self.market.order(id).unwrap()
    }

    /// The last request's trades, as "buyer-seller quantity@price" with orders by id.
    pub fn trades(&self) -> Vec<String> {
        let trades = self.events.iter().filter_map(|event| match event {
            Event::Trade(trade) => Some(trade),
            _ => None,
        });
        let id = |order: Option<OrderId>| order.unwrap_or_default();
        trades
            .map(|it| format!("{}-{} {}@{}", id(it.buyer.order), id(it.seller.order), it.quantity, it.price))
            .collect()
    }

    /// What the last request did to an order, apart from filling it.
    pub fn changes(&self, id: OrderId) -> Vec<Change> {
        let changes = self.events.iter().filter_map(|event| match event {
            Event::Order { order, change } if order.id == id => Some(change.clone()),
            _ => None,
        });
        changes.filter(|change| !matches!(change, Change::Filled(_))).collect()
    }

    pub fn visible(&self, side: Side) -> Vec<String> {
        self.market.levels(ACME, side).map(|level| format!("{}@{}", level.quantity, level.price)).collect()
    }
}
