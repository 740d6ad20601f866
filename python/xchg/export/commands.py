"""From an operator's command back to the words of a verb."""

import json
import shlex
from collections.abc import Iterator
from typing import Any

from xchg import verbs
from xchg.errors import XchgError
from xchg.verbs import Command, Verb

# The few fields that a verb's parameter calls something else.
_PARAMETER_NAMES = {"comp_id": "session", "symbols": "symbol", "bids": "bid", "asks": "ask"}
_DEFAULTS = {"time_in_force": "day", "urgency": "normal"}


def command_line(command: Command) -> str:
    """By a verb that makes just this command, if one does, and otherwise as the command's own data."""
    essence = _essence(command)
    fields = {_PARAMETER_NAMES.get(key, key): value for key, value in _fields(essence)}
    for verb in verbs.VERBS.values():
        if fields.keys() <= {parameter.name for parameter in verb.parameters}:
            words = _words(verb, fields)
            if _makes(words, essence):
                return shlex.join(words)
    data = json.dumps(command, separators=(",", ":")).replace("$", "\\u0024").replace("#", "\\u0023")
    return shlex.join(["command", data])


def _essence(value: Any) -> Any:
    """Without the fields that say nothing."""
    if not isinstance(value, dict):
        return value
    is_variant = len(value) == 1
    return {
        key: _essence(item)
        for key, item in value.items()
        if item not in (None, [], _DEFAULTS.get(key)) and (item != {} or is_variant)
    }


def _fields(command: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in command.items():
        yield from _fields(value) if isinstance(value, dict) else [(key, value)]


def _words(verb: Verb, fields: dict[str, Any]) -> list[str]:
    words, is_in_place = [verb.name], True
    for parameter in verb.parameters:
        value = fields.get(parameter.name)
        is_in_place &= parameter.positional and value is not None
        for item in value if isinstance(value, list) else [] if value is None else [value]:
            words.append(_word(item) if is_in_place else f"{parameter.name}={_word(item)}")
    return words


def _word(value: Any) -> str:
    if isinstance(value, dict):
        return f"{value.get('quantity')}@{value.get('price')}"
    return ("no", "yes")[value] if isinstance(value, bool) else str(value)


def _makes(words: list[str], essence: Command) -> bool:
    # In a scenario, these would start a capture, a comment or another kind of step.
    if not all(word.isprintable() and not set(word) & set("$#<>\\") for word in words):
        return False
    try:
        return bool(_essence(verbs.parse(words)) == essence)
    except XchgError:
        return False
