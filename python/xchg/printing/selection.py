"""Turns the options that choose messages into the extension's filter."""

from collections.abc import Iterable, Sequence
from typing import Any

from xchg.errors import XchgError
from xchg.moments import parse_moment
from xchg.printing.glossary import Glossary


def build_filter(
    glossary: Glossary,
    *,
    sessions: Sequence[str] = (),
    types: Sequence[str] = (),
    where: Sequence[str] = (),
    direction: str | None = None,
    since: str | None = None,
    until: str | None = None,
    hides_admin: bool = False,
) -> dict[str, Any]:
    first, last = (parse_moment(text) if text else None for text in (since, until))
    if first and last and first.kind == last.kind != "time_of_day_ns" and first.first > last.last:
        raise XchgError(f"The range is empty: {since} is after {until}.")
    return {
        "sessions": listed(sessions),
        "msg_types": [glossary.msg_type_named(name) for name in listed(types)],
        "fields": list(_conditions(glossary, where).items()),
        "direction": direction,
        "since": {first.kind: first.first} if first else None,
        "until": {last.kind: last.last} if last else None,
        "hides_admin": hides_admin,
    }


def listed(options: Iterable[str]) -> list[str]:
    """An option may be repeated, or hold a list with commas."""
    return [word.strip() for option in options for word in option.split(",") if word.strip()]


def _conditions(glossary: Glossary, where: Sequence[str]) -> dict[int, list[str]]:
    """Different fields must all match. One field given twice may have either value."""
    conditions: dict[int, list[str]] = {}
    for condition in (part for option in where for part in option.split("|") if part):
        name, equals, value = condition.partition("=")
        tag = glossary.tag_named(name.strip())
        values = conditions.setdefault(tag, [])
        if equals:
            values.append(glossary.value_named(tag, value))
    return conditions
