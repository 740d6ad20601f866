//! A market maker: a ladder of orders on each side of the fair price.

use serde::{Deserialize, Serialize};
use xchg_market::{OrderId, Participant, Side};
use xchg_units::{Decimal, Random};

use crate::config::Habits;
use crate::desk::Desk;

/// Its orders are looked over this seldom while the price stands still, so a level that is taken is soon back.
const REVIEW_ONE_IN: u64 = 4;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Maker {
    /// Each further maker quotes wider, and with gaps.
    rank: u32,
    bids: Ladder,
    asks: Ladder,
}

#[derive(Debug, Default, Serialize, Deserialize)]
struct Ladder {
    best: Decimal,
    orders: Vec<(Decimal, OrderId)>,
    is_due: bool,
}

impl Maker {
    pub fn new(rank: u32) -> Self {
        Self { rank, bids: Ladder::default(), asks: Ladder::default() }
    }

    /// Takes away what is no longer in its place. Every maker does so before any adds, so that none trades with
    /// another's stale order.
    pub fn withdraw(&mut self, desk: &mut Desk, fair: Decimal, habits: &Habits, random: &mut Random) {
        let ticks = i64::from(habits.spread_ticks - 1 + 2 * self.rank);
        let half_spread = (desk.tick_at(fair) * ticks).scaled(Decimal::ONE, 2.into()) + Decimal::EPSILON;
        let (reach, reviews) =
            (self.stride() * i64::from(habits.levels - 1), random.below(REVIEW_ONE_IN) == 0);
        for (side, ladder, edge) in [
            (Side::Buy, &mut self.bids, fair - half_spread),
            (Side::Sell, &mut self.asks, fair + half_spread),
        ] {
            let best = desk.passive(side, edge);
            ladder.is_due = reviews || best != ladder.best || ladder.orders.is_empty();
            if !ladder.is_due {
                continue;
            }
            ladder.best = best;
            let worst = desk.behind(side, best, reach);
            ladder.orders.retain(|&(price, order)| {
                let is_in_place = (best.min(worst)..=best.max(worst)).contains(&price);
                if !is_in_place {
                    desk.cancel(order);
                }
                is_in_place && desk.is_open(order)
            });
        }
    }

    pub fn replenish(&mut self, desk: &mut Desk, owner: Participant, habits: &Habits, random: &mut Random) {
        let stride = self.stride();
        for (side, ladder) in [(Side::Buy, &mut self.bids), (Side::Sell, &mut self.asks)] {
            let mut levels = (0..i64::from(habits.levels)).filter(|_| ladder.is_due);
            while ladder.orders.len() < habits.levels as usize
                && let Some(level) = levels.next()
            {
                let price = desk.behind(side, ladder.best, level * stride);
                let gap = desk.tick_at(price) * stride;
                if ladder.orders.iter().all(|&(quoted, _)| (quoted - price).abs() >= gap) {
                    let quantity = desk.round_lots(1 + random.below(habits.lots_max));
                    ladder.orders.extend(desk.rest(owner, side, quantity, price).map(|order| (price, order)));
                }
            }
        }
    }

    fn stride(&self) -> i64 {
        i64::from(self.rank) + 1
    }
}
