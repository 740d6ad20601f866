//! One report for all that happens to an order in one round of matching (section 5.2.3).

use serde::{Deserialize, Serialize};
use xchg_market::{
    CancelReason, Change, Fill, InstrumentId, OrderId, OrderState, Restatement, RoundId, Trade,
};
use xchg_session::{Route, SessionId};
use xchg_units::{Decimal, Map, Notional, Set, Text};

/// An execution report in the making.
#[derive(Clone, Debug)]
pub struct Report {
    pub exec_id: u64,
    /// As the round left it.
    pub order: OrderState,
    /// What the report is about if nothing traded: the change that outranks the others.
    pub change: Change,
    pub traded: Option<Traded>,
}

/// An order's fills in one round.
#[derive(Clone, Debug)]
pub struct Traded {
    pub last: Fill,
    pub quantity: Decimal,
    /// `None` while every fill has had one price, which spares the usual round a division.
    value: Option<Notional>,
}

/// The cancel or replace that is being answered.
#[derive(Clone, Debug)]
pub struct Request {
    pub order: OrderId,
    pub session: SessionId,
    pub cl_ord_id: Text,
    pub orig_cl_ord_id: Option<Text>,
    pub route: Option<Route>,
}

/// Between two steps it holds nothing but the latest ExecID.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Round {
    last_exec_id: u64,
    #[serde(skip)]
    pub request: Option<Request>,
    /// Why the venue itself is suspending or releasing orders.
    #[serde(skip)]
    pub restatement: Option<&'static str>,
    #[serde(skip)]
    reports: Map<(OrderId, Part), Report>,
    #[serde(skip)]
    pub trades: Vec<Trade>,
    /// Whether the aggressor chose its counter-order.
    #[serde(skip)]
    pub is_hit: bool,
    /// The orders that have legs, which a leg's report or trade does not show.
    #[serde(skip)]
    pub multilegs: Set<OrderId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Part {
    Whole,
    /// Table 71 reports the cancel of a hit's remainder apart from its fill.
    Remainder,
    Leg(InstrumentId),
}

/// Clearing a map costs as much as its capacity, so one that an auction has swollen is let go.
const REPORTS_KEPT_MAX: usize = 64;

impl Round {
    pub fn next_exec_id(&mut self) -> u64 {
        self.last_exec_id += 1;
        self.last_exec_id
    }

    pub fn has_issued(&self, exec_id: u64) -> bool {
        exec_id <= self.last_exec_id
    }

    /// Whether a trade belongs to a later round than those that are waiting to be reported.
    pub fn is_ended_by(&self, round: RoundId) -> bool {
        self.trades.last().is_some_and(|trade| trade.round != round)
    }

    pub fn is_empty(&self) -> bool {
        self.reports.is_empty() && self.trades.is_empty()
    }

    pub fn add(&mut self, order: &OrderState, change: &Change) {
        self.is_hit |=
            matches!(change, Change::Filled(_)) && order.terms.instructions().counter_order.is_some();
        self.add_to(self.part(order, change), order, change);
    }

    /// `leg` is a multileg order as it stands in one of its legs.
    pub fn add_leg(&mut self, leg: &OrderState, change: &Change) {
        self.add_to(Part::Leg(leg.instrument), leg, change);
    }

    fn add_to(&mut self, part: Part, order: &OrderState, change: &Change) {
        let key = (order.id, part);
        if let Some(report) = self.reports.get_mut(&key) {
            report.order = order.clone();
            report.add(change);
        } else if weight(change) > 0 {
            let mut report = Report {
                exec_id: self.next_exec_id(),
                order: order.clone(),
                change: change.clone(),
                traded: None,
            };
            report.add(change);
            self.reports.insert(key, report);
        }
    }

    pub fn reports(&self) -> impl Iterator<Item = &Report> {
        self.reports.values()
    }

    /// Of the report of an order's fills in a book: its leg's, if that has one.
    pub fn exec_id_of(&self, order: OrderId, book: InstrumentId) -> Option<u64> {
        let whole = self.reports.get(&(order, Part::Whole))?;
        let leg = (whole.order.instrument != book).then(|| self.reports.get(&(order, Part::Leg(book))));
        Some(leg.flatten().unwrap_or(whole)).map(|report| report.exec_id)
    }

    pub fn clear(&mut self) {
        self.request.take_if(|request| self.reports.contains_key(&(request.order, Part::Whole)));
        self.is_hit = false;
        if !self.multilegs.is_empty() {
            self.multilegs = Set::default();
        }
        self.trades.clear();
        self.reports.clear();
        if self.reports.capacity() > REPORTS_KEPT_MAX {
            self.reports = Map::default();
        }
    }

    fn part(&self, order: &OrderState, change: &Change) -> Part {
        let is_remainder_of_hit = *change == Change::Cancelled(CancelReason::Unfilled)
            && order.terms.instructions().counter_order.is_some()
            && !order.filled.is_zero();
        if is_remainder_of_hit { Part::Remainder } else { Part::Whole }
    }
}

impl Report {
    fn add(&mut self, change: &Change) {
        match (change, &mut self.traded) {
            (Change::Filled(fill), Some(traded)) => traded.add(fill),
            (Change::Filled(fill), None) => {
                self.traded = Some(Traded { last: fill.clone(), quantity: fill.quantity, value: None });
            }
            _ if weight(change) > weight(&self.change) => self.change = change.clone(),
            _ => {}
        }
    }
}

impl Traded {
    /// The average, if the round traded at several prices.
    pub fn price(&self) -> Decimal {
        self.value.map_or(self.last.price, |value| value.average(self.quantity))
    }

    fn add(&mut self, fill: &Fill) {
        if self.value.is_some() || fill.price != self.last.price {
            let earlier = self.value.unwrap_or_else(|| Notional::of(self.last.price, self.quantity));
            self.value = Some(earlier + Notional::of(fill.price, fill.quantity));
        }
        self.quantity += fill.quantity;
        self.last = fill.clone();
    }
}

/// Which change names a report that covers several. One of no weight is never reported alone: an order's status
/// is the same in the book as waiting for it, and neither the night nor a broken trade restates an order.
fn weight(change: &Change) -> u8 {
    match change {
        Change::Cancelled(_) | Change::Expired => 3,
        Change::Accepted | Change::Amended { .. } => 2,
        Change::Activated | Change::Deactivated | Change::Busted(_) | Change::Corrected(_) => 0,
        Change::Restated(Restatement::NewDay | Restatement::Refreshed) => 0,
        _ => 1,
    }
}
