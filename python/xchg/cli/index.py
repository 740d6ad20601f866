"""`xchg index`."""

import os
import sys
from typing import Annotated

import typer

from xchg import _core
from xchg.cli.journal_options import JournalFile
from xchg.cli.travel import replayed_to
from xchg.errors import XchgError
from xchg.moments import END

_LOWEST_PRIORITY = 19


def command(
    journal: JournalFile,
    background: Annotated[
        bool, typer.Option("--background", help="Use only processor time that is spare.")
    ] = False,
) -> None:
    """Take the snapshots that make restarts and seeks quick.

    They go in JOURNAL.cache/, which can be deleted at any time. Other commands add to it as they go.
    """
    if background:
        os.nice(_LOWEST_PRIORITY)
    _core.Reader(journal).seek(END)
    cache = journal.with_name(f"{journal.name}.cache")
    if not os.access(cache if cache.exists() else cache.parent, os.W_OK):
        raise XchgError(f"{cache}: cannot be written. Copy the journal to a folder that can.")
    print(f"{journal}: {replayed_to(journal, END).events:,} events indexed.", file=sys.stderr)
