//! Trade reports on the main port: a NewOrderSingle marked OffExchangeTrade, and the cancel of one.

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, Message, Writer, msg_type};
use xchg_market::{Participant, Party, Reason, Side, TradeId, TradeReport};
use xchg_session::{Route, SessionId, Sessions};
use xchg_units::{Decimal, Text};

use super::Chix;
use super::carried::{self, Made, checked};
use super::codes::tag;
use super::entered::Entered;
use super::report::Report;
use super::tickets::Ticket;
use crate::blocks::codes::{ExecType, OrderSide};
use crate::blocks::fitted::stamp;
use crate::blocks::refusal::Refusal;
use crate::blocks::{instrument, terms};
use crate::standard::write_state;
use crate::{Context, Outbox, participant_of};

/// The session that reported a trade, which hears of all that becomes of it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Reporter {
    session: SessionId,
    pub side: Side,
    route: Option<Route>,
}

impl Chix {
    pub(super) fn report_trade(&mut self, context: &mut Context, session: SessionId, request: &Message) {
        if !self.is_repeat(session, request)
            && let Err(refusal) = self.try_report(context, session, request)
        {
            self.standard.order_entry.reject_order(context, session, request, &refusal);
        }
    }

    pub(super) fn cancel_report(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        trade: TradeId,
    ) {
        if !self.is_repeat(session, request)
            && let Err(refusal) = self.try_cancel_report(context, session, request, trade)
        {
            self.standard.order_entry.reject_change(context, session, request, &refusal);
        }
    }

    /// The trade that the session reported or cancelled today under the ClOrdID in this field.
    pub(super) fn reported_as(&self, session: SessionId, request: &Message, tag: u32) -> Option<TradeId> {
        let cl_ord_id = request.get(tag).filter(|_| !self.reported.is_empty())?;
        self.reported.get(&(session, Text::new(cl_ord_id))).copied()
    }

    /// A second copy of a request that was accepted must not be answered with a reject.
    fn is_repeat(&self, session: SessionId, request: &Message) -> bool {
        request.flag(tag::POSS_RESEND) && self.reported_as(session, request, tag::CL_ORD_ID).is_some()
    }

    fn try_report(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Refusal> {
        let own = self.tickets.read(request, context.sessions[session].comp_id(), Made::OffExchange)?;
        self.standard.order_entry.orders.check_unused(context.market, session, &own.cl_ord_id)?;
        request.get(tag::OFF_EXCH_TRADE_REPORT_TYPE).ok_or_else(|| needs("OffExchTradeReportType (8181)"))?;
        let price = terms::price(request, tag::PRICE)?.ok_or_else(|| needs("Price (44)"))?;
        let quantity = terms::quantity(request, tag::ORDER_QTY)?.ok_or_else(|| needs("OrderQty (38)"))?;
        let (side, contra) = (own.side.in_market(), self.contra_ticket(request, &own)?);
        let instrument = instrument::find_or_list(context, request)?;
        let [buyer, seller] = Side::BOTH.map(|it| {
            Party::without_order(if it == side { participant_of(session) } else { Participant::HOUSE })
        });
        let report = TradeReport { instrument, price, quantity, buyer, seller };
        let trade = context.market.report_trade(context.now, &report, context.events)?;
        self.use_cl_ord_id(session, &own.cl_ord_id, trade);
        let tickets = if side == Side::Buy { [own, contra] } else { [contra, own] };
        let reporter = Some(Reporter { session, side, route: Route::answering(request) });
        self.entered.insert(trade, Entered { reporter, ..Entered::new(trade, context.now, tickets) });
        Ok(())
    }

    /// With no other participant named, the trade is a crossing, and both its sides are the reporter's.
    fn contra_ticket(&mut self, request: &Message, own: &Ticket) -> Result<Ticket, Refusal> {
        let reporter = self.tickets.echoes.get(own.participant);
        let participant =
            checked(tag::CONTRA_TRADE_PA, request.get(tag::CONTRA_TRADE_PA))?.unwrap_or(reporter);
        let (is_own, mut fields) = (participant == reporter, Vec::new());
        let mut out = Writer::new(&mut fields);
        out.field(tag::SIDE, OrderSide::from(own.side.in_market().opposite()))
            .field(tag::EXEC_BROKER, participant);
        carried::mirror(request, &mut out);
        let fields = Message::parse_fields(&fields).expect("the fields came from a message");
        let contra = self.tickets.read(&fields, b"", Made::OffExchange)?;
        Ok(if is_own {
            Ticket { clearing_firm: own.clearing_firm, capacity: own.capacity, ..contra }
        } else {
            contra
        })
    }

    fn try_cancel_report(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        trade: TradeId,
    ) -> Result<(), Refusal> {
        let cl_ord_id = checked(tag::CL_ORD_ID, request.get(tag::CL_ORD_ID))?.unwrap_or_default();
        self.standard.order_entry.orders.check_unused(context.market, session, cl_ord_id)?;
        context.market.bust(context.now, trade, context.events).map_err(|_| {
            let reason = Reason::TooLate(xchg_market::Status::Cancelled);
            Refusal::because(reason, "Too late: the trade report is cancelled")
        })?;
        self.use_cl_ord_id(session, cl_ord_id, trade);
        if let Some(entered) = self.entered.get_mut(&trade) {
            entered.cancel_cl_ord_id = Some(cl_ord_id.into());
        }
        Ok(())
    }

    fn use_cl_ord_id(&mut self, session: SessionId, cl_ord_id: &[u8], trade: TradeId) {
        self.standard.order_entry.orders.reserve(session, cl_ord_id);
        self.reported.insert((session, cl_ord_id.into()), trade);
    }
}

fn needs(field: &str) -> Refusal {
    Refusal::because(Reason::Terms, format!("A trade report needs {field}"))
}

/// Tells the reporter, in its own version of standard FIX, of an order that was filled or whose fill was busted.
pub fn acknowledge(outbox: &mut Outbox, sessions: &Sessions, reporter: &Reporter, report: &Report) {
    let (version, trade) = (sessions[reporter.session].version(), report.trade);
    let since_fix41 = version >= xchg_fix::Version::Fix41;
    let (cl_ord_id, orig_cl_ord_id) = report.cl_ord_ids();
    let (exec_type, filled, average_price) = match report.is_cancel() {
        true => (ExecType::TradeCancel, Decimal::ZERO, Decimal::ZERO),
        false => (ExecType::Trade, trade.quantity, trade.price),
    };
    outbox.send(reporter.session, msg_type::EXECUTION_REPORT, |body| {
        body.raw(reporter.route.as_ref().map_or(&[], Route::bytes))
            .field(tag::ORDER_ID, report.order_id())
            .field(tag::CL_ORD_ID, cl_ord_id)
            .optional(tag::ORIG_CL_ORD_ID, orig_cl_ord_id.filter(|_| since_fix41))
            .field(tag::EXEC_ID, report.exec_id)
            .optional(tag::EXEC_REF_ID, report.refers_to);
        write_state(body, version, exec_type, report.status(), None);
        body.field(tag::SYMBOL, report.symbol)
            .field(tag::SIDE, report.own.side)
            .field(tag::ORDER_QTY, trade.quantity)
            .field(tag::LAST_QTY, trade.quantity)
            .field(tag::LAST_PX, trade.price)
            .optional(tag::LEAVES_QTY, since_fix41.then_some(Decimal::ZERO))
            .field(tag::CUM_QTY, filled)
            .field(tag::AVG_PX, average_price)
            .field(tag::TRANSACT_TIME, stamp(report.time, version));
    });
}
