"""Spelling a message's fields in the notation of scenarios."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress

from xchg import framing, tag
from xchg.errors import XchgError
from xchg.identifiers import PLACEHOLDERS, VENUE_FAMILIES, families
from xchg.vocabulary import Field, Vocabulary

_VALUE_NAME_LETTERS_MAX = 24
_BARE = re.compile(r"[\w.:/+-]+(?: [\w.:/+(),-]+)*")
_SAFE_IN_QUOTES = re.compile(r'[^"\\^]')
_SAFE_IN_RAW = re.compile(r'[^"\\^|# ]')


def _escaped(text: str, safe: re.Pattern[str]) -> str:
    return "".join(
        letter
        if letter.isprintable() and safe.match(letter)
        else "".join(f"\\x{byte:02x}" for byte in framing.to_bytes(letter))
        for letter in text
    )


def raw(data: bytes) -> str:
    return "|".join(_escaped(part, _SAFE_IN_RAW) for part in framing.to_text(data).split(framing.SOH))


class Speller:
    """Writes names where they would be read back as the same tags and values, and captures for identifiers."""

    def __init__(self, mentioned: set[tuple[str, str]]) -> None:
        self._mentioned = mentioned
        self._captures: dict[tuple[str, str], str] = {}
        self._counts = Counter[str]()

    def sent(self, pairs: Iterable[tuple[int, str | None]], vocabulary: Vocabulary) -> list[str]:
        """A value of None leaves out a field that would be filled in."""
        terms = []
        for number, value in pairs:
            field = vocabulary.field(number)
            if value is None:
                terms.append(f"!{_name(field, vocabulary)}")
            else:
                capture = self._captures.get((families().get(number, ""), value))
                terms.append(f"{_name(field, vocabulary)}={capture or _value(field, value, vocabulary)}")
        return terms

    def expected(self, pairs: list[tuple[int, str]], vocabulary: Vocabulary) -> list[str]:
        """An identifier is left out unless it is an order's, or a client goes on to name it."""
        terms = []
        for number, value in pairs:
            field, family = vocabulary.field(number), families().get(number, "")
            if family not in VENUE_FAMILIES or value in PLACEHOLDERS:
                terms.append(f"{_name(field, vocabulary)}={_value(field, value, vocabulary)}")
            elif family == "order" or (family, value) in self._mentioned:
                terms.append(f"{_name(field, vocabulary)}={self._capture(family, value)}")
            elif sum(found == number for found, _ in pairs) > 1:
                terms.append(f"{_name(field, vocabulary)}=*")
        return terms

    def _capture(self, family: str, value: str) -> str:
        if (family, value) not in self._captures:
            self._counts[family] += 1
            self._captures[family, value] = f"${family}{self._counts[family]}"
        return self._captures[family, value]


def _name(field: Field, vocabulary: Vocabulary) -> str:
    return field.name if vocabulary.field(field.name).tag == field.tag else str(field.tag)


def _value(field: Field, value: str, vocabulary: Vocabulary) -> str:
    name = field.value_names.get(value, value)
    is_named = len(name) <= _VALUE_NAME_LETTERS_MAX or field.tag == tag.MSG_TYPE
    for spelling in (name, value) if is_named else (value,):
        with suppress(XchgError):
            if _BARE.fullmatch(spelling) and vocabulary.wire_value(field, spelling) == value:
                return spelling
    return f'"{_escaped(value, _SAFE_IN_QUOTES)}"'
