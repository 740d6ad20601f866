"""How a verb is declared, and how its words become a command."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from xchg.errors import XchgError, did_you_mean
from xchg.textfile import named_path

Command = dict[str, Any]


class Parameter(NamedTuple):
    """One field of a command. Any can be given as `name=value` or `--name value`; an argument also by position."""

    name: str
    read: Callable[[str], Any]
    """Turns the word into the field's value, or raises a ValueError that says what it should be."""
    positional: bool = False
    required: bool = False
    repeated: bool = False

    @property
    def usage(self) -> str:
        spelt = self.name.replace("_", "-")
        form = spelt.upper() if self.positional else spelt if self.read is yes_or_no else f"{spelt}=…"
        form += "…" * (self.repeated and self.positional)
        return form if self.required else f"[{form}]"


def argument(
    name: str, read: Callable[[str], Any] = str, *, required: bool = True, repeated: bool = False
) -> Parameter:
    return Parameter(name, read, positional=True, required=required, repeated=repeated)


def option(
    name: str, read: Callable[[str], Any] = str, *, required: bool = False, repeated: bool = False
) -> Parameter:
    return Parameter(name, read, required=required, repeated=repeated)


def flag(name: str) -> Parameter:
    return Parameter(name, yes_or_no)


def whole_number(word: str) -> int:
    if not (word.isascii() and word.isdigit() and len(word) < 19):
        raise ValueError("is not a whole number")
    return int(word)


def yes_or_no(word: str) -> bool:
    if word.lower() not in ("true", "yes", "y", "false", "no", "n"):
        raise ValueError("is neither yes nor no")
    return word.lower() in ("true", "yes", "y")


def file_path(word: str) -> str:
    """Marks a parameter that names a file, which a scenario looks for in its own folder."""
    return word


def choice(word: str) -> str:
    """One of the values of an enumeration, which the core spells in lower case with underscores."""
    return word.lower().replace("-", "_")


class Verb(NamedTuple):
    name: str
    summary: str
    target: str | Callable[[dict[str, Any]], Command]
    """Where the fields go in the core's command, such as `market.halt`; or a function that builds the command."""
    parameters: Sequence[Parameter] = ()

    @property
    def usage(self) -> str:
        return " ".join([self.name, *(parameter.usage for parameter in self.parameters)])

    def parse(self, words: Sequence[str]) -> Command:
        fields: dict[str, Any] = {}
        rest = list(reversed(words))
        while rest:
            parameter, word = self._next(rest, fields)
            try:
                value = parameter.read(word)
            except ValueError as error:
                raise self._error(f'{parameter.name} "{word}" {error}.') from None
            if parameter.repeated:
                fields.setdefault(parameter.name, []).append(value)
            elif fields.setdefault(parameter.name, value) != value:
                raise self._error(f"{parameter.name} is given twice.")
        for parameter in self.parameters:
            if parameter.required and parameter.name not in fields:
                raise self._error(f"{parameter.usage} is missing.")
        if callable(self.target):
            return self.target(fields)
        for key in reversed(self.target.split(".")):
            fields = {key: fields}
        return fields

    def located(self, words: Sequence[str], folder: Path) -> list[str]:
        """The same words, with each file's path starting from `folder`."""
        if not any(parameter.read is file_path for parameter in self.parameters):
            return list(words)
        rest, located = list(reversed(words)), []
        seen: dict[str, Any] = {}
        while rest:
            parameter, word = self._next(rest, seen)
            seen[parameter.name] = named_path(folder, word) if parameter.read is file_path else word
            located.append(f"{parameter.name}={seen[parameter.name]}")
        return located

    def _next(self, rest: list[str], fields: dict[str, Any]) -> tuple[Parameter, str]:
        """Takes the next parameter's words off the end of `rest`."""
        word = rest.pop()
        key, equals, value = word.removeprefix("--").partition("=")
        by_name = {parameter.name: parameter for parameter in self.parameters}
        named = by_name.get(key.replace("-", "_"))
        if named and equals:
            return named, value
        if named and named.read is yes_or_no:
            return named, "yes"
        if named and word.startswith("--"):
            if not rest:
                raise self._error(f"{word} needs a value.")
            return named, rest.pop()
        for parameter in () if word.startswith("--") else self.parameters:
            if parameter.positional and (parameter.repeated or parameter.name not in fields):
                return parameter, word
        is_named = (equals or word.startswith("--")) and by_name
        raise self._error(f'"{word}" is not expected.{did_you_mean(key, by_name) if is_named else ""}')

    def _error(self, cause: str) -> XchgError:
        return XchgError(f"{self.name}: {cause} The form is: {self.usage}")
