"""`xchg order`."""

import json
import sys
from typing import Annotated

import typer

from xchg import _core
from xchg.cli.journal_options import JournalFile, Side, SideShown, StateFormat, StateFormats, check_side
from xchg.cli.travel import At
from xchg.errors import XchgError
from xchg.moments import event_at
from xchg.printing.glossary import Glossary
from xchg.printing.story import as_data, story_lines


def command(
    journal: JournalFile,
    name: Annotated[
        str,
        typer.Argument(
            metavar="ID",
            help="Its OrderID, any ClOrdID that it has had, a ListID, a quote's ID or a TradeReportID.",
        ),
    ],
    session: Annotated[
        str | None, typer.Option(help="Its owner, where several have used that ClOrdID.")
    ] = None,
    at: At = None,
    side: SideShown = Side.XCHG,
    output_format: StateFormats = StateFormat.PRETTY,
) -> None:
    """Tell one order's life: its messages through every replace, its place in the queue, and whom it traded with."""
    header = _core.Reader(journal).header
    check_side(journal, header, side)
    last_event = event_at(journal, at)
    stories = _core.stories(journal, name, session, side is Side.VENUE, last_event)
    may_be_the_venues = header["imported"] and side is Side.XCHG and not stories
    if may_be_the_venues and (stories := _core.stories(journal, name, session, True, last_event)):
        print(f"{journal}: only the venue has used that name, so this is its side.", file=sys.stderr)
    if not stories:
        whose, when = f" of {session}" if session else "", f" by {at}" if at else ""
        raise XchgError(f'{journal}: no order{whose} has had the ClOrdID or OrderID "{name}"{when}.')
    if output_format is StateFormat.JSON:
        print(*(json.dumps(as_data(story)) for story in stories), sep="\n")
    else:
        glossary = Glossary(header["config"]["venue"])
        print(*("\n".join(story_lines(story, glossary)) for story in stories), sep="\n\n")
