//! `[traders]` and `[[history]]`.

use serde::{Deserialize, Serialize};
use xchg_market::DefinitionError;
use xchg_units::{Decimal, Duration, Text, Timestamp};

/// What is left out comes from the preset.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TradersConfig {
    pub preset: Preset,
    /// The default is every instrument that no history drives, whenever it is listed.
    pub symbols: Vec<Text>,
    /// Where an instrument starts if it has no reference price and no order.
    pub price: Option<Decimal>,
    pub interval: Option<Duration>,
    /// The standard deviation of the price over an hour.
    pub volatility_percent: Option<Decimal>,
    /// How far the price moves in an hour on average.
    pub drift_percent: Option<Decimal>,
    pub makers: Option<u32>,
    /// How many prices each maker quotes on each side.
    pub levels: Option<u32>,
    pub spread_ticks: Option<u32>,
    /// Random takers' orders, for each instrument.
    pub takes_per_minute: Option<u32>,
    pub trend_followers: Option<u32>,
    pub shock: Vec<Shock>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Preset {
    #[default]
    Calm,
    Volatile,
    Thin,
    #[serde(rename = "one-way", alias = "one_way")]
    OneWay,
}

/// A jump in the price, at a time or so long after the journal began.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Shock {
    pub at: Option<Timestamp>,
    pub after: Option<Duration>,
    pub percent: Decimal,
    /// The default is every instrument.
    pub symbol: Option<Text>,
}

/// One instrument's recorded prices, which Python has read from a file.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct HistoryConfig {
    pub symbol: Text,
    /// If so, times are instants; if not, they count from the start of the journal.
    pub at_recorded_times: bool,
    pub rows: Vec<Row>,
}

/// Nanoseconds, and then a bid, an ask and a trade, each a price and a size.
pub type Row = (i64, Option<Sized>, Option<Sized>, Option<Sized>);
pub type Sized = (Decimal, Option<Decimal>);

/// A preset with the user's own settings over it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Habits {
    pub price: Decimal,
    pub interval: Duration,
    pub volatility_percent: Decimal,
    pub drift_percent: Decimal,
    pub makers: u32,
    pub levels: u32,
    pub spread_ticks: u32,
    pub takes_per_minute: u32,
    pub trend_followers: u32,
    /// The most that a maker shows at one price, in round lots.
    pub lots_max: u64,
    pub buying_share: Decimal,
}

const CALM: Habits = Habits {
    price: Decimal::new(100, 0),
    interval: Duration::from_millis(250),
    volatility_percent: Decimal::new(5, 1),
    drift_percent: Decimal::ZERO,
    makers: 2,
    levels: 8,
    spread_ticks: 2,
    takes_per_minute: 40,
    trend_followers: 1,
    lots_max: 10,
    buying_share: Decimal::new(5, 1),
};

impl Preset {
    /// Journals hold a preset's name, so its numbers can never change.
    fn habits(self) -> Habits {
        match self {
            Self::Calm => CALM,
            Self::Volatile => Habits {
                volatility_percent: Decimal::new(3, 0),
                spread_ticks: 6,
                takes_per_minute: 120,
                trend_followers: 3,
                ..CALM
            },
            Self::Thin => Habits {
                makers: 1,
                levels: 3,
                spread_ticks: 20,
                takes_per_minute: 3,
                trend_followers: 0,
                lots_max: 2,
                ..CALM
            },
            Self::OneWay => Habits {
                drift_percent: Decimal::new(5, 0),
                takes_per_minute: 80,
                buying_share: Decimal::new(85, 2),
                ..CALM
            },
        }
    }
}

impl TradersConfig {
    pub(crate) fn habits(&self) -> Result<Habits, DefinitionError> {
        let preset = self.preset.habits();
        let percent = |least: i64, most: i64| Decimal::from(least)..=Decimal::from(most);
        for (index, shock) in self.shock.iter().enumerate() {
            within(&format!("shock[{index}].percent"), shock.percent, percent(-99, 1000))?;
            if shock.at.is_some() == shock.after.is_some() {
                return Err(wrong(&format!("shock[{index}]"), "needs either at or after".into()));
            }
        }
        Ok(Habits {
            price: within(
                "price",
                self.price.unwrap_or(preset.price),
                Decimal::new(1, 6)..=Decimal::new(1 << 40, 0),
            )?,
            interval: within(
                "interval",
                self.interval.unwrap_or(preset.interval),
                Duration::from_millis(1)..=Duration::from_secs(3600),
            )?,
            volatility_percent: within(
                "volatility_percent",
                self.volatility_percent.unwrap_or(preset.volatility_percent),
                percent(0, 100),
            )?,
            drift_percent: within(
                "drift_percent",
                self.drift_percent.unwrap_or(preset.drift_percent),
                percent(-100, 100),
            )?,
            makers: within("makers", self.makers.unwrap_or(preset.makers), 0..=20)?,
            levels: within("levels", self.levels.unwrap_or(preset.levels), 1..=100)?,
            spread_ticks: within(
                "spread_ticks",
                self.spread_ticks.unwrap_or(preset.spread_ticks),
                1..=10_000,
            )?,
            takes_per_minute: within(
                "takes_per_minute",
                self.takes_per_minute.unwrap_or(preset.takes_per_minute),
                0..=60_000,
            )?,
            trend_followers: within(
                "trend_followers",
                self.trend_followers.unwrap_or(preset.trend_followers),
                0..=100,
            )?,
            ..preset
        })
    }
}

fn within<T: PartialOrd + std::fmt::Display>(
    key: &str,
    value: T,
    range: std::ops::RangeInclusive<T>,
) -> Result<T, DefinitionError> {
    if range.contains(&value) {
        Ok(value)
    } else {
        Err(wrong(key, format!("must be from {} to {}", range.start(), range.end())))
    }
}

fn wrong(key: &str, cause: String) -> DefinitionError {
    DefinitionError { path: format!("traders.{key}"), cause }
}
