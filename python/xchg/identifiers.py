"""The fields that name something, and so differ from one run to the next."""

from collections.abc import Mapping
from functools import cache

from xchg.vocabulary import vocabulary_of

# A value means the same thing in every field of its family.
_FAMILIES = {
    "request": ("ClOrdID", "OrigClOrdID", "SecondaryClOrdID", "ClOrdLinkID", "CrossID", "OrigCrossID"),
    "list": ("ListID",),
    "quote": ("QuoteID", "QuoteMsgID", "QuoteEntryID", "QuoteRespID", "QuoteStatusReqID"),
    "inquiry": ("QuoteReqID", "RFQReqID", "IOIID", "IOIRefID"),
    "query": (
        *("MDReqID", "SecurityReqID", "SecurityStatusReqID", "TradSesReqID", "TradeRequestID"),
        *("MassStatusReqID", "OrdStatusReqID", "UserRequestID", "MarketReqID", "ApplReqID"),
    ),
    "order": ("OrderID", "SecondaryOrderID", "AffectedOrderID", "RefOrderID"),
    "exec": ("ExecID", "ExecRefID", "SecondaryExecID"),
    "match": ("TrdMatchID",),
    "trade": ("TradeID", "OrigTradeID"),
    "report": ("TradeReportID", "TradeReportRefID", "SecondaryTradeReportID", "MassActionReportID"),
    "entry": ("MDEntryID", "MDEntryRefID"),
    "response": ("SecurityResponseID",),
}

VENUE_FAMILIES = frozenset({"order", "exec", "match", "trade", "report", "entry", "response"})
"""Those whose values a venue may make up."""

PLACEHOLDERS = frozenset({"NONE", "0"})
"""What stands where there is nothing to name."""


@cache
def families() -> Mapping[int, str]:
    """The family of each such field, by tag."""
    vocabulary = vocabulary_of()
    return {vocabulary.field(name).tag: family for family, names in _FAMILIES.items() for name in names}
