"""One order's life, as a timeline."""

from collections.abc import Iterator
from typing import Any

from xchg import tag
from xchg.printing.glossary import Glossary
from xchg.printing.message import Message
from xchg.printing.state import Data, words
from xchg.printing.text import barred, counted, iso_time, printable, shown

_QUOTE, _QUOTE_RESPONSE = b"S", b"AJ"
_EXECUTION_REPORT = b"8"
_ORDER_ID_TAG, _ORD_STATUS_TAG, _QUOTE_ID_TAG = 37, 39, 117
_NEVER_ACCEPTED = (b"8", b"A")  # Rejected, PendingNew
# What a request asks for, and what a report adds to the order's state.
_ASKED = (
    *("ClOrdID", "OrigClOrdID", "Symbol", "Side", "OrderQty", "OrdType", "Price", "StopPx", "TimeInForce"),
    *("QuoteID", "QuoteMsgID", "QuoteRespID", "QuoteRespType", "BidPx", "BidSize", "OfferPx", "OfferSize"),
    *("ListID", "TradeReportID", "TradeReportRefID", "TradeReportType", "LastQty", "LastPx"),
)
_ANSWERED = (
    "ExecType",
    "OrdStatus",
    "QuoteStatus",
    "ListOrderStatus",
    "TrdRptStatus",
    "MatchStatus",
    "TradeID",
    "OrderID",
    "LastQty",
    "LastShares",
    "LastPx",
    "CumQty",
    "LeavesQty",
    "Text",
)


def story_lines(story: Data, glossary: Glossary) -> Iterator[str]:
    yield story_title(story)
    for moment in story["moments"]:
        yield f"#{moment['event']} {iso_time(moment['time_ns'])}"
        yield from moment_lines(moment, glossary)


def story_title(story: Data) -> str:
    if story["is_trade_report"]:
        return printable(f"{story['session']}: a trade report")
    known = [moment["order"] for moment in story["moments"] if moment["order"]]
    chain = " -> ".join(dict.fromkeys(order["cl_ord_id"] for order in known if order["cl_ord_id"]))
    first = next((said["bytes"] for moment in story["moments"] for said in moment["messages"]), b"")
    if not known:
        is_quote = _value(first, tag.MSG_TYPE) == _QUOTE
        name = shown(_value(first, _QUOTE_ID_TAG))
        title = f"quote {name}, which is not in the book" if is_quote else _orderless_title(story)
    elif known[-1]["is_quote"]:
        side = "bid" if known[-1]["side"] == "buy" else "offer"
        part = "hit on" if _value(first, tag.MSG_TYPE) == _QUOTE_RESPONSE else f"{side} of"
        title = f"the {part} quote {chain}, order {known[-1]['order_id']}"
    else:
        title = f"order {known[-1]['order_id']} ({chain})"
    return printable(f"{story['session']}: {title}")


def _orderless_title(story: Data) -> str:
    """Another venue may have accepted an order that xchg refused, or never saw."""
    for said in (said["bytes"] for moment in story["moments"] for said in moment["messages"]):
        is_report = _value(said, tag.MSG_TYPE) == _EXECUTION_REPORT
        if is_report and _value(said, _ORD_STATUS_TAG) not in _NEVER_ACCEPTED:
            return f"order {shown(_value(said, _ORDER_ID_TAG))}, which only the venue has"
    return "a request that made no order"


def moment_lines(moment: Data, glossary: Glossary) -> Iterator[str]:
    for said in moment["messages"]:
        yield f"  {'>' if said['inbound'] else '<'} {_summary(said, glossary)}"
    for fill in moment["fills"]:
        leg = f" {fill['leg']}" if fill["leg"] else ""
        yield printable(
            f"    traded {fill['quantity']}{leg} at {fill['price']} with {_owner(fill['counterparty'])}"
        )
    if moment["order"]:
        yield f"    {_standing(moment['order'], moment['queue'])}"


def as_data(story: Data) -> Data:
    """The story in values that JSON can hold."""

    def plain(moment: Data) -> Data:
        messages = [
            {"direction": "in" if said["inbound"] else "out", "fix": barred(said["bytes"])}
            for said in moment["messages"]
        ]
        return moment | {"time": iso_time(moment["time_ns"]), "messages": messages}

    return story | {"moments": [plain(moment) for moment in story["moments"]]}


def _value(message: bytes, number: int) -> bytes:
    return message.partition(b"\x01%d=" % number)[2].partition(b"\x01")[0]


def _summary(said: Data, glossary: Glossary) -> str:
    msg_type = _value(said["bytes"], tag.MSG_TYPE)
    message = Message(said["bytes"], 0, None, None, b"", b"", msg_type, "sent", 0, 0)
    values, is_another_entry = {}, False
    for _, _, name, value, meaning, _ in glossary.describe(message):
        if name == "ClOrdID" and said["entry"] is not None:
            is_another_entry = value.decode(errors="replace") != said["entry"]
        if not is_another_entry:
            values[name] = meaning or shown(value)
    fields = (
        f"{name}={values[name]}" for name in (_ASKED if said["inbound"] else _ANSWERED) if name in values
    )
    return " ".join([glossary.message_name(message), *fields])


def _owner(order: dict[str, Any] | None) -> str:
    return f"{order['session']}'s {order['cl_ord_id']}" if order and order["session"] else "the house"


def _standing(order: Data, queue: Data | None) -> str:
    average = f" at an average of {order['average_price']}" if order["filled"] != "0" else ""
    standing = f"{words(order['status'])}, {order['filled']} of {order['quantity']} filled{average}"
    if queue is None:
        return standing
    if queue["orders_ahead"] == 0:
        return f"{standing}; first in the queue at {order['price']}"
    ahead = f"{counted(queue['orders_ahead'], 'order')} for {queue['quantity_ahead']}"
    return f"{standing}; in the queue at {order['price']} behind {ahead}"
