//! One side of a book as a subscriber sees it, and the changes that keep the subscriber's copy true.
//!
//! A view of the whole book is told what changed, and keeps nothing. A view of the best few levels keeps what it
//! last showed and compares, because a level can enter it without having changed. Neither costs more as the book
//! grows.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use xchg_market::{BookAction, BookChange, InstrumentId, Market, OrderId, PriceLevel, Rank, Side};
use xchg_units::Decimal;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shape {
    /// An entry for each order, rather than for each price.
    pub by_order: bool,
    /// How many prices. `None` is all.
    pub depth: Option<usize>,
}

/// A price level, or one order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BookEntry {
    pub price: Decimal,
    pub quantity: Decimal,
    pub orders: u32,
    pub order: Option<(Rank, OrderId)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    New,
    Change,
    Delete,
}

/// Deltas come deletions first, and then from the best entry to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Delta {
    pub action: Action,
    pub side: Side,
    pub entry: BookEntry,
    /// The entry's place on its side, from 1, once the earlier deltas are applied. A view of the whole book
    /// gives it only for an order that may not belong at the back of its level.
    pub position: Option<usize>,
}

/// What ranks an entry on its side: the lower, the better.
type Priority = (Decimal, Option<Rank>);

impl BookEntry {
    fn of_level(level: PriceLevel) -> Self {
        Self { price: level.price, quantity: level.quantity, orders: level.orders, order: None }
    }

    fn of_order(price: Decimal, quantity: Decimal, rank: Rank, order: OrderId) -> Self {
        Self { price, quantity, orders: 1, order: Some((rank, order)) }
    }

    fn rank(&self) -> Option<Rank> {
        self.order.map(|(rank, _)| rank)
    }

    fn priority(&self, side: Side) -> Priority {
        (if side == Side::Buy { -self.price } else { self.price }, self.rank())
    }
}

impl Shape {
    /// The side as it now stands, best first.
    pub fn entries(self, market: &Market, instrument: InstrumentId, side: Side) -> Vec<BookEntry> {
        let levels = market.levels(instrument, side).take(self.depth.unwrap_or(usize::MAX));
        if !self.by_order {
            return levels.map(BookEntry::of_level).collect();
        }
        let orders =
            market.displayed_orders(instrument, side).take(levels.map(|it| it.orders as usize).sum());
        orders.map(|it| BookEntry::of_order(it.price, it.quantity, it.rank, it.order)).collect()
    }
}

/// The net effect on one instrument of the market's [`BookChange`]s, since its views were last updated.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    levels: BTreeMap<(Side, Priority), Touched>,
    orders: BTreeMap<(Side, Priority), Touched>,
}

#[derive(Clone, Copy, Debug)]
struct Touched {
    existed: bool,
    exists: bool,
    entry: BookEntry,
}

impl Changes {
    pub fn record(&mut self, change: &BookChange) {
        let BookChange { side, action, level, .. } = *change;
        let touch = |touched: &mut BTreeMap<_, Touched>, entry: BookEntry, existed, exists| {
            let touched =
                touched.entry((side, entry.priority(side))).or_insert(Touched { existed, exists, entry });
            (touched.exists, touched.entry) = (exists, entry);
        };
        let added = action == BookAction::Added;
        touch(&mut self.levels, BookEntry::of_level(level), !added || level.orders > 1, level.orders > 0);
        let order = BookEntry::of_order(level.price, change.quantity, change.rank, change.order);
        touch(&mut self.orders, order, !added, action != BookAction::Removed);
    }

    fn of(&self, side: Side, by_order: bool) -> impl Iterator<Item = &Touched> {
        let touched = if by_order { &self.orders } else { &self.levels };
        touched.iter().filter(move |((of_side, _), _)| *of_side == side).map(|(_, touched)| touched)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BookView {
    pub side: Side,
    pub shape: Shape,
    /// Empty unless the view has a depth.
    shown: Vec<BookEntry>,
    /// The highest rank that a view of every order has shown.
    newest: Option<Rank>,
}

impl BookView {
    /// A view for a subscriber who is given the side as it now stands.
    pub fn new(market: &Market, instrument: InstrumentId, side: Side, shape: Shape) -> Self {
        let entries = shape.entries(market, instrument, side);
        let newest = entries.iter().filter_map(BookEntry::rank).max();
        Self { side, shape, shown: if shape.depth.is_some() { entries } else { Vec::new() }, newest }
    }

    /// Appends what the subscriber must be told of `changes`. The market must be at rest.
    pub fn update(
        &mut self,
        market: &Market,
        instrument: InstrumentId,
        changes: &Changes,
        out: &mut Vec<Delta>,
    ) {
        if changes.of(self.side, false).next().is_none() {
            return;
        }
        let start = out.len();
        match self.shape.depth {
            Some(_) => self.compare(self.shape.entries(market, instrument, self.side), out),
            None => {
                out.extend(changes.of(self.side, self.shape.by_order).filter_map(|it| self.delta(it)));
                self.place_latecomers(market, instrument, &mut out[start..]);
            }
        }
        out[start..].sort_by_key(|delta| delta.action != Action::Delete);
    }

    fn delta(&self, touched: &Touched) -> Option<Delta> {
        let action = match (touched.existed, touched.exists) {
            (false, false) => return None,
            (false, true) => Action::New,
            (true, true) => Action::Change,
            (true, false) => Action::Delete,
        };
        Some(Delta { action, side: self.side, entry: touched.entry, position: None })
    }

    /// An order that sheds a condition on its quantity appears with the rank that it had while it was not shown.
    /// That is rare enough to be worth a walk along the side.
    fn place_latecomers(&mut self, market: &Market, instrument: InstrumentId, deltas: &mut [Delta]) {
        let newest = self.newest;
        for delta in deltas.iter_mut().filter(|delta| delta.action == Action::New) {
            let rank = delta.entry.rank();
            if rank < newest {
                let mut orders = market.displayed_orders(instrument, self.side);
                delta.position = orders.position(|it| Some(it.rank) == rank).map(|index| index + 1);
            }
            self.newest = self.newest.max(rank);
        }
    }

    /// Merges two lists that are both in order of priority.
    fn compare(&mut self, now: Vec<BookEntry>, out: &mut Vec<Delta>) {
        let side = self.side;
        let mut tell =
            |action, entry, index: usize| out.push(Delta { action, side, entry, position: Some(index + 1) });
        let (mut old, mut new, mut kept) = (0, 0, 0);
        loop {
            let order = match (self.shown.get(old), now.get(new)) {
                (Some(was), Some(is)) => was.priority(side).cmp(&is.priority(side)),
                (Some(_), None) => Ordering::Less,
                (None, Some(_)) => Ordering::Greater,
                (None, None) => break,
            };
            match order {
                // Deletions are applied first, when only the entries that stay are ahead of this one.
                Ordering::Less => tell(Action::Delete, self.shown[old], kept),
                Ordering::Greater => tell(Action::New, now[new], new),
                Ordering::Equal if self.shown[old] != now[new] => tell(Action::Change, now[new], new),
                Ordering::Equal => {}
            }
            old += usize::from(order.is_le());
            new += usize::from(order.is_ge());
            kept += usize::from(order.is_eq());
        }
        self.shown = now;
    }
}
