//! What an instrument is worth: a random walk with drift, in exact arithmetic.

use serde::{Deserialize, Serialize};
use xchg_units::{Decimal, Duration, Random};

use crate::config::Habits;

const HUNDRED: Decimal = Decimal::new(100, 0);
const HOUR: Duration = Duration::from_secs(3600);
/// Far above any real price, and far enough below the largest number for orders' sums.
const CEILING: Decimal = Decimal::new(1_000_000_000_000, 0);

/// One interval's share of the hourly figures, in percent.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Walk {
    deviation: Decimal,
    drift: Decimal,
}

impl Walk {
    pub fn of(habits: &Habits) -> Self {
        let share = Decimal::from(habits.interval.as_nanos()).scaled(Decimal::ONE, HOUR.as_nanos().into());
        // Variances add up, so a deviation goes with the square root of time.
        let root = Decimal::from_billionths((share.billionths() * Decimal::ONE.billionths()).isqrt());
        Self {
            deviation: habits.volatility_percent.scaled(root, Decimal::ONE),
            drift: habits.drift_percent.scaled(share, Decimal::ONE),
        }
    }

    pub fn step(self, price: Decimal, random: &mut Random) -> Decimal {
        moved(price, self.drift + self.deviation.scaled(normal(random), Decimal::ONE))
    }
}

pub(crate) fn moved(price: Decimal, percent: Decimal) -> Decimal {
    (price + price.abs().scaled(percent, HUNDRED)).clamp(-CEILING, CEILING)
}

/// Three draws from -1 to 1 add up to a variance of 1, and a shape near enough to the bell.
fn normal(random: &mut Random) -> Decimal {
    let one = Decimal::ONE.billionths();
    Decimal::from_billionths((0..3).map(|_| i128::from(random.below(2 * one as u64)) - one).sum())
}
