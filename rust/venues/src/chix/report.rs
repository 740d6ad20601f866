//! The feed's ExecutionReport: table 3 for a trade of the book, and table 4 for one made off the exchange.

use serde::{Deserialize, Serialize};
use xchg_fix::{ToFix, Version, Writer};
use xchg_market::{Side, Trade, TradeKind};
use xchg_units::{Date, Decimal, Timestamp};

use super::codes::{BOOKING_PURPOSE, CrossType, ISIN, LastMkt, NEXT_DAY, TradeLiquidityIndicator, tag};
use super::participants::are_one_firm;
use super::profile::BOUNDS;
use super::tickets::{HOUSE, Ticket};
use crate::blocks::codes::{ExecTransType, ExecType, OrdStatus, OrdType};
use crate::blocks::echo::Echoes;
use crate::blocks::fitted::stamp;

/// TransactID (6807), from which each side's OrderID is made too.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Reference {
    /// By the trade's number in the market, which is the one that `bust` and `correct` take.
    Trade(u64),
    /// For an off-exchange trade that has been cancelled and reported anew, from a series of its own.
    Reissue(u64),
}

impl Reference {
    /// Ten digits, so that it is not taken for an OrderID of the main port.
    pub fn order_id(self, side: Side) -> u64 {
        let (first, number) = match self {
            Self::Trade(number) => (1_000_000_000, number),
            Self::Reissue(number) => (9_000_000_000, number),
        };
        first + number % 500_000_000 * 2 + u64::from(side == Side::Sell)
    }
}

impl ToFix for Reference {
    fn write(&self, out: &mut Vec<u8>) {
        let (mut text, mut number, letters) = match *self {
            Self::Trade(number) => (*b"C000000000", number, 1),
            Self::Reissue(number) => (*b"CR00000000", number, 2),
        };
        for digit in text[letters..].iter_mut().rev() {
            *digit += (number % 10) as u8;
            number /= 10;
        }
        out.extend_from_slice(&text);
    }
}

/// The primary market's best prices.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Quote {
    pub bid: Option<Decimal>,
    pub offer: Option<Decimal>,
}

impl Quote {
    /// Against the price that this side would have had to take there.
    fn improvement_bps(self, side: Side, price: Decimal) -> Option<Decimal> {
        let (saved, base) = match side {
            Side::Buy => (self.offer? - price, self.offer?),
            Side::Sell => (price - self.bid?, self.bid?),
        };
        let basis_points = saved.scaled(Decimal::from(10_000), base).floor_to(BOUNDS.price_step);
        (!saved.is_negative()).then_some(basis_points.min(BOUNDS.price_max))
    }
}

#[derive(Clone, Copy)]
pub struct Report<'a> {
    pub trade: &'a Trade,
    pub time: Timestamp,
    pub reference: Reference,
    pub transaction: ExecTransType,
    pub exec_id: u64,
    pub refers_to: Option<u64>,
    /// Of the request that cancelled an off-exchange trade.
    pub cancel_cl_ord_id: Option<&'a [u8]>,
    pub own: &'a Ticket,
    pub contra: &'a Ticket,
    pub echoes: &'a Echoes,
    pub symbol: &'a [u8],
    pub is_attributed: bool,
    pub primary_quote: Quote,
    /// Given if both sides asked to settle then.
    pub next_day: Option<Date>,
}

impl Report<'_> {
    pub fn participant(&self) -> &[u8] {
        self.echoes.get(self.own.participant)
    }

    pub fn clearing_firm(&self) -> &[u8] {
        self.echoes.get(self.own.clearing_firm)
    }

    pub fn order_id(&self) -> u64 {
        self.reference.order_id(self.own.side.in_market())
    }

    /// ClOrdID and OrigClOrdID.
    pub fn cl_ord_ids(&self) -> (&[u8], Option<&[u8]>) {
        let original = self.own.cl_ord_id.as_bytes();
        self.cancel_cl_ord_id.map_or((original, None), |cancel| (cancel, Some(original)))
    }

    pub fn is_cancel(&self) -> bool {
        self.transaction == ExecTransType::Cancel
    }

    pub fn status(&self) -> OrdStatus {
        if self.is_cancel() { OrdStatus::Canceled } else { OrdStatus::Filled }
    }

    /// `isin` comes with the market on which it trades.
    pub fn write(&self, body: &mut Writer, isin: Option<(&[u8], &[u8])>) {
        let (is_on_book, is_crossing) = (!self.trade.kind.is_reported(), self.is_crossing());
        let (quantity, price) = match self.is_cancel() && is_on_book {
            true => (Decimal::ZERO, Decimal::ZERO),
            // Only the middle of two prices that use every decimal place can need one more.
            false => (self.trade.quantity, self.trade.price.floor_to(BOUNDS.price_step)),
        };
        let (cl_ord_id, orig_cl_ord_id) = self.cl_ord_ids();
        body.field(tag::ORDER_ID, self.order_id())
            .field(tag::CL_ORD_ID, cl_ord_id)
            .optional(tag::ORIG_CL_ORD_ID, orig_cl_ord_id)
            .field(tag::EXEC_ID, self.exec_id)
            .optional(tag::EXEC_REF_ID, self.refers_to)
            .field(tag::EXEC_TRANS_TYPE, self.transaction)
            .field(tag::EXEC_TYPE, ExecType::Fill)
            .field(tag::ORD_STATUS, self.status())
            .field(tag::SYMBOL, self.symbol);
        if let Some((isin, exchange)) = isin {
            body.field(tag::SECURITY_ID, isin)
                .field(tag::ID_SOURCE, ISIN)
                .field(tag::SECURITY_EXCHANGE, exchange);
        }
        body.field(tag::SIDE, self.own.side)
            .field(tag::ORDER_QTY, quantity)
            .field(tag::LAST_SHARES, quantity)
            .field(tag::CUM_QTY, quantity)
            .field(tag::LEAVES_QTY, Decimal::ZERO)
            .field(tag::LAST_PX, price)
            .field(tag::AVG_PX, price)
            .field(tag::TRANSACT_TIME, stamp(self.time, Version::Fix42))
            .field(tag::TRANSACT_ID, self.reference)
            .field(tag::EXEC_BROKER, self.participant())
            .field(tag::CLEARING_FIRM, self.clearing_firm())
            .optional(tag::LAST_CAPACITY, self.own.capacity.map(|it| it.on_trade(is_crossing)))
            .raw(self.echoes.get(self.own.carried));
        if is_on_book {
            self.write_matching(body, is_crossing);
        } else {
            body.field(tag::OFF_EXCHANGE_TRADE, true);
        }
    }

    /// The fields that only table 3 has.
    fn write_matching(&self, body: &mut Writer, is_crossing: bool) {
        let Self { trade, own, contra, .. } = *self;
        let (side, market) = (own.side.in_market(), self.market());
        let is_on_close = trade.kind == TradeKind::AtClose || own.market == LastMkt::MarketOnClose;
        let liquidity = trade.aggressor.map(|aggressor| match aggressor == side {
            true => TradeLiquidityIndicator::Removed,
            false => TradeLiquidityIndicator::Added,
        });
        body.optional(tag::ORD_TYPE, is_on_close.then_some(OrdType::MarketOnClose))
            .field(tag::LAST_MKT, market)
            .optional(tag::TRADE_LIQUIDITY_INDICATOR, liquidity);
        if let Some(date) = self.next_day {
            body.field(tag::SETTLMNT_TYP, NEXT_DAY).field(tag::FUT_SETT_DATE, date);
        }
        if self.transaction == ExecTransType::New {
            let is_mid_point = [market, own.market, contra.market].contains(&LastMkt::MidPoint);
            body.optional(tag::PRICE_IMPROVEMENT, self.primary_quote.improvement_bps(side, trade.price))
                .optional(tag::MID_POINT_EXEC, is_mid_point.then_some(true));
        }
        if is_crossing {
            let is_for_booking = own.is_for_booking || contra.is_for_booking;
            body.field(tag::CROSSING_TYPE, self.cross_type())
                .optional(tag::BOOKING_PURPOSE_TYPE, is_for_booking.then_some(BOOKING_PURPOSE));
        }
        let names_contra = match self.transaction {
            ExecTransType::Correct => trade.kind == TradeKind::AtClose,
            other => other == ExecTransType::New,
        };
        if self.is_attributed && names_contra {
            body.field(tag::CONTRA_TRADE_PA, self.echoes.get(contra.participant));
        }
    }

    /// The resting order decides. An auction has none, and the house's fill has only one order.
    fn market(&self) -> LastMkt {
        let markets = [self.own.market, self.contra.market];
        match self.trade.kind {
            TradeKind::Continuous { resting, .. } => LastMkt::of_kind(resting),
            TradeKind::AtClose => LastMkt::MarketOnClose,
            _ => markets.into_iter().find(|&market| market != LastMkt::Limit).unwrap_or(LastMkt::Limit),
        }
    }

    /// The house stands for everybody else, so it never crosses with itself.
    fn is_crossing(&self) -> bool {
        let participant = self.participant();
        participant != HOUSE && are_one_firm(participant, self.echoes.get(self.contra.participant))
    }

    fn cross_type(&self) -> CrossType {
        let Self { trade, own, contra, .. } = *self;
        let was_preferred = own.is_preferenced
            && contra.is_preferenced
            && own.participant == contra.participant
            && matches!(trade.kind, TradeKind::Continuous { .. });
        if was_preferred { CrossType::BrokerPreferred } else { CrossType::Other }
    }
}
