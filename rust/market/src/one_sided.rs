//! One-sided auctions, in which an issuer sells to bidders or buys back from them.
//!
//! The auctioneer is alone on its side of the book, and everyone else is on the other. Orders gather without trading
//! until bidding closes. For a while only the auctioneer may change its orders, and is told what would happen. Then
//! the investors are served best price first for as long as the auctioneer's limits allow, those at the last price
//! share what is left by size, and every remaining order expires.

use serde::{Deserialize, Serialize};
use xchg_units::{Decimal, Notional, Timestamp};

use crate::day::Timer;
use crate::market::Step;
use crate::matching::share_by_size;
use crate::quotes::check_validity;
use crate::reject::require;
use crate::store::Slot;
use crate::trades::Deal;
use crate::{
    Event, InstrumentId, Market, OrderKind, Participant, Phase, Reason, Reject, RoundId, Selection, Side,
    Terms, TradeKind,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct OneSidedAuction {
    pub auctioneer: Participant,
    /// The auctioneer's: it sells an issue, and buys one back.
    pub side: Side,
    pub bidding_ends: Timestamp,
    pub executes: Timestamp,
    pub pricing: AuctionPricing,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum AuctionPricing {
    /// Everyone trades at the last price that is served.
    #[default]
    SinglePrice,
    /// Each investor trades at its own limit.
    MultiplePrice,
}

/// What an auction did, or would do now. All but `traded` describe the investors' side.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct AuctionResult {
    pub orders: u32,
    pub matched_orders: u32,
    pub quantity: Decimal,
    pub traded: Decimal,
    /// The lowest limit and the highest.
    pub price_range: Option<(Decimal, Decimal)>,
    pub clearing: Option<Clearing>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Clearing {
    /// The last price that is served.
    pub price: Decimal,
    /// How much of the quantity at that price trades, from 0 to 1.
    pub share: Decimal,
    pub average_price: Decimal,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum OneSidedEvent {
    /// When bidding closes, and whenever the result changes after that.
    Foreseen(Box<AuctionResult>),
    /// Follows the trades, and comes before the expiry of what is left. A halted auction trades nothing.
    Executed(Box<AuctionResult>, Option<RoundId>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Running {
    terms: OneSidedAuction,
    foreseen: Option<AuctionResult>,
}

/// The investors' orders that trade, by priority, each with its quantity.
type Allotments = Vec<(Slot, Decimal)>;

impl Market {
    /// Opens the bidding at once, or when a closed book next opens. Orders that are there already take part.
    pub fn start_one_sided_auction(
        &mut self,
        now: Timestamp,
        instrument: InstrumentId,
        terms: OneSidedAuction,
        events: &mut Vec<Event>,
    ) -> Result<(), Reject> {
        let book = &self.books[instrument];
        let symbol = &book.config.symbol;
        require!(book.state.one_sided().is_none(), Reason::State, "{symbol} is being auctioned already");
        require!(book.state.phase() != Phase::Halted, Reason::Halted, "{symbol} is halted");
        check_validity(now, Some(terms.executes))?;
        for order in book.slots(&self.orders).map(|slot| &self.orders[slot]) {
            require!(
                terms.check_order(order.owner, order.side, &order.terms()).is_ok(),
                Reason::State,
                "{symbol} has orders that could not take part, such as order {}; they must go first",
                order.id
            );
        }
        let terms = OneSidedAuction { bidding_ends: terms.bidding_ends.clamp(now, terms.executes), ..terms };
        self.one_sided.insert(instrument, Running { terms, foreseen: None });
        self.timers.insert((terms.bidding_ends, Timer::OneSided(instrument)));
        self.enter_stage(instrument, Some(Phase::OneSidedAuction), &mut Step { now, events });
        Ok(())
    }

    /// Whether the owner may have such an order in the book now.
    #[inline]
    pub(crate) fn check_one_sided(
        &self,
        instrument: InstrumentId,
        owner: Participant,
        side: Side,
        terms: &Terms,
    ) -> Result<(), Reject> {
        if self.books[instrument].state.one_sided().is_none() {
            return Ok(());
        }
        self.check_not_locked(instrument, owner)?;
        self.one_sided[&instrument].terms.check_order(owner, side, terms)
    }

    /// Once bidding has closed, investors are bound by their orders.
    #[inline]
    pub(crate) fn check_not_locked(
        &self,
        instrument: InstrumentId,
        owner: Participant,
    ) -> Result<(), Reject> {
        let book = &self.books[instrument];
        require!(
            book.state.one_sided() != Some(Phase::IssuerModification)
                || self.one_sided[&instrument].terms.auctioneer == owner,
            Reason::Locked,
            "bidding for {} has closed; only the auctioneer may change its orders",
            book.config.symbol
        );
        Ok(())
    }

    pub(crate) fn advance_one_sided(&mut self, due: Timestamp, instrument: InstrumentId, step: &mut Step) {
        let terms = self.one_sided[&instrument].terms;
        let is_bidding = self.books[instrument].state.one_sided() == Some(Phase::OneSidedAuction);
        let next = is_bidding.then_some(terms.executes);
        self.move_timer(Timer::OneSided(instrument), Some(due), next);
        if is_bidding {
            return self.enter_stage(instrument, Some(Phase::IssuerModification), step);
        }
        let (mut result, mut allotments) = self.allot(instrument, &terms);
        if self.books[instrument].state.phase() == Phase::Halted {
            result = AuctionResult { matched_orders: 0, traded: Decimal::ZERO, clearing: None, ..result };
            allotments.clear();
        }
        let round = result.clearing.map(|it| self.execute_allotments(instrument, it.price, allotments, step));
        step.events
            .push(Event::OneSided { instrument, event: OneSidedEvent::Executed(result.into(), round) });
        for slot in self.selected(&Selection { instrument: Some(instrument), ..Selection::default() }) {
            self.expire(slot, step);
        }
        self.one_sided.swap_remove(&instrument);
        self.enter_stage(instrument, None, step);
    }

    /// Ends the auction, if there is one, of a book that has been emptied for delisting.
    pub(crate) fn call_off_one_sided(&mut self, instrument: InstrumentId, step: &mut Step) {
        let Some(Running { terms, .. }) = self.one_sided.swap_remove(&instrument) else { return };
        for due in [terms.bidding_ends, terms.executes] {
            self.timers.remove(&(due, Timer::OneSided(instrument)));
        }
        step.events
            .push(Event::OneSided { instrument, event: OneSidedEvent::Executed(Box::default(), None) });
        self.enter_stage(instrument, None, step);
    }

    /// Part of settling, once bidding has closed.
    pub(crate) fn foresee(&mut self, instrument: InstrumentId, step: &mut Step) {
        let (result, _) = self.allot(instrument, &self.one_sided[&instrument].terms);
        if self.one_sided[&instrument].foreseen.replace(result) != Some(result) {
            step.events.push(Event::OneSided { instrument, event: OneSidedEvent::Foreseen(result.into()) });
        }
    }

    fn enter_stage(&mut self, instrument: InstrumentId, stage: Option<Phase>, step: &mut Step) {
        self.move_to(instrument, self.books[instrument].state.with_one_sided(stage), step);
    }

    fn allot(&self, instrument: InstrumentId, terms: &OneSidedAuction) -> (AuctionResult, Allotments) {
        let book = &self.books[instrument];
        let (mut result, mut allotments) = (AuctionResult::default(), Vec::new());
        // The worse the investors' price, the fewer of the auctioneer's limits it meets: the highest go first.
        let mut limits: Vec<_> =
            book[terms.side].levels().map(|(limit, level)| (limit, level.totals.unconditional)).collect();
        let mut supply: Decimal = limits.iter().map(|&(_, quantity)| quantity).sum();
        let mut value = Notional::default();
        for (price, level) in book[terms.side.opposite()].levels() {
            let mut sizes: Allotments =
                level.slots(&self.orders).map(|slot| (slot, self.orders[slot].unfilled)).collect();
            let demand = level.totals.unconditional;
            result.orders += sizes.len() as u32;
            result.quantity += demand;
            let (low, high) = result.price_range.unwrap_or((price, price));
            result.price_range = Some((low.min(price), high.max(price)));
            while let Some((_, quantity)) = limits.pop_if(|(limit, _)| !terms.side.accepts(*limit, price)) {
                supply -= quantity;
            }
            let served = demand.min(supply - result.traded);
            if served.is_positive() {
                share_by_size(&mut sizes, served, book.config.lot_or_one());
                allotments.append(&mut sizes);
                result.traded += served;
                value += Notional::of(price, served);
                let average_price = match terms.pricing {
                    AuctionPricing::SinglePrice => price,
                    AuctionPricing::MultiplePrice => value.average(result.traded),
                };
                let share = Decimal::ONE.scaled(served, demand);
                result.clearing = Some(Clearing { price, share, average_price });
            }
        }
        result.matched_orders = allotments.len() as u32;
        (result, allotments)
    }

    fn execute_allotments(
        &mut self,
        instrument: InstrumentId,
        clearing_price: Decimal,
        allotments: Allotments,
        step: &mut Step,
    ) -> RoundId {
        let OneSidedAuction { side, pricing, .. } = self.one_sided[&instrument].terms;
        let (round, kind) = (self.tape.new_round(), TradeKind::Auction(Phase::OneSidedAuction));
        let mut issued = self.bidders(instrument, side, clearing_price).into_iter().peekable();
        for (investor, mut left) in allotments {
            let price = match pricing {
                AuctionPricing::SinglePrice => clearing_price,
                AuctionPricing::MultiplePrice => self.orders[investor].level_price(),
            };
            while let Some(&own) = issued.peek().filter(|_| left.is_positive()) {
                let quantity = left.min(self.orders[own].unfilled);
                let (buyer, seller) = if side == Side::Buy { (own, investor) } else { (investor, own) };
                self.trade_orders(
                    buyer,
                    seller,
                    Deal { round, price, quantity, aggressor: None, kind },
                    step,
                );
                left -= quantity;
                issued.next_if(|&slot| !self.orders[slot].status.is_open());
            }
        }
        self.end_round(instrument, round, step);
        self.books[instrument].set_reference_price(clearing_price);
        round
    }
}

impl OneSidedAuction {
    fn check_order(&self, owner: Participant, side: Side, terms: &Terms) -> Result<(), Reject> {
        let verb = if self.side == Side::Buy { "buy" } else { "sell" };
        require!(
            (owner == self.auctioneer) == (side == self.side),
            Reason::WrongPhase,
            "in this one-sided auction the auctioneer may only {verb}, and nobody else may"
        );
        let instructions = terms.instructions();
        require!(
            terms.kind == OrderKind::Limit
                && !instructions.restrict_quantity()
                && instructions.stop_price.is_none()
                && instructions.phases.is_empty()
                && !terms.time_in_force.is_for_one_auction(),
            Reason::WrongPhase,
            "a one-sided auction takes limit orders with no condition on their quantity or their phase"
        );
        Ok(())
    }
}
