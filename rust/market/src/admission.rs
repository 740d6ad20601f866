//! Whether a request may go ahead. Everything that can refuse an order is here, and nothing here changes state.

use xchg_units::{Decimal, Timestamp};

use crate::book::Book;
use crate::contingency::check_contingent;
use crate::order::{Order, Place};
use crate::reject::require;
use crate::store::Slot;
use crate::{
    AmendToFilled, DuringHalt, Expiry, Iceberg, InstrumentConfig, Market, NewOrder, OrderId, OrderKind,
    Participant, Phase, Rank, Reason, RefreshTo, Reject, Side, Status, Terms, TimeInForce, Visibility,
};

/// Each slice can be a trade, so this bounds the work that one order can cause.
const ICEBERG_SLICES_MAX: i64 = 10_000;

/// What an acceptable amendment comes to.
pub(crate) enum Amendment {
    InPlace,
    Rerank,
    /// It leaves nothing to trade.
    Close,
}

impl Market {
    /// What [`Market::submit`] would say.
    pub fn check(&self, now: Timestamp, order: &NewOrder) -> Result<(), Reject> {
        let (book, terms) = (&self.books[order.instrument], &order.terms);
        self.check_takes_orders(book)?;
        self.check_room_for_order()?;
        self.check_one_sided(order.instrument, order.owner, order.side, terms)?;
        self.check_terms(now, book, terms)?;
        check_band(book, terms)?;
        if order.suspended { Ok(()) } else { self.check_arrival(book, order.side, terms) }
    }

    /// What [`Market::amend`] would say.
    pub fn check_amend(&self, now: Timestamp, id: OrderId, terms: &Terms) -> Result<(), Reject> {
        self.judge_amendment(now, self.open_order(id)?, terms).map(drop)
    }

    pub(crate) fn judge_amendment(
        &self,
        now: Timestamp,
        slot: Slot,
        terms: &Terms,
    ) -> Result<Amendment, Reject> {
        let order = &self.orders[slot];
        let book = &self.books[order.instrument];
        self.check_one_sided(order.instrument, order.owner, order.side, terms)?;
        let (quantity, filled) = (terms.quantity, order.filled());
        if quantity.is_positive() && quantity <= filled {
            require!(
                self.rules.amend_to_filled == AmendToFilled::Close,
                Reason::Quantity,
                "quantity {quantity} must be more than the {filled} already filled"
            );
            return Ok(Amendment::Close);
        }
        self.check_terms(now, book, terms)?;
        if order.tie.list().is_some() {
            check_contingent(book, terms)?;
        }
        let in_place = keeps_priority(order, terms);
        if !in_place || matches!(book.state.unhalted(), Phase::Closed | Phase::Quiescent) {
            self.check_takes_orders(book)?;
        }
        if in_place {
            return Ok(Amendment::InPlace);
        }
        check_band(book, terms)?;
        if order.status != Status::Suspended {
            self.check_arrival(book, order.side, terms)?;
        }
        Ok(Amendment::Rerank)
    }

    /// What [`Market::release`] would say, were the order first amended to these terms.
    pub fn check_release(&self, id: OrderId, terms: &Terms) -> Result<(), Reject> {
        let order = &self.orders[self.open_order(id)?];
        let book = &self.books[order.instrument];
        require!(order.status == Status::Suspended, Reason::State, "order {} is not suspended", order.id);
        self.check_not_locked(order.instrument, order.owner)?;
        self.check_takes_orders(book)?;
        check_band(book, terms)?;
        self.check_arrival(book, order.side, terms)
    }

    pub(crate) fn open_order(&self, id: OrderId) -> Result<Slot, Reject> {
        let open = self.orders.open(id).filter(|&slot| !self.orders[slot].tie.is_implied());
        open.ok_or_else(|| match self.orders.state(id).filter(|order| order.owner != Participant::IMPLIED) {
            Some(order) => {
                let fate = match order.status {
                    Status::Filled => "is already filled",
                    Status::Expired => "has already expired",
                    _ => "is already cancelled",
                };
                Reject::new(Reason::TooLate(order.status), format!("order {id} {fate}"))
            }
            None => Reject::new(Reason::UnknownOrder, format!("unknown order {id}")),
        })
    }

    pub(crate) fn check_takes_orders(&self, book: &Book) -> Result<(), Reject> {
        const REDUCTIONS: &str = "cancels and amendments that keep priority";
        let (symbol, phase) = (&book.config.symbol, book.state.phase());
        require!(
            book.is_listed || book.is_strategy(),
            Reason::UnknownInstrument,
            "symbol {symbol} has been delisted"
        );
        book.legs().iter().try_for_each(|leg| self.check_takes_orders(&self.books[leg.instrument]))?;
        let (reason, accepted) = match book.state.unhalted() {
            _ if phase == Phase::Halted && self.rules.during_halt == DuringHalt::ReduceOnly => {
                (Reason::Halted, REDUCTIONS)
            }
            Phase::Closed | Phase::Quiescent => (Reason::Closed, "cancels"),
            Phase::PostClose => (Reason::Closed, REDUCTIONS),
            _ => return Ok(()),
        };
        Err(Reject::new(reason, format!("{symbol} is {phase}; only {accepted} are accepted")))
    }

    /// Whether the terms make sense for the instrument, whatever its book holds.
    pub(crate) fn check_terms(&self, now: Timestamp, book: &Book, terms: &Terms) -> Result<(), Reject> {
        let config = &book.config;
        let stop_price = terms.instructions().stop_price;
        self.rules.bounds.as_ref().map_or(Ok(()), |bounds| bounds.check_terms(terms))?;
        config.check_size(terms.quantity, terms.price.or(stop_price).or(book.recent_price))?;
        match (terms.kind, terms.price) {
            (OrderKind::Limit | OrderKind::Pegged(_), Some(price)) => config.check_price("price", price)?,
            (OrderKind::Limit, None) => {
                return Err(Reject::new(Reason::Price, "a limit order needs a price"));
            }
            (_, price) => require!(price.is_none(), Reason::Price, "a market order takes no price"),
        }
        if book.combination.is_some() {
            self.check_multileg_terms(book, terms)?;
        }
        if terms.instructions.is_some() {
            check_amounts(config, terms)?;
        } else if terms.kind == OrderKind::Limit && terms.time_in_force != TimeInForce::GoodTillDate {
            return Ok(());
        }
        check_combination(terms)?;
        self.check_expiry(now, terms)
    }

    fn check_expiry(&self, now: Timestamp, terms: &Terms) -> Result<(), Reject> {
        let is_dated = terms.time_in_force == TimeInForce::GoodTillDate;
        match terms.instructions().expiry {
            None => {
                require!(!is_dated, Reason::Expiry, "a good-till-date order needs an expiry date or time")
            }
            Some(_) if !is_dated => {
                return Err(Reject::new(Reason::Terms, "only a good-till-date order takes an expiry"));
            }
            Some(Expiry::Time(time)) => {
                require!(time > now, Reason::Expiry, "expiry time {time} has passed; it must be after {now}");
            }
            Some(Expiry::Date(date)) => {
                let today = self.trading_date(now);
                require!(
                    date >= today,
                    Reason::Expiry,
                    "expiry date {date} has passed; it must be {today} or later"
                );
            }
        }
        Ok(())
    }

    /// Whether the order can do what it asks in this phase and against this book.
    fn check_arrival(&self, book: &Book, side: Side, terms: &Terms) -> Result<(), Reject> {
        // A multileg order can do no more than the slowest of its legs.
        let slowest = self.idle_leg(book).unwrap_or(book);
        let (symbol, phase) = (&slowest.config.symbol, slowest.state.phase());
        let instructions = terms.instructions();
        require!(
            terms.time_in_force != TimeInForce::AtTheOpen || book.auction.is_some_and(Phase::is_opening),
            Reason::WrongPhase,
            "{symbol} is {phase}; an at-the-open order is accepted only before the open"
        );
        if instructions.stop_price.is_some() || terms.time_in_force.is_for_one_auction() {
            return Ok(());
        }
        if phase != Phase::Continuous {
            require!(
                !terms.time_in_force.is_immediate() && instructions.counter_order.is_none(),
                Reason::WrongPhase,
                "{symbol} is {phase}; an order that must trade at once is accepted only in continuous trading"
            );
            require!(
                terms.time_in_force != TimeInForce::GoodTillAuction,
                Reason::WrongPhase,
                "{symbol} is {phase}; an order that ends with the next auction is accepted only in continuous trading"
            );
            return Ok(());
        }
        match (terms.kind, terms.price, instructions.counter_order) {
            (_, limit, Some(rank)) => self.check_counter_order(book, side, limit, rank)?,
            (OrderKind::MarketToLimit, ..) => require!(
                book.unconditional_price(side.opposite()).is_some(),
                Reason::NoPrice,
                "{symbol} has no opposite order to give a market-to-limit order its price; send a limit order"
            ),
            (OrderKind::Limit, Some(price), _) if instructions.post_only => require!(
                !book.is_crossed_by(side, Some(price)),
                Reason::WouldTake,
                "a post-only order at {price} would trade at once; send a price that does not reach the other side"
            ),
            _ => {}
        }
        Ok(())
    }

    fn check_counter_order(
        &self,
        book: &Book,
        side: Side,
        limit: Option<Decimal>,
        rank: Rank,
    ) -> Result<(), Reject> {
        let symbol = &book.config.symbol;
        let Some(target) = self.counter_order(book, side, rank) else {
            let text = format!("the other side of {symbol} shows no order {rank}");
            return Err(Reject::new(Reason::CounterOrderGone, text));
        };
        let price = self.orders[target].level_price();
        require!(
            limit.is_none_or(|limit| side.accepts(limit, price)),
            Reason::CounterOrderPrice,
            "order {rank} is priced at {price}, which this order's limit does not reach"
        );
        Ok(())
    }

    /// The displayed order with this rank, if an order of this side could trade with it.
    pub(crate) fn counter_order(&self, book: &Book, side: Side, rank: Rank) -> Option<Slot> {
        self.orders.ranked(rank).filter(|&slot| {
            let target = &self.orders[slot];
            target.place == Place::Level
                && target.displayed.is_positive()
                && target.side != side
                && self.books[target.instrument].config.symbol == book.config.symbol
        })
    }
}

pub(crate) fn check_band(book: &Book, terms: &Terms) -> Result<(), Reject> {
    if let (OrderKind::Limit, Some(price), Some((low, high))) = (terms.kind, terms.price, book.static_band())
    {
        let is_inside = low <= price && price <= high;
        require!(is_inside, Reason::PriceBand, "price {price} is outside the price band of {low} to {high}");
    }
    Ok(())
}

/// The prices and quantities inside the instructions.
fn check_amounts(config: &InstrumentConfig, terms: &Terms) -> Result<(), Reject> {
    let (instructions, quantity) = (terms.instructions(), terms.quantity);
    if let Some(price) = instructions.stop_price {
        config.check_price("stop price", price)?;
    }
    if let Some(least) = instructions.min_quantity {
        require!(least.is_positive(), Reason::Quantity, "minimum quantity {least} must be greater than zero");
        require!(
            least <= quantity,
            Reason::Quantity,
            "minimum quantity {least} is above the quantity {quantity}"
        );
    }
    if let Some(increment) = instructions.match_increment {
        config.check_lots("match increment", increment)?;
        require!(
            quantity.is_multiple_of(increment),
            Reason::Quantity,
            "quantity {quantity} is not a multiple of the match increment {increment}"
        );
    }
    match instructions.visibility {
        Visibility::Iceberg(iceberg) => check_iceberg(config, quantity, iceberg),
        Visibility::Full | Visibility::Hidden => Ok(()),
    }
}

fn check_iceberg(config: &InstrumentConfig, quantity: Decimal, iceberg: Iceberg) -> Result<(), Reject> {
    config.check_lots("display quantity", iceberg.peak)?;
    let slice = match iceberg.refresh_to {
        RefreshTo::Peak => iceberg.peak,
        RefreshTo::Quantity(slice) => slice,
        RefreshTo::Random { low, high } => {
            require!(
                low <= high,
                Reason::Quantity,
                "the lowest display quantity {low} is above the highest {high}"
            );
            low
        }
    };
    config.check_lots("refresh quantity", slice)?;
    require!(
        quantity <= slice * ICEBERG_SLICES_MAX,
        Reason::Quantity,
        "an iceberg may have {ICEBERG_SLICES_MAX} slices; show more than {slice} of {quantity} at a time"
    );
    Ok(())
}

/// Terms that contradict each other, each with what to send instead.
fn check_combination(terms: &Terms) -> Result<(), Reject> {
    let (it, time_in_force) = (terms.instructions(), terms.time_in_force);
    let is_pegged = matches!(terms.kind, OrderKind::Pegged(_));
    let has_limit = is_pegged || terms.kind == OrderKind::Limit;
    let is_iceberg = matches!(it.visibility, Visibility::Iceberg(_));
    let (is_stop, is_immediate) = (it.stop_price.is_some(), time_in_force.is_immediate());
    let for_auction = time_in_force.is_for_one_auction() || it.imbalance_only;
    let contradictions = [
        (is_stop && is_pegged, "a stop must be a market or a limit order, not a pegged one"),
        (it.peg_offset.is_some() && !is_pegged, "only a pegged order takes a peg offset"),
        (
            for_auction && (is_stop || is_pegged),
            "an order for an auction must be a plain market or limit order",
        ),
        (for_auction && it.restrict_quantity(), "an order for an auction takes no condition on its quantity"),
        (
            it.imbalance_only && terms.kind != OrderKind::Market,
            "an imbalance-only order must be a market order",
        ),
        (it.imbalance_only && is_immediate, "an imbalance-only order must be able to wait for its auction"),
        (it.post_only && !has_limit, "a post-only order needs a limit price or a peg"),
        (it.post_only && is_immediate, "a post-only order must be able to rest, so it cannot be IOC or FOK"),
        (is_iceberg && terms.kind == OrderKind::Market, "an iceberg needs a limit price"),
        (is_iceberg && it.all_or_none, "an all-or-none order trades whole, so it takes no display quantity"),
        (
            it.preference_group.is_some() && terms.is_conditional(),
            "an order that prefers its own group takes no condition on its quantity",
        ),
        (it.average_price && terms.kind != OrderKind::Limit, "an average-price order must be a limit order"),
        (
            it.counter_order.is_some() && (is_stop || is_pegged || for_auction || it.post_only),
            "an order against a chosen order must be a plain market or limit order",
        ),
    ];
    match contradictions.into_iter().find(|&(holds, _)| holds) {
        Some((_, text)) => Err(Reject::new(Reason::Terms, text)),
        None => Ok(()),
    }
}

/// An order keeps its place unless it asks for another price, more quantity, more display or another time to trade.
fn keeps_priority(order: &Order, terms: &Terms) -> bool {
    let (old, new) = (order.instructions(), terms.instructions());
    let shows_no_more = match (old.visibility, new.visibility) {
        (Visibility::Iceberg(old), Visibility::Iceberg(new)) => new.peak <= old.peak,
        (Visibility::Full, Visibility::Iceberg(_)) => true,
        (old, new) => old == new,
    };
    let just_rests =
        |it: TimeInForce| matches!(it, TimeInForce::Day | TimeInForce::GoodForPhase) || it.outlives_the_day();
    let trades_at_same_times = order.time_in_force == terms.time_in_force
        || just_rests(order.time_in_force) && just_rests(terms.time_in_force);
    (order.kind, order.stated_price()) == (terms.kind, terms.price)
        && terms.quantity <= order.unfilled + order.filled()
        && shows_no_more
        && trades_at_same_times
        && (old.stop_price, old.peg_offset) == (new.stop_price, new.peg_offset)
        && (old.imbalance_only, old.counter_order, &old.phases)
            == (new.imbalance_only, new.counter_order, &new.phases)
        && (order.place != Place::Unpriced || !new.restrict_quantity())
}
