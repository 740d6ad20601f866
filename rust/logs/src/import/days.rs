//! The journal's clock, and the ends of trading days, which no log records.

use xchg_fix::msg_type;
use xchg_units::{Duration, Timestamp};

use super::desk::Desk;
use crate::{Conversation, Error, Logged, Remark};

/// A clock cannot go back, so a leap of more than this is believed only if the next messages follow it.
const LEAP: Duration = Duration::from_secs(60);
const WITNESSES: usize = 4;
/// No venue pauses for this long within one day.
const NIGHT: Duration = Duration::from_secs(6 * 3600);

/// When the journal starts, given the first messages.
pub fn start_of<'a>(messages: impl Iterator<Item = &'a Logged>) -> Timestamp {
    let times: Vec<Timestamp> = messages.filter_map(|message| message.time).take(WITNESSES).collect();
    times.into_iter().min().unwrap_or_default()
}

pub struct Calendar {
    day_start: Timestamp,
    /// The time of the last application message of this trading day.
    last_business: Option<Timestamp>,
}

impl Calendar {
    pub fn new(start: Timestamp) -> Self {
        Self { day_start: start, last_business: None }
    }

    /// Moves the clock to a message. True if that ended a trading day.
    pub fn keep_time(
        &mut self,
        message: &Logged,
        conversation: &Conversation,
        desk: &mut Desk,
    ) -> Result<bool, Error> {
        let mut time = message.time.unwrap_or(desk.now).max(desk.now);
        if time - desk.now > LEAP {
            let mut next = conversation.ahead().filter_map(|next| next.time).take(WITNESSES).peekable();
            if next.peek().is_some() && next.all(|next| time - next > LEAP) {
                desk.remarks.push(Remark::OddTime);
                time = desk.now;
            }
        }
        let ends_day = self.begins_day(message, time);
        if ends_day {
            if desk.end_day()? {
                desk.remarks.push(Remark::EndOfDay);
            }
            *self = Self::new(time);
        }
        desk.move_to(time)?;
        if !msg_type::is_admin(&message.heading.msg_type) {
            self.last_business = Some(time);
        }
        Ok(ends_day)
    }

    /// Midnight in UTC falls within some venues' day, so a new date alone is not enough.
    fn begins_day(&self, message: &Logged, time: Timestamp) -> bool {
        let Some(last_business) = self.last_business else { return false };
        let starts_afresh = message.is(msg_type::LOGON) && message.heading.sequence == Some(1);
        time.date() > self.day_start.date()
            && (time - last_business >= NIGHT || (starts_afresh && time.date() > last_business.date()))
    }
}
