"""`xchg index`."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from xchg import _core
from xchg.cli.travel import END, replayed_to

_LOWEST_PRIORITY = 19


def command(
    journal: Path,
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
    print(f"{journal}: {replayed_to(journal, END).events:,} events indexed.", file=sys.stderr)
