"""Naming one setting, and checking the few that the core never sees."""

import re
from collections.abc import Iterator
from typing import Any, TypeVar

from xchg.errors import XchgError

Table = dict[str, Any]
Place = tuple[str | int, ...]
T = TypeVar("T")

_TYPE_NAMES = {
    str: "text in quotes",
    int: "a whole number",
    bool: "true or false",
    dict: "a table",
    list: "a list",
}


class SettingError(XchgError):
    """A setting that cannot work. Its place is the keys that lead to it, such as `("session", 0, "comp_id")`."""

    def __init__(self, place: Place, cause: str) -> None:
        super().__init__(cause)
        self.place = place


def parse_place(path: str) -> Place:
    """The place that the core writes as `session[0].comp_id`."""
    return tuple(int(index) if index else key for key, index in re.findall(r"([^.\[\]]+)|\[(\d+)\]", path))


def table_name(place: Place) -> str:
    """The header of the table at `place` as TOML spells it, after "in"; nothing for the top level."""
    dotted = ".".join(key for key in place if isinstance(key, str))
    if not place:
        return ""
    return f" in [[{dotted}]]" if isinstance(place[-1], int) else f" in [{dotted}]"


def wrong(place: Place, cause: str) -> SettingError:
    """An error that starts by naming the setting."""
    last = max((index for index, key in enumerate(place) if isinstance(key, str)), default=None)
    subject = "" if last is None else f'"{place[last]}"{table_name(place[:last])}: '
    return SettingError(place, subject + cause + ("" if cause.endswith((".", "?")) else "."))


def take(table: Table, place: Place, kind: type[T]) -> T | None:
    """Removes and gives the setting that `place` ends in, if `table` has it."""
    value = table.pop(str(place[-1]), None)
    if value is not None and type(value) is not kind:
        raise wrong(place, f"must be {_TYPE_NAMES[kind]}")
    return value


def tables(settings: Table, key: str) -> Iterator[tuple[Place, Table]]:
    """Each `[[key]]` with its place. Anything of another shape is left for the core to refuse."""
    entries = settings.get(key)
    for index, entry in enumerate(entries if isinstance(entries, list) else []):
        if isinstance(entry, dict):
            yield (key, index), entry
