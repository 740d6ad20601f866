//! From the market's trades, busts and corrections to the reports of them.

use xchg_market::{Event, Side, Trade};
use xchg_session::SessionId;
use xchg_units::Date;

use super::Chix;
use super::off_exchange::acknowledge;
use super::report::{Reference, Report};
use crate::Context;
use crate::blocks::codes::ExecTransType;

/// How many of the day's trades a session that the exchange has never seen is sent when it logs on.
const CATCH_UP_TRADES_MAX: usize = 50_000;
const ETF: &str = "ETF";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Occasion {
    Made,
    Busted,
    Corrected,
    /// The cancel that goes before an off-exchange trade is reported anew.
    Withdrawn,
    /// The trade as it now stands, for a session that came late.
    CatchUp(SessionId),
}

impl Chix {
    pub(super) fn listen(&mut self, context: &mut Context, event: &Event) {
        match event {
            Event::Trade(trade) => {
                if let Some(&quote) = self.primary_quotes.get(&trade.instrument) {
                    self.quotes_at_trades.insert(trade.id, quote);
                }
                self.publish(context, trade, Occasion::Made);
            }
            Event::TradeBusted(trade) => self.publish(context, trade, Occasion::Busted),
            // Table 4 has no correction.
            Event::TradeCorrected { trade, old_price, old_quantity } if trade.kind.is_reported() => {
                let old = Trade { price: *old_price, quantity: *old_quantity, ..trade.clone() };
                self.publish(context, &old, Occasion::Withdrawn);
                self.reissues += 1;
                if let Some(entered) = self.entered.get_mut(&trade.id) {
                    entered.reference = Reference::Reissue(self.reissues);
                }
                self.publish(context, trade, Occasion::Made);
            }
            Event::TradeCorrected { trade, .. } => self.publish(context, trade, Occasion::Corrected),
            Event::DayEnded { .. } => self.day_has_ended = true,
            _ => {}
        }
    }

    /// A configured session needs none of this, since its reports have been numbered for it from the start.
    pub(super) fn catch_up(&mut self, context: &mut Context, session: SessionId) {
        if self.readers.refresh(context.sessions) == Some(session)
            && !context.sessions[session].is_configured()
        {
            let trades = context.market.trades();
            let latest = trades[trades.len().saturating_sub(CATCH_UP_TRADES_MAX)..].to_vec();
            for trade in latest.iter().filter(|trade| !trade.busted) {
                self.publish(context, trade, Occasion::CatchUp(session));
            }
        }
    }

    fn publish(&mut self, context: &mut Context, trade: &Trade, occasion: Occasion) {
        self.readers.refresh(context.sessions);
        if self.readers.is_empty() && !trade.kind.is_reported() {
            return;
        }
        let first = trade.aggressor.unwrap_or(Side::Buy);
        let sides = [first, first.opposite()];
        let numbers = sides.map(|side| self.number(trade, side, occasion));
        let entered = self.entered.get(&trade.id);
        let tickets = sides.map(|side| match entered {
            Some(entered) => entered.tickets[side as usize].clone(),
            None => self.tickets.of_party(trade.party(side), side),
        });
        let listing = context.market.instrument(trade.instrument);
        let is_etf = listing.security_type.as_ref().is_some_and(|it| it.eq_ignore_ascii_case(ETF));
        let next_day = tickets.iter().all(|ticket| ticket.settles_next_day).then(|| {
            let date = entered.and_then(|it| it.date).unwrap_or_else(|| day_of(context, trade));
            context.market.business_days_after(date, 1)
        });
        let alone = if let Occasion::CatchUp(session) = occasion { Some(session) } else { None };
        for (index, (transaction, exec_id, refers_to)) in numbers.into_iter().enumerate() {
            let report = Report {
                trade,
                time: entered.map_or(trade.time, |it| it.time),
                reference: entered.map_or(Reference::Trade(trade.id.0), |it| it.reference),
                transaction,
                exec_id,
                refers_to,
                cancel_cl_ord_id: entered.and_then(|it| it.cancel_cl_ord_id.as_deref()),
                own: &tickets[index],
                contra: &tickets[1 - index],
                echoes: &self.tickets.echoes,
                symbol: &listing.symbol,
                is_attributed: is_etf || self.attributed.contains(&listing.symbol),
                primary_quote: self.quotes_at_trades.get(&trade.id).copied().unwrap_or_default(),
                next_day,
            };
            let reporter = entered.and_then(|it| it.reporter.as_ref()).filter(|it| it.side == sides[index]);
            if let Some(reporter) = reporter.filter(|_| alone.is_none()) {
                acknowledge(context.outbox, context.sessions, reporter, &report);
            }
            self.readers.send(context.outbox, &report, listing, alone);
        }
    }

    /// ExecTransType, ExecID and ExecRefID. An execution has the same ExecID on the feed as on the main port.
    fn number(&mut self, trade: &Trade, side: Side, occasion: Occasion) -> (ExecTransType, u64, Option<u64>) {
        let (exec_ids, fill) = (&mut self.standard.order_entry.exec_ids, trade.fill(side));
        let (latest, superseded) = (exec_ids.of(&fill, side), exec_ids.superseded(&fill, side));
        match occasion {
            Occasion::Made | Occasion::CatchUp(_) => (ExecTransType::New, latest, None),
            Occasion::Busted => (ExecTransType::Cancel, latest, Some(superseded)),
            Occasion::Corrected => (ExecTransType::Correct, latest, Some(superseded)),
            Occasion::Withdrawn => (ExecTransType::Cancel, exec_ids.take(), Some(superseded)),
        }
    }
}

/// While the day's last reports go out, the market's date has moved on already.
fn day_of(context: &Context, trade: &Trade) -> Date {
    let is_past = context.market.trade(trade.id).is_none();
    let date = context.market.trading_date(trade.time);
    if is_past { date.plus_days(-1) } else { date }
}
