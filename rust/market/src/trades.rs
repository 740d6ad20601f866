//! Making trades, on the book or off it.

use serde::{Deserialize, Serialize};
use xchg_units::{Decimal, Timestamp};

use crate::admission::check_band;
use crate::market::Step;
use crate::reject::require;
use crate::store::Slot;
use crate::{
    Change, Event, Fill, InstrumentId, Market, NewOrder, OrderId, OrderKind, Participant, Party, Phase,
    Reason, RefreshWhen, Reject, RoundId, Side, Status, Trade, TradeId, TradeKind,
};

/// The day's trades, whose ids are consecutive.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Tape {
    pub trades: Vec<Trade>,
    last_trade: TradeId,
    last_round: RoundId,
}

impl Tape {
    pub fn new_round(&mut self) -> RoundId {
        self.last_round.0 += 1;
        self.last_round
    }

    pub fn next_trade(&self) -> TradeId {
        TradeId(self.last_trade.0 + 1)
    }

    pub fn forget_trades(&mut self) {
        self.trades = Vec::new();
    }

    pub fn position(&self, id: TradeId) -> Option<usize> {
        let index = usize::try_from(id.0.checked_sub(self.trades.first()?.id.0)?).ok()?;
        (index < self.trades.len()).then_some(index)
    }
}

/// A trade without its parties.
#[derive(Clone, Copy)]
pub(crate) struct Deal {
    pub round: RoundId,
    pub price: Decimal,
    pub quantity: Decimal,
    pub aggressor: Option<Side>,
    pub kind: TradeKind,
}

/// A trade agreed away from the book. It fills no order.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TradeReport {
    pub instrument: InstrumentId,
    pub price: Decimal,
    pub quantity: Decimal,
    pub buyer: Party,
    pub seller: Party,
}

impl Market {
    /// Today's trades in order, busted ones too.
    pub fn trades(&self) -> &[Trade] {
        &self.tape.trades
    }

    pub fn trade(&self, id: TradeId) -> Option<&Trade> {
        self.tape.position(id).map(|index| &self.tape.trades[index])
    }

    /// Trades two orders with each other, and reports their fills in this order.
    pub(crate) fn trade_orders(&mut self, first: Slot, second: Slot, deal: Deal, step: &mut Step) -> TradeId {
        let (order, other) = (&self.orders[first], &self.orders[second]);
        let side = order.side;
        let trade = self.record(order.instrument, (side, order.party()), other.party(), deal, step);
        self.apply_fill(first, trade.fill(side), step);
        self.apply_fill(second, trade.fill(side.opposite()), step);
        if self.books[trade.instrument].combination.is_some() {
            self.trade_legs(&trade, step);
        }
        trade.id
    }

    pub(crate) fn record(
        &mut self,
        instrument: InstrumentId,
        (side, party): (Side, Party),
        other: Party,
        deal: Deal,
        step: &mut Step,
    ) -> Trade {
        let Deal { round, price, quantity, aggressor, kind } = deal;
        let (buyer, seller) = if side == Side::Buy { (party, other) } else { (other, party) };
        self.tape.last_trade.0 += 1;
        let (id, time) = (self.tape.last_trade, step.now);
        let trade = Trade {
            id,
            round,
            time,
            instrument,
            price,
            quantity,
            buyer,
            seller,
            aggressor,
            kind,
            busted: false,
        };
        let book = &mut self.books[instrument];
        book.statistics.count(&trade);
        if kind == TradeKind::AtClose {
            book.provisional_trades.push(id);
        } else if kind.is_on_book() {
            book.recent_price = Some(price);
            book.swept =
                Some(book.swept.map_or((price, price), |(low, high)| (low.min(price), high.max(price))));
        }
        self.tape.trades.push(trade.clone());
        step.events.push(Event::Trade(trade.clone()));
        trade
    }

    pub(crate) fn apply_fill(&mut self, slot: Slot, fill: Fill, step: &mut Step) {
        let quantity = fill.quantity;
        self.fill_order(slot, fill, step);
        if let Some(list) = self.orders[slot].tie.list() {
            self.update_list(list, slot, quantity, step);
        }
    }

    fn fill_order(&mut self, slot: Slot, fill: Fill, step: &mut Step) {
        if self.orders[slot].unfilled == fill.quantity {
            self.lift(slot, step);
            self.orders[slot].account(fill.price, fill.quantity);
            return self.close(slot, Status::Filled, Change::Filled(fill), step);
        }
        self.resize(slot, step, |order, rules| order.fill(fill.price, fill.quantity, rules));
        self.report(slot, Change::Filled(fill), step);
        if self.orders[slot].iceberg().is_some() && self.traded_icebergs.last() != Some(&slot) {
            self.traded_icebergs.push(slot);
        }
    }

    pub(crate) fn end_round(&mut self, instrument: InstrumentId, round: RoundId, step: &mut Step) {
        let mut icebergs = std::mem::take(&mut self.traded_icebergs);
        icebergs.sort_unstable_by_key(|&slot| self.orders[slot].rank);
        icebergs.dedup();
        for slot in icebergs.drain(..) {
            let order = &self.orders[slot];
            let tops_up =
                order.iceberg().is_some_and(|iceberg| iceberg.refresh_when == RefreshWhen::Immediate);
            if tops_up || order.displayed.is_zero() {
                self.refresh(slot, step);
            }
        }
        self.traded_icebergs = icebergs;
        step.events.push(Event::RoundEnded { instrument, round });
    }

    /// Fills an open order against the house, in any phase and whatever the book holds.
    ///
    /// The quantity defaults to all that is left; the price to its limit, or else to the market's.
    pub fn fill(
        &mut self,
        now: Timestamp,
        id: OrderId,
        quantity: Option<Decimal>,
        price: Option<Decimal>,
        events: &mut Vec<Event>,
    ) -> Result<TradeId, Reject> {
        let (slot, step) = (self.open_order(id)?, &mut Step { now, events });

        let order = &self.orders[slot];
        let (instrument, side, leaves) = (order.instrument, order.side, order.unfilled);
        let book = &self.books[instrument];
        let quantity = quantity.unwrap_or(leaves);
        require!(
            quantity.is_positive() && quantity <= leaves,
            Reason::Quantity,
            "order {id} has {leaves} left, so it cannot be filled for {quantity}"
        );
        let own_price = order.price().or(order.stated_price()).or(order.instructions().stop_price);
        let Some(price) = price.or(own_price).or(book[side.opposite()].best_price()).or(book.recent_price)
        else {
            return Err(Reject::new(
                Reason::Price,
                format!("order {id} has no price, so the fill must give one"),
            ));
        };
        book.config.check_sign("price", price)?;
        self.check_bounds(price, quantity)?;
        let (party, round) = (order.party(), self.tape.new_round());
        let deal =
            Deal { round, price, quantity, aggressor: Some(side.opposite()), kind: TradeKind::Imposed };
        let trade =
            self.record(instrument, (side, party), Party::without_order(Participant::HOUSE), deal, step);
        self.apply_fill(slot, trade.fill(side), step);
        if self.books[instrument].combination.is_some() {
            self.trade_legs(&trade, step);
        }
        self.end_round(instrument, round, step);
        self.settle(instrument, step);
        Ok(trade.id)
    }

    /// Enters a buy and a sell of one price and quantity, and trades them with each other alone.
    pub fn cross(
        &mut self,
        now: Timestamp,
        buy: NewOrder,
        sell: NewOrder,
        events: &mut Vec<Event>,
    ) -> Result<TradeId, Reject> {
        self.trade_pair(buy, sell, TradeKind::Cross, &mut Step { now, events })
    }

    pub(crate) fn trade_pair(
        &mut self,
        buy: NewOrder,
        sell: NewOrder,
        kind: TradeKind,
        step: &mut Step,
    ) -> Result<TradeId, Reject> {
        let (instrument, quantity, price) =
            (buy.instrument, buy.terms.quantity, buy.terms.price.unwrap_or_default());
        let book = &self.books[instrument];
        let (symbol, phase) = (&book.config.symbol, book.state.phase());
        self.check_takes_orders(book)?;
        self.check_room_for_order()?;
        require!(
            book.is_trading(),
            Reason::WrongPhase,
            "{symbol} is {phase}; a cross needs continuous trading"
        );
        for (order, side) in [(&buy, Side::Buy), (&sell, Side::Sell)] {
            self.check_terms(step.now, book, &order.terms)?;
            check_band(book, &order.terms)?;
            require!(
                (order.side, order.instrument, order.terms.kind) == (side, instrument, OrderKind::Limit)
                    && (order.terms.quantity, order.terms.price) == (quantity, Some(price)),
                Reason::Terms,
                "a cross needs a buy and a sell with one instrument, one limit price and one quantity"
            );
        }
        let (buyer, seller) = (self.accept(buy, step), self.accept(sell, step));
        let round = self.tape.new_round();
        let deal = Deal { round, price, quantity, aggressor: None, kind };
        let trade = self.trade_orders(buyer, seller, deal, step);
        self.end_round(instrument, round, step);
        Ok(trade)
    }

    /// What [`Market::report_trade`] would say. A reported price need not be on a tick.
    pub fn check_report(&self, report: &TradeReport) -> Result<(), Reject> {
        self.check_entry(report, TradeKind::Reported)
    }

    /// What [`Market::enter_trade`] would say.
    pub fn check_entry(&self, report: &TradeReport, kind: TradeKind) -> Result<(), Reject> {
        let book = &self.books[report.instrument];
        let (symbol, phase, quantity) = (&book.config.symbol, book.state.phase(), report.quantity);
        require!(book.is_listed, Reason::UnknownInstrument, "symbol {symbol} has been delisted");
        require!(
            book.combination.is_none(),
            Reason::Terms,
            "{symbol} is a combination; report each of its legs"
        );
        let is_shut = matches!(phase, Phase::Closed | Phase::Quiescent);
        let ignores_hours = self.rules.takes_reports_while_closed && kind == TradeKind::Reported;
        require!(
            !is_shut || ignores_hours,
            Reason::Closed,
            "{symbol} is {phase}; report the trade once it opens"
        );
        require!(
            phase != Phase::Halted,
            Reason::Halted,
            "{symbol} is halted; report the trade once it resumes"
        );
        require!(quantity.is_positive(), Reason::Quantity, "quantity {quantity} must be greater than zero");
        book.config.check_sign("price", report.price)?;
        self.check_bounds(report.price, quantity)
    }

    pub(crate) fn check_bounds(&self, price: Decimal, quantity: Decimal) -> Result<(), Reject> {
        self.rules.bounds.map_or(Ok(()), |bounds| bounds.check_deal(price, quantity))
    }

    pub fn report_trade(
        &mut self,
        now: Timestamp,
        report: &TradeReport,
        events: &mut Vec<Event>,
    ) -> Result<TradeId, Reject> {
        self.enter_trade(now, report, TradeKind::Reported, None, events)
    }

    /// Reports a trade that moves the last price and sets off stops.
    pub fn report_trade_with_impact(
        &mut self,
        now: Timestamp,
        report: &TradeReport,
        events: &mut Vec<Event>,
    ) -> Result<TradeId, Reject> {
        self.enter_trade(now, report, TradeKind::ReportedWithImpact, None, events)
    }

    /// Puts a trade of any kind on the tape, with all that follows from one, though no order made it.
    pub fn enter_trade(
        &mut self,
        now: Timestamp,
        report: &TradeReport,
        kind: TradeKind,
        aggressor: Option<Side>,
        events: &mut Vec<Event>,
    ) -> Result<TradeId, Reject> {
        self.check_entry(report, kind)?;
        let step = &mut Step { now, events };
        let TradeReport { instrument, price, quantity, buyer, seller } = *report;
        let round = self.tape.new_round();
        let deal = Deal { round, price, quantity, aggressor, kind };
        let trade = self.record(instrument, (Side::Buy, buyer), seller, deal, step);
        self.end_round(instrument, round, step);
        if kind.is_on_book() {
            self.settle(instrument, step);
        }
        Ok(trade.id)
    }
}
