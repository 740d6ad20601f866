"""From a file, text or a dictionary to settings that the core has accepted."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from pathlib import Path
from typing import Any, NamedTuple

from xchg.config import schema
from xchg.config.dictionaries import resolve_dictionaries
from xchg.config.history import resolve_history
from xchg.config.instruments import resolve_instruments
from xchg.config.passwords import take_passwords
from xchg.config.schedule import resolve_schedule
from xchg.config.server import ServerSettings, take_server
from xchg.config.setting import Place, SettingError, Table
from xchg.errors import XchgError
from xchg.textfile import read_text

# Each rewrites, in place, settings that lean on the world outside into ones that a journal can carry anywhere.
# It is given the folder that paths are taken from, and raises a SettingError.
RESOLVERS: list[Callable[[Table, Path], None]] = [
    resolve_dictionaries,
    resolve_instruments,
    resolve_schedule,
    resolve_history,
]


class Configuration(NamedTuple):
    settings: Table
    """What the journal holds: whole, and free of secrets."""
    passwords: dict[str, str]
    server: ServerSettings


class Source(NamedTuple):
    """TOML text, and where it stands."""

    text: str
    name: str = "the configuration"
    base: Path = Path()
    first_line: int = 1


def load(path: str | Path, **overrides: Any) -> Configuration:
    """Reads a TOML file. Settings given as keywords, such as `venue`, stand in for the file's own."""
    return loads(read_text(path), name=str(path), base=Path(path).parent, **overrides)


def loads(
    text: str,
    *,
    name: str = "the configuration",
    base: Path = Path(),
    first_line: int = 1,
    **overrides: Any,
) -> Configuration:
    """Reads TOML text. Errors call it `name`, and count its lines from `first_line`."""
    return combine([Source(text, name, base, first_line)], **overrides)


def combine(sources: Sequence[Source], **overrides: Any) -> Configuration:
    """Adds texts up: a later key wins, tables merge and lists of tables grow. Paths start from the first's base."""
    tables = [_parsed(source) for source in sources]
    try:
        given = {key: value for key, value in overrides.items() if value is not None}
        return resolve(reduce(_merged, [*tables, given]), base=sources[0].base)
    except SettingError as error:
        raise XchgError(f"{_whereabouts(error.place, sources, tables)}: {error}") from None


def _parsed(source: Source) -> Table:
    import tomllib
    from decimal import Decimal

    try:
        return tomllib.loads(source.text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        from xchg.config.syntax import hint

        cause, _, position = str(error).rpartition(" (at ")
        found = re.match(r"line (\d+)", position)
        index = int(found[1]) - 1 if found else source.text.rstrip().count("\n")
        advice = hint(source.text.split("\n")[index], cause)
        raise XchgError(
            f"{source.name}, line {index + source.first_line}: this is not TOML. {cause}.{advice}"
        ) from None
    except (ValueError, ArithmeticError):
        # Python reads no integer of thousands of digits, and no decimal with such an exponent.
        found = re.search(r"[\d_]{600}|\d[eE][-+]?[\d_]{18}", source.text)
        line = source.text.count("\n", 0, found.start() if found else 0) + source.first_line
        raise XchgError(f"{source.name}, line {line}: this number has too many digits.") from None
    except RecursionError:
        raise XchgError(f"{source.name}: its values are nested too deeply.") from None


def _merged(earlier: Any, later: Any) -> Any:
    if isinstance(earlier, dict) and isinstance(later, dict):
        return earlier | {key: _merged(earlier.get(key), value) for key, value in later.items()}
    if (
        isinstance(earlier, list)
        and isinstance(later, list)
        and all(isinstance(it, dict) for it in earlier + later)
    ):
        return earlier + later
    return later


def _whereabouts(place: Place, sources: Sequence[Source], tables: Sequence[Table]) -> str:
    """The name and line of the text that gave the merged setting at `place`."""
    from xchg.config.lines import line_of

    holders: list[tuple[Source, Any, Place]] = [
        (source, table, ()) for source, table in zip(sources, tables, strict=True)
    ]
    for key in place:
        if isinstance(key, int):
            items = [
                (source, item, (*local, index))
                for source, value, local in holders
                for index, item in enumerate(value if isinstance(value, list) else ())
            ]
            deeper = items[key : key + 1]
        else:
            deeper = [
                (source, value[key], (*local, key))
                for source, value, local in holders
                if isinstance(value, dict) and key in value
            ]
        if not deeper:
            break
        holders = deeper
    source, _, local = holders[-1]
    number = line_of(source.text, local)
    return source.name if number is None else f"{source.name}, line {number + source.first_line - 1}"


def resolve(table: Mapping[str, Any], *, base: Path = Path()) -> Configuration:
    """Takes a dictionary of the same shape as the file, and leaves it as it is."""
    settings = _plain(table)
    if isinstance(settings.get("venue"), str):
        settings["venue"] = settings["venue"].strip().lower()
    server, passwords = take_server(settings, base), take_passwords(settings)
    for resolver in RESOLVERS:
        resolver(settings, base)
    return Configuration(schema.check(settings), passwords, server)


def _plain(value: Any) -> Any:
    """A copy in which fractions, dates and times are text, as the core reads them."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if value is None or isinstance(value, str | int):
        return value
    if hasattr(value, "as_integer_ratio"):
        from decimal import Decimal

        number = Decimal(str(value))
        # Written out, a wild exponent would fill the memory. Left as it is, the core refuses it.
        return format(number, "f") if number.is_finite() and abs(number.adjusted()) < 40 else str(number)
    return value.isoformat() if hasattr(value, "isoformat") else str(value)
