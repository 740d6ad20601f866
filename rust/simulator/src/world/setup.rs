//! A configuration, and the clients who will call, drawn by chance.

use serde_json::{Value, json};
use xchg_exchange::{Config, Port};
use xchg_units::{Date, Duration, Timestamp};
use xchg_venues::VenueName;

use super::client::Client;
use super::dice::Dice;
use super::values::{SPREAD, SYMBOLS, TRADING_FIRMS};

const DROP_COPY: &str = "COPY";
const FEEDS: [&str; 2] = ["FEED", "PRICES"];

pub(super) struct Setup {
    pub config: Config,
    pub start: Timestamp,
    pub clients: Vec<Client>,
}

pub(super) fn draw(dice: &mut Dice, venue: VenueName, seed: u64) -> Setup {
    let clients = clients(dice, venue);
    let is_listed = !dice.one_in(5);
    let mut instruments: Vec<_> =
        SYMBOLS.iter().filter(|_| is_listed).map(|it| instrument(dice, it)).collect();
    if is_listed && dice.one_in(2) {
        instruments.push(spread(dice));
    }
    let mut config = json!({"venue": venue, "comp_id": "XCHG", "seed": seed, "instrument": instruments});
    if dice.one_in(3) {
        config["session"] = clients.iter().map(|client| session(dice, client)).collect();
    }
    if dice.one_in(2) {
        config["schedule"] = schedule(dice);
    }
    if dice.one_in(4) {
        let preset = dice.pick(&["calm", "volatile", "thin", "one-way"]);
        config["traders"] =
            json!({"preset": preset, "price": "10", "interval": "4s", "makers": 1, "levels": 2});
    }
    config["limits"] = limits(dice);
    config["venues"] = venue_settings(dice, venue);
    let day = Date::new(2026, 1, dice.pick(&[5, 7, 9])).expect("these are dates");
    let start = day.midnight() + Duration::from_secs(10 * 3600);
    Setup { config: serde_json::from_value(config).expect("the settings fit their schema"), start, clients }
}

fn clients(dice: &mut Dice, venue: VenueName) -> Vec<Client> {
    let services = venue.profile().services;
    let on = |port| services.iter().find(|service| service.port == port).unwrap_or(&services[0]);
    let traders = TRADING_FIRMS.map(|name| (name, on(Port::Main), true));
    let readers = [
        (DROP_COPY, on(Port::Main), false),
        (FEEDS[0], on(Port::Feed), false),
        (FEEDS[1], on(Port::Feed), false),
    ];
    let new = |(name, service, trades): (_, &'static xchg_session::Service, _)| {
        Client::new(name, service, dice.pick(service.rules.versions), trades)
    };
    traders.into_iter().chain(readers).map(new).collect()
}

fn session(dice: &mut Dice, client: &Client) -> Value {
    let settings = [
        json!({"strict": true}),
        json!({"reset_on_disconnect": true}),
        json!({"messages_per_second_max": 6}),
        json!({"start_time": "09:00", "end_time": "10:02"}),
    ];
    with_some(
        dice,
        json!({"comp_id": client.name, "port": client.service.port, "version": client.version}),
        6,
        settings,
    )
}

fn instrument(dice: &mut Dice, symbol: &str) -> Value {
    let settings = [
        json!({"tick": "0.01"}),
        json!({"lot": 10}),
        json!({"tick": "0.01", "tick_table": [{"from": "10.04", "tick": "0.02"}]}),
        json!({"reference_price": "10"}),
        json!({"reference_price": "10", "static_band_percent": "0.4"}),
        json!({"reference_price": "10", "dynamic_band_percent": "0.3"}),
        json!({"reference_price": "10", "dynamic_band_percent": "0.4", "volatility_auction": "2s"}),
        json!({"allocation": "pro_rata"}),
        json!({"negative_prices": true}),
        json!({"quantity_max": 100, "notional_max": 5000}),
        json!({"bids": [{"price": "9.98", "quantity": 200}], "asks": [{"price": "10.02", "quantity": 200}]}),
    ];
    let identifiers = json!({"isin": format!("XS{symbol}")});
    with_some(dice, json!({"symbol": symbol, "segment": "SHARES", "identifiers": identifiers}), 5, settings)
}

fn spread(dice: &mut Dice) -> Value {
    let legs = json!([{"symbol": SYMBOLS[0], "side": "buy"}, {"symbol": SYMBOLS[1], "side": "sell"}]);
    with_some(
        dice,
        json!({"symbol": SPREAD, "segment": "SHARES", "legs": legs}),
        2,
        [json!({"tick": "0.01"})],
    )
}

/// A day of a few minutes, so that a run sees the whole of it, or of its morning, and perhaps the next.
fn schedule(dice: &mut Dice) -> Value {
    let closing_minute = dice.pick(&[3, 6, 30]);
    let late = |second| format!("10:{closing_minute:02}:{second}");
    let phases = [
        ("09:50:00".to_owned(), "pre_open"),
        ("10:00:05".to_owned(), "opening_auction"),
        ("10:00:10".to_owned(), "continuous"),
        ("10:01:00".to_owned(), "intraday_auction"),
        ("10:01:10".to_owned(), "continuous"),
        (late(10), "closing_auction"),
        (late(30), "post_close"),
        (late(40), "closed"),
    ];
    json!({"phases": phases.map(|(at, phase)| json!({"at": at, "phase": phase}))})
}

/// Limits that are low enough to be met.
fn limits(dice: &mut Dice) -> Value {
    let sessions = [
        json!({"resend_batch_max": 3}),
        json!({"queued_messages_max": 2}),
        json!({"queued_bytes_max": 2000}),
        json!({"connections_max": 6}),
        json!({"group_entries_max": 4}),
    ];
    let market =
        [json!({"open_orders_max": 25}), json!({"day_orders_max": 300}), json!({"instruments_max": 4})];
    json!({"sessions": with_some(dice, json!({}), 4, sessions), "market": with_some(dice, json!({}), 8, market)})
}

fn venue_settings(dice: &mut Dice, venue: VenueName) -> Value {
    let entry = [
        json!({"on_disconnect": dice.pick(&["cancel", "suspend"])}),
        json!({"self_trade": dice.pick(&["cancel_incoming", "cancel_resting", "cancel_both", "decrement"])}),
    ];
    let copy =
        json!({"comp_id": DROP_COPY, "reports": dice.pick(&["orders", "orders", "fills", "trade_capture"])});
    let mut settings = json!({"order_entry": [with_some(dice, json!({}), 3, entry)], "drop_copy": [copy]});
    match venue.as_str() {
        "xstream" | "xstream-2.0" => settings["xstream"] = xstream(dice),
        "genium" => settings["genium"] = genium(dice),
        "chix" => settings["chix"] = chix(dice),
        _ => {}
    }
    settings
}

fn xstream(dice: &mut Dice) -> Value {
    let settings = [
        json!({"duplicate_cl_ord_id": "accept"}),
        json!({"order_id_on_amend": "keep"}),
        json!({"special_block_value": 500}),
        json!({"firm": [{"id": "101", "sessions": TRADING_FIRMS[..2]}]}),
    ];
    with_some(dice, json!({"block_timeout": "20s"}), 3, settings)
}

fn genium(dice: &mut Dice) -> Value {
    let segment = [
        json!({"hidden_auctions": true}),
        json!({"anonymous": true}),
        json!({"transitions": dice.pick(&["simultaneous", "by_security"])}),
    ];
    let feeds = json!([
        {"comp_id": FEEDS[0], "book": "order_depth"},
        {"comp_id": FEEDS[1], "book": "price_depth", "depth": 2, "ticker": "deals"},
    ]);
    let segments = [with_some(dice, json!({"id": "SHARES"}), 3, segment)];
    let settings = [
        json!({"cancel_on_halt": true}),
        json!({"quoting": {"quotes_per_book": 3, "replenish": {"quantity": 20, "step": "0.01"}}}),
        json!({"auctions": {"length": "8s", "issuer_period": "2s", "pricing": "multiple_price"}}),
        json!({"trade_changes": "one_side"}),
        json!({"participant": TRADING_FIRMS.map(|firm| json!({"mnemonic": firm}))}),
    ];
    with_some(
        dice,
        json!({"segment": segments, "feed": feeds, "statistics_interval": "10s", "auctions": {"length": "5s"}}),
        3,
        settings,
    )
}

fn chix(dice: &mut Dice) -> Value {
    let participants = json!([
        {"id": "1011", "sessions": TRADING_FIRMS[..2], "broker_preferencing": dice.one_in(2)},
        {"id": "2021", "sessions": TRADING_FIRMS[2..], "clearing_firm": "02021"},
    ]);
    let settings = [
        json!({"participant": participants}),
        json!({"feed": [{"comp_id": FEEDS[0], "participants": ["1011"], "isin": true}]}),
        json!({"attributed": [SYMBOLS[0]]}),
    ];
    with_some(dice, json!({}), 2, settings)
}

/// The table, with each of the further settings at these odds.
fn with_some(dice: &mut Dice, mut table: Value, odds: usize, more: impl IntoIterator<Item = Value>) -> Value {
    for settings in more.into_iter().filter(|_| dice.one_in(odds)) {
        for (key, value) in settings.as_object().into_iter().flatten() {
            table[key] = value.clone();
        }
    }
    table
}
