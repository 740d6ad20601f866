//! Outbound Trade Capture Reports (table 24) and their Acks (table 26).

use xchg_fix::{Message, Writer, msg_type, tag, values};
use xchg_market::{Market, Reason, Side};
use xchg_session::SessionId;
use xchg_units::{Notional, Timestamp};

use super::{BlockTrade, Origin, State};
use crate::blocks::refusal::{Cause, Refusal};
use crate::xstream::codes::{
    ExecType, MatchStatus, MatchType, Role, TradeReportTransType, TradeReportType, TrdRptStatus, fitting,
};
use crate::xstream::rejects::repeat;
use crate::xstream::{Xstream, board, parties};
use crate::{Context, CopiedReports};

values! {
    /// The specification lists none, so these are standard FIX's.
    enum TradeReportRejectReason {
        InvalidParty = b"1",
        UnknownInstrument = b"2",
        Unauthorised = b"3",
        InvalidTradeType = b"4",
        Other = b"99",
    }
}

const REPEATED_IN_ACK: [u32; 4] =
    [tag::TRADE_REPORT_ID, tag::TRADE_REPORT_TRANS_TYPE, tag::TRADE_REPORT_TYPE, tag::TRADE_REPORT_REF_ID];

/// Accepts a report under an ExecID, or rejects it.
pub fn acknowledge(
    context: &mut Context,
    session: SessionId,
    request: &Message,
    outcome: Result<u64, &Refusal>,
) {
    let now = context.now;
    context.outbox.send(session, msg_type::TRADE_CAPTURE_REPORT_ACK, |writer| {
        repeat(writer, request, &REPEATED_IN_ACK);
        writer.field(tag::TRANSACT_TIME, now);
        match outcome {
            Ok(exec_id) => {
                writer.field(tag::TRD_RPT_STATUS, TrdRptStatus::Accepted).field(tag::EXEC_ID, exec_id)
            }
            Err(why) => write_reason(writer, why.cause)
                .field(tag::TRD_RPT_STATUS, TrdRptStatus::Rejected)
                .field(tag::TEXT, fitting(&why.text)),
        };
    });
}

fn write_reason<'w, 'b>(writer: &'w mut Writer<'b>, cause: Cause) -> &'w mut Writer<'b> {
    let reason = match cause {
        Cause::Scripted(Some(code)) => return writer.field(tag::TRADE_REPORT_REJECT_REASON, code),
        Cause::Party => TradeReportRejectReason::InvalidParty,
        Cause::Market(Reason::UnknownInstrument) => TradeReportRejectReason::UnknownInstrument,
        Cause::Unauthorised => TradeReportRejectReason::Unauthorised,
        Cause::Mismatch => TradeReportRejectReason::InvalidTradeType,
        _ => TradeReportRejectReason::Other,
    };
    writer.field(tag::TRADE_REPORT_REJECT_REASON, reason)
}

impl Xstream {
    /// Tells the parties how a trade now stands, starting with the side whose report caused that, and keeps it.
    pub(super) fn publish(&mut self, context: &mut Context, block: BlockTrade, sender: Option<Side>) {
        let first = sender.unwrap_or(Side::Buy);
        let readers = if block.origin == Origin::Cross { &[first][..] } else { &[first, first.opposite()] };
        for &reader in readers {
            self.tell(context, &block, reader);
        }
        self.block_trades.store(block);
    }

    pub(super) fn tell(&self, context: &mut Context, block: &BlockTrade, reader: Side) {
        let Some(session) = block.leg(reader).session else { return };
        let (market, now) = (&*context.market, context.now);
        let write = |writer: &mut Writer| self.write_block_trade(writer, market, now, block, reader);
        context.outbox.send(session, msg_type::TRADE_CAPTURE_REPORT, write);
        for (copy, wanted) in self.drop_copies.recipients(context.sessions, session) {
            if wanted != CopiedReports::Fills || block.trade.is_some() {
                context.outbox.send(copy, msg_type::TRADE_CAPTURE_REPORT, |writer| {
                    write(writer);
                    writer.field(tag::COPY_MSG_INDICATOR, true);
                });
            }
        }
    }

    fn write_block_trade(
        &self,
        writer: &mut Writer,
        market: &Market,
        now: Timestamp,
        block: &BlockTrade,
        reader: Side,
    ) {
        let is_one_party = matches!(block.origin, Origin::OneParty { .. });
        let is_counterparty = block.origin == Origin::OneParty { initiator: reader.opposite() };
        let (transaction, kind) = match block.state {
            State::Waiting if is_counterparty => (TradeReportTransType::New, TradeReportType::Alleged),
            State::Confirmed if is_one_party => (TradeReportTransType::Replace, TradeReportType::Submit),
            State::Waiting | State::Confirmed => (TradeReportTransType::New, TradeReportType::Submit),
            State::Declined => (TradeReportTransType::Cancel, TradeReportType::Decline),
            State::Withdrawn | State::Busted => (TradeReportTransType::Cancel, TradeReportType::Cancel),
            State::TimedOut => (TradeReportTransType::Cancel, self.edition.rules().timed_out_report),
        };
        let exec_type = if block.state == State::Busted { ExecType::TradeCancel } else { ExecType::Trade };
        let refers = !is_counterparty || self.edition.rules().refers_to_counterparty_report;
        writer
            .field(tag::TRADE_REPORT_ID, block.report_id(reader).as_str())
            .field(tag::EXEC_ID, block.exec_id)
            .field(tag::TRADE_REPORT_TRANS_TYPE, transaction)
            .field(tag::TRADE_REPORT_TYPE, kind)
            .field(tag::TRD_TYPE, block.trd_type)
            .optional(tag::EXEC_TYPE, block.trade.map(|_| exec_type))
            .optional(tag::TRADE_REPORT_REF_ID, block.leg(reader).latest_report.as_ref().filter(|_| refers))
            .field(tag::MATCH_STATUS, block.trade.map_or(MatchStatus::Unmatched, |_| MatchStatus::Matched))
            .field(tag::MATCH_TYPE, if is_one_party { MatchType::OneParty } else { MatchType::TwoParty });
        board::write(writer, market, block.instrument);
        writer
            .field(tag::LAST_PX, block.price)
            .field(tag::LAST_QTY, block.quantity)
            .field(tag::TRANSACT_TIME, now)
            .field(tag::TRADE_DATE, block.trade_date)
            .field(tag::SETTL_DATE, block.settlement_date)
            .field(tag::GROSS_TRADE_AMT, Notional::of(block.price, block.quantity).amount())
            .optional(tag::TRD_MATCH_ID, block.trade.map(|trade| trade.0))
            .field(tag::NO_SIDES, Side::BOTH.len());
        for side in Side::BOTH {
            write_side(writer, block, side, side == reader || block.origin == Origin::Cross);
        }
    }
}

/// A side's account, capacity and text are its own business.
fn write_side(writer: &mut Writer, block: &BlockTrade, side: Side, is_readers: bool) {
    let (own, contra) = (block.leg(side), block.leg(side.opposite()));
    writer.field(tag::SIDE, own.side);
    let roles = [
        (Role::EnteringTrader, own.entered.as_ref().map(|entered| &entered.user)),
        (Role::ExecutingTrader, Some(&own.trader)),
        (Role::GiveUpFirm, own.give_up.as_ref()),
        (Role::EnteringFirm, Some(&own.firm)),
        (Role::ContraTrader, Some(&contra.trader)),
        (Role::ContraGiveUpFirm, contra.give_up.as_ref()),
        (Role::ContraFirm, Some(&contra.firm)),
    ];
    parties::write_entries(writer.field(tag::NO_PARTY_IDS, parties::count(&roles)), &roles);
    if let Some(entered) = own.entered.as_ref().filter(|_| is_readers) {
        writer
            .field(tag::ACCOUNT, &entered.account)
            .optional(tag::ORDER_CAPACITY, entered.capacity.map(|code| [code]))
            .optional(tag::TEXT, entered.text.as_ref());
    }
}
