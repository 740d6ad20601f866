//! Time passing: the schedule's phases, expiries, and the night between two trading days.

use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use xchg_units::{Date, Timestamp};

use crate::market::Step;
use crate::negotiation::Lapse;
use crate::order::{Order, Place};
use crate::transition::Scope;
use crate::{
    Change, DefinitionError, Event, Expiry, Instructions, InstrumentId, Market, OrderId, Phase, QuoteId,
    Restatement, Schedule, Selection,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Timer {
    Expiry(OrderId),
    EndOfInterruption(InstrumentId),
    Quote(QuoteId),
    Negotiation(Lapse),
    /// The end of its present stage.
    OneSided(InstrumentId),
}

/// Where the market stands among its days.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Calendar {
    schedule: Option<Schedule>,
    /// With a schedule, the day under way or next to come. Without, the first day that has not been ended.
    date: Date,
    /// The schedule's next phase, and when it is due.
    index: usize,
    due: Option<Timestamp>,
}

impl Calendar {
    pub fn new(schedule: Option<Schedule>, now: Timestamp) -> Result<Self, DefinitionError> {
        schedule.as_ref().map_or(Ok(()), Schedule::validate)?;
        let mut calendar = Self { schedule, date: now.date(), index: 0, due: None };
        // No zone is more than a day from UTC.
        calendar.seek(now.date().plus_days(-1), 0);
        while calendar.due.is_some_and(|due| due <= now) {
            calendar.seek(calendar.date, calendar.index + 1);
        }
        Ok(calendar)
    }

    /// Makes this phase of this date the next, or the first one after it that the schedule has.
    fn seek(&mut self, date: Date, index: usize) {
        let Some(schedule) = &self.schedule else { return };
        (self.date, self.index) = match index < schedule.phases.len() {
            true => (schedule.trading_day_from(date), index),
            false => (schedule.trading_day_from(date.plus_days(1)), 0),
        };
        self.due = Some(schedule.start_of(self.date, self.index)).filter(|&due| {
            // Time saturates in the year 2262, where every later phase would be due at once.
            self.date.plus_days(2).midnight() < Timestamp::MAX && due < Timestamp::MAX
        });
    }

    /// The phase that the schedule last set.
    pub fn phase(&self) -> Phase {
        match (&self.schedule, self.index.checked_sub(1)) {
            (None, _) => Phase::Continuous,
            (Some(_), None) => Phase::Closed,
            (Some(schedule), Some(index)) => schedule.phases[index].phase,
        }
    }

    /// When a timer must end the order. With a schedule, the end of a day sees to expiry dates.
    pub fn expiry_time(&self, instructions: &Instructions) -> Option<Timestamp> {
        match instructions.expiry? {
            Expiry::Time(time) => Some(time),
            Expiry::Date(date) => self.schedule.is_none().then(|| date.plus_days(1).midnight()),
        }
    }
}

impl Market {
    pub fn schedule(&self) -> Option<&Schedule> {
        self.calendar.schedule.as_ref()
    }

    /// Between two scheduled days it is the coming one. With no schedule it is the date in UTC, or the day after
    /// the last one that the operator ended.
    pub fn trading_date(&self, now: Timestamp) -> Date {
        match self.calendar.schedule {
            Some(_) => self.calendar.date,
            None => self.calendar.date.max(now.date()),
        }
    }

    /// Counts the schedule's trading days or, with no schedule, Monday to Friday.
    pub fn business_days_after(&self, date: Date, days: u8) -> Date {
        static WEEKDAYS: LazyLock<Schedule> = LazyLock::new(Schedule::default);
        let schedule = self.schedule().unwrap_or(&WEEKDAYS);
        (0..days).fold(date, |date, _| schedule.trading_day_from(date.plus_days(1)))
    }

    pub fn next_deadline(&self) -> Option<Timestamp> {
        let timer = self.timers.first().map(|&(due, _)| due);
        timer.into_iter().chain(self.calendar.due).min()
    }

    /// Does all that is due by now, in the order in which it fell due.
    pub fn on_timer(&mut self, now: Timestamp, events: &mut Vec<Event>) {
        let step = &mut Step { now, events };
        while let Some(due) = self.next_deadline().filter(|&due| due <= now) {
            match self.timers.first().copied().filter(|&(time, _)| time == due) {
                Some((_, Timer::Expiry(_))) => self.expire_at(due, step),
                Some((_, Timer::EndOfInterruption(instrument))) => self.end_interruption(instrument, step),
                Some((_, Timer::Quote(quote))) => self.expire_quote(quote, step),
                Some((_, Timer::Negotiation(lapse))) => self.lapse(lapse, step),
                Some((_, Timer::OneSided(instrument))) => self.advance_one_sided(due, instrument, step),
                None => self.follow_schedule(step),
            }
        }
    }

    /// Sets a timer, moves it or clears it.
    pub(crate) fn move_timer(&mut self, timer: Timer, from: Option<Timestamp>, to: Option<Timestamp>) {
        if let Some(due) = from {
            self.timers.remove(&(due, timer));
        }
        self.timers.extend(to.map(|due| (due, timer)));
    }

    fn expire_at(&mut self, due: Timestamp, step: &mut Step) {
        let timers = self.timers.iter().take_while(|&&(time, _)| time == due);
        let slots = timers.filter_map(|&(_, timer)| match timer {
            Timer::Expiry(id) => self.orders.open(id),
            _ => None,
        });
        self.act_on_all(&slots.collect::<Vec<_>>(), step, Self::expire);
    }

    fn follow_schedule(&mut self, step: &mut Step) {
        let Calendar { date, index, .. } = self.calendar;
        if index == 0 {
            self.start_day(date, step);
        }
        self.calendar.seek(date, index + 1);
        let phase = self.calendar.phase();
        self.change_state(Scope::Market, |state| state.moved_to(phase), step);
        if self.calendar.index == 0 {
            self.close_day(date, step);
        }
    }

    /// Ends the day now. A scheduled market closes until its next day; any other starts the next day at once.
    pub fn end_day(&mut self, now: Timestamp, events: &mut Vec<Event>) {
        let (date, step) = (self.trading_date(now), &mut Step { now, events });
        if self.calendar.schedule.is_some() {
            if self.calendar.index > 0 {
                self.calendar.seek(date.plus_days(1), 0);
            }
            self.change_state(Scope::Market, |state| state.moved_to(Phase::Closed), step);
            self.close_day(date, step);
        } else {
            self.calendar.date = date.plus_days(1);
            self.close_day(date, step);
            self.start_day(self.calendar.date, step);
        }
    }

    fn close_day(&mut self, date: Date, step: &mut Step) {
        let next_date = self.calendar.date;
        let survives = |order: &Order| {
            order.time_in_force.outlives_the_day()
                && order.place != Place::Unpriced
                && !matches!(order.instructions().expiry, Some(Expiry::Date(last)) if last < next_date)
        };
        let mut slots = self.selected(&Selection::default());
        slots.retain(|&slot| !survives(&self.orders[slot]));
        self.act_on_all(&slots, step, Self::expire);
        self.expire_quotes(None, step);
        self.quotes = Vec::new();
        self.expire_negotiations(step);
        for instrument in self.books.ids() {
            self.confirm_close(instrument, step);
            let book = &mut self.books[instrument];
            book.statistics.close = book.statistics.close.or(book.statistics.last);
            if let Some(price) = book.statistics.close {
                book.set_reference_price(price);
            }
        }
        self.orders.forget_closed();
        self.lists.forget_closed(&self.orders);
        self.tape.forget_trades();
        step.events.push(Event::DayEnded { date });
    }

    fn start_day(&mut self, date: Date, step: &mut Step) {
        for instrument in self.books.ids() {
            self.books[instrument].statistics.start_day();
        }
        step.events.push(Event::DayStarted { date });
        for slot in self.selected(&Selection::default()) {
            self.report(slot, Change::Restated(Restatement::NewDay), step);
        }
    }
}
