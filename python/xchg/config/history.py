"""Turning `[[history]]` files of quotes and trades into rows that the journal holds, so that it needs no file."""

import datetime
import re
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING

from xchg.config.schedule import zone_named
from xchg.config.setting import Place, SettingError, Table, tables, take, wrong
from xchg.errors import XchgError, did_you_mean
from xchg.textfile import named_path

if TYPE_CHECKING:
    from xchg.spreadsheet.sheet import Row

ROWS_MAX = 1_000_000

_KEYS = ("file", "symbol", "speed", "at_recorded_times", "time_zone")
_COLUMNS = {
    "time": (
        "timestamp",
        "datetime",
        "ts",
        "ts event",
        "time m",
        "utc",
        "gmt time",
        "local time",
        "trade time",
        "quote time",
    ),
    "date": ("day", "trade date"),
    "symbol": ("ticker", "instrument", "sym", "sym root", "ric", "code"),
    "bid": ("bid price", "bid px", "bid px 00", "best bid"),
    "bid_size": ("bid qty", "bid quantity", "bid volume", "bid sz 00", "bidsiz", "bid amount"),
    "ask": ("ask price", "ask px", "ask px 00", "best ask", "offer", "offer price", "ofr"),
    "ask_size": (
        "ask qty",
        "ask quantity",
        "ask volume",
        "ask sz 00",
        "asksiz",
        "ask amount",
        "offer size",
        "ofrsiz",
    ),
    "price": ("last", "last price", "trade price", "px", "close", "close/last"),
    "size": ("quantity", "qty", "volume", "last size", "trade size", "amount"),
}
_PRICES_AND_SIZES = (("bid", "bid_size"), ("ask", "ask_size"), ("price", "size"))
# How pandas, R, databases and Excel write an empty cell.
_NO_VALUE = frozenset({"nan", "na", "n/a", "#n/a", "null", "none"})


def resolve_history(settings: Table, base: Path) -> None:
    entries = list(tables(settings, "history"))
    if entries and len(entries) == len(settings["history"]):
        settings["history"] = [
            history for place, entry in entries for history in _resolved(entry, place, base)
        ]


def _resolved(entry: Table, place: Place, base: Path) -> list[Table]:
    """One table for each symbol in the entry's file."""
    for key in entry.keys() - _KEYS:
        raise SettingError((*place, key), f'unknown key "{key}" in [[history]].{did_you_mean(key, _KEYS)}')
    if (name := take(entry, (*place, "file"), str)) is None:
        raise wrong(place, 'needs "file"')
    speed = str(entry.get("speed", 1))
    if not re.fullmatch(r"\d{1,9}(\.\d{1,9})?", speed) or not Decimal(speed):
        raise wrong((*place, "speed"), "must be a number greater than zero")
    is_absolute = bool(take(entry, (*place, "at_recorded_times"), bool))
    if is_absolute and Decimal(speed) != 1:
        raise wrong((*place, "speed"), "cannot go with at_recorded_times")
    zone, symbol = _zone(entry, place), entry.get("symbol")
    try:
        rows = _read(
            named_path(base, name), None if symbol is None else str(symbol), zone, needs_dates=is_absolute
        )
    except XchgError as error:
        raise SettingError((*place, "file"), str(error)) from None
    first_ns, (faster, slower) = rows[0][0], Decimal(speed).as_integer_ratio()
    by_symbol: dict[str, list[object]] = {}
    for time_ns, own_symbol, prices in rows:
        due_ns = time_ns if is_absolute else (time_ns - first_ns) * slower // faster
        by_symbol.setdefault(own_symbol, []).append([due_ns, *prices])
    return [
        {"symbol": name, "at_recorded_times": is_absolute, "rows": own} for name, own in by_symbol.items()
    ]


def _zone(entry: Table, place: Place) -> datetime.tzinfo:
    name = take(entry, (*place, "time_zone"), str)
    return datetime.UTC if name is None else zone_named(name, (*place, "time_zone"))


def _read(
    path: Path, symbol: str | None, zone: datetime.tzinfo, *, needs_dates: bool
) -> list[tuple[int, str, list[object]]]:
    """Each row's time, symbol, and bid, ask and trade, in order of time."""
    from xchg.spreadsheet.sheet import Sheet
    from xchg.spreadsheet.times import instant_ns

    numbers = [column for pair in _PRICES_AND_SIZES for column in pair]
    sheet = Sheet(path, _COLUMNS, [("time", "date")], numbers=numbers)
    if len(sheet.rows) > ROWS_MAX:
        raise XchgError(f"{path}: has more than {ROWS_MAX:,} rows.")
    sheet.check_one_spelling("symbol")
    named = {row.text("symbol") for row in sheet.rows} - {None}
    # Among several symbols, `symbol` chooses one. A file of one symbol drives it whatever that file calls it.
    chosen = symbol if len(named) > 1 else None
    rows = [row for row in sheet.rows if chosen is None or row.text("symbol") in (chosen, None)]
    has_times = any("time" in row.cells for row in rows)
    if not rows:
        raise XchgError(f"{path}: has no row{f' for {symbol}' if symbol else ''}.")
    found = []
    for row in rows:
        if len(named) > 1 and "symbol" not in row.cells:
            raise row.error("the symbol is missing. In a file of several, every row needs one.")
        if has_times and "time" not in row.cells:
            raise row.error("the time is missing.")
        if (own_symbol := symbol or row.name("symbol")) is None:
            raise row.error("the symbol is missing. Give the file that column, or give [[history]] a symbol.")
        found.append(
            (instant_ns(row, "time", "date", zone, needs_date=needs_dates), own_symbol, _prices(row))
        )
    if found[0][0] > found[-1][0]:
        # Some vendors put the latest first. Turning it round keeps the order of rows that share a time.
        found.reverse()
    return sorted(found, key=lambda entry: entry[0])


def _prices(row: "Row") -> list[object]:
    prices: list[object] = []
    for price_column, size_column in _PRICES_AND_SIZES:
        price, size = _exact(row, price_column), _exact(row, size_column)
        if size and size.startswith("-"):
            raise row.error(f'{size_column} "{row.text(size_column)}" is negative.')
        prices.append(None if price is None else [price, size])
    if not any(prices):
        raise row.error("there is no bid, ask or price.")
    return prices


def _exact(row: "Row", column: str) -> str | None:
    if (row.text(column) or "").lower() in _NO_VALUE:
        return None
    number = row.number(column)
    if number and not re.fullmatch(r"-?\d{1,18}(\.\d{0,9}0*)?", number):
        raise row.error(f'{column} "{row.text(column)}" has more than 18 digits before the point or 9 after.')
    return number
