//! Everyone who trades one instrument: makers, random takers and trend followers.

use serde::{Deserialize, Serialize};
use xchg_market::{Participant, Phase, Side};
use xchg_units::{Decimal, Duration, Random};

use crate::config::Habits;
use crate::desk::Desk;
use crate::maker::Maker;
use crate::price::{Walk, moved};

const TAKERS: Participant = Participant::house(1);
const TREND_FOLLOWERS: Participant = Participant::house(2);
const FIRST_MAKER: u32 = 10;

const MINUTE: Duration = Duration::from_secs(60);
/// How many intervals the two averages that make a trend look back.
const SHORT_MEMORY: i64 = 20;
const LONG_MEMORY: i64 = 200;
const FOLLOWER_ORDERS_PER_MINUTE: u32 = 10;
/// How many ticks past the best price a taker will go.
const SLIPPAGE_TICKS: i64 = 2;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Crowd {
    random: Random,
    fair: Decimal,
    short_average: Decimal,
    long_average: Decimal,
    /// The last price as the crowd left it. Any other is the work of a client.
    own_last: Option<Decimal>,
    makers: Vec<Maker>,
}

impl Crowd {
    pub fn new(desk: &Desk, habits: &Habits, seed: u64) -> Self {
        let last = desk.market.statistics(desk.instrument).last;
        let known = last.or(desk.market.reference_price(desk.instrument));
        let fair = known.or(desk.best(Side::Buy)).or(desk.best(Side::Sell)).unwrap_or(habits.price);
        Self {
            // Its own generator, so that listing one instrument does not change another's day.
            random: Random::for_purpose(seed, &format!("traders {}", desk.config().symbol)),
            fair,
            short_average: fair,
            long_average: fair,
            own_last: last,
            makers: (0..habits.makers).map(Maker::new).collect(),
        }
    }

    pub fn shock(&mut self, percent: Decimal) {
        self.fair = moved(self.fair, percent);
    }

    /// One interval. False if the instrument is closed or halted, and there is nothing to do.
    pub fn act(&mut self, desk: &mut Desk, habits: &Habits, walk: Walk) -> bool {
        let phase = desk.market.phase(desk.instrument);
        if phase != Phase::Continuous && !phase.is_auction() {
            return false;
        }
        self.revalue(desk, walk);
        for maker in &mut self.makers {
            maker.withdraw(desk, self.fair, habits, &mut self.random);
        }
        for (maker, account) in self.makers.iter_mut().zip(FIRST_MAKER..) {
            maker.replenish(desk, Participant::house(account), habits, &mut self.random);
        }
        for _ in 0..self.arrivals(habits.takes_per_minute, habits) {
            let side = if self.random.chance(habits.buying_share) { Side::Buy } else { Side::Sell };
            self.trade(desk, TAKERS, side, habits);
        }
        if let Some(side) = self.trend(desk) {
            for _ in 0..self.arrivals(habits.trend_followers * FOLLOWER_ORDERS_PER_MINUTE, habits) {
                self.trade(desk, TREND_FOLLOWERS, side, habits);
            }
        }
        self.own_last = desk.market.statistics(desk.instrument).last;
        true
    }

    fn revalue(&mut self, desk: &Desk, walk: Walk) {
        let towards =
            |from: Decimal, to: Decimal, parts: i64| from + (to - from).scaled(Decimal::ONE, parts.into());
        let last = desk.market.statistics(desk.instrument).last;
        if let Some(last) = last.filter(|_| last != self.own_last) {
            // A client who sweeps the book moves the price, by half of the way that they went.
            self.fair = towards(self.fair, last, 2);
        }
        self.fair = walk.step(self.fair, &mut self.random);
        if desk.config().negative_prices != Some(true) {
            self.fair = self.fair.max(desk.tick_at(self.fair) * 2);
        }
        if let Some((low, high)) = desk.market.price_band(desk.instrument) {
            self.fair = self.fair.max(low).min(high);
        }
        self.short_average = towards(self.short_average, self.fair, SHORT_MEMORY);
        self.long_average = towards(self.long_average, self.fair, LONG_MEMORY);
    }

    fn trend(&self, desk: &Desk) -> Option<Side> {
        let lead = self.short_average - self.long_average;
        (lead.abs() > desk.tick_at(self.fair) * 2).then_some(if lead.is_positive() {
            Side::Buy
        } else {
            Side::Sell
        })
    }

    /// How many orders come in this interval, at so many a minute on average.
    fn arrivals(&mut self, per_minute: u32, habits: &Habits) -> u64 {
        let (expected, minute) =
            (u64::from(per_minute) * habits.interval.as_nanos() as u64, MINUTE.as_nanos() as u64);
        expected / minute + u64::from(self.random.below(minute) < expected % minute)
    }

    fn trade(&mut self, desk: &mut Desk, owner: Participant, side: Side, habits: &Habits) {
        // Mostly small, and now and then large.
        let most = 1 + self.random.below(habits.lots_max);
        let quantity = desk.round_lots(1 + self.random.below(most));
        let reach = i64::from(habits.spread_ticks / 2) + SLIPPAGE_TICKS;
        let limit = desk.behind(side, self.fair, -reach);
        if desk.market.phase(desk.instrument) == Phase::Continuous {
            desk.take(owner, side, quantity, limit);
        } else {
            desk.rest(owner, side, quantity, limit);
        }
    }
}
