//! A session's daily hours, in UTC.

use std::fmt;

use serde::{Deserialize, Serialize};
use xchg_units::{Duration, Timestamp};

/// A time of day in UTC, written `17:30` or `17:30:00`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct TimeOfDay {
    seconds: u32,
}

impl TimeOfDay {
    fn since_midnight(self) -> Duration {
        Duration::from_secs(self.seconds.into())
    }

    /// The first moment after `now` at which the clock shows this time.
    pub(crate) fn next_after(self, now: Timestamp) -> Timestamp {
        let today = now.date().midnight() + self.since_midnight();
        if today > now { today } else { today + Duration::from_days(1) }
    }
}

/// Hours may span midnight. Equal times mean all day, with a reset at that time.
pub(crate) fn is_open(start: TimeOfDay, end: TimeOfDay, now: Timestamp) -> bool {
    end.next_after(now) <= start.next_after(now)
}

impl TryFrom<String> for TimeOfDay {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let parts: Option<Vec<u32>> = text.trim().split(':').map(|part| part.parse().ok()).collect();
        let (hour, minute, second) = match parts.as_deref() {
            Some(&[hour @ 0..24, minute @ 0..60]) => (hour, minute, 0),
            Some(&[hour @ 0..24, minute @ 0..60, second @ 0..60]) => (hour, minute, second),
            _ => return Err(format!("{text:?} is not a time of day such as \"17:30:00\"")),
        };
        Ok(Self { seconds: (hour * 60 + minute) * 60 + second })
    }
}

impl From<TimeOfDay> for String {
    fn from(time: TimeOfDay) -> String {
        time.to_string()
    }
}

impl fmt::Display for TimeOfDay {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:02}:{:02}:{:02}", self.seconds / 3600, self.seconds / 60 % 60, self.seconds % 60)
    }
}
