use xchg_market::Side::{Buy, Sell};
use xchg_market::*;

use crate::floor::*;

fn iceberg(terms: Terms, iceberg: Iceberg) -> Terms {
    instructed(terms, |it| it.visibility = Visibility::Iceberg(iceberg))
}

fn stop(terms: Terms, price: i64) -> Terms {
    instructed(terms, |it| it.stop_price = Some(price.into()))
}

fn pegged(peg: Peg, quantity: i64) -> Terms {
    Terms { kind: OrderKind::Pegged(peg), ..market(quantity) }
}

#[test]
fn average_price_is_rounded_once() {
    let mut floor = Floor::new();
    floor.sell(limit(1, 10));
    floor.sell(limit(2, 11));
    let buy = floor.buy(market(3));
    assert_eq!(floor.order(buy).average_price, number("10.666666667"));
}

#[test]
fn displayed_orders_trade_before_reserves_and_reserves_before_hidden_orders() {
    let mut floor = Floor::new();
    floor.sell(instructed(limit(50, 10), |it| it.visibility = Visibility::Hidden));
    floor.sell(iceberg(limit(25, 10), Iceberg::new(number(10))));
    let last = floor.sell(limit(5, 10));
    assert_eq!(floor.visible(Sell), ["15@10"]);
    assert_eq!(
        floor.market.queue_position(last),
        Some(QueuePosition { orders_ahead: 1, quantity_ahead: number(10) })
    );
    floor.buy(limit(40, 10).lasting(TimeInForce::FillOrKill));
    assert_eq!(floor.trades(), ["4-2 10@10", "4-3 5@10", "4-2 10@10", "4-2 5@10", "4-1 10@10"]);
}

#[test]
fn an_iceberg_can_top_up_at_once_to_another_size() {
    let mut floor = Floor::new();
    let slices = Iceberg {
        peak: number(100),
        refresh_when: RefreshWhen::Immediate,
        refresh_to: RefreshTo::Quantity(number(200)),
    };
    let id = floor.sell(iceberg(limit(1000, 10), slices));
    floor.buy(market(30));
    assert_eq!(floor.changes(id), [Change::Restated(Restatement::Refreshed)]);
    assert_eq!(floor.visible(Sell), ["200@10"]);
}

#[test]
fn an_iceberg_of_endless_slices_is_refused() {
    let refused = Floor::new().submit(Sell, iceberg(limit(10_001, 10), Iceberg::new(number(1))));
    assert_eq!(refused.unwrap_err().reason, Reason::Quantity);
}

#[test]
fn stops_that_a_stop_sets_off_queue_behind_those_already_set_off() {
    let mut floor = Floor::new();
    for price in 10..14 {
        floor.sell(limit(1, price));
    }
    floor.buy(stop(market(1), 11));
    floor.buy(stop(market(1), 10));
    floor.buy(stop(market(1), 9));
    floor.buy(market(1));
    assert_eq!(floor.trades(), ["8-1 1@10", "6-2 1@11", "7-3 1@12", "5-4 1@13"]);
}

#[test]
fn all_or_none_is_passed_by_until_enough_has_gathered() {
    let mut floor = Floor::new();
    floor.buy(instructed(limit(100, 10), |it| it.all_or_none = true));
    floor.buy(limit(20, 10));
    floor.sell(limit(80, 10));
    assert_eq!(floor.trades(), ["2-3 20@10"]);
    floor.sell(limit(40, 9));
    assert_eq!(floor.trades(), ["1-4 40@9", "1-3 60@10"]);
}

#[test]
fn a_round_is_a_multiple_of_the_match_increment() {
    let mut floor = Floor::new();
    floor.sell(limit(30, 10));
    floor.sell(limit(45, 11));
    floor.buy(instructed(limit(100, 11), |it| it.match_increment = Some(number(50))));
    assert_eq!(floor.trades(), ["3-1 30@10", "3-2 20@11"]);
}

#[test]
fn an_average_price_order_spends_what_it_saved() {
    let mut floor = Floor::new();
    floor.sell(limit(10, 9));
    floor.sell(limit(50, 14));
    floor.buy(instructed(limit(50, 10), |it| it.average_price = true));
    assert_eq!(floor.trades(), ["3-1 10@9", "3-2 2@14"]);
}

#[test]
fn quantity_lost_to_self_trade_prevention_saves_an_average_price_order_nothing() {
    let desk = |terms| instructed(terms, |it| it.self_trade_group = Some(b"desk"[..].into()));
    let mut floor = Floor::new();
    floor.sell(desk(limit(10, 9)));
    floor.sell(limit(50, 11));
    floor.buy(instructed(desk(limit(50, 10)), |it| {
        (it.average_price, it.self_trade) = (true, Some(SelfTrade::Decrement))
    }));
    assert_eq!(floor.trades(), [""; 0]);
}

#[test]
fn a_counter_order_takes_its_target_and_never_rests() {
    let mut floor = Floor::new();
    floor.sell(limit(10, 9));
    let target = floor.sell(limit(10, 10));
    let rank = floor.order(target).rank;
    let take = |price| instructed(limit(15, price), |it| it.counter_order = Some(rank));
    assert_eq!(floor.submit(Buy, take(9)).unwrap_err().reason, Reason::CounterOrderPrice);
    let id = floor.buy(take(10));
    assert_eq!(floor.trades(), ["3-2 10@10"]);
    assert_eq!(floor.order(id).status, Status::Cancelled);
    assert_eq!(floor.submit(Buy, take(10)).unwrap_err().reason, Reason::CounterOrderGone);
}

#[test]
fn a_peg_waits_for_a_price_and_then_follows_it() {
    let mut floor = Floor::new();
    let mid = floor.buy(pegged(Peg::Mid, 5));
    let near = floor.buy(Terms { price: Some(number(10)), ..pegged(Peg::Primary, 7) });
    assert_eq!(floor.order(mid).status, Status::Waiting);
    floor.buy(limit(1, 9));
    floor.sell(limit(1, 12));
    assert_eq!(
        (floor.order(mid).working_price, floor.visible(Buy)),
        (Some(number("10.5")), vec!["8@9".to_owned()])
    );
    floor.buy(limit(1, 11));
    assert_eq!(floor.order(near).working_price, Some(number(10)));
    floor.sell(market(5));
    assert_eq!(floor.trades(), ["1-6 5@11.5"]);
}

#[test]
fn pro_rata_shares_by_size_and_gives_the_odd_lots_by_time() {
    let mut floor = Floor::listing(InstrumentConfig { allocation: Some(Allocation::ProRata), ..acme() });
    for quantity in [10, 30, 60] {
        floor.sell(limit(quantity, 10));
    }
    floor.buy(market(25));
    assert_eq!(floor.trades(), ["4-1 3@10", "4-2 7@10", "4-3 15@10"]);
}

#[test]
fn self_trade_groups_span_owners() {
    let in_group = |terms| {
        instructed(terms, |it| {
            (it.self_trade, it.self_trade_group) = (Some(SelfTrade::Decrement), Some(b"desk"[..].into()))
        })
    };
    let mut floor = Floor::new();
    let sell = floor.sell(in_group(limit(30, 10)));
    let buy = floor.buy(in_group(limit(100, 10)));
    assert_eq!(floor.changes(sell), [Change::Cancelled(CancelReason::SelfTrade)]);
    assert_eq!((floor.order(buy).terms.quantity, floor.trades().len()), (number(70), 0));
}

#[test]
fn amending_down_to_what_is_filled_follows_the_rules() {
    for (amend_to_filled, status) in
        [(AmendToFilled::Reject, Status::Working), (AmendToFilled::Close, Status::Filled)]
    {
        let mut floor =
            Floor::open(Rules { amend_to_filled, ..Rules::STANDARD }, acme(), None, "2026-03-02T09:00:00Z");
        let id = floor.buy(limit(100, 10));
        floor.sell(market(40));
        assert_eq!(floor.amend(id, limit(30, 10)).is_ok(), status == Status::Filled);
        assert_eq!(floor.order(id).status, status);
    }
}

#[test]
fn a_refusal_says_what_would_be_accepted() {
    let mut floor = Floor::listing(InstrumentConfig {
        tick: Some(number("0.01")),
        tick_table: vec![TickBand { from: number(10), tick: number("0.05") }],
        lot: Some(number(10)),
        notional_max: Some(number(5000)),
        reference_price: Some(number(10)),
        static_band_percent: Some(number("7.25")),
        ..acme()
    });
    floor.buy(limit(10, "9.99"));
    for (terms, reason, text) in [
        (limit(10, "10.01"), Reason::Tick, "the nearest are 10 and 10.05"),
        (limit(15, 10), Reason::Quantity, "lot size 10"),
        (limit(0, 10), Reason::Quantity, "greater than zero"),
        (limit(10, -1), Reason::Price, "greater than zero"),
        (market(510), Reason::Limit, "5100 is above the maximum of 5000"),
        (limit(10, 11), Reason::PriceBand, "9.28 to 10.7"),
        (limit(10, 10).lasting(TimeInForce::GoodTillDate), Reason::Expiry, "needs an expiry"),
        (limit(10, 10).lasting(TimeInForce::AtTheOpen), Reason::WrongPhase, "only before the open"),
        (instructed(market(10), |it| it.post_only = true), Reason::Terms, "needs a limit price"),
    ] {
        let refusal = floor.submit(Buy, terms).unwrap_err();
        assert_eq!(refusal.reason, reason);
        assert!(refusal.text.contains(text), "{refusal}");
    }
}

#[test]
fn a_held_order_can_be_filled_in_part_and_then_let_go() {
    let mut floor = Floor::new();
    floor.market.hold_immediate_orders(true);
    let id = floor.buy(market(10));
    floor.command(Command::Fill { order: id, quantity: Some(number(4)), price: Some(number(7)) });
    floor.act(|market, now, events| market.let_go(now, id, events));
    assert_eq!((floor.order(id).status, floor.order(id).filled), (Status::Cancelled, number(4)));
}
