//! Looking at an exchange without changing it.

use serde::{Deserialize, Serialize};
use xchg_market::{OrderId, Phase, Side};
use xchg_session::SessionStatus;
use xchg_units::{Decimal, Text};
use xchg_venues::{Venue, VenueName};

use crate::{CommandError, Exchange, Outcome, Reply};

const NAMES_LISTED_MAX: usize = 20;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum Query {
    Status {},
    Book { symbol: String },
    Trades { symbol: Option<String> },
    Faults {},
}

#[derive(Debug, Serialize)]
pub struct Status {
    pub venue: VenueName,
    /// The number of the last event.
    pub events: u64,
    pub time: String,
    pub time_ns: i64,
    pub clock: &'static str,
    pub sessions: Vec<SessionStatus>,
    pub instruments: Vec<InstrumentStatus>,
}

#[derive(Debug, Serialize)]
pub struct InstrumentStatus {
    pub symbol: Text,
    pub phase: Phase,
    pub bid: Option<Decimal>,
    pub ask: Option<Decimal>,
    pub last: Option<Decimal>,
    pub volume: Decimal,
}

impl Exchange {
    pub fn answer(&self, query: &Query) -> Reply {
        match query {
            Query::Status {} => Ok(Outcome::Status(self.status().into())),
            Query::Faults {} => Ok(Outcome::Faults(self.faults.status())),
            Query::Book { symbol } => {
                let book = self.book(symbol.as_bytes()).ok_or_else(|| self.unknown_symbol(symbol))?;
                Ok(Outcome::Book(book.into()))
            }
            Query::Trades { symbol } => {
                let find = |symbol: &str| {
                    self.market.find(symbol.as_bytes()).ok_or_else(|| self.unknown_symbol(symbol))
                };
                Ok(Outcome::Trades(self.trades(symbol.as_deref().map(find).transpose()?)))
            }
        }
    }

    fn unknown_symbol(&self, symbol: &str) -> CommandError {
        let listed = self.market.instruments().map(|id| self.market.instrument(id).symbol.to_string());
        unknown("instrument", symbol, listed)
    }

    pub fn status(&self) -> Status {
        let market = &self.market;
        let instruments = market.instruments().map(|id| {
            let best = |side| market.levels(id, side).next().map(|level| level.price);
            InstrumentStatus {
                symbol: market.instrument(id).symbol.clone(),
                phase: market.phase(id),
                bid: best(Side::Buy),
                ask: best(Side::Sell),
                last: market.statistics(id).last,
                volume: market.statistics(id).volume,
            }
        });
        Status {
            venue: self.venue_name,
            events: self.events,
            time: self.now.to_string(),
            time_ns: self.now.as_nanos(),
            clock: if self.manual_clock { "manual" } else { "wall" },
            sessions: self.sessions.status(),
            instruments: instruments.collect(),
        }
    }

    /// The one order with this ClOrdID or OrderID, among those of `comp_id` if that is given. One order's ClOrdID
    /// may be another's OrderID, so `11=` or `37=` in front says which is meant.
    pub fn find_order(&self, name: &str, comp_id: Option<&str>) -> Result<OrderId, CommandError> {
        let (tag, id) = match name.split_once('=') {
            Some((tag @ ("11" | "37"), id)) => (tag, id),
            _ => ("", name),
        };
        let identity = |order| self.venue.identify_order(&self.market, order);
        let owner = |order| {
            identity(order)
                .map_or("the house".into(), |identity| self.sessions[identity.session].comp_id().to_string())
        };
        let is_meant = |order: OrderId| match (tag, identity(order)) {
            ("11", identity) => identity.is_some_and(|identity| {
                identity.cl_ord_id == id
                    || self.venue.order_of(identity.session, id.as_bytes()) == Some(order)
            }),
            ("37", identity) => {
                identity.map_or_else(|| order.to_string(), |identity| identity.order_id) == id
            }
            _ => true,
        };
        let mut orders = self.venue.find_orders(&self.market, id.as_bytes());
        orders.retain(|&order| is_meant(order) && comp_id.is_none_or(|comp_id| owner(order) == comp_id));
        match orders[..] {
            [order] => Ok(order),
            [] => Err(CommandError(format!("No order of today has the ClOrdID or OrderID {name:?}."))),
            _ => Err(CommandError(format!(
                "{name:?} names orders of {}. Say whose with session=COMPID, \
                 and write 11={id} for a ClOrdID or 37={id} for an OrderID.",
                listed(orders.into_iter().map(owner))
            ))),
        }
    }
}

/// Says that there is no `kind` of that name, and which there are.
pub(crate) fn unknown(kind: &str, name: &str, known: impl Iterator<Item = String>) -> CommandError {
    match listed(known).as_str() {
        "" => CommandError(format!("There is no {kind} {name:?}, nor any other yet.")),
        names => CommandError(format!("There is no {kind} {name:?}. There are: {names}.")),
    }
}

fn listed(mut names: impl Iterator<Item = String>) -> String {
    let first: Vec<_> =
        names.by_ref().take(NAMES_LISTED_MAX).map(|name| name.escape_debug().to_string()).collect();
    first.join(", ") + if names.next().is_some() { " and more" } else { "" }
}
