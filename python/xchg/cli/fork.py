"""`xchg fork`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from xchg import _core
from xchg.cli.journal_options import JournalFile
from xchg.cli.travel import At
from xchg.moments import event_at


def command(
    journal: JournalFile,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="JOURNAL", help="The new journal.")],
    at: At = None,
) -> None:
    """Make a journal that ends at an event, to be served.

    Only the events up to that one are read, so this also saves what is intact of a damaged journal.
    """
    reader = _core.Reader(journal)
    events = reader.seek(event_at(journal, at))
    reader.fork(output)
    print(f"{output}: {events:,} events. Serve it with: xchg serve --journal {output}", file=sys.stderr)
