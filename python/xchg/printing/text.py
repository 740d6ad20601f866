"""Other people's bytes as text that is only text."""

import re
from datetime import UTC, datetime
from functools import lru_cache

_NUMBER = re.compile(r"[-+]?\d+(\.\d*)?")
_FORMULA_STARTS = ("=", "+", "-", "@")


def decoded(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def barred(data: bytes) -> str:
    """A message with a bar for each SOH."""
    return decoded(data.replace(b"\x01", b"|"))


def printable(text: str) -> str:
    """Spells out every character that could move a cursor, start an escape sequence or reorder a line."""
    return text if text.isprintable() else "".join(c if c.isprintable() else _spelt(c) for c in text)


def _spelt(character: str) -> str:
    return character.encode("unicode_escape").decode()


def shown(data: bytes) -> str:
    return printable(barred(data))


def spreadsheet_cell(text: str) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) and not _NUMBER.fullmatch(text) else text


def iso_time(time_ns: int) -> str:
    """With three, six or nine places, whichever are needed."""
    seconds, nanoseconds = divmod(time_ns, 10**9)
    fraction = f"{nanoseconds:09}".removesuffix("000").removesuffix("000")
    return f"{_iso_second(seconds)}.{fraction}Z"


@lru_cache(maxsize=1)
def _iso_second(seconds: int) -> str:
    return f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%dT%H:%M:%S}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
