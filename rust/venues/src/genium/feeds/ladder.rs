//! One side of a book as a feed's reader holds it, which is what MDPriceLevel and MDEntryPositionNo count in
//! (section 14.2.4.2.5).

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};
use xchg_market::{InstrumentId, Market, OrderState, Rank, Side};
use xchg_units::Decimal;

use crate::blocks::book_view::{Action, BookEntry, BookView, Changes, Delta, Shape};

/// A change, with its place once the changes before it have been applied. Both numbers count from 1.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub action: Action,
    pub side: Side,
    pub price: Decimal,
    pub rank: Option<Rank>,
    /// `None` for a deletion.
    pub entry: Option<BookEntry>,
    pub level: usize,
    pub position: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Ladder {
    view: BookView,
    /// Best first. A level of a price-depth book has one entry, with no rank.
    levels: VecDeque<(Decimal, VecDeque<Option<Rank>>)>,
}

impl Ladder {
    /// Appends the steps that build the side as it now stands.
    pub fn open(
        market: &Market,
        instrument: InstrumentId,
        side: Side,
        shape: Shape,
        steps: &mut Vec<Step>,
    ) -> Self {
        let mut ladder =
            Self { view: BookView::new(market, instrument, side, shape), levels: VecDeque::new() };
        let entries = shape.entries(market, instrument, side);
        steps.extend(entries.into_iter().filter_map(|entry| ladder.apply(Action::New, entry)));
        ladder
    }

    pub fn update(
        &mut self,
        market: &Market,
        instrument: InstrumentId,
        changes: &Changes,
        steps: &mut Vec<Step>,
    ) {
        let mut deltas = Vec::new();
        self.view.update(market, instrument, changes, &mut deltas);
        steps.extend(deltas.into_iter().filter_map(|Delta { action, entry, .. }| self.apply(action, entry)));
    }

    /// A change that leaves an order's size and place alone, if the reader holds the order.
    pub fn repeat(&mut self, order: &OrderState) -> Option<Step> {
        let (price, rank) = (order.terms.price?, order.rank);
        self.levels.iter().find(|(other, ranks)| *other == price && ranks.contains(&Some(rank)))?;
        let entry = BookEntry { price, quantity: order.displayed, orders: 1, order: Some((rank, order.id)) };
        self.apply(Action::Change, entry)
    }

    /// Appends the steps that empty it, each of which takes the best entry left.
    pub fn close(self, steps: &mut Vec<Step>) {
        let side = self.view.side;
        for (price, ranks) in self.levels {
            let step =
                |rank| Step { action: Action::Delete, side, price, rank, entry: None, level: 1, position: 1 };
            steps.extend(ranks.into_iter().map(step));
        }
    }

    fn apply(&mut self, action: Action, entry: BookEntry) -> Option<Step> {
        let (side, price, rank) = (self.view.side, entry.price, entry.order.map(|(rank, _)| rank));
        let level = self.levels.partition_point(|(other, _)| *other != price && side.accepts(*other, price));
        if action == Action::New && self.levels.get(level).is_none_or(|(other, _)| *other != price) {
            self.levels.insert(level, (price, VecDeque::new()));
        }
        let (_, ranks) = self.levels.get_mut(level)?;
        let position = ranks.partition_point(|other| *other < rank);
        match action {
            Action::New => ranks.insert(position, rank),
            Action::Change => {}
            Action::Delete => {
                ranks.remove(position);
                if ranks.is_empty() {
                    self.levels.remove(level);
                }
            }
        }
        let entry = (action != Action::Delete).then_some(entry);
        Some(Step { action, side, price, rank, entry, level: level + 1, position: position + 1 })
    }
}
