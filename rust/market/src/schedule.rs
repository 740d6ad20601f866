//! The trading day, as `[schedule]` gives it. Its time zone arrives resolved into offsets, so that a journal
//! replays the same whatever zone data a machine has.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use xchg_units::{Date, Duration, Timestamp};

use crate::reject::demand;
use crate::{DefinitionError, Phase};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Schedule {
    /// For people to read; `utc_offsets` is what counts.
    pub time_zone: String,
    /// Each change of the zone's clocks: when, in seconds since 1970, and the seconds east of UTC from then on.
    pub utc_offsets: Vec<(i64, i32)>,
    pub days: Vec<Weekday>,
    pub holidays: Vec<Date>,
    /// In order, ending with `closed`. A day that runs through midnight has the date on which it ends.
    pub phases: Vec<ScheduledPhase>,
}

impl Default for Schedule {
    fn default() -> Self {
        use Weekday::{Fri, Mon, Thu, Tue, Wed};
        Self {
            time_zone: "UTC".to_owned(),
            utc_offsets: Vec::new(),
            days: vec![Mon, Tue, Wed, Thu, Fri],
            holidays: Vec::new(),
            phases: Vec::new(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ScheduledPhase {
    pub at: TimeOfDay,
    pub phase: Phase,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Weekday {
    Mon,
    Tue,
    Wed,
    Thu,
    Fri,
    Sat,
    Sun,
}

/// A time on the venue's clock, from `00:00` to `24:00`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct TimeOfDay {
    seconds: u32,
}

impl FromStr for TimeOfDay {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parts: Option<Vec<u32>> = text.split(':').map(|part| part.parse().ok()).collect();
        let seconds = match parts.as_deref() {
            Some(&[hour @ ..24, minute @ ..60]) => hour * 3600 + minute * 60,
            Some(&[hour @ ..24, minute @ ..60, second @ ..60]) => hour * 3600 + minute * 60 + second,
            Some([24, 0] | [24, 0, 0]) => 24 * 3600,
            _ => return Err(format!("{text:?} is not a time of day such as \"09:30\" or \"16:35:30\"")),
        };
        Ok(Self { seconds })
    }
}

impl fmt::Display for TimeOfDay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02}:{:02}:{:02}", self.seconds / 3600, self.seconds / 60 % 60, self.seconds % 60)
    }
}

impl TryFrom<String> for TimeOfDay {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<TimeOfDay> for String {
    fn from(time: TimeOfDay) -> String {
        time.to_string()
    }
}

impl Schedule {
    pub fn validate(&self) -> Result<(), DefinitionError> {
        demand!(!self.days.is_empty(), "days", "must name at least one day of the week");
        demand!(
            self.phases.len() > 1 && self.phases.last().is_some_and(|last| last.phase == Phase::Closed),
            "phases",
            "must list the day's phases and end with \"closed\", which ends the day"
        );
        for (index, entry) in self.phases.iter().enumerate() {
            demand!(
                !matches!(entry.phase, Phase::Halted | Phase::VolatilityAuction)
                    && !entry.phase.is_one_sided(),
                format!("phases[{index}].phase"),
                "cannot be scheduled; for a break, use \"quiescent\" or \"intraday_auction\""
            );
            demand!(
                index == 0 || self.since_midnight(index - 1) < self.since_midnight(index),
                format!("phases[{index}].at"),
                "{} is out of order; phases must follow each other within 24 hours",
                entry.at
            );
        }
        demand!(self.utc_offsets.is_sorted(), "utc_offsets", "must be in order of time");
        Ok(())
    }

    pub fn is_trading_day(&self, date: Date) -> bool {
        self.days.iter().any(|&day| day as u8 == date.weekday()) && !self.holidays.contains(&date)
    }

    /// This date if the market trades on it, or else the next that it does.
    pub(crate) fn trading_day_from(&self, mut date: Date) -> Date {
        while !self.is_trading_day(date) {
            date = date.plus_days(1);
        }
        date
    }

    /// When one of `phases` starts on a trading date.
    pub fn start_of(&self, date: Date, index: usize) -> Timestamp {
        let local = date.midnight() + self.since_midnight(index);
        local - Duration::from_secs(self.offset_at(local).into())
    }

    /// Negative for a phase on the evening before.
    fn since_midnight(&self, index: usize) -> Duration {
        let at = self.phases[index].at;
        let is_eve = self.phases.last().is_some_and(|last| at > last.at);
        Duration::from_secs(at.seconds.into()) - Duration::from_days(is_eve.into())
    }

    /// A time that the clocks skip or repeat has the offset from before the change.
    fn offset_at(&self, local: Timestamp) -> i32 {
        let local_s = (local - Timestamp::default()).as_secs();
        let mut offset = self.utc_offsets.first().map_or(0, |&(_, offset)| offset);
        for &(from_s, next) in &self.utc_offsets {
            if local_s < from_s.saturating_add(offset.max(next).into()) {
                break;
            }
            offset = next;
        }
        offset
    }
}
