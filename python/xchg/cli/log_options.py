"""The options of every command that reads other people's logs."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from xchg.logs import Logs

Files = Annotated[
    list[Path] | None,
    Argument(
        metavar="FILE",
        help="Logs, captures or folders, compressed or not. None, or -, is standard input.",
    ),
]
VenueCompIds = Annotated[
    list[str] | None,
    Option(
        "--venue-comp-id", metavar="COMPID", help="The venue's CompID, if the log does not show which it is."
    ),
]
Verbose = Annotated[bool, Option("--verbose", "-v", help="List every line that was repaired or skipped.")]


def report(logs: Logs, verbose: bool) -> None:
    print(*logs.report(every_place=verbose), sep="\n", file=sys.stderr)
