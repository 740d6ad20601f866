//! Which chapter hears of each market event, and in what order clients are told.

use xchg_market::{Event, Market, Trade};
use xchg_units::Timestamp;

use super::{Genium, audience, reported, request_ids};
use crate::Context;
use crate::blocks::quotes::{Quotes, is_quote};

impl Genium {
    #[inline]
    pub(super) fn route_event(&mut self, context: &mut Context, event: &Event) {
        match event {
            Event::Order { order, change } if is_quote(order) => self.on_quote_side(context, order, change),
            Event::Quote(event) => self.on_quote_event(event),
            Event::Order { order, change } if order.owner.as_client().is_some() => {
                match context.market.legs(order.instrument) {
                    [] => self.round.add(order, change),
                    _ => self.note_multileg(context, order, change),
                }
            }
            Event::Trade(trade) => {
                if self.round.is_ended_by(trade.round) {
                    self.report_round(context);
                }
                self.round.trades.push(trade.clone());
            }
            Event::Book(change) => self.feeds.note_book_change(change),
            Event::Indicative { instrument, .. } => self.note_statistics(context, *instrument),
            Event::Uncrossed { instrument, .. } => self.update_price_limits(context, *instrument),
            Event::Order { .. } | Event::RoundEnded { .. } => {}
            // Whatever else happens, clients first hear of the orders and trades that came before it.
            _ => {
                self.report_round(context);
                self.announce(context, event);
            }
        }
    }

    /// The market events that are no part of a round.
    fn announce(&mut self, context: &mut Context, event: &Event) {
        match event {
            Event::TradeBusted(trade @ Trade { price: old_price, .. })
            | Event::TradeCorrected { trade, old_price, .. } => {
                self.confirm_change(context, trade);
                if !self.reported.withheld.update(trade) {
                    self.publish_trade_change(context, trade, *old_price);
                }
            }
            Event::MarketPhase { segment, phase } => {
                self.update_schedules(context, segment.as_deref(), *phase);
                self.on_market_phase(context, segment.as_deref(), *phase);
            }
            Event::Phase { instrument, phase, previous } => {
                self.feeds.note_visibility(*instrument);
                self.on_phase(context, *instrument, *phase, *previous);
            }
            Event::Instrument { instrument, change } => {
                self.securities.on_listing_changed(context, *instrument, *change);
                self.feeds.note_visibility(*instrument);
                self.update_security(context, *instrument, *change);
            }
            Event::Negotiation(event) => self.on_negotiation_event(context, *event),
            Event::OneSided { instrument, event } => self.on_auction_event(context, *instrument, event),
            Event::DayEnded { date } => {
                self.report_quote_changes(context);
                self.finish_states(context);
                self.end_reporting_day(context);
                self.publish_closing_statistics(context, *date);
                self.end_day(context.market, context.now);
            }
            Event::DayStarted { .. } => self.download_reference_data(context, None),
            _ => {}
        }
    }

    /// Sends what the round has gathered: execution reports, then confirmations, then the ticker.
    pub(super) fn report_round(&mut self, context: &mut Context) {
        if self.round.is_empty() {
            return;
        }
        for report in self.round.reports() {
            if let Some(record) = self.orders.records.get_mut(&report.order) {
                record.details.reported_at = context.now;
            }
            if self.is_wanted(context.market, report) {
                self.send_report(context, report);
            }
        }
        if !self.round.trades.is_empty() {
            self.confirm_round(context);
            self.publish_round(context);
        }
        self.round.clear();
    }

    fn end_day(&mut self, market: &Market, now: Timestamp) {
        self.orders.forget_closed(market);
        self.leg_notes.forget_closed(market);
        self.lists.forget_closed(market);
        self.reported = reported::ReportedTrades::default();
        self.trades.forget();
        self.news.forget_requests();
        self.quotes = Quotes::default();
        self.speakers = audience::Speakers::default();
        self.request_ids = request_ids::RequestIds::default();
        self.indications.end_day(now);
        let of_orders = self.orders.records.details_mut().flat_map(|details| details.ownership.echoes_mut());
        self.echoes.retain(of_orders.chain(self.auctions.end_day()));
    }
}
