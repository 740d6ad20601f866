"""Verbs for the venue `chix` alone. A trade has the same terms as words and as the columns of a file."""

import datetime
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xchg.errors import XchgError
from xchg.verbs.verb import Command, Verb, argument, file_path, flag, option, yes_or_no

if TYPE_CHECKING:
    from xchg.spreadsheet.sheet import Row, Sheet

_TRADES_MAX = 50_000
# What a spreadsheet can make of the participant 1011: 1,011 or 1011.0.
_FORMATTED_NUMBER = re.compile(r"(\d{1,3}(?:[,.'\s]\d{3})+|\d+)(?:[.,]00?)?")

_KINDS = {
    **{kind.replace("_", ""): kind for kind in ("mid_point", "near_point", "far_point", "market_on_close")},
    "lit": "lit",
    "limit": "lit",
    "hidden": "hidden",
    "moc": "market_on_close",
    "offexchange": "off_exchange",
}
_AGGRESSORS = {"buy": "buy", "buyer": "buy", "b": "buy", "sell": "sell", "seller": "sell", "s": "sell"}
_CAPACITIES = {"agent": "A", "agency": "A", "a": "A", "principal": "P", "p": "P", "mixed": "M", "m": "M"}


def _one_of(meanings: Mapping[str, str], offered: str) -> Callable[[str], str]:
    def read(word: str) -> str:
        if meaning := meanings.get(re.sub(r"[-_ ]", "", word.lower())):
            return meaning
        raise ValueError(f"is not one of {offered}")

    return read


def _date(word: str) -> str:
    try:
        return f"{datetime.date.fromisoformat(word):%Y%m%d}"
    except ValueError:
        raise ValueError("is not a date such as 2026-03-02") from None


def _time(word: str) -> str:
    try:
        time = datetime.datetime.fromisoformat(word.removesuffix(" UTC"))
    except ValueError:
        raise ValueError("is not a time such as 2026-03-02T09:30:00+11:00") from None
    return time.replace(tzinfo=time.tzinfo or datetime.UTC).isoformat()


def _number(word: str) -> str:
    """A word goes to the core as it is. A cell is first read by its file's decimal mark."""
    return word


_Reader = Callable[[str], Any]

# Each term, with the FIX field in which an order or a trade report would have said it.
_OF_EACH_SIDE: dict[str, tuple[str, _Reader]] = {
    "cl_ord_id": ("ClOrdID", str),
    "account": ("Account", str),
    "client_id": ("ClientID", str),
    "client_cross_ref": ("ClientCrossRef", str),
    "clearing_firm": ("ClearingFirm", str),
    "clearing_account": ("ClearingAccount", str),
    "capacity": ("OrderCapacity", _one_of(_CAPACITIES, "agent, principal and mixed")),
    "origin": ("OriginOfTrans", str),
    "intermediary": ("IntermediaryID", str),
    "wholesale": ("DirectedWholesaleIndic", yes_or_no),
    "min_qty": ("MinQty", _number),
    "undisclosed": ("Undisclosed", yes_or_no),
}
_OF_THE_SELLER: dict[str, tuple[str, _Reader]] = {
    "short_sell": ("Side", yes_or_no),
    "short_naked_qty": ("ShortSellNakedQty", _number),
    "short_covered_qty": ("ShortSellCoveredQty", _number),
    "short_long_qty": ("ShortSellLongQty", _number),
}
_OF_BOTH: dict[str, tuple[str, _Reader]] = {
    "next_day": ("ShortenedSettlement", yes_or_no),
    "booking_purpose": ("NoTradeFeat", yes_or_no),
    "remove_from_clearing": ("RemoveCrossingFromClearing", yes_or_no),
    "report_type": ("OffExchTradeReportType", str),
    "trade_date": ("TradeDate", _date),
    "trade_link_id": ("TradeLinkID", str),
    "exec_venue": ("ExecVenue", str),
}
# The fields in which yes is not Y. In these, no is said by leaving the field out.
_YES = {"Side": "5", "NoTradeFeat": "X", "ShortenedSettlement": "Y"}

_FIELDS: dict[str, tuple[tuple[str, ...], str, _Reader]] = {
    "buyer": (("buy",), "ExecBroker", str),
    "seller": (("sell",), "ExecBroker", str),
    **{term: (("buy", "sell"), *field) for term, field in _OF_BOTH.items()},
    **{
        f"{side}_{term}": ((side,), *field)
        for side in ("buy", "sell")
        for term, field in _OF_EACH_SIDE.items()
    },
    **{term: (("sell",), *field) for term, field in _OF_THE_SELLER.items()},
}
_REQUIRED: dict[str, _Reader] = {"symbol": str, "quantity": _number, "price": _number}
_OPTIONAL: dict[str, _Reader] = {
    "kind": _one_of(
        _KINDS, "lit, hidden, mid-point, near-point, far-point, market-on-close and off-exchange"
    ),
    "aggressor": _one_of(_AGGRESSORS, "buy and sell"),
    "time": _time,
    **{term: read for term, (_, _, read) in _FIELDS.items()},
}
_OTHER_HEADINGS = {
    "symbol": ["ticker", "code", "security"],
    "quantity": ["qty", "shares", "volume", "last shares"],
    "price": ["px", "last px"],
    "time": ["timestamp", "transact time", "trade time", "execution time", "datetime"],
    "buyer": ["buy broker", "buying broker", "buyer id", "buyer pid"],
    "seller": ["sell broker", "selling broker", "seller id", "seller pid"],
}


def _trade(terms: Mapping[str, Any]) -> dict[str, Any]:
    kind = "off_exchange" if "report_type" in terms else "lit"
    trade: dict[str, Any] = {"kind": kind, "buy": {}, "sell": {}}
    for term, value in terms.items():
        if term not in _FIELDS:
            trade[term] = value
            continue
        sides, field, _ = _FIELDS[term]
        if isinstance(value, bool):
            value = _YES.get(field, "Y") if value else None if field in _YES else "N"
        for side in sides if value is not None else ():
            trade[side][field] = value
    if "time" in trade:
        trade["date"] = trade["time"].partition("T")[0]
    return trade


def _cell(row: "Row", column: str, read: _Reader) -> object:
    if read is _number:
        return row.number(column)
    if read is yes_or_no:
        return row.flag(column)
    if read is _time:
        from xchg.spreadsheet.times import local_time

        return local_time(row, column, "date", datetime.UTC).isoformat()
    text = str(row.date(column) if read is _date else row.name(column))
    if column in ("buyer", "seller") and (number := _FORMATTED_NUMBER.fullmatch(text)):
        text = re.sub(r"\D", "", number[1])
    try:
        return read(text)
    except ValueError as error:
        raise row.error(f'{column} "{text}" {error}.') from None


def _sheet(path: str, readers: Mapping[str, _Reader]) -> "Sheet":
    from xchg.spreadsheet.sheet import Sheet

    columns = {column: _OTHER_HEADINGS.get(column, []) for column in (*readers, "date", *_OF_EACH_SIDE)}
    numbers = [column for column, read in readers.items() if read is _number]
    sheet = Sheet(path, columns, _REQUIRED, numbers=numbers)
    if term := next((column for column in sheet.columns if column in _OF_EACH_SIDE), None):
        raise XchgError(f'{path}: column "{term}" names no side. Call it "buy_{term}" or "sell_{term}".')
    sheet.check_one_spelling("symbol")
    return sheet


def _from_file(fields: dict[str, Any]) -> Command:
    readers, path = _REQUIRED | _OPTIONAL, fields["file"]
    sheet = _sheet(path, readers)
    if not 0 < len(sheet.rows) <= _TRADES_MAX:
        raise XchgError(f"{path}: has {len(sheet.rows):,} trades. A file may have from 1 to {_TRADES_MAX:,}.")
    trades = []
    for row in sheet.rows:
        if missing := [column for column in _REQUIRED if column not in row.cells]:
            raise row.error(f"{missing[0]} is missing.")
        if "date" in row.cells and "time" not in row.cells:
            raise row.error('the date has no time. Give one, or call the column "trade_date".')
        terms = {column: _cell(row, column, readers[column]) for column in row.cells if column != "date"}
        trades.append(_trade(terms) | {"line": row.line})
    # The command goes into the journal, which must not depend on where the file was kept.
    return {"venue": {"chix": {"trades": {"file": Path(path).name, "trades": trades}}}}


VERBS = [
    Verb(
        "publish-trade",
        "Publish a trade on Chi-X's feed, with no orders behind it.",
        lambda fields: {"venue": {"chix": {"trades": {"trades": [_trade(fields)]}}}},
        [
            *map(argument, _REQUIRED),
            *(flag(term) if read is yes_or_no else option(term, read) for term, read in _OPTIONAL.items()),
        ],
    ),
    Verb(
        "publish-trades",
        "Publish the trades of a CSV file on Chi-X's feed: all of them, or none.",
        _from_file,
        [argument("file", file_path)],
    ),
    Verb(
        "closing-price",
        "Set the day's closing price, and correct Chi-X's market-on-close trades to it.",
        "market.closing-price",
        [argument("symbol"), argument("price")],
    ),
    Verb(
        "primary-quote",
        "Set the primary market's best prices, against which Chi-X measures price improvement.",
        "venue.chix.primary-quote",
        [argument("symbol"), argument("bid", required=False), argument("offer", required=False)],
    ),
]
