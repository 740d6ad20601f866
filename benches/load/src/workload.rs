//! What a session sends: of every twenty requests, seven orders that rest, four replaces, seven cancels, and two orders
//! that trade. Only resting orders far from the trading price are changed, so no request is ever too late.

use std::collections::VecDeque;

use serde::Deserialize;
use xchg_fix::{SOH, envelope};

use crate::Plan;

const ROUND: &[u8] = b"NNRNCTNCRCNCRNTCNCRC";
/// Each session's share of the book, which it builds before it cancels anything.
const RESTING: usize = 20;
const TRADING_PRICE: usize = 100;

/// A venue's messages, with `|` for SOH, and `{id}`, `{old}`, `{symbol}`, `{side}`, `{price}` and `{time}` to fill in.
#[derive(Deserialize)]
pub struct Dialect {
    begin_string: String,
    logon: String,
    order: String,
    replace: String,
    cancel: String,
}

/// Whole messages back to back. The first is the Logon, and request N has the ClOrdID N.
#[derive(Default)]
pub struct Script {
    pub bytes: Vec<u8>,
    pub ends: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Order {
    id: usize,
    symbol: usize,
    buys: bool,
    price: usize,
}

pub fn script(plan: &Plan, session: usize) -> Script {
    let (mut script, mut resting, mut trades) = (Script::default(), VecDeque::new(), 0);
    let mut add = |template: &str, id: usize, order: Order| script.add(plan, session, template, id, order);
    add(&plan.dialect.logon, 0, Order { id: 0, symbol: 0, buys: true, price: 0 });
    for id in 1..=plan.requests_each {
        let away = |buys| if buys { TRADING_PRICE - 1 - id % 23 } else { TRADING_PRICE + 1 + id % 23 };
        let step = if plan.resting_only || id <= RESTING { b'N' } else { ROUND[id % ROUND.len()] };
        match (step, if matches!(step, b'R' | b'C') { resting.pop_front() } else { None }) {
            (b'C', Some(order)) => add(&plan.dialect.cancel, id, order),
            (_, Some(order)) => {
                let moved = Order { price: away(order.buys), ..order };
                add(&plan.dialect.replace, id, moved);
                resting.push_back(Order { id, ..moved });
            }
            (b'T', None) => {
                let symbol = (session + trades / 2) % plan.symbols;
                add(
                    &plan.dialect.order,
                    id,
                    Order { id, symbol, buys: trades % 2 == 0, price: TRADING_PRICE },
                );
                trades += 1;
            }
            (_, None) => {
                let buys = id % 3 == 0;
                let order = Order { id, symbol: (session + id) % plan.symbols, buys, price: away(buys) };
                add(&plan.dialect.order, id, order);
                resting.push_back(order);
            }
        }
    }
    script
}

impl Script {
    fn add(&mut self, plan: &Plan, session: usize, template: &str, id: usize, order: Order) {
        let (msg_type, body) = template.split_once('|').unwrap_or((template, ""));
        let mut text = format!("{msg_type}|49=LOAD{session}|56=XCHG|34={}|52={}|", id + 1, plan.sending_time);
        for (index, part) in body.split(['{', '}']).enumerate() {
            match (index % 2, part) {
                (0, literal) => text += literal,
                (_, "id") => text += &id.to_string(),
                (_, "old") => text += &order.id.to_string(),
                (_, "symbol") => text += &format!("S{}", order.symbol),
                (_, "side") => text += if order.buys { "1" } else { "2" },
                (_, "price") => text += &format!("{}.25", order.price),
                _ => text += &plan.sending_time,
            }
        }
        let fields: Vec<u8> =
            text.bytes().chain([b'|']).map(|byte| if byte == b'|' { SOH } else { byte }).collect();
        envelope(&mut self.bytes, plan.dialect.begin_string.as_bytes(), |writer| {
            writer.raw(&fields);
        });
        self.ends.push(self.bytes.len());
    }
}
