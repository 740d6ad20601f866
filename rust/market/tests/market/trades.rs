use xchg_market::Side::{Buy, Sell};
use xchg_market::*;

use crate::floor::*;

/// A bid for 100 with fills of 10 at 12 and 30 at 8, which average 9.
fn partly_filled() -> (Floor, OrderId) {
    let mut floor = Floor::new();
    floor.sell(limit(30, 8));
    let bid = floor.buy(limit(100, 12));
    floor.sell(limit(10, 12));
    assert_eq!(floor.order(bid).average_price, number(9));
    (floor, bid)
}

#[test]
fn a_bust_gives_an_open_order_its_quantity_back_and_cancels_a_filled_one() {
    let (mut floor, bid) = partly_filled();
    floor.command(Command::Bust { trade: TradeId(1) });
    let (bid, ask) = (floor.order(bid), floor.order(OrderId(1)));
    assert_eq!((bid.filled, bid.leaves, bid.average_price), (number(10), number(90), number(12)));
    assert_eq!(
        (ask.status, ask.filled, ask.leaves, ask.terms.quantity),
        (Status::Cancelled, number(0), number(0), number(30))
    );
    let statistics = floor.market.statistics(ACME);
    assert_eq!((statistics.volume, statistics.low), (number(10), Some(number(12))));
    let again = floor.act(|market, now, events| market.bust(now, TradeId(1), events));
    assert_eq!(again.unwrap_err().reason, Reason::State);
}

#[test]
fn a_correction_moves_the_average_price() {
    let (mut floor, bid) = partly_filled();
    floor.command(Command::Correct {
        trade: TradeId(1),
        price: Some(number(10)),
        quantity: Some(number(10)),
    });
    assert_eq!((floor.order(bid).filled, floor.order(bid).average_price), (number(20), number(11)));
    assert_eq!(floor.visible(Buy), ["80@12"]);
}

#[test]
fn trades_off_the_book_add_volume_and_move_no_price() {
    let (mut floor, _) = partly_filled();
    let client = Participant::client(7);
    let [buy, sell] = [Buy, Sell].map(|side| NewOrder::new(client, ACME, side, limit(5, 3)));
    floor.act(|market, now, events| market.cross(now, buy, sell, events)).unwrap();
    assert_eq!(floor.trades(), ["4-5 5@3"]);
    let party = Party::without_order(client);
    let report = TradeReport {
        instrument: ACME,
        price: number(2),
        quantity: number(1000),
        buyer: party,
        seller: party,
    };
    floor.act(|market, now, events| market.report_trade(now, &report, events)).unwrap();
    let statistics = floor.market.statistics(ACME);
    assert_eq!((statistics.volume, statistics.last), (number(1045), Some(number(12))));
}
