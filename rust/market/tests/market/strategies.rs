//! Multileg orders and contingent lists at random, against an account that is kept from the events alone.

use std::collections::BTreeMap;

use xchg_market::*;
use xchg_units::{Decimal, Notional, Random, Timestamp};

use crate::floor::{instructed, limit, market, time};

const OUTRIGHTS: [&str; 3] = ["A", "B", "C"];
/// Each with its legs' signed ratios in A, B and C, and the net price when all three are at 100.
const COMBINATIONS: [(&str, [i64; 3], i64); 3] =
    [("SPREAD", [1, -1, 0], 0), ("FLY", [1, -2, 1], 0), ("STRIP", [0, 1, 1], 200)];
const CONTINGENCIES: [Contingency; 3] =
    [Contingency::Cancel, Contingency::ReduceByQuantity, Contingency::ReduceInProportion];

struct Day {
    market: Market,
    now: Timestamp,
    random: Random,
    /// Each order's signed quantity and value in each instrument.
    positions: BTreeMap<OrderId, BTreeMap<InstrumentId, (Decimal, Notional)>>,
    /// Each list's orders, with their quantities on entry.
    lists: Vec<(Contingency, Vec<(OrderId, Decimal)>)>,
    /// How often each way of trading has been seen.
    seen: BTreeMap<&'static str, u32>,
}

fn side_of(sign: i64) -> Side {
    if sign > 0 { Side::Buy } else { Side::Sell }
}

fn signed(side: Side, quantity: Decimal) -> Decimal {
    if side == Side::Buy { quantity } else { -quantity }
}

impl Day {
    fn new(seed: u64) -> Self {
        let allocation =
            Some(if seed.is_multiple_of(4) { Allocation::ProRata } else { Allocation::PriceTime });
        let outright = |symbol| InstrumentConfig {
            tick: Some(Decimal::ONE),
            allocation,
            ..InstrumentConfig::named(symbol)
        };
        let combination = |(symbol, ratios, _): (&str, [i64; 3], i64)| {
            let legs = OUTRIGHTS.iter().zip(ratios).filter(|(_, ratio)| *ratio != 0);
            let leg = |(&symbol, ratio): (&&str, i64)| LegConfig {
                symbol: symbol.into(),
                side: side_of(ratio),
                ratio: Some(ratio.unsigned_abs() as u32),
            };
            InstrumentConfig { legs: legs.map(leg).collect(), ..InstrumentConfig::named(symbol) }
        };
        let (configs, now) =
            ([OUTRIGHTS.map(outright), COMBINATIONS.map(combination)].concat(), time("2026-03-02T09:00:00Z"));
        let market = Market::new(Rules::STANDARD, &configs, None, seed, now).unwrap();
        let random = Random::for_purpose(seed, "test");
        Self { market, now, random, positions: BTreeMap::new(), lists: Vec::new(), seen: BTreeMap::new() }
    }

    fn below(&mut self, bound: i64) -> i64 {
        self.random.below(bound as u64) as i64
    }

    fn order(&mut self, instrument: InstrumentId, centre: i64) -> NewOrder {
        let (side, quantity, price) =
            (side_of(self.below(2)), 1 + self.below(12), centre - 3 + self.below(7));
        let plain = limit(quantity, price);
        let terms = match self.below(16) {
            0 => market(quantity),
            1 => plain.lasting(TimeInForce::ImmediateOrCancel),
            2 | 3 => plain.lasting(TimeInForce::FillOrKill),
            4 => instructed(plain, |it| it.visibility = Visibility::Iceberg(Iceberg::new(2.into()))),
            5 => instructed(plain, |it| it.visibility = Visibility::Hidden),
            6 => instructed(plain, |it| it.all_or_none = true),
            7 => instructed(plain, |it| it.stop_price = Some(price.into())),
            8 => instructed(plain, |it| it.self_trade = Some(SelfTrade::CancelResting)),
            _ => plain,
        };
        NewOrder::new(Participant::client(self.below(4) as u32), instrument, side, terms)
    }

    fn outright(&mut self) -> NewOrder {
        let instrument = InstrumentId(self.below(3) as u32);
        self.order(instrument, 100)
    }

    /// A refusal is as good a request as any.
    fn request(&mut self, events: &mut Vec<Event>) {
        let (now, known) = (self.now, self.market.next_order_id().0 as i64);
        let recent = OrderId((known - self.below(20)).max(1) as u64);
        match self.below(40) {
            0..18 => {
                let order = self.outright();
                _ = self.market.submit(now, order, events);
            }
            18..27 => {
                let index = self.below(3) as usize;
                let order = self.order(InstrumentId(3 + index as u32), COMBINATIONS[index].2);
                _ = self.market.submit(now, order, events);
            }
            27 => {
                let legs =
                    [Leg::new(InstrumentId(0), Side::Buy, 2), Leg::new(InstrumentId(2), Side::Sell, 1)];
                let book = self.market.strategy(&legs).unwrap();
                let order = self.order(book, 100);
                _ = self.market.submit(now, order, events);
            }
            28..33 => self.enter_list(events),
            33..38 => _ = self.market.cancel(now, recent, CancelReason::Requested, events),
            38 => _ = self.market.fill(now, recent, Some(Decimal::ONE), None, events),
            _ => {
                let phases = [Phase::IntradayAuction, Phase::Halted, Phase::Continuous];
                let phase = phases[self.below(6).min(2) as usize];
                let symbol =
                    ["A", "B", "SPREAD"].get(self.below(4) as usize).filter(|_| phase != Phase::Continuous);
                let command = Command::Phase { phase, symbol: symbol.map(|&it| it.into()), segment: None };
                self.market.execute(now, &command, events).unwrap();
            }
        }
    }

    fn enter_list(&mut self, events: &mut Vec<Event>) {
        let contingency = CONTINGENCIES[self.below(3) as usize];
        let orders: Vec<_> = (0..2 + self.below(3)).map(|_| self.outright()).collect();
        let quantities: Vec<_> = orders.iter().map(|order| order.terms.quantity).collect();
        match self.market.submit_list(self.now, orders, Some(contingency), events) {
            Ok(ids) => self.lists.push((contingency, ids.into_iter().zip(quantities).collect())),
            Err(_) => assert!(events.is_empty(), "a refused list changed something"),
        }
    }

    fn follow(&mut self, event: &Event) {
        let Event::Order { order, change } = event else { return };
        let (instrument, side, fill) = match change {
            Change::Filled(fill) => (order.instrument, order.side, fill),
            Change::LegFilled(leg) => (leg.instrument, leg.side, &leg.fill),
            Change::Restated(Restatement::Reduced) => return *self.seen.entry("reduced").or_default() += 1,
            _ => return,
        };
        let way = match (fill.kind, fill.liquidity) {
            (TradeKind::AgainstLegs, Liquidity::Added) => "implied",
            (TradeKind::AgainstLegs, _) => "against legs",
            (TradeKind::Leg, _) => "within a combination",
            _ => "outright",
        };
        *self.seen.entry(way).or_default() += 1;
        if instrument == order.instrument {
            assert!(
                order.terms.price.is_none_or(|limit| side.accepts(limit, fill.price)),
                "{order:?} passed its limit"
            );
        }
        let (quantity, value) = self.positions.entry(order.id).or_default().entry(instrument).or_default();
        *quantity += signed(side, fill.quantity);
        *value += Notional::of(fill.price, signed(side, fill.quantity));
    }

    fn check_order(&self, id: OrderId) {
        let (order, position) = (self.market.order(id).unwrap(), &self.positions[&id]);
        if order.terms.time_in_force == TimeInForce::FillOrKill
            && order.terms.instructions().stop_price.is_none()
        {
            assert_eq!(order.status, Status::Filled, "a fill-or-kill order traded in part");
        }
        let (units, net) = position[&order.instrument];
        assert_eq!(units, signed(order.side, order.filled));
        let legs = self.market.legs(order.instrument);
        for leg in legs {
            assert_eq!(
                position[&leg.instrument].0,
                signed(leg.side, units * i64::from(leg.ratio)),
                "out of ratio"
            );
        }
        if !legs.is_empty() {
            assert_eq!(
                legs.iter().map(|leg| position[&leg.instrument].1.amount()).sum::<Decimal>(),
                net.amount()
            );
        }
    }

    fn check_lists(&self) {
        for (contingency, orders) in &self.lists {
            let filled: Vec<_> =
                orders.iter().map(|&(id, size)| (self.market.order(id).unwrap().filled, size)).collect();
            let traded = || filled.iter().filter(|(filled, _)| filled.is_positive());
            let holds = match contingency {
                Contingency::Cancel => traded().count() <= 1,
                Contingency::ReduceByQuantity => {
                    traded().map(|it| it.0).sum::<Decimal>()
                        <= traded().map(|it| it.1).max().unwrap_or_default()
                }
                Contingency::ReduceInProportion => {
                    traded().map(|&(filled, size)| Decimal::ONE.scaled(filled, size)).sum::<Decimal>()
                        <= Decimal::ONE
                }
            };
            assert!(holds, "{contingency:?} let {filled:?} trade");
        }
    }

    fn check_bought_equals_sold(&self) {
        for instrument in (0..3).map(InstrumentId) {
            let of_orders = self.positions.values().filter_map(|position| Some(position.get(&instrument)?.0));
            let trades = self.market.trades().iter().filter(|trade| trade.instrument == instrument);
            let sides = trades.flat_map(|trade| Side::BOTH.map(|side| (trade, side)));
            let of_house = sides
                .filter(|(it, side)| it.party(*side).order.is_none())
                .map(|(it, side)| signed(side, it.quantity));
            assert_eq!(of_orders.chain(of_house).sum::<Decimal>(), Decimal::ZERO);
        }
    }
}

#[test]
fn legs_trade_in_ratio_lists_never_over_execute_and_bought_equals_sold() {
    let mut seen = BTreeMap::new();
    for seed in 0..40 {
        let mut day = Day { seen, ..Day::new(seed) };
        for count in 0..200 {
            if count % 50 == 49 {
                day.market = postcard::from_bytes(&postcard::to_allocvec(&day.market).unwrap()).unwrap();
            }
            let mut events = Vec::new();
            day.request(&mut events);
            day.market.check_invariants().unwrap_or_else(|fault| panic!("seed {seed}: {fault}"));
            events.iter().for_each(|event| day.follow(event));
            for event in &events {
                if let Event::Order { order, change: Change::Filled(_) } = event {
                    day.check_order(order.id);
                }
            }
        }
        day.check_lists();
        day.check_bought_equals_sold();
        seen = day.seen;
    }
    assert!(seen.len() == 5 && seen.values().all(|&count| count > 50), "too little was tried: {seen:?}");
}

#[test]
fn an_implied_order_at_the_top_of_a_book_can_be_traded_with() {
    let mut tried = 0;
    for seed in 0..30 {
        let mut day = Day::new(seed);
        for _ in 0..200 {
            day.request(&mut Vec::new());
            let (instrument, side) = (InstrumentId(day.below(3) as u32), side_of(day.below(2)));
            let Some(best) = day.market.displayed_orders(instrument, side).next() else { continue };
            if day.market.source_of(best.order).is_some() {
                let terms = Terms::limit(best.quantity, best.price).lasting(TimeInForce::ImmediateOrCancel);
                let order = NewOrder::new(Participant::client(9), instrument, side.opposite(), terms);
                let id = day.market.submit(day.now, order, &mut Vec::new()).unwrap();
                assert_eq!(day.market.order(id).unwrap().status, Status::Filled, "seed {seed}");
                tried += 1;
            }
        }
    }
    assert!(tried > 50, "only {tried} were tried");
}
