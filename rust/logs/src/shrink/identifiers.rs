//! The exchange's own identifiers, which change when earlier orders are removed.
//!
//! An identifier that a later step names is traced to the step that brought it out, and to its place among that step's
//! messages. Whatever a performance puts in that place stands for it from then on.

use xchg_exchange::{Command, Outputs};
use xchg_fix::{Field, Fields, Message, tag};
use xchg_journal::StoredOutput;
use xchg_market::{Command as MarketCommand, Market, OrderId, TradeId};
use xchg_units::{Map, Set, Text};

use super::recording::Group;
use crate::logged::fields_of;

/// The tag in which the exchange gives out an identifier, and its value.
type Identifier = (u32, Text);

/// The tag in which the exchange gives out what a client may name in this one.
fn issuing_tag(tag: u32) -> Option<u32> {
    Some(match tag {
        tag::ORDER_ID | tag::SECONDARY_ORDER_ID | tag::TRD_MATCH_ID | tag::SECONDARY_TRADE_REPORT_ID => tag,
        tag::REF_ORDER_ID => tag::SECONDARY_ORDER_ID,
        tag::EXEC_ID | tag::EXEC_REF_ID => tag::EXEC_ID,
        tag::TRADE_ID | tag::ORIG_TRADE_ID => tag::TRADE_ID,
        tag::TRADE_REPORT_REF_ID => tag::TRADE_REPORT_ID,
        _ => return None,
    })
}

pub fn is_about_an_order(command: &Command) -> bool {
    use MarketCommand::{Cancel, Fill, Release, Suspend};
    matches!(
        command,
        Command::Order(_) | Command::Market(Fill { .. } | Cancel { .. } | Suspend { .. } | Release { .. })
    )
}

/// Whom a message is for, its type and its ClOrdID: enough to know it again among other messages.
type Address = [Text; 3];

/// A step's messages, each with its address and how many before it had the same.
fn addressed(outputs: &Outputs) -> impl Iterator<Item = (Message<'_>, Address, usize)> {
    let mut seen: Map<Address, usize> = Map::default();
    StoredOutput::all_of(outputs).filter_map(move |output| {
        let StoredOutput::Message { bytes, .. } = output else { return None };
        let message = fields_of(bytes);
        let address = [tag::TARGET_COMP_ID, tag::MSG_TYPE, tag::CL_ORD_ID]
            .map(|tag| Text::new(message.get(tag).unwrap_or_default()));
        let earlier = *seen.entry(address.clone()).and_modify(|count| *count += 1).or_default();
        Some((message, address, earlier))
    })
}

/// The market's last order number and last trade number.
fn serials(market: &Market) -> [u64; 2] {
    [market.next_order_id().0 - 1, market.next_trade_id().0 - 1]
}

const ORDERS: usize = 0;
const TRADES: usize = 1;

/// Where the recording's identifiers came from.
#[derive(Default)]
pub struct Origins {
    /// Those that are named, and have not been traced yet.
    wanted: Set<Identifier>,
    wanted_tags: Set<u32>,
    issued: Map<usize, Vec<(Identifier, Address, usize)>>,
    /// The [`serials`] after each step.
    serials: Vec<[u64; 2]>,
}

impl Origins {
    pub fn want_those_in(&mut self, message: &Message) {
        for field in message.iter() {
            issuing_tag(field.tag).into_iter().for_each(|tag| self.want(tag, field.value));
        }
    }

    pub fn want_for(&mut self, command: &Command) {
        if let Command::Order(command) = command {
            self.want(tag::ORDER_ID, command.id.trim_start_matches("37=").as_bytes());
        }
    }

    fn want(&mut self, tag: u32, value: &[u8]) {
        self.wanted_tags.insert(tag);
        self.wanted.insert((tag, value.into()));
    }

    /// Takes each step's outcome in turn.
    pub fn learn(&mut self, step: usize, market: &Market, outputs: &Outputs) {
        self.serials.push(serials(market));
        if self.wanted.is_empty() {
            return;
        }
        for (message, address, earlier) in addressed(outputs) {
            for &tag in &self.wanted_tags {
                if let Some(found) =
                    message.get(tag).and_then(|value| self.wanted.swap_take(&(tag, value.into())))
                {
                    self.issued.entry(step).or_default().push((found, address.clone(), earlier));
                }
            }
        }
    }

    fn serials_before(&self, step: usize) -> [u64; 2] {
        step.checked_sub(1).and_then(|step| self.serials.get(step)).copied().unwrap_or_default()
    }
}

/// What stands for the recording's identifiers in one performance.
#[derive(Default)]
pub struct Substitutes {
    values: Map<Identifier, Text>,
    /// For a request whose OrderID came of an amendment that has been removed.
    latest_order_ids: Map<Group, Text>,
    /// In order, each step taken and the [`serials`] after it.
    serials: Vec<(usize, [u64; 2])>,
}

impl Substitutes {
    pub fn learn(&mut self, origins: &Origins, step: usize, chain: Group, outputs: &Outputs) {
        let Some(issued) = origins.issued.get(&step) else { return };
        for (message, address, earlier) in addressed(outputs) {
            for (identifier, ..) in issued.iter().filter(|issue| (&issue.1, issue.2) == (&address, earlier)) {
                let Some(value) = message.get(identifier.0) else { continue };
                self.values.insert(identifier.clone(), value.into());
                if identifier.0 == tag::ORDER_ID && chain.is_some() {
                    self.latest_order_ids.insert(chain, value.into());
                }
            }
        }
    }

    pub fn end_step(&mut self, step: usize, market: &Market) {
        self.serials.push((step, serials(market)));
    }

    pub fn value(&self, field: &Field, chain: Group) -> Option<&Text> {
        let tag = issuing_tag(field.tag)?;
        let latest = || self.latest_order_ids.get(&chain).filter(|_| tag == tag::ORDER_ID);
        self.values.get(&(tag, field.value.into())).or_else(latest)
    }

    /// `None` if the order or the trade that it numbers has been removed.
    pub fn command(&self, origins: &Origins, command: &Command) -> Option<Command> {
        use MarketCommand::{Bust, Cancel, Correct, Fill, Release, Suspend};
        let mut command = command.clone();
        match &mut command {
            Command::Market(
                Fill { order, .. } | Cancel { order } | Suspend { order } | Release { order },
            ) => {
                *order = OrderId(self.serial(origins, ORDERS, order.0)?);
            }
            Command::Market(Bust { trade } | Correct { trade, .. }) => {
                *trade = TradeId(self.serial(origins, TRADES, trade.0)?);
            }
            Command::Order(command) => {
                let recorded = command.id.trim_start_matches("37=");
                if let Some(id) = self.values.get(&(tag::ORDER_ID, recorded.into())) {
                    command.id = format!("{}{id}", &command.id[..command.id.len() - recorded.len()]);
                }
            }
            _ => {}
        }
        Some(command)
    }

    fn serial(&self, origins: &Origins, series: usize, recorded: u64) -> Option<u64> {
        let step = origins.serials.partition_point(|serials| serials[series] < recorded);
        let place = self.serials.binary_search_by_key(&step, |&(step, _)| step).ok()?;
        let before = place.checked_sub(1).map_or(0, |place| self.serials[place].1[series]);
        let serial = before.saturating_add(recorded - origins.serials_before(step)[series]);
        (serial <= self.serials[place].1[series]).then_some(serial)
    }
}
