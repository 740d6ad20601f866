"""`xchg replay`."""

import sys
import time
from pathlib import Path
from typing import Annotated

import typer

from xchg import _core
from xchg.cli.progress import progress
from xchg.errors import XchgError

_EVENTS_AT_A_TIME = 100_000


def command(journals: Annotated[list[Path], typer.Argument(metavar="JOURNAL")]) -> None:
    """Rebuild the exchange and compare every output with the recorded one.

    Exits with 1, naming the event and the field, if one differs.
    """
    raise typer.Exit(max(map(_status, journals)))


def _status(journal: Path) -> int:
    """One journal's trouble does not hide the next one's."""
    try:
        return 0 if _replays(journal) else 1
    except XchgError as error:
        print(error, file=sys.stderr)
        return 2


def _replays(journal: Path) -> bool:
    started, replayer = time.perf_counter(), _core.Replayer(journal)
    with progress(str(journal), journal.stat().st_size) as show:
        while replayer.verify(_EVENTS_AT_A_TIME):
            show(replayer.offset)
    if difference := replayer.difference:
        print(
            f"{journal}: event {difference['event']}, output {difference['output']}: {difference['summary']}."
        )
        print(f"  recorded: {difference['recorded']}\n  replayed: {difference['replayed']}")
        print(f"{journal}: differs at event {difference['event']}: {difference['summary']}.", file=sys.stderr)
        return False
    if torn_bytes := journal.stat().st_size - replayer.offset:
        print(
            f"{journal}: its last {torn_bytes} bytes are a torn record, which is left out.", file=sys.stderr
        )
    seconds = time.perf_counter() - started
    print(
        f"{journal}: {replayer.events:,} events replayed in {seconds:.2f} s, all identical.", file=sys.stderr
    )
    return True
