//! The ExecutionReport of an order that the market has, in each version's own terms.
//!
//! | version | what differs from the next |
//! | --- | --- |
//! | 4.0 | No ExecType, LeavesQty or OrigClOrdID. |
//! | 4.1 | LastShares and LastPx are required. No Restated or Pending Replace. |
//! | 4.2 | ExecTransType tells a status, a bust and a correction; a trade is Partial Fill or Fill. Replaced is a status. |
//! | 4.3 | No liquidity indicator, PeggedPrice or CopyMsgIndicator. |
//! | 4.4 | No Triggered or AggressorIndicator. |
//! | 5.0 | No TrdMatchID. |

use xchg_fix::{Dictionary, Fields, Message, Version, Writer, msg_type, tag};
use xchg_market::{Fill, Liquidity, Market, OrderKind, OrderState, Status, TradeKind};
use xchg_session::{Session, SessionId};
use xchg_units::{Decimal, Timestamp};

use super::echoed::Echoed;
use super::multileg::Part;
use crate::Context;
use crate::blocks::codes::{
    ExecRestatementReason, ExecTransType, ExecType, LastLiquidityInd, OrdStatus, OrderSide,
};
use crate::blocks::fitted::{Fitted, stamp};

/// What a report is about. The texts are for the Text field.
#[derive(Clone, Copy)]
pub enum Execution<'a> {
    New,
    Trade(&'a Fill),
    Bust { fill: &'a Fill, refers_to: u64 },
    Correction { fill: &'a Fill, refers_to: u64 },
    Replaced,
    Canceled(Option<ExecRestatementReason>, Option<&'static str>),
    Expired,
    Suspended,
    Triggered(&'static str),
    Restated(ExecRestatementReason, &'static str),
    PendingCancel,
    PendingReplace,
    Status(&'a StatusRequest<'a>),
}

/// The fields that tie a status report to its request.
#[derive(Clone, Copy, Default)]
pub struct StatusRequest<'a> {
    pub id: Option<&'a [u8]>,
    pub mass_id: Option<&'a [u8]>,
    /// For a mass request: how many reports answer it, and whether this is the last.
    pub series: Option<(usize, bool)>,
}

impl<'a> StatusRequest<'a> {
    pub fn single(request: &Message<'a>) -> Self {
        Self { id: request.get(tag::ORD_STATUS_REQ_ID), ..Self::default() }
    }

    pub fn write(&self, body: &mut Fitted) {
        body.optional(tag::ORD_STATUS_REQ_ID, self.id).optional(tag::MASS_STATUS_REQ_ID, self.mass_id);
        if let Some((total, is_last)) = self.series {
            body.field(tag::TOT_NUM_REPORTS, total).field(tag::LAST_RPT_REQUESTED, is_last);
        }
    }
}

impl<'a> Execution<'a> {
    pub fn fill(self) -> Option<&'a Fill> {
        match self {
            Self::Trade(fill) | Self::Bust { fill, .. } | Self::Correction { fill, .. } => Some(fill),
            _ => None,
        }
    }

    /// The ExecID of the report that this one cancels or corrects.
    pub fn refers_to(self) -> Option<u64> {
        match self {
            Self::Bust { refers_to, .. } | Self::Correction { refers_to, .. } => Some(refers_to),
            _ => None,
        }
    }

    /// In the newest FIX.
    pub fn exec_type(self) -> ExecType {
        match self {
            Self::New => ExecType::New,
            Self::Trade(_) => ExecType::Trade,
            Self::Bust { .. } => ExecType::TradeCancel,
            Self::Correction { .. } => ExecType::TradeCorrect,
            Self::Replaced => ExecType::Replaced,
            Self::Canceled(..) => ExecType::Canceled,
            Self::Expired => ExecType::Expired,
            Self::Suspended => ExecType::Suspended,
            Self::Triggered(_) => ExecType::Triggered,
            Self::Restated(..) => ExecType::Restated,
            Self::PendingCancel => ExecType::PendingCancel,
            Self::PendingReplace => ExecType::PendingReplace,
            Self::Status(_) => ExecType::OrderStatus,
        }
    }

    fn text(self) -> Option<&'static str> {
        match self {
            Self::Canceled(_, text) => text,
            Self::Triggered(text) | Self::Restated(_, text) => Some(text),
            _ => None,
        }
    }
}

/// Writes ExecTransType, ExecType and OrdStatus, given what the newest FIX would say.
#[inline]
pub fn write_state(
    body: &mut Writer,
    version: Version,
    exec_type: ExecType,
    status: OrdStatus,
    pending: Option<OrdStatus>,
) {
    let fill = if status == OrdStatus::Filled { ExecType::Fill } else { ExecType::PartialFill };
    let status = pending.unwrap_or(status).in_version(version);
    let exec_type = match exec_type {
        ExecType::PendingReplace if version < Version::Fix42 => ExecType::PendingCancel,
        ExecType::Triggered | ExecType::Restated if version < Version::Fix42 => ExecType::OrderStatus,
        ExecType::Triggered if version < Version::Fix50 => ExecType::Restated,
        _ => exec_type,
    };
    if version >= Version::Fix43 {
        body.field(tag::EXEC_TYPE, exec_type).field(tag::ORD_STATUS, status);
        return;
    }
    let (transaction, old_exec_type) = match exec_type {
        ExecType::Trade => (ExecTransType::New, fill.as_bytes()),
        ExecType::TradeCancel => (ExecTransType::Cancel, fill.as_bytes()),
        ExecType::TradeCorrect => (ExecTransType::Correct, fill.as_bytes()),
        // These versions spell each status as they spell the execution that leads to it.
        ExecType::OrderStatus => (ExecTransType::Status, status.as_bytes()),
        _ => (ExecTransType::New, exec_type.as_bytes()),
    };
    // Of two statuses that are both true, Replaced gives way to all but New. Before ExecType, it gave way to none.
    let is_replaced =
        exec_type == ExecType::Replaced && (status == OrdStatus::New || version == Version::Fix40);
    body.field(tag::EXEC_TRANS_TYPE, transaction)
        .optional(tag::EXEC_TYPE, (version > Version::Fix40).then_some(old_exec_type))
        .field(tag::ORD_STATUS, if is_replaced { OrdStatus::Replaced } else { status });
}

#[derive(Clone, Copy)]
pub struct Report<'a> {
    pub owner: SessionId,
    pub order: &'a OrderState,
    pub execution: Execution<'a>,
    pub exec_id: u64,
    pub time: Timestamp,
    pub cl_ord_id: &'a [u8],
    pub orig_cl_ord_id: Option<&'a [u8]>,
    /// For a side of a quote: its QuoteID or QuoteEntryID.
    pub quote_name: Option<&'a [u8]>,
    pub pending: Option<OrdStatus>,
    pub list_id: Option<&'a [u8]>,
    pub multileg: Option<Part<'a>>,
    pub side: OrderSide,
    pub echoed: Echoed<'a>,
    /// The header fields that take the report back through a hub.
    pub route: &'a [u8],
}

impl Report<'_> {
    pub fn send(&self, context: &mut Context) {
        let reader = &context.sessions[self.owner];
        context.outbox.send(self.owner, msg_type::EXECUTION_REPORT, |body| {
            self.write(body.raw(self.route), reader, context.market);
        });
    }

    /// A drop copy says in OnBehalfOfCompID whose report it is.
    pub fn send_copy(&self, context: &mut Context, session: SessionId) {
        let (owner, reader) = (&context.sessions[self.owner], &context.sessions[session]);
        context.outbox.send(session, msg_type::EXECUTION_REPORT, |body| {
            self.write(body.field(tag::ON_BEHALF_OF_COMP_ID, owner.comp_id()), reader, context.market);
            body.optional(tag::COPY_MSG_INDICATOR, (reader.version() >= Version::Fix44).then_some(true));
        });
    }

    fn write(&self, body: &mut Writer, reader: &Session, market: &Market) {
        let Self { order, execution, .. } = *self;
        let symbol = match self.multileg {
            Some(part) => part.symbol(market, order.instrument),
            None => &market.instrument(order.instrument).symbol,
        };
        let (version, text) = (reader.version(), execution.text());
        let since_fix41 = version >= Version::Fix41;
        body.field(tag::ORDER_ID, order.id.0)
            .field(tag::CL_ORD_ID, self.cl_ord_id)
            .optional(tag::ORIG_CL_ORD_ID, self.orig_cl_ord_id.filter(|_| since_fix41))
            .optional(tag::LIST_ID, self.list_id)
            .field(tag::EXEC_ID, self.exec_id)
            .optional(tag::EXEC_REF_ID, execution.refers_to());
        write_state(body, version, execution.exec_type(), OrdStatus::of(order), self.pending);
        // A drop copy may be in a version that has no sides for multileg orders.
        let side =
            if version < Version::Fix43 && self.side.is_multileg() { order.side.into() } else { self.side };
        body.field(tag::SYMBOL, symbol)
            .field(tag::SIDE, side)
            .field(tag::ORDER_QTY, order.terms.quantity)
            .optional(tag::PRICE, order.terms.price);
        self.echoed.write(body, reader, text.is_some());
        match execution.fill() {
            Some(fill) => write_fill(body, version, fill),
            None if version <= Version::Fix41 => {
                body.field(tag::LAST_QTY, Decimal::ZERO).field(tag::LAST_PX, Decimal::ZERO);
            }
            None => {}
        }
        body.optional(tag::LEAVES_QTY, since_fix41.then_some(order.leaves))
            .field(tag::CUM_QTY, order.filled)
            .field(tag::AVG_PX, order.average_price)
            .field(tag::TRANSACT_TIME, stamp(self.time, version));
        if let Some(part) = self.multileg {
            part.write(body, version, market, order.instrument);
        }
        if text.is_some() || !self.is_plain() {
            let dictionary = Dictionary::standard(version);
            self.write_rare(&mut Fitted::new(body, version, dictionary, msg_type::EXECUTION_REPORT));
        }
    }

    fn is_plain(&self) -> bool {
        !matches!(self.order.terms.kind, OrderKind::Pegged(_))
            && !matches!(self.execution, Execution::Status(_))
            && self.is_working().is_none()
            && self.quote_name.is_none()
    }

    fn write_rare(&self, body: &mut Fitted) {
        use ExecRestatementReason::{BrokerOption, ExchangeOption, PegRefresh, Repricing};
        let tag = tag::EXEC_RESTATEMENT_REASON;
        match self.execution {
            Execution::Restated(PegRefresh, _) => _ = body.code(tag, [PegRefresh, Repricing]),
            Execution::Restated(reason, _) | Execution::Canceled(Some(reason), _) => {
                body.code(tag, [reason, BrokerOption]);
            }
            Execution::Triggered(_) if body.version < Version::Fix50 => {
                _ = body.code(tag, [ExchangeOption, BrokerOption])
            }
            Execution::Status(request) => request.write(body),
            _ => {}
        }
        let is_pegged = matches!(self.order.terms.kind, OrderKind::Pegged(_));
        body.optional(tag::PEGGED_PRICE, self.order.working_price.filter(|_| is_pegged))
            .optional(tag::SECONDARY_CL_ORD_ID, self.quote_name)
            .optional(tag::WORKING_INDICATOR, self.is_working())
            .optional(tag::TEXT, self.execution.text());
    }

    /// Said only of an order that waits outside the book, or has just stopped waiting.
    fn is_working(&self) -> Option<bool> {
        match (self.order.status, self.execution) {
            (Status::Untriggered | Status::Waiting, _) => Some(false),
            (_, Execution::Triggered(_)) => Some(true),
            _ => None,
        }
    }
}

fn write_fill(body: &mut Writer, version: Version, fill: &Fill) {
    body.field(tag::LAST_QTY, fill.quantity).field(tag::LAST_PX, fill.price);
    if version >= Version::Fix44 {
        let is_spellable = |it: &_| *it != LastLiquidityInd::Auction || version >= Version::Fix50Sp1;
        body.optional(tag::LAST_LIQUIDITY_IND, LastLiquidityInd::of(fill.liquidity).filter(is_spellable));
    }
    if version >= Version::Fix50 {
        body.optional(tag::AGGRESSOR_INDICATOR, is_aggressor(fill));
    }
    if version >= Version::Fix50Sp1 && fill.kind != TradeKind::AgainstLegs {
        body.field(tag::TRD_MATCH_ID, fill.trade.0);
    }
}

pub fn is_aggressor(fill: &Fill) -> Option<bool> {
    match fill.liquidity {
        Liquidity::Removed => Some(true),
        Liquidity::Added => Some(false),
        Liquidity::Auction | Liquidity::OffBook => None,
    }
}
