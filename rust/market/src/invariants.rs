//! What must be true between any two requests, checked from scratch. For tests and simulators: it reads everything.

use crate::book::{Book, Totals};
use crate::day::Timer;
use crate::order::{Order, Place};
use crate::store::Slot;
use crate::{Market, Side, Status};

macro_rules! ensure {
    ($condition:expr, $($text:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err(format!($($text)+));
        }
    };
}

impl Market {
    /// Describes the first thing that is wrong, if anything is.
    pub fn check_invariants(&self) -> Result<(), String> {
        let mut placed = 0;
        for book in self.books.ids().map(|id| &self.books[id]) {
            let symbol = &book.config.symbol;
            self.check_book(book).map_err(|fault| format!("{symbol}: {fault}"))?;
            for slot in book.slots(&self.orders) {
                let order = &self.orders[slot];
                self.check_order(book, slot, order)
                    .map_err(|fault| format!("order {}: {fault}", order.id))?;
                placed += 1;
            }
        }
        let open = self.orders.all_open().count();
        ensure!(placed == open, "{open} orders are open, but the books hold {placed}");
        for &(_, timer) in &self.timers {
            if let Timer::Expiry(id) = timer {
                ensure!(self.orders.open(id).is_some(), "order {id} is closed, but is still due to expire");
            }
        }
        Ok(())
    }

    fn check_book(&self, book: &Book) -> Result<(), String> {
        for side in Side::BOTH {
            let ladder = &book[side];
            for (price, level) in ladder.levels() {
                let mut totals = Totals::default();
                for order in level.slots(&self.orders).map(|slot| &self.orders[slot]) {
                    ensure!(
                        (order.side, order.price()) == (side, Some(price)),
                        "order {} is at {price}",
                        order.id
                    );
                    totals.add(Totals::of(order));
                }
                ensure!(!level.is_empty() && totals == level.totals, "the totals at {price} are wrong");
                for queue in [level.lit, level.hidden] {
                    let ranks = self.orders.queued(queue).map(|slot| self.orders[slot].rank);
                    ensure!(ranks.is_sorted(), "the queue at {price} is out of order");
                }
            }
            for (queue, total) in
                [(ladder.unpriced, ladder.unpriced_quantity), (ladder.balancing, ladder.balancing_quantity)]
            {
                let sum = self.orders.queued(queue).map(|slot| self.orders[slot].unfilled).sum();
                ensure!(total == sum, "market orders come to {sum}, not {total}");
                ensure!(
                    queue.is_empty() || book.auction.is_some(),
                    "a market order rests outside an auction"
                );
            }
        }
        if book.is_trading() {
            if let (Some(bid), Some(ask)) =
                (book.unconditional_price(Side::Buy), book.unconditional_price(Side::Sell))
            {
                ensure!(bid < ask, "a bid at {bid} rests against an offer at {ask}");
            }
            if let Some(last) = book.statistics.last {
                let mut due = Side::BOTH.into_iter().flat_map(|side| book[side].stops_set_off_by(last));
                ensure!(due.next().is_none(), "a stop has slept through a trade at {last}");
            }
        }
        Ok(())
    }

    fn check_order(&self, book: &Book, slot: Slot, order: &Order) -> Result<(), String> {
        let is_in_place = match order.status {
            Status::Working => {
                matches!(order.place, Place::Level | Place::Unpriced | Place::Held) && book.admits(order)
            }
            Status::Untriggered => order.place == Place::Stops,
            Status::Waiting | Status::Suspended => order.place == Place::Aside,
            Status::Filled | Status::Cancelled | Status::Expired => false,
        };
        ensure!(is_in_place, "it is {:?} in {:?}", order.status, order.place);
        ensure!(self.orders.open(order.id) == Some(slot), "its id does not find it");
        ensure!(self.orders.ranked(order.rank) == Some(slot), "its rank does not find it");
        ensure!(
            order.unfilled.is_positive() && !order.filled().is_negative(),
            "its quantities are impossible"
        );
        ensure!(order.displayed <= order.unfilled, "it shows more than it has");
        ensure!(order.displayed.is_positive() == order.is_shown(&self.rules), "it shows {}", order.displayed);
        ensure!(book.pegs.contains(&slot) == order.peg().is_some(), "the list of pegs has it wrong");
        ensure!(
            book.conditionals.contains(&slot) == order.instructions().restrict_quantity(),
            "the list of conditional orders has it wrong"
        );
        Ok(())
    }
}
