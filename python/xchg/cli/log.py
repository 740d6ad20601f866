"""`xchg log`."""

import time
from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from xchg import _core
from xchg.cli import listing
from xchg.errors import XchgError
from xchg.printing.formats import DEFAULT_COLUMNS, Format
from xchg.printing.glossary import Glossary
from xchg.printing.message import Message, batches

_FOLLOW_INTERVAL_S = 0.1


class Side(StrEnum):
    XCHG = "xchg"
    VENUE = "venue"


def command(
    journal: Annotated[Path, Argument()],
    output_format: listing.Formats = Format.PRETTY,
    sessions: listing.Sessions = None,
    types: listing.Types = None,
    where: listing.Where = None,
    direction: listing.Direction = None,
    since: listing.Since = None,
    until: listing.Until = None,
    at: listing.At = None,
    no_admin: listing.NoAdmin = False,
    columns: listing.Columns = DEFAULT_COLUMNS,
    side: Annotated[Side, Option(help="In an imported journal, whose answers to show.")] = Side.XCHG,
    follow: Annotated[bool, Option("--follow", help="Wait for more, as tail -f does.")] = False,
) -> None:
    """Print a journal's messages in order."""
    header = _core.Reader(journal).header
    check_side(journal, header, side)
    glossary, messages = Glossary(header["config"]["venue"]), _core.Messages.of_journal(journal, side.value)
    wanted = listing.Listing(
        output_format, sessions, types, where, direction, since, until, at, no_admin, columns
    )
    wanted.select(messages, glossary)
    wanted.show(_followed(messages) if follow else batches(messages), glossary)


def check_side(journal: Path, header: dict[str, object], side: Side) -> None:
    if side is Side.VENUE and not header["imported"]:
        raise XchgError(f"{journal}: was not imported, so it holds no other venue's side.")


def _followed(messages: _core.Messages) -> Iterator[list[Message]]:
    while not messages.is_spent:
        yield from batches(messages)
        time.sleep(_FOLLOW_INTERVAL_S)
