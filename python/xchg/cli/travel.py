"""What the commands that go back in time have in common: `--at`, and getting there."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from xchg import _core
from xchg.cli.progress import progress

At = Annotated[
    str | None, typer.Option(metavar="EVENT", help="An event's number, or a UTC time such as 14:03:00.")
]

_EVENTS_AT_A_TIME = 200_000


def replayed_to(journal: Path, event: int) -> _core.Replayer:
    replayer = _core.Replayer(journal)
    replayer.approach(event)
    with progress(str(journal), journal.stat().st_size) as show:
        while (goal := min(replayer.events + _EVENTS_AT_A_TIME, event)) > replayer.events:
            replayer.seek(goal)
            show(replayer.offset)
            if replayer.events < goal:
                break
    if difference := replayer.difference:
        print(
            f"{journal}: from event {difference['event']} on, this is what today's xchg makes of the events, "
            f"not what was recorded: {difference['summary']}.",
            file=sys.stderr,
        )
    return replayer
