//! The standard values of the fields of orders and their reports.

use xchg_fix::{Version, values};
use xchg_market::{Liquidity, OrderState, Side, Status};

values! {
    /// Side (54), which says more than the market needs to know.
    #[derive(serde::Serialize, serde::Deserialize)]
    pub enum OrderSide {
        Buy = b"1",
        Sell = b"2",
        BuyMinus = b"3",
        SellPlus = b"4",
        SellShort = b"5",
        SellShortExempt = b"6",
        AsDefined = b"B",
        Opposite = b"C",
    }

    pub enum OrdType {
        Market = b"1",
        Limit = b"2",
        Stop = b"3",
        StopLimit = b"4",
        MarketOnClose = b"5",
        LimitOrBetter = b"7",
        OnClose = b"A",
        LimitOnClose = b"B",
        ForexMarket = b"C",
        ForexLimit = b"F",
        MarketToLimit = b"K",
        Pegged = b"P",
    }

    /// TimeInForce (59).
    pub enum Validity {
        Day = b"0",
        GoodTillCancel = b"1",
        AtTheOpening = b"2",
        ImmediateOrCancel = b"3",
        FillOrKill = b"4",
        GoodTillCrossing = b"5",
        GoodTillDate = b"6",
        AtTheClose = b"7",
        GoodThroughCrossing = b"8",
        AtCrossing = b"9",
    }

    pub enum ExecInst {
        ParticipateDoNotInitiate = b"6",
        AllOrNone = b"G",
        ReinstateOnSystemFailure = b"H",
        CancelOnTradingHalt = b"K",
        MidPricePeg = b"M",
        MarketPeg = b"P",
        CancelOnSystemFailure = b"Q",
        PrimaryPeg = b"R",
        Suspend = b"S",
        ImbalanceOnly = b"i",
        SuspendOnSystemFailure = b"l",
        ReinstateOnConnectionLoss = b"n",
        CancelOnConnectionLoss = b"o",
        SuspendOnConnectionLoss = b"p",
    }

    pub enum ExecType {
        New = b"0",
        PartialFill = b"1",
        Fill = b"2",
        Canceled = b"4",
        Replaced = b"5",
        PendingCancel = b"6",
        Rejected = b"8",
        Suspended = b"9",
        PendingNew = b"A",
        Expired = b"C",
        Restated = b"D",
        PendingReplace = b"E",
        Trade = b"F",
        TradeCorrect = b"G",
        TradeCancel = b"H",
        OrderStatus = b"I",
        Triggered = b"L",
    }

    pub enum ExecTransType { New = b"0", Cancel = b"1", Correct = b"2", Status = b"3" }

    pub enum OrdStatus {
        New = b"0",
        PartiallyFilled = b"1",
        Filled = b"2",
        Canceled = b"4",
        Replaced = b"5",
        PendingCancel = b"6",
        Rejected = b"8",
        Suspended = b"9",
        PendingNew = b"A",
        Expired = b"C",
        PendingReplace = b"E",
    }

    pub enum OrdRejReason {
        ExchangeOption = b"0",
        UnknownSymbol = b"1",
        ExchangeClosed = b"2",
        ExceedsLimit = b"3",
        TooLateToEnter = b"4",
        UnknownOrder = b"5",
        DuplicateOrder = b"6",
        UnsupportedCharacteristic = b"11",
        IncorrectQuantity = b"13",
        PriceExceedsBand = b"16",
        InvalidPriceIncrement = b"18",
        Other = b"99",
    }

    pub enum CxlRejReason {
        TooLate = b"0",
        UnknownOrder = b"1",
        ExchangeOption = b"2",
        AlreadyPending = b"3",
        DuplicateClOrdId = b"6",
        PriceExceedsBand = b"8",
        InvalidPriceIncrement = b"18",
        Other = b"99",
    }

    pub enum CxlRejResponseTo { Cancel = b"1", Replace = b"2" }

    pub enum ExecRestatementReason {
        Renewal = b"1",
        Repricing = b"3",
        BrokerOption = b"4",
        PartialDecline = b"5",
        CancelOnTradingHalt = b"6",
        CancelOnSystemFailure = b"7",
        ExchangeOption = b"8",
        PegRefresh = b"11",
    }

    pub enum LastLiquidityInd { Added = b"1", Removed = b"2", Auction = b"4" }

    pub enum SubscriptionRequestType { Snapshot = b"0", Subscribe = b"1", Unsubscribe = b"2" }
}

/// The OrderID of a report about an order that the exchange does not have.
pub const NO_ORDER_ID: &str = "NONE";
/// The Symbol of an instrument that has none.
pub const NO_SYMBOL: &[u8] = b"[N/A]";

impl OrderSide {
    pub fn in_market(self) -> Side {
        match self {
            Self::Buy | Self::BuyMinus | Self::AsDefined => Side::Buy,
            Self::Sell | Self::SellPlus | Self::SellShort | Self::SellShortExempt | Self::Opposite => {
                Side::Sell
            }
        }
    }

    /// Whether it speaks of legs, and so is no side for a single order.
    pub fn is_multileg(self) -> bool {
        matches!(self, Self::AsDefined | Self::Opposite)
    }
}

impl From<Side> for OrderSide {
    fn from(side: Side) -> Self {
        match side {
            Side::Buy => Self::Buy,
            Side::Sell => Self::Sell,
        }
    }
}

impl OrdStatus {
    pub fn of(order: &OrderState) -> Self {
        match order.status {
            Status::Working | Status::Untriggered | Status::Waiting if order.filled.is_zero() => Self::New,
            Status::Working | Status::Untriggered | Status::Waiting => Self::PartiallyFilled,
            Status::Suspended => Self::Suspended,
            Status::Filled => Self::Filled,
            Status::Cancelled => Self::Canceled,
            Status::Expired => Self::Expired,
        }
    }

    /// Before FIX 4.2, one status stood for a pending cancel and a pending replace.
    pub fn in_version(self, version: Version) -> Self {
        if self == Self::PendingReplace && version < Version::Fix42 { Self::PendingCancel } else { self }
    }
}

impl LastLiquidityInd {
    pub fn of(liquidity: Liquidity) -> Option<Self> {
        match liquidity {
            Liquidity::Added => Some(Self::Added),
            Liquidity::Removed => Some(Self::Removed),
            Liquidity::Auction => Some(Self::Auction),
            Liquidity::OffBook => None,
        }
    }
}
