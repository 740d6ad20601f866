"""A journal's configuration as the TOML that someone would have written: only what is not a default."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from xchg import config
from xchg.config.schema import ungrouped
from xchg.config.setting import Table
from xchg.errors import XchgError

_Path = tuple[str, ...]
"""A setting's keys. It stands for that setting in every item of the lists on the way."""

_ANY = object()


def configuration_lines(settings: Table, passwords: Mapping[str, str]) -> list[str]:
    """A scenario's `config` block, if it needs one."""
    table = _without_defaults(_as_in_a_file(settings, ()), settings)
    table.pop("venue", None)
    for session in table.get("session", []):
        if session["comp_id"] in passwords:
            session["password"] = passwords[session["comp_id"]]
    lines = [f"  {line}".rstrip() for line in _toml(table)]
    return ["config", *lines[lines[0] == "" :], "end"] if lines else []


def _as_in_a_file(value: Any, place: _Path) -> Any:
    if isinstance(value, list | tuple):
        return [_as_in_a_file(item, (*place, "")) for item in value]
    if not isinstance(value, dict):
        return value
    table: Table = {}
    for key, item in value.items():
        if item is not None:
            inner = _as_in_a_file(item, (*place, key))
            is_group = len(ungrouped((*place, key))) == len(ungrouped(place))
            table |= inner if is_group else {key: inner}
    return table


def _without_defaults(table: Table, settings: Table) -> Table:
    """Only the core knows the defaults, so each setting is left out in turn to see whether anything changes."""
    paths = list(dict.fromkeys(path for path, _ in _settings(table, ())))
    for path in paths:
        values = [value for found, value in _settings(table, ()) if found == path]
        if not values:
            continue
        commonest = json.loads(Counter(map(json.dumps, values)).most_common(1)[0][0])
        for unwanted in (_ANY, commonest) if len(values) > 1 else (_ANY,):
            shorter: Table = _without(table, path, unwanted)
            if _resolves_to(shorter, settings):
                table = shorter
                break
    return table


def _settings(value: Any, path: _Path) -> Iterator[tuple[_Path, Any]]:
    for table in value if isinstance(value, list) else [value]:
        for key, item in table.items() if isinstance(table, dict) else ():
            yield (*path, key), item
            yield from _settings(item, (*path, key))


def _without(value: Any, path: _Path, unwanted: object) -> Any:
    if isinstance(value, list):
        return [_without(item, path, unwanted) for item in value]
    if not isinstance(value, dict) or path[0] not in value:
        return value
    if len(path) > 1:
        return value | {path[0]: _without(value[path[0]], path[1:], unwanted)}
    is_unwanted = unwanted is _ANY or value[path[0]] == unwanted
    return {key: item for key, item in value.items() if key != path[0]} if is_unwanted else value


def _resolves_to(table: Table, settings: Table) -> bool:
    try:
        return config.resolve(table).settings == settings
    except XchgError:
        return False


def _toml(table: Table) -> Iterator[str]:
    sections = []
    for key, value in table.items():
        if isinstance(value, dict):
            sections.append((f"[{_key(key)}]", value))
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            sections += [(f"[[{_key(key)}]]", item) for item in value]
        else:
            yield _assignment(key, value)
    for heading, section in sections:
        yield from ("", heading, *(_assignment(*setting) for setting in section.items()))


def _assignment(key: str, value: Any) -> str:
    return f"{_key(key)} = {_inline(value)}"


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _inline(key)


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_assignment(*setting) for setting in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    # JSON spells strings, numbers and Booleans as TOML does, but for the characters that it leaves unescaped.
    text = json.dumps(value, ensure_ascii=False)
    return "".join(letter if letter.isprintable() else f"\\U{ord(letter):08x}" for letter in text)
