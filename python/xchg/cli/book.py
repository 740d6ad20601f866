"""`xchg book`."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from xchg.cli.journal_options import JournalFile, StateFormat, StateFormats
from xchg.cli.travel import At, replayed_to
from xchg.errors import XchgError
from xchg.moments import event_at
from xchg.printing.state import book_lines


def command(
    journal: JournalFile,
    symbol: Annotated[str, typer.Argument(metavar="SYMBOL")],
    at: At = None,
    depth: Annotated[int | None, typer.Option(min=1, help="Show only the best so many prices.")] = None,
    orders: Annotated[bool, typer.Option("--orders", help="List each order, in priority.")] = False,
    output_format: StateFormats = StateFormat.PRETTY,
) -> None:
    """Show a book as it stood after an event, or at the end."""
    replayer = replayed_to(journal, event_at(journal, at))
    try:
        book = replayer.book(symbol)
    except XchgError as error:
        if at is None or not _is_ever_listed(journal, symbol):
            raise XchgError(f"{journal}, at event {replayer.events}: {error}") from None
        # An open exchange lists a symbol on first use, so before that its book is simply empty.
        book = _unlisted(symbol)
    print(f"{journal}: after event {replayer.events}, at {replayer.status()['time']}.", file=sys.stderr)
    if output_format is StateFormat.JSON:
        print(json.dumps(book | {"bids": book["bids"][:depth], "asks": book["asks"][:depth]}))
    else:
        print(*book_lines(book, depth=depth, by_order=orders), sep="\n")


def _is_ever_listed(journal: Path, symbol: str) -> bool:
    at_the_end = replayed_to(journal, event_at(journal, None)).status()
    return any(instrument["symbol"] == symbol for instrument in at_the_end["instruments"])


def _unlisted(symbol: str) -> dict[str, object]:
    nothing: dict[str, object] = {
        "bids": [],
        "asks": [],
        "outside": [],
        "indicative_quotes": [],
        "indicative": None,
        "reference_price": None,
    }
    return {
        "symbol": symbol,
        "phase": "not_yet_listed",
        "statistics": {"last": None, "volume": "0", "trades": 0},
        **nothing,
    }
