//! Quotes and one-sided auctions, against models that know nothing of books.

use xchg_market::{
    AuctionPricing, CancelReason, Event, OneSidedAuction, OrderId, Participant, QuoteUpdate, QuotedSide,
    Side, SideUpdate,
};
use xchg_units::{Decimal, Duration, Random};

use crate::floor::{ACME, Floor, limit};

fn quoted(price: u64, quantity: u64) -> QuotedSide {
    QuotedSide { price: (price as i64).into(), quantity: Some((quantity as i64).into()) }
}

/// With nobody else in the book, a quote is what was last said of each side, unless that would cross it.
#[test]
fn a_quote_changes_whole_or_not_at_all_and_never_trades_with_itself() {
    let (mut floor, mut random) = (Floor::new(), Random::for_purpose(1, "quotes"));
    let (mut quote, mut model, mut was_tradeable) = (None, [None, None], true);
    for _ in 0..2000 {
        let is_tradeable = random.below(8) > 0;
        let sides = [(); 2].map(|()| match random.below(6) {
            0 => SideUpdate::Keep,
            1 => SideUpdate::Withdraw,
            _ => SideUpdate::Set(quoted(1 + random.below(6), 1 + random.below(3))),
        });
        let wanted = [0, 1].map(|index| match sides[index] {
            SideUpdate::Keep if is_tradeable == was_tradeable => model[index],
            SideUpdate::Set(side) => Some(side),
            _ => None,
        });
        let is_crossed = wanted[0].zip(wanted[1]).is_some_and(|(bid, offer)| bid.price >= offer.price);
        let owner = Participant::client(0);
        let update = QuoteUpdate {
            quote,
            owner,
            token: 0,
            instrument: ACME,
            is_tradeable,
            sides,
            valid_until: None,
            instructions: &None,
        };
        match floor.act(|market, now, events| market.quote(now, &update, events)) {
            Ok(id) if !is_crossed => (quote, model, was_tradeable) = (Some(id), wanted, is_tradeable),
            outcome => assert!(outcome.is_err() && is_crossed && floor.events.is_empty(), "{update:?}"),
        }
        assert_eq!(quote.map(|id| floor.market.quoted(id)).unwrap_or_default(), model);
        for (side, expected) in Side::BOTH.into_iter().zip(model) {
            assert_eq!(floor.visible(side).len(), usize::from(was_tradeable && expected.is_some()));
        }
    }
    assert!(floor.market.trades().is_empty());
}

#[test]
fn an_issue_sells_all_that_its_limits_allow_to_the_best_bids() {
    let mut random = Random::for_purpose(1, "issues");
    for pricing in [AuctionPricing::SinglePrice, AuctionPricing::MultiplePrice].repeat(150) {
        let mut floor = Floor::new();
        let executes = floor.now + Duration::from_secs(60);
        let auctioneer = Participant::client(Side::Sell as u32);
        let terms =
            OneSidedAuction { auctioneer, side: Side::Sell, bidding_ends: executes, executes, pricing };
        floor.act(|market, now, events| market.start_one_sided_auction(now, ACME, terms, events)).unwrap();
        let mut enter = |side, most| -> Vec<(OrderId, i64, i64)> {
            let orders =
                (0..random.below(most)).map(|_| (1 + random.below(9) as i64, 1 + random.below(5) as i64));
            orders
                .map(|(size, price)| (floor.submit(side, limit(size, price)).unwrap(), size, price))
                .collect()
        };
        let (bids, offers) = (enter(Side::Buy, 8), enter(Side::Sell, 4));
        assert!(floor.market.trades().is_empty());
        floor.advance_to("2026-03-02T09:01:00Z");

        let total = |orders: &[(OrderId, i64, i64)], takes: &dyn Fn(i64) -> bool| -> i64 {
            orders.iter().filter(|order| takes(order.2)).map(|order| order.1).sum()
        };
        let volume_at =
            |price| total(&bids, &|bid| bid >= price).min(total(&offers, &|offer| offer <= price));
        let volume = (1..=5).map(volume_at).max().unwrap();
        let clearing = (1..=5).rfind(|&price| volume_at(price) == volume).unwrap();
        let filled = |orders: &[(OrderId, i64, i64)]| {
            orders.iter().map(|it| floor.order(it.0).filled).sum::<Decimal>()
        };
        assert_eq!((filled(&bids), filled(&offers)), (volume.into(), volume.into()));
        for &(id, size, price) in bids.iter().filter(|_| volume > 0) {
            let order = floor.order(id);
            assert!(price <= clearing || order.filled == size.into(), "a better bid is served in full");
            assert!(price >= clearing || order.filled.is_zero(), "a worse bid gets nothing");
            let paid = if pricing == AuctionPricing::SinglePrice { clearing } else { price };
            assert!(order.filled.is_zero() || order.average_price == paid.into());
        }
        assert!(floor.visible(Side::Buy).is_empty() && floor.visible(Side::Sell).is_empty());
    }
}

#[test]
fn a_withdrawn_quote_leaves_no_timer_that_could_end_its_successor() {
    let mut floor = Floor::new();
    let mut update = QuoteUpdate {
        quote: None,
        owner: Participant::client(0),
        token: 0,
        instrument: ACME,
        is_tradeable: true,
        sides: [SideUpdate::Set(quoted(10, 5)), SideUpdate::Keep],
        valid_until: Some(floor.now + Duration::from_secs(5)),
        instructions: &None,
    };
    let id = floor.act(|market, now, events| market.quote(now, &update, events)).unwrap();
    floor.act(|market, now, events| market.withdraw_quote(now, id, CancelReason::Requested, events)).unwrap();
    (update.quote, update.valid_until) = (Some(id), None);
    floor.act(|market, now, events| market.quote(now, &update, events)).unwrap();
    floor.advance_to("2026-03-02T09:01:00Z");
    assert_eq!(
        (floor.events.as_slice(), floor.visible(Side::Buy)),
        (&[] as &[Event], vec!["5@10".to_owned()])
    );
}
