use proptest::prelude::*;
use xchg_market::Side::{Buy, Sell};
use xchg_market::*;
use xchg_units::Duration;

use crate::floor::*;
use crate::properties::seeded;

/// Whether it buys, its limit if it has one, and its quantity.
type Bid = (bool, Option<i64>, i64);

/// The demand and supply at a price, counted order by order.
fn interest(orders: &[Bid], price: i64) -> (i64, i64) {
    let total = |buys: bool| {
        let willing = |limit: i64| if buys { limit >= price } else { limit <= price };
        orders.iter().filter(|it| it.0 == buys && it.1.is_none_or(willing)).map(|it| it.2).sum()
    };
    (total(true), total(false))
}

/// The auction's rules applied one after another, to every price that they could choose.
fn brute_force(orders: &[Bid], reference: i64) -> i64 {
    let volume = |&price: &i64| interest(orders, price).0.min(interest(orders, price).1);
    let surplus = |&price: &i64| interest(orders, price).0 - interest(orders, price).1;
    let mut prices: Vec<i64> = orders.iter().filter_map(|it| it.1).collect();
    let Some(most) = prices.iter().map(volume).max() else { return reference };
    prices.retain(|price| volume(price) == most);
    let least = prices.iter().map(|price| surplus(price).abs()).min().unwrap();
    prices.retain(|price| surplus(price).abs() == least);
    let in_range = *prices.iter().min().unwrap()..=*prices.iter().max().unwrap();
    let withstands_pressure = |price: &i64| {
        prices.iter().all(|it| (surplus(it) <= 0 || price >= it) && (surplus(it) >= 0 || price <= it))
    };
    in_range.filter(withstands_pressure).min_by_key(|price| (price - reference).abs()).unwrap()
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn the_uncross_agrees_with_brute_force(
        orders in prop::collection::vec((any::<bool>(), prop::option::weighted(0.9, 1..9_i64), 1..4_i64), 0..10),
        reference in 1..9_i64,
    ) {
        let mut floor = Floor::listing(InstrumentConfig { reference_price: Some(reference.into()), ..acme() });
        floor.phase(Phase::OpeningAuction);
        for &(buys, price, quantity) in &orders {
            let terms = price.map_or(market(quantity), |price| limit(quantity, price));
            floor.submit(if buys { Buy } else { Sell }, terms).unwrap();
        }
        let indicative = floor.market.indicative(ACME).map(|it| (it.price, it.volume, it.surplus));
        floor.phase(Phase::Continuous);

        let price = brute_force(&orders, reference);
        let (demand, supply) = interest(&orders, price);
        let most = (0..10).map(|price| interest(&orders, price)).map(|(demand, supply)| demand.min(supply)).max();
        let expected = (number(price), number(demand.min(supply)), number((demand - supply).abs()));
        prop_assert_eq!(indicative, (most > Some(0)).then_some(expected));
        prop_assert_eq!(Some(floor.market.statistics(ACME).volume), most.map(number));
        prop_assert!(floor.market.trades().iter().all(|trade| trade.price == number(price)));
    }
}

#[test]
fn an_iceberg_takes_part_whole_and_the_uncross_sets_off_stops() {
    let mut floor = Floor::new();
    floor.phase(Phase::PreOpen);
    floor
        .sell(instructed(limit(100, 10), |it| it.visibility = Visibility::Iceberg(Iceberg::new(number(10)))));
    floor.buy(instructed(market(5), |it| it.stop_price = Some(number(10))));
    floor.buy(limit(70, 10));
    floor.phase(Phase::OpeningAuction);
    assert_eq!(floor.trades(), [""; 0]);
    floor.phase(Phase::Continuous);
    assert_eq!(floor.trades(), ["3-1 70@10", "2-1 5@10"]);
    assert_eq!(floor.visible(Sell), ["5@10"]);
}

#[test]
fn imbalance_only_takes_up_the_surplus_and_moves_no_price() {
    let mut floor = Floor::new();
    floor.phase(Phase::ClosingAuction);
    let balancing = floor.sell(instructed(market(100), |it| it.imbalance_only = true));
    floor.buy(limit(50, 11));
    floor.sell(limit(20, 10));
    floor.phase(Phase::PostClose);
    assert_eq!(floor.trades(), ["2-3 20@11", "2-1 30@11"]);
    assert_eq!(floor.order(balancing).status, Status::Cancelled);
    assert_eq!(floor.market.statistics(ACME).close, Some(number(11)));
}

#[test]
fn each_time_in_force_meets_its_own_auction() {
    use TimeInForce::{AtNextAuction, AtTheClose, GoodThroughAuction, GoodTillAuction};
    let mut floor = Floor::new();
    let ids = [GoodTillAuction, GoodThroughAuction, AtNextAuction, AtTheClose]
        .map(|it| floor.buy(limit(1, 10).lasting(it)));
    let (working, waiting, expired) = (Status::Working, Status::Waiting, Status::Expired);
    for (phase, statuses) in [
        (Phase::Continuous, [working, working, waiting, waiting]),
        (Phase::IntradayAuction, [expired, working, working, waiting]),
        (Phase::Continuous, [expired, expired, expired, waiting]),
        (Phase::ClosingAuction, [expired, expired, expired, working]),
        (Phase::PostClose, [expired; 4]),
    ] {
        floor.phase(phase);
        assert_eq!(ids.map(|id| floor.order(id).status), statuses, "{phase}");
    }
}

fn banded(volatility_auction: Option<Duration>) -> Floor {
    let (reference_price, dynamic_band_percent) = (Some(number(100)), Some(number(2)));
    let mut floor = Floor::listing(InstrumentConfig {
        reference_price,
        dynamic_band_percent,
        volatility_auction,
        ..acme()
    });
    floor.sell(limit(10, 102));
    floor.sell(limit(10, 103));
    floor.buy(limit(15, 103));
    assert_eq!(floor.trades(), ["3-1 10@102"]);
    floor
}

#[test]
fn a_dynamic_band_cancels_what_would_trade_beyond_it() {
    assert_eq!(
        banded(None).changes(OrderId(3)),
        [Change::Accepted, Change::Cancelled(CancelReason::PriceBand)]
    );
}

#[test]
fn a_dynamic_band_can_start_a_volatility_auction() {
    let mut floor = banded(Some(Duration::from_secs(120)));
    assert_eq!(floor.market.phase(ACME), Phase::VolatilityAuction);
    assert_eq!(floor.market.next_deadline(), Some(time("2026-03-02T09:02:00Z")));
    floor.advance_to("2026-03-02T09:02:00Z");
    assert_eq!((floor.market.phase(ACME), floor.trades()), (Phase::Continuous, vec!["3-2 5@103".to_owned()]));
}

#[test]
fn a_halt_takes_only_what_keeps_priority() {
    let mut floor = Floor::new();
    let id = floor.buy(limit(10, 10));
    floor.phase(Phase::Halted);
    assert_eq!(floor.submit(Sell, limit(1, 10)).unwrap_err().reason, Reason::Halted);
    assert_eq!(floor.amend(id, limit(10, 11)).unwrap_err().reason, Reason::Halted);
    assert_eq!(floor.amend(id, limit(5, 10)), Ok(()));
}

#[test]
fn a_halt_that_collects_orders_reopens_with_an_uncross() {
    let rules = Rules { during_halt: DuringHalt::Collect, ..Rules::STANDARD };
    let mut floor = Floor::open(rules, acme(), None, "2026-03-02T09:00:00Z");
    floor.phase(Phase::Halted);
    floor.buy(limit(10, 10));
    floor.sell(market(4));
    floor.command(Command::Resume { symbol: None, segment: None });
    assert_eq!(floor.trades(), ["1-2 4@10"]);
}
