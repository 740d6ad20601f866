"""An exchange's status and its books, as plain columns."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

from xchg.printing.text import printable

Data = dict[str, Any]


def columns(headings: Sequence[str], rows: Sequence[Sequence[object]], *, left: int = 1) -> Iterator[str]:
    """A table whose first `left` columns are set left, and the others right."""
    cells = [headings, *(["" if cell is None else printable(str(cell)) for cell in row] for row in rows)]
    widths = [max(len(row[index]) for row in cells) for index in range(len(headings))]
    for row in cells:
        padded = (
            cell.ljust(widths[at]) if at < left else cell.rjust(widths[at]) for at, cell in enumerate(row)
        )
        yield "  ".join(padded).rstrip()


def words(name: object) -> str:
    """One of the core's enumerated values, which is a name or a name with details."""
    return str(next(iter(name)) if isinstance(name, dict) else name).replace("_", " ")


def status_lines(status: Data) -> Iterator[str]:
    yield f"{status['venue']} venue, event {status['events']}, {status['time']} on the {status['clock']} clock"
    sessions = [
        [
            *(session[key] for key in ("comp_id", "version", "port")),
            "logged on" if session["logged_on"] else "away",
            *(session[key] for key in ("next_inbound", "next_outbound")),
        ]
        for session in status["sessions"]
    ]
    instruments = [
        [one["symbol"], words(one["phase"]), *(one[key] for key in ("bid", "ask", "last", "volume"))]
        for one in status["instruments"]
    ]
    if sessions:
        yield ""
        yield from columns(["session", "version", "port", "state", "next in", "next out"], sessions, left=4)
    if instruments:
        yield ""
        yield from columns(["symbol", "phase", "bid", "ask", "last", "volume"], instruments, left=2)


def book_lines(book: Data, *, depth: int | None = None, by_order: bool = False) -> Iterator[str]:
    statistics = book["statistics"]
    # A trade away from the book adds to the volume and sets no last price.
    traded = "".join(
        f", {key} {statistics[key]}" for key in ("last", "volume") if statistics["trades"] and statistics[key]
    )
    yield f"{printable(book['symbol'])}: {words(book['phase'])}{traded}"
    if indicative := book["indicative"]:
        yield f"An uncross now would trade {indicative['volume']} at {indicative['price']}."
    bids, asks = book["bids"][:depth], book["asks"][:depth]
    if by_order:
        yield from _orders([order for level in bids + asks for order in level["orders"]] + book["outside"])
    elif bids or asks:
        rows = [[*_level(bid), *reversed(_level(ask))] for bid, ask in zip_longest(bids, asks)]
        yield from columns(["orders", "quantity", "bid", "ask", "quantity", "orders"], rows, left=0)
    else:
        yield "The book is empty."
    if book["outside"] and not by_order:
        yield f"Outside the book: {len(book['outside'])} stopped, suspended or waiting."
    if quotes := book["indicative_quotes"]:
        yield "Indicative quotes:"
        keys = ("side", "session", "price", "quantity")
        yield from columns(keys, [[quote[key] for key in keys] for quote in quotes], left=2)


def _level(level: Data | None) -> list[object]:
    if level is None:
        return [None] * 3
    shown = "" if level["displayed"] == level["quantity"] else f" ({level['displayed']} shown)"
    return [len(level["orders"]), level["quantity"] + shown, level["price"] or "market"]


def _orders(orders: list[Data]) -> Iterator[str]:
    headings = [
        "side",
        "kind",
        "state",
        "session",
        "ClOrdID",
        "OrderID",
        "price",
        "leaves",
        "shown",
        "filled",
    ]
    rows = [
        [
            order["side"],
            "implied" if order["is_implied"] else "quote" if order["is_quote"] else words(order["kind"]),
            words(order["status"]),
            order["session"] or "(house)",
            *(order[key] for key in ("cl_ord_id", "order_id", "price", "leaves", "displayed", "filled")),
        ]
        for order in orders
    ]
    return columns(headings, rows, left=6)
