//! Every kind of request at random, against what must hold whatever they are.

use std::collections::BTreeMap;

use proptest::test_runner::{Config, RngSeed};
use xchg_market::*;
use xchg_units::{Decimal, Duration, Notional, Random};

use crate::floor::*;

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

struct Dice(Random);

impl Dice {
    fn one_in(&mut self, odds: u64) -> bool {
        self.0.below(odds) == 0
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.below(choices.len() as u64) as usize]
    }

    fn rarely<T>(&mut self, odds: u64, value: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.one_in(odds).then(|| value(self))
    }

    fn price(&mut self) -> Decimal {
        number(96 + self.0.below(9))
    }

    fn quantity(&mut self) -> Decimal {
        number(self.pick(&[1, 2, 3, 4, 6, 8, 12]))
    }

    /// One of the last few numbers before this one.
    fn recent(&mut self, next: u64) -> u64 {
        next.saturating_sub(1 + self.0.below(20))
    }

    fn phase(&mut self) -> Phase {
        use Phase::*;
        self.pick(&[
            Closed,
            PreOpen,
            OpeningAuction,
            IntradayAuction,
            ClosingAuction,
            Quiescent,
            PostClose,
            Halted,
        ])
    }

    fn terms(&mut self, floor: &Floor) -> Terms {
        use OrderKind::{Limit, Market, MarketToLimit, Pegged};
        use TimeInForce::*;
        let kinds = [Market, MarketToLimit, Pegged(Peg::Primary), Pegged(Peg::Market), Pegged(Peg::Mid)];
        let kind = self.rarely(4, |dice| dice.pick(&kinds)).unwrap_or(Limit);
        let rare = [
            FillOrKill,
            ImmediateOrCancel,
            GoodTillDate,
            AtTheOpen,
            AtTheClose,
            AtNextAuction,
            GoodTillAuction,
            GoodThroughAuction,
        ];
        let time_in_force =
            self.rarely(4, |dice| dice.pick(&rare)).unwrap_or(self.pick(&[Day, GoodTillCancel]));
        let is_pegged = matches!(kind, Pegged(_));
        let price = (kind == Limit || is_pegged && self.one_in(2)).then(|| self.price());
        let modes = [
            SelfTrade::CancelIncoming,
            SelfTrade::CancelResting,
            SelfTrade::CancelBoth,
            SelfTrade::Decrement,
        ];
        let instructions = Instructions {
            stop_price: self.rarely(10, Self::price),
            peg_offset: self.rarely(3, |dice| number(dice.pick(&[-1, 1]))).filter(|_| is_pegged),
            expiry: (time_in_force == GoodTillDate)
                .then(|| Expiry::Time(floor.now + Duration::from_secs(90))),
            visibility: self.rarely(4, Self::visibility).unwrap_or_default(),
            min_quantity: self.rarely(10, Self::quantity),
            match_increment: self.rarely(10, |dice| number(dice.pick(&[2, 3]))),
            all_or_none: self.one_in(10),
            post_only: self.one_in(12),
            imbalance_only: kind == Market && self.one_in(4),
            average_price: self.one_in(15),
            counter_order: self.rarely(25, |dice| Rank(dice.recent(floor.market.next_order_id().0 * 5 / 4))),
            self_trade: self.rarely(5, |dice| dice.pick(&modes)),
            self_trade_group: None,
            preference_group: self.rarely(4, |dice| dice.pick(&[0, 1])),
            phases: self
                .rarely(20, |dice| vec![Phase::Continuous, dice.phase()].split_off(dice.pick(&[0, 1])))
                .unwrap_or_default(),
            cancel_on_halt: self.one_in(20),
        };
        Terms { kind, price, quantity: self.quantity(), time_in_force, instructions: instructions.shared() }
    }

    fn visibility(&mut self) -> Visibility {
        let random = RefreshTo::Random { low: number(1), high: number(3) };
        let refresh_to = self.pick(&[RefreshTo::Peak, RefreshTo::Quantity(number(2)), random]);
        let refresh_when = self.pick(&[RefreshWhen::Exhausted, RefreshWhen::Immediate]);
        let iceberg =
            Visibility::Iceberg(Iceberg { peak: number(self.pick(&[1, 3])), refresh_when, refresh_to });
        self.pick(&[Visibility::Hidden, iceberg, iceberg])
    }

    fn floor(&mut self) -> Floor {
        let rules = Rules {
            amend_to_filled: self.pick(&[AmendToFilled::Reject, AmendToFilled::Close]),
            during_halt: self.pick(&[DuringHalt::ReduceOnly, DuringHalt::Collect]),
            show_conditional_orders: self.one_in(2),
            ..Rules::STANDARD
        };
        let config = InstrumentConfig {
            tick: Some(number(1)),
            reference_price: self.rarely(2, Self::price),
            static_band_percent: self.rarely(5, |_| number(4)),
            dynamic_band_percent: self.rarely(3, |_| number(2)),
            volatility_auction: self.rarely(2, |_| Duration::from_secs(30)),
            allocation: self.rarely(3, |_| Allocation::ProRata),
            ..acme()
        };
        let mut floor = Floor::open(rules, config, None, "2026-03-02T09:00:00Z");
        floor.market.publish_books(true);
        floor
    }

    fn command(&mut self, floor: &Floor) -> Command {
        let order = OrderId(self.recent(floor.market.next_order_id().0));
        let trade = TradeId(self.recent(floor.market.trades().last().map_or(0, |trade| trade.id.0 + 1)));
        let (symbol, segment) = (None, None);
        match self.0.below(30) {
            0 => Command::EndOfDay {},
            1..4 => Command::Phase { phase: self.phase(), symbol, segment },
            4..11 => Command::Phase { phase: Phase::Continuous, symbol, segment },
            11 => Command::Resume { symbol, segment },
            12..14 => Command::Fill { order, quantity: Some(number(1)), price: None },
            14..17 => Command::Suspend { order },
            17..22 => Command::Release { order },
            22 => Command::Bust { trade },
            23 => Command::Correct { trade, price: Some(self.price()), quantity: Some(number(1)) },
            _ => Command::Cancel { order },
        }
    }

    fn request(&mut self, floor: &mut Floor) -> Result<(), Reject> {
        floor.now = floor.now + Duration::from_secs(3);
        if floor.market.next_deadline().is_some_and(|due| due <= floor.now) {
            floor.act(Market::on_timer);
            return Ok(());
        }
        let id = OrderId(self.recent(floor.market.next_order_id().0));
        match (self.0.below(10), floor.market.order(id)) {
            (0..2, _) => {
                let command = self.command(floor);
                floor.act(|market, now, events| market.execute(now, &command, events)).map(drop)
            }
            (2, Some(order)) => {
                let other = self.terms(floor);
                let terms = if self.one_in(2) {
                    other
                } else {
                    Terms { instructions: other.instructions, ..order.terms }
                };
                floor.amend(id, terms)
            }
            (3, Some(order)) => floor.amend(id, Terms { quantity: self.quantity(), ..order.terms }),
            _ => {
                let owner = Participant::client(self.pick(&[0, 1, 2]));
                let order = NewOrder::new(owner, ACME, self.pick(&Side::BOTH), self.terms(floor));
                floor.act(|market, now, events| market.submit(now, order, events)).map(drop)
            }
        }
    }
}

/// All that a listener can know from events alone.
#[derive(Default)]
struct Listener {
    displayed: BTreeMap<Rank, (Side, Decimal, Decimal)>,
    orders: BTreeMap<OrderId, OrderState>,
    fills: BTreeMap<OrderId, BTreeMap<TradeId, (Decimal, Decimal)>>,
    /// Each order of the continuous round under way: as it was before, and its quantity and value in the round.
    round: BTreeMap<OrderId, (OrderState, Decimal, Notional)>,
}

impl Listener {
    fn hear(&mut self, event: &Event) {
        match event {
            Event::Book(change) => self.follow_book(change),
            Event::Order { order, change } => self.follow_order(order, change),
            Event::RoundEnded { .. } => std::mem::take(&mut self.round).into_values().for_each(check_round),
            Event::DayEnded { .. } => self.orders.retain(|_, order| order.status.is_open()),
            _ => {}
        }
    }

    fn follow_book(&mut self, change: &BookChange) {
        let was_there = match change.action {
            BookAction::Removed => self.displayed.remove(&change.rank),
            _ => self.displayed.insert(change.rank, (change.side, change.level.price, change.quantity)),
        };
        assert_eq!(was_there.is_none(), change.action == BookAction::Added);
        let level = self.displayed.values().filter(|it| (it.0, it.1) == (change.side, change.level.price));
        assert_eq!(level.map(|it| it.2).sum::<Decimal>(), change.level.quantity);
    }

    fn follow_order(&mut self, order: &OrderState, change: &Change) {
        let before = self.orders.insert(order.id, order.clone());
        let fills = self.fills.entry(order.id).or_default();
        match change {
            Change::Filled(fill) | Change::Corrected(fill) => {
                fills.insert(fill.trade, (fill.price, fill.quantity));
            }
            Change::Busted(fill) => _ = fills.remove(&fill.trade),
            _ => {}
        }
        let filled: Decimal = fills.values().map(|it| it.1).sum();
        let value = fills.values().fold(Notional::ZERO, |sum, it| sum + Notional::of(it.0, it.1));
        assert_eq!((order.filled, order.average_price), (filled, value.average(filled)));
        assert_eq!(
            order.leaves,
            if order.status.is_open() { order.terms.quantity - filled } else { Decimal::ZERO }
        );
        if let (Change::Filled(fill), Some(before)) = (change, before) {
            assert!(before.status.is_open());
            if fill.kind.is_on_book() {
                assert_eq!(before.status, Status::Working);
                let is_within_limit =
                    order.working_price.is_none_or(|limit| order.side.accepts(limit, fill.price));
                assert!(is_within_limit || order.terms.instructions().average_price);
                let round = self.round.entry(order.id).or_insert((before, Decimal::ZERO, Notional::ZERO));
                round.1 += fill.quantity;
                round.2 += Notional::of(fill.price, fill.quantity);
            }
        }
    }

    fn compare(&self, market: &Market) {
        for side in Side::BOTH {
            let mut rebuilt: Vec<_> = self
                .displayed
                .iter()
                .filter(|(_, it)| it.0 == side)
                .map(|(&rank, it)| (rank, it.1, it.2))
                .collect();
            rebuilt.sort_by_key(|it| if side == Side::Buy { -it.1 } else { it.1 });
            let shown: Vec<_> =
                market.displayed_orders(ACME, side).map(|it| (it.rank, it.price, it.quantity)).collect();
            assert_eq!(rebuilt, shown);
        }
        for (&id, heard) in self.orders.iter().rev().take(25) {
            assert_eq!(market.order(id).as_ref(), Some(heard));
        }
    }
}

/// An order's conditions hold for a round as a whole.
fn check_round((before, quantity, value): (OrderState, Decimal, Notional)) {
    let instructions = before.terms.instructions();
    if instructions.all_or_none || before.terms.time_in_force == TimeInForce::FillOrKill {
        assert_eq!(quantity, before.leaves, "{before:?}");
    }
    if let Some(least) = instructions.min_quantity.filter(|_| before.filled.is_zero()) {
        assert!(quantity >= least.min(before.leaves), "{before:?}");
    }
    assert!(
        instructions.match_increment.is_none_or(|increment| quantity.is_multiple_of(increment)),
        "{before:?}"
    );
    assert!(
        before.working_price.is_none_or(|limit| before.side.accepts(limit, value.average(quantity))),
        "{before:?}"
    );
}

fn snapshot(market: &Market) -> Vec<u8> {
    postcard::to_allocvec(market).unwrap()
}

/// Plays one seed's requests and returns every event. With `restarts`, the market is rebuilt from a snapshot now and then.
fn play(seed: u64, restarts: bool) -> Vec<Event> {
    let mut dice = Dice(Random::new(seed));
    let (mut floor, mut listener, mut events) = (dice.floor(), Listener::default(), Vec::new());
    for count in 0..300 {
        let refused = dice.request(&mut floor).is_err();
        assert!(!refused || floor.events.is_empty());
        floor.events.iter().for_each(|event| listener.hear(event));
        listener.compare(&floor.market);
        events.append(&mut floor.events);
        if restarts && count % 25 == 0 {
            floor.market = postcard::from_bytes(&snapshot(&floor.market)).unwrap();
        }
    }
    events
}

proptest::proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn events_tell_the_whole_story_and_every_condition_holds(seed: u64) {
        play(seed, false);
    }
}

#[test]
fn a_market_restored_from_a_snapshot_carries_on_the_same() {
    for seed in 0..8 {
        let events = play(seed, false);
        assert!(events.iter().any(|event| matches!(event, Event::Trade(_))));
        assert_eq!(play(seed, true), events, "seed {seed}");
    }
}
