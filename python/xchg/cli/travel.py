"""What the commands that go back in time have in common: `--at`, and getting there."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from xchg import _core
from xchg.cli.progress import progress
from xchg.errors import XchgError
from xchg.printing.moments import parse_moment

At = Annotated[
    str | None, typer.Option(metavar="EVENT", help="An event's number, or a UTC time such as 14:03:00.")
]

END = 2**63
_DAY_NS = 86_400 * 10**9
_EVENTS_AT_A_TIME = 200_000


def event_at(journal: Path, at: str | None) -> int:
    """The event that `at` names. A time stands for the last event at or before it, and none for the end."""
    if at is None:
        return END
    moment, reader = parse_moment(at), _core.Reader(journal)
    if moment.kind == "event":
        if (last := reader.seek(moment.first)) < moment.first:
            raise XchgError(f"{journal}: has no event {moment.first}. Its last is {last}.")
        return moment.first
    if moment.kind == "time_ns":
        return reader.event_at(moment.first)
    start_ns: int = reader.header["start"]
    time_ns = start_ns - start_ns % _DAY_NS + moment.first
    # A time of day is the first such time in the journal, which for one that began late is on the next day.
    is_tomorrow = time_ns + moment.last - moment.first < start_ns and reader.event_at(
        time_ns + _DAY_NS
    ) < reader.seek(END)
    return reader.event_at(time_ns + _DAY_NS * is_tomorrow)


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
