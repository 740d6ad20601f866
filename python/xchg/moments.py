"""A place in a conversation as people type it: an event number, a time of day, or a date and time."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from pathlib import Path
from typing import Literal

from xchg import _core
from xchg.clock import SECOND_NS
from xchg.errors import XchgError

END = 2**63
"""An event beyond the last of any journal."""

_DAY_NS = 86_400 * SECOND_NS
_INTEGER_MAX = 2**63 - 1

_EVENT = re.compile(r"#?\d[\d,_]{0,24}", re.ASCII)
_DATE = r"(?P<year>\d{4})[-/]?(?P<month>\d\d)[-/]?(?P<day>\d\d)"
_CLOCK = r"(?P<hour>\d\d?):(?P<minute>\d\d)(:(?P<second>\d\d)([.,](?P<fraction>\d{1,9}))?)?"
_ZONE = r"(Z|UTC|(?P<sign>[-+])(?P<zone_hours>\d\d):?(?P<zone_minutes>\d\d)?)"
_TIME = re.compile(rf"({_DATE}[-T ]?)?({_CLOCK} ?{_ZONE}?)?", re.ASCII | re.IGNORECASE)


@dataclass(frozen=True)
class Moment:
    """All that its spelling covers: 14:03 runs from the first to the last nanosecond of that minute."""

    kind: Literal["event", "time_ns", "time_of_day_ns"]
    first: int
    last: int


def parse_moment(text: str) -> Moment:
    """A time with no zone is UTC, like every time in FIX."""
    text = text.strip()
    if _EVENT.fullmatch(text):
        event = min(int(re.sub(r"\D", "", text)), _INTEGER_MAX)
        return Moment("event", event, event)
    try:
        if text and (match := _TIME.fullmatch(text)):
            return _moment(match.groupdict())
    except ValueError as error:
        raise XchgError(f'"{text}" is not a time: {error}.') from None
    raise XchgError(
        f'"{text}" is neither an event number nor a time such as 14:03 or 2026-03-02T14:03:00.250Z.'
    )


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


def _moment(parts: dict[str, str | None]) -> Moment:
    def number(name: str) -> int:
        return int(parts[name] or 0)

    day = date(number("year"), number("month"), number("day")) if parts["year"] else date(1970, 1, 1)
    clock = time(number("hour"), number("minute"), number("second"))
    zone_s = (number("zone_hours") * 60 + number("zone_minutes")) * (-60 if parts["sign"] == "-" else 60)
    fraction = parts["fraction"] or ""
    first = (int(datetime.combine(day, clock, UTC).timestamp()) - zone_s) * SECOND_NS + int(
        fraction.ljust(9, "0")
    )
    if parts["second"]:
        length_ns = 10 ** (9 - len(fraction))
    elif parts["hour"]:
        length_ns = 60 * SECOND_NS
    else:
        length_ns = _DAY_NS
    if not parts["year"]:
        return Moment("time_of_day_ns", first % _DAY_NS, (first + length_ns - 1) % _DAY_NS)
    if not 0 <= first <= _INTEGER_MAX - length_ns:
        raise ValueError("the year must be from 1970 to 2261")
    return Moment("time_ns", first, first + length_ns - 1)
