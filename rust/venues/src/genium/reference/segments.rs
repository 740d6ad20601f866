//! Market Segment and Trading Session List, with their update reports.

use xchg_fix::Writer;
use xchg_market::{Market, Phase};
use xchg_session::SessionId;
use xchg_units::Timestamp;

use super::{UpdateAction, rules};
use crate::Context;
use crate::genium::Genium;
use crate::genium::config::Content;
use crate::genium::dictionary::{msg_type, tag};
use crate::genium::states::{DAY_SESSION, SessionStatus, SubSession, is_call};

/// One phase of a trading day. With no schedule, a day is one phase without bounds.
#[derive(Clone, Copy)]
struct Period {
    phase: Phase,
    start: Option<Timestamp>,
    end: Option<Timestamp>,
}

impl Genium {
    pub(super) fn send_market(&mut self, context: &mut Context, only: Option<SessionId>) {
        let now = context.now;
        self.send_reference(context, (None, only), msg_type::MARKET_SEGMENT, |venue, writer, _, id| {
            writer.field(tag::MKT_SEGM_MSG_ID, id).field(tag::MARKET_ID, &venue.config.market_id);
            writer
                .optional(tag::MARKET_SEGMENT_DESC, venue.config.description.as_ref())
                .field(tag::TRANSACT_TIME, now);
        });
    }

    pub(super) fn send_segment(&mut self, context: &mut Context, segment: &str, only: Option<SessionId>) {
        let (now, periods) = (context.now, periods(context.market, context.now));
        self.send_reference(
            context,
            (Some(segment), only),
            msg_type::MARKET_SEGMENT,
            |venue, writer, _, id| {
                venue.write_segment(writer, segment, id, now);
            },
        );
        self.send_reference(
            context,
            (Some(segment), only),
            msg_type::TRADING_SESSION_LIST,
            |venue, writer, _, _| {
                venue.write_periods(writer, segment, &periods, now);
            },
        );
    }

    /// Announces a segment that is new, with its schedule, or one that has changed.
    pub(in crate::genium) fn update_segment(&mut self, context: &mut Context, segment: &str) {
        if self.reference.segments.insert(segment.to_owned()) {
            self.send_segment_update(context, segment, UpdateAction::Add);
            self.send_schedule_update(
                context,
                segment,
                &periods(context.market, context.now),
                UpdateAction::Add,
            );
        } else {
            self.send_segment_update(context, segment, UpdateAction::Modify);
        }
    }

    pub(in crate::genium) fn withdraw_segment(&mut self, context: &mut Context, segment: &str) {
        self.reference.segments.shift_remove(segment);
        self.send_schedule_update(
            context,
            segment,
            &periods(context.market, context.now),
            UpdateAction::Delete,
        );
        self.send_segment_update(context, segment, UpdateAction::Delete);
    }

    /// A phase that the operator starts out of turn is an addition to the day, lasting until the schedule's next.
    pub(in crate::genium) fn update_schedules(
        &mut self,
        context: &mut Context,
        segment: Option<&str>,
        phase: Phase,
    ) {
        let now = context.now;
        let periods = periods(context.market, now);
        let is_planned = periods.iter().any(|period| period.phase == phase && period.holds(now));
        if is_planned || matches!(phase, Phase::Halted | Phase::Closed) {
            return;
        }
        let end =
            periods.iter().flat_map(|period| [period.start, period.end]).flatten().find(|&time| time > now);
        let moved: Vec<_> = self
            .reference
            .segments
            .iter()
            .filter(|id| segment.is_none_or(|only| only == *id))
            .cloned()
            .collect();
        for segment in moved {
            self.send_schedule_update(
                context,
                &segment,
                &[Period { phase, start: Some(now), end }],
                UpdateAction::Add,
            );
        }
    }

    fn send_segment_update(&mut self, context: &mut Context, segment: &str, action: UpdateAction) {
        let now = context.now;
        self.send_reference(
            context,
            (Some(segment), None),
            msg_type::MARKET_SEGMENT_UPDATE_REPORT,
            |venue, writer, _, id| {
                venue.write_segment(writer.field(tag::MKT_SEGM_UPDATE_ACTION, action), segment, id, now);
            },
        );
    }

    fn send_schedule_update(
        &mut self,
        context: &mut Context,
        segment: &str,
        periods: &[Period],
        action: UpdateAction,
    ) {
        let (now, kind) = (context.now, msg_type::TRADING_SESSION_LIST_UPDATE_REPORT);
        self.send_reference(context, (Some(segment), None), kind, |venue, writer, _, _| {
            venue.write_periods(writer.field(tag::TRAD_SES_UPDATE_ACTION, action), segment, periods, now);
        });
    }

    fn write_segment(&self, writer: &mut Writer, segment: &str, id: u64, now: Timestamp) {
        let config = self.segments.rules(segment);
        self.write_place(writer.field(tag::MKT_SEGM_MSG_ID, id), segment);
        writer
            .optional(tag::MARKET_SEGMENT_DESC, config.description.as_ref())
            .optional(tag::PARENT_MKT_SEGM_ID, config.parent.as_ref())
            .optional(tag::CURRENCY, config.currency.as_ref());
        rules::write_orders(writer, config);
        writer.field(tag::TRANSACT_TIME, now);
    }

    fn write_periods(&self, writer: &mut Writer, segment: &str, periods: &[Period], now: Timestamp) {
        writer.field(tag::NO_TRADING_SESSIONS, periods.len());
        for period in periods {
            writer
                .field(tag::TRADING_SESSION_ID, DAY_SESSION)
                .field(tag::TRADING_SESSION_SUB_ID, SubSession::of(period.phase));
            self.write_place(writer, segment);
            writer.field(
                tag::TRAD_SES_STATUS,
                if period.holds(now) { SessionStatus::Open } else { SessionStatus::Closed },
            );
            writer
                .optional(tag::TRAD_SES_START_TIME, period.start)
                .optional(tag::TRAD_SES_END_TIME, period.end);
            let is_shown = !(is_call(period.phase) && self.segments.rules(segment).hidden_auctions);
            let feeds = self.feeds.configs().filter(|feed| feed.carries(Content::Books, Some(segment)));
            writer.optional(
                tag::NO_MARKET_DATA_FEED_TYPES,
                Some(feeds.clone().count()).filter(|&count| count > 0),
            );
            for feed in feeds {
                writer.field(tag::MD_FEED_TYPE, feed.feed_type());
                if is_shown {
                    writer
                        .field(tag::MARKET_DEPTH, feed.market_depth())
                        .field(tag::MD_BOOK_TYPE, feed.book_type());
                }
            }
        }
    }
}

impl Period {
    fn holds(&self, time: Timestamp) -> bool {
        self.start.is_none_or(|start| start <= time) && self.end.is_none_or(|end| time < end)
    }
}

fn periods(market: &Market, now: Timestamp) -> Vec<Period> {
    let Some(schedule) = market.schedule() else {
        return vec![Period { phase: Phase::Continuous, start: None, end: None }];
    };
    let start = |index| Some(schedule.start_of(market.trading_date(now), index));
    let open = schedule.phases.iter().enumerate().filter(|(_, entry)| entry.phase != Phase::Closed);
    open.map(|(index, entry)| Period { phase: entry.phase, start: start(index), end: start(index + 1) })
        .collect()
}
