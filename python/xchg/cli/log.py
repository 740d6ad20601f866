"""`xchg log`."""

import time
from collections.abc import Iterator
from typing import Annotated

from typer import Option

from xchg import _core
from xchg.cli.journal_options import JournalFile, Side, SideShown, check_side
from xchg.cli.listing import Listing, with_listing_options
from xchg.printing.glossary import Glossary
from xchg.printing.message import Message, batches

_FOLLOW_INTERVAL_S = 0.1


@with_listing_options
def command(
    journal: JournalFile,
    wanted: Listing,
    side: SideShown = Side.XCHG,
    follow: Annotated[bool, Option("--follow", help="Wait for more, as tail -f does.")] = False,
) -> None:
    """Print a journal's messages in order."""
    header = _core.Reader(journal).header
    check_side(journal, header, side)
    glossary, messages = Glossary(header["config"]["venue"]), _core.Messages.of_journal(journal, side.value)
    wanted.select(messages, glossary)
    wanted.show(_followed(messages) if follow else batches(messages), glossary)


def _followed(messages: _core.Messages) -> Iterator[list[Message]]:
    while not messages.is_spent:
        yield from batches(messages)
        time.sleep(_FOLLOW_INTERVAL_S)
