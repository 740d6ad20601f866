//! Telling one side of what the other has done with a report that is not yet a trade.

use xchg_market::Side;
use xchg_session::SessionId;
use xchg_units::{Text, Timestamp};

use super::Waiting;
use crate::Context;
use crate::blocks::codes::OrderSide;
use crate::genium::Genium;
use crate::genium::dictionary::{msg_type, tag};
use crate::genium::parties::{PARTIES, Party, PartyRole, ROOT_PARTIES};
use crate::genium::securities::INSTRUMENT;
use crate::genium::trades::{Handling, ReportType, TransType};

/// What a message tells its reader.
#[derive(Clone, Copy)]
pub enum News<'a> {
    /// To the counterparty, perhaps in place of the allegation with this TradeReportID.
    Alleged(Option<&'a Text>),
    /// To the counterparty.
    Withdrawn,
    /// To the reporter.
    Declined,
    /// To the reporter.
    Lapsed,
}

/// The marketplace's own TradeReportID for such a message.
pub fn report_id(serial: u64) -> Text {
    format!("N{serial}").into()
}

impl Genium {
    pub(super) fn relay_report(&mut self, context: &mut Context, waiting: &Waiting, news: News) {
        let (alleged_to, alleged_id) = waiting.alleged.as_ref().map(|(session, id)| (*session, id)).unzip();
        let own_id = waiting.reporter.report_id.as_ref();
        let (trans_type, report_type, reference) = match news {
            News::Alleged(None) => (TransType::New, ReportType::AllegedNew, None),
            News::Alleged(earlier) => (TransType::Replace, ReportType::AllegedNew, earlier),
            News::Withdrawn => (TransType::Cancel, ReportType::AllegedCancel, alleged_id),
            News::Declined => (TransType::New, ReportType::Decline, own_id),
            News::Lapsed => (TransType::Cancel, ReportType::Submit, own_id),
        };
        let (reader, side): (Option<SessionId>, Side) = match news {
            News::Alleged(_) | News::Withdrawn => (alleged_to, waiting.side.opposite()),
            News::Declined | News::Lapsed => (waiting.reporter.session, waiting.side),
        };
        let Some(reader) = reader else { return };
        let id = match (news, alleged_id) {
            (News::Alleged(_), Some(id)) => id.clone(),
            _ => report_id(self.next_report_id()),
        };
        let essentials = &waiting.essentials;
        let own_firm = Party::firm(essentials.firm(side), PartyRole::ExecutingFirm);
        let contra_firm = Party::firm(essentials.firm(side.opposite()), PartyRole::ContraFirm);
        let handling = if alleged_to.is_some() { Handling::PassThrough } else { Handling::ForMatching };
        let route =
            if side == waiting.side { self.echoes.get(waiting.reporter.ownership.route) } else { &[] };
        context.outbox.send(reader, msg_type::TRADE_CAPTURE_REPORT, |writer| {
            writer
                .raw(route)
                .field(tag::TRADE_REPORT_ID, &id)
                .field(tag::TRADE_REPORT_TRANS_TYPE, trans_type);
            writer.field(tag::TRADE_REPORT_TYPE, report_type).field(tag::TRD_TYPE, &essentials.trd_type);
            writer.field(tag::TRADE_HANDLING_INSTR, handling).optional(tag::TRADE_REPORT_REF_ID, reference);
            ROOT_PARTIES.write(writer, [contra_firm].into_iter());
            self.securities.write(writer, context.market, essentials.instrument, INSTRUMENT);
            writer.field(tag::LAST_QTY, essentials.quantity).field(tag::LAST_PX, essentials.price);
            writer.field(tag::TRADE_DATE, essentials.trade_date).field(tag::TRANSACT_TIME, context.now);
            writer.raw(&waiting.reporter.particulars);
            writer.optional(tag::PUBLISH_TRD_INDICATOR, waiting.reporter.publication.by_default);
            writer.field(tag::NO_SIDES, 1_u32).field(tag::SIDE, OrderSide::from(side));
            PARTIES.write(writer, [own_firm].into_iter());
            writer.optional(tag::TRANS_BKD_TIME, waiting.reporter.agreed_at);
        });
    }

    /// Publishes what was deferred, and cancels the reports that still wait.
    pub(in crate::genium) fn end_reporting_day(&mut self, context: &mut Context) {
        self.publish_deferred(context, Timestamp::MAX);
        for waiting in std::mem::take(&mut self.reported.waiting).into_values() {
            self.relay_report(context, &waiting, News::Lapsed);
            self.relay_report(context, &waiting, News::Withdrawn);
        }
    }
}
