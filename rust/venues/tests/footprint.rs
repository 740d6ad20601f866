//! What a plain order costs in memory, in the venue and the market together.

use allocation_counter::{AllocationInfo, measure};
use xchg_fix::{Message, envelope, msg_type, tag};
use xchg_market::{Market, Selection};
use xchg_session::{SessionConfig, SessionId, Sessions, Settings};
use xchg_units::Timestamp;
use xchg_venues::{AnyVenue, Config, Context, Outbox, Venue, VenueName};

/// Tables double as they grow, and at this size they are about four fifths full. Spare room counts as used.
const ORDERS: u64 = 13_000;

fn order(number: u64, side: u64) -> Vec<u8> {
    let mut frame = Vec::new();
    envelope(&mut frame, b"FIX.4.4", |body| {
        body.field(tag::MSG_TYPE, msg_type::NEW_ORDER_SINGLE)
            .field(tag::CL_ORD_ID, format_args!("order-{number:012}"))
            .field(tag::ACCOUNT, "an account with a name too long to be held in place")
            .field(tag::SYMBOL, "ACME")
            .field(tag::SIDE, side)
            .field(tag::ORDER_QTY, 100)
            .field(tag::ORD_TYPE, 2)
            .field(tag::PRICE, 10);
    });
    frame
}

/// Gives what all orders but the first allocated, and how many were left open.
fn enter(side_of: impl Fn(u64) -> u64) -> (AllocationInfo, u64) {
    let (now, profile) = (Timestamp::default(), VenueName::Standard.profile());
    let session = SessionConfig { comp_id: "A".into(), ..SessionConfig::default() };
    let settings = Settings { sessions: vec![session], ..Settings::default() };
    let sessions = &Sessions::new(settings, profile.services, now).unwrap();
    let market = &mut Market::new(profile.market_rules, &[], None, 0, now).unwrap();
    let mut venue = AnyVenue::new(VenueName::Standard, &Config::default()).unwrap();
    let context =
        &mut Context { now, market, events: &mut Vec::new(), sessions, outbox: &mut Outbox::default() };
    let frames: Vec<_> = (0..ORDERS).map(|number| order(number, side_of(number))).collect();
    let mut send = |frame: &Vec<u8>| {
        venue.on_message(context, SessionId(0), &Message::parse(frame).unwrap());
        venue.settle(context);
        assert!(!context.outbox.is_empty());
        context.outbox.clear();
    };
    // The first order builds the dictionary.
    send(&frames[0]);
    let allocated = measure(|| frames[1..].iter().for_each(send));
    (allocated, context.market.select(&Selection::default()).len() as u64)
}

#[test]
fn a_resting_order_takes_under_300_bytes_and_only_growing_tables_allocate() {
    let (allocated, open) = enter(|_| 1);
    assert_eq!(open, ORDERS);
    assert!(allocated.count_total < ORDERS / 50, "{allocated:?}");
    assert!(allocated.bytes_current < 300 * ORDERS as i64, "{allocated:?}");
}

#[test]
fn an_order_that_trades_allocates_once_for_the_markets_account_of_its_fills() {
    let (allocated, open) = enter(|number| 1 + number % 2);
    assert_eq!(open, 0);
    assert!(allocated.count_total < ORDERS + ORDERS / 50, "{allocated:?}");
}
