//! What an ExecutionReport says about its order, in any version of FIX.

use xchg_fix::{Fields, Message, tag, values};
use xchg_units::Decimal;

values! {
    /// The values of ExecType that matter here. OrdStatus spells those that it has in the same way.
    pub enum State {
        New = b"0",
        PartiallyFilled = b"1",
        Filled = b"2",
        Canceled = b"4",
        Replaced = b"5",
        PendingCancel = b"6",
        Rejected = b"8",
        PendingNew = b"A",
        Expired = b"C",
        Restated = b"D",
        PendingReplace = b"E",
        Trade = b"F",
        TradeCorrect = b"G",
        TradeCancel = b"H",
        OrderStatus = b"I",
    }
}

values! {
    /// How FIX 4.2 and earlier say what later versions say in ExecType.
    enum Transaction { Cancel = b"1", Correct = b"2", Status = b"3" }
}

values! {
    enum LegReporting { IndividualLeg = b"2" }
}

/// A field that is absent or unreadable is `None`: a log is not validated.
#[derive(Debug)]
pub struct Report<'a> {
    /// What happened. Every kind of fill is `Trade`.
    pub event: Option<State>,
    pub status: Option<State>,
    pub order_id: Option<&'a [u8]>,
    pub orig_cl_ord_id: Option<&'a [u8]>,
    pub order_quantity: Option<Decimal>,
    pub cumulative: Option<Decimal>,
    pub last_quantity: Option<Decimal>,
    pub last_price: Option<Decimal>,
    /// Its quantities are those of one leg, not of the order.
    pub is_leg: bool,
}

impl<'a> Report<'a> {
    pub fn read(fields: &Message<'a>) -> Self {
        let decimal = |tag| fields.optional::<Decimal>(tag).ok().flatten();
        let state = |tag| fields.optional::<State>(tag).ok().flatten();
        let last_quantity = decimal(tag::LAST_QTY).filter(|quantity| quantity.is_positive());
        let status = state(tag::ORD_STATUS);
        let event = match fields.optional(tag::EXEC_TRANS_TYPE).ok().flatten() {
            Some(Transaction::Cancel) => Some(State::TradeCancel),
            Some(Transaction::Correct) => Some(State::TradeCorrect),
            Some(Transaction::Status) => Some(State::OrderStatus),
            None => match if fields.has(tag::EXEC_TYPE) { state(tag::EXEC_TYPE) } else { status } {
                // Some engines write ExecType "filled" on every report, and leave the truth to OrdStatus.
                Some(State::PartiallyFilled | State::Filled) if status == Some(State::New) => status,
                Some(State::PartiallyFilled | State::Filled) => Some(State::Trade),
                event => event,
            },
        };
        Self {
            event,
            status,
            order_id: fields.get(tag::ORDER_ID).filter(|id| !id.eq_ignore_ascii_case(b"NONE")),
            orig_cl_ord_id: fields.get(tag::ORIG_CL_ORD_ID),
            order_quantity: decimal(tag::ORDER_QTY),
            cumulative: decimal(tag::CUM_QTY),
            last_quantity,
            last_price: decimal(tag::LAST_PX),
            is_leg: matches!(
                fields.optional(tag::MULTI_LEG_REPORTING_TYPE),
                Ok(Some(LegReporting::IndividualLeg))
            ),
        }
    }

    /// The quantity that it reports as traded just now.
    pub fn fill(&self) -> Option<Decimal> {
        self.last_quantity.filter(|_| self.event == Some(State::Trade) && !self.is_leg)
    }

    /// Whether the order ended with some of it unfilled.
    pub fn is_withdrawn(&self) -> bool {
        matches!(self.status, Some(State::Canceled | State::Expired))
    }

    pub fn is_final(&self) -> bool {
        self.is_withdrawn() || matches!(self.status, Some(State::Filled | State::Rejected))
    }
}
