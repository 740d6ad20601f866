"""Reading fields from the notation, or from Python's keyword arguments."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from enum import Enum, auto
from functools import lru_cache
from typing import TypeAlias

from xchg import clock, framing, tag
from xchg.errors import XchgError
from xchg.vocabulary import Field, Vocabulary

Given: TypeAlias = (
    "str | bytes | bool | int | float | Decimal | datetime | date | Sequence[Mapping[str, Given]] | None"
)
"""A value from Python. None is an absent field, and a list of mappings is a repeating group."""

GROUP_DEPTH_MAX = 16


class Form(Enum):
    PLAIN = auto()
    QUOTED = auto()
    WILDCARD = auto()
    CAPTURE = auto()
    NOW = auto()
    TODAY = auto()
    UNIQUE = auto()
    ABSENT = auto()
    GROUP = auto()
    OPEN_GROUP = auto()


class Term:
    """One field of a line."""

    __slots__ = ("entries", "field", "form", "is_literal", "offset_ns", "operator", "tag", "text")

    def __init__(
        self,
        field: Field,
        form: Form,
        text: str = "",
        operator: str = "=",
        *,
        offset_ns: int = 0,
        entries: "tuple[Terms, ...]" = (),
    ) -> None:
        self.field = field
        self.tag = field.tag
        self.form = form
        self.text = text
        self.operator = operator
        self.offset_ns = offset_ns
        self.entries = entries
        self.is_literal = operator == "=" and form in _LITERAL_FORMS
        """Whether it just gives the field a value, as most terms do. Those take the short way everywhere."""


_LITERAL_FORMS = (Form.PLAIN, Form.QUOTED)

Terms: TypeAlias = tuple[Term, ...]


@dataclass
class Memory:
    """What the values of terms depend on."""

    captures: dict[str, str] = field(default_factory=dict)
    now_ns: int = 0
    run_id: str = ""

    def captured(self, name: str) -> str:
        if name not in self.captures:
            raise XchgError(f"${name} has no value yet. Capture it first, as in: A < 35=8|OrderID=${name}")
        return self.captures[name]

    def value(self, term: Term) -> str:
        """The text that a term stands for."""
        match term.form:
            case Form.PLAIN | Form.QUOTED | Form.WILDCARD:
                return term.text
            case Form.CAPTURE:
                return self.captured(term.text)
            case Form.NOW:
                return clock.fix_timestamp(self.now_ns + term.offset_ns)
            case Form.TODAY:
                return clock.fix_date(self.now_ns + term.offset_ns)
            case Form.UNIQUE:
                return self.run_id + term.text
            case _:
                return str(len(term.entries))


def terms_of(text: str, named: Mapping[str, Given], vocabulary: Vocabulary) -> Terms:
    """The terms of a line, then those of keyword arguments."""
    return parse(text, vocabulary) + _from_python(named, vocabulary) if named else parse(text, vocabulary)


def msg_type_of(terms: Terms) -> str | None:
    """The message type that the terms name, if they name one."""
    for term in terms:
        if term.tag == tag.MSG_TYPE and term.is_literal:
            return term.text
    return None


def unescape(text: str) -> str:
    r"""Resolves `\xNN`, `\r`, `\n`, `\t`, and a backslash before any other character."""

    def resolved(escape: re.Match[bytes]) -> bytes:
        if escape[1]:
            return bytes([int(escape[1], 16)])
        return {b"r": b"\r", b"n": b"\n", b"t": b"\t"}.get(escape[2], escape[2])

    return framing.to_text(re.sub(rb"\\(?:x([0-9a-fA-F]{2})|(.))", resolved, framing.to_bytes(text)))


def _from_python(named: Mapping[str, Given], vocabulary: Vocabulary) -> Terms:
    return tuple(_python_term(vocabulary.field(name), value, vocabulary) for name, value in named.items())


def _python_term(field: Field, value: Given, vocabulary: Vocabulary) -> Term:
    match value:
        case None:
            return Term(field, Form.ABSENT)
        case str():
            return Term(field, Form.PLAIN, vocabulary.wire_value(field, value))
        case bytes():
            return Term(field, Form.QUOTED, framing.to_text(value))
        case bool():
            return Term(field, Form.PLAIN, "Y" if value else "N")
        case int() | float() | Decimal():
            return Term(field, Form.PLAIN, f"{Decimal(str(value)):f}")
        case datetime():
            return Term(field, Form.PLAIN, clock.fix_timestamp(clock.time_ns(value)))
        case date():
            return Term(field, Form.PLAIN, f"{value:%Y%m%d}")
        case _:
            return Term(field, Form.GROUP, entries=tuple(_from_python(entry, vocabulary) for entry in value))


_GAP = re.compile(r"[\s|]*")
_LEADING_TYPE = re.compile(r"[\s|]*(\w+)(?:\s*(?:\||$)|\s+(?=[\w!])(?!!=))")
_SIMPLE = re.compile(r"(\w+)=([\w.$-]+)")
_ABSENT = re.compile(r"!\s*(\w+)\s*(?=[|\]]|$)")
_KEY = re.compile(r"(\w+)\s*(!=|<=|>=|=|<|>)\s*")
_ENTRY_START = re.compile(r"[\s|]*\[(?=[\s|]*(?:!\s*\w|\w+\s*[=<>!]))")
_ELLIPSIS = re.compile(r"\s*\.\.\.")
_QUOTED = re.compile(r'"((?:[^"\\]|\\.)*)"\s*(?=[|\]]|$)')
_BARE = re.compile(r"[^|]*")
# A value's own pair of brackets, as in Symbol=[N/A], does not end the entry.
_BARE_IN_ENTRY = re.compile(r"(?:\[[^|\[\]]*\]|[^|\]])*")
CAPTURE = re.compile(r"\$([A-Za-z_][\w-]*)")
_MOMENT = re.compile(r"@(now|today)\s*(?:([+-])(.+))?", re.IGNORECASE)
_UNIQUE = re.compile(r"@id\((.+)\)")


@lru_cache(maxsize=4096)
def parse(text: str, vocabulary: Vocabulary) -> Terms:
    """The terms of one line of the notation."""
    text = text.replace(framing.SOH, "|").replace("^A", "|")
    terms: Terms = ()
    if leading := _LEADING_TYPE.match(text):
        terms = (Term(vocabulary.field(tag.MSG_TYPE), Form.PLAIN, vocabulary.msg_type(leading[1])),)
        text = text[leading.end() :]
    if '"' in text or "[" in text:
        return terms + _read(text, vocabulary)
    # Lines differ far more often than their fields do, so fields are remembered one by one where | can only part them.
    return (*terms, *[term for piece in text.split("|") for term in _read(piece, vocabulary)])


@lru_cache(maxsize=4096)
def _read(text: str, vocabulary: Vocabulary) -> Terms:
    if simple := _SIMPLE.fullmatch(text):
        return (_bare_term(vocabulary.field(simple[1]), "=", simple[2], vocabulary),)
    return _Reader(text, vocabulary).terms(depth=0)


class _Reader:
    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        self._text = text
        self._vocabulary = vocabulary
        self._position = 0

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        match = pattern.match(self._text, self._position)
        if match:
            self._position = match.end()
        return match

    def terms(self, depth: int) -> Terms:
        """Reads to the end of the line or, in a group, past the end of the entry."""
        terms: list[Term] = []
        while self.take(_GAP) and self._position < len(self._text):
            if depth and self._text[self._position] == "]":
                self._position += 1
                return tuple(terms)
            terms.append(self._term(depth))
        if depth:
            raise XchgError("A group's entry has no closing ]. Write: NoPartyIDs=[PartyID=A|PartyRole=1]")
        return tuple(terms)

    def _term(self, depth: int) -> Term:
        key = self.take(_KEY)
        if key is None:
            if absent := self.take(_ABSENT):
                return Term(self._vocabulary.field(absent[1]), Form.ABSENT)
            found = self._text[self._position :].partition("|")[0].strip()[:60]
            raise XchgError(
                f'"{found}" is not a field. Write TAG=VALUE or Name=VALUE, with | between fields.'
            )
        field, operator = self._vocabulary.field(key[1]), key[2]
        if _ENTRY_START.match(self._text, self._position) and self._text[self._position] == "[":
            return self._group(field, operator, depth + 1)
        if quoted := self.take(_QUOTED):
            return Term(field, Form.QUOTED, unescape(quoted[1]), operator)
        bare = self.take(_BARE_IN_ENTRY if depth else _BARE)
        return _bare_term(field, operator, bare[0].rstrip() if bare else "", self._vocabulary)

    def _group(self, field: Field, operator: str, depth: int) -> Term:
        if operator != "=":
            raise XchgError(f"A group's entries follow =, as in: {field.name}=[...][...]")
        if depth > GROUP_DEPTH_MAX:
            raise XchgError(f"Groups nest at most {GROUP_DEPTH_MAX} deep.")
        entries = []
        while self.take(_ENTRY_START):
            entries.append(self.terms(depth))
        return Term(field, Form.OPEN_GROUP if self.take(_ELLIPSIS) else Form.GROUP, entries=tuple(entries))


def _bare_term(field: Field, operator: str, text: str, vocabulary: Vocabulary) -> Term:
    if text.startswith("$") and (capture := CAPTURE.fullmatch(text)):
        return Term(field, Form.CAPTURE, capture[1], operator)
    if text.startswith("@"):
        if moment := _MOMENT.fullmatch(text):
            offset_ns = clock.duration_ns(moment[3]) * (-1 if moment[2] == "-" else 1) if moment[2] else 0
            return Term(field, Form[moment[1].upper()], text, operator, offset_ns=offset_ns)
        if unique := _UNIQUE.fullmatch(text):
            return Term(field, Form.UNIQUE, unique[1], operator)
    if "*" in text:
        return Term(field, Form.WILDCARD, text, operator)
    return Term(field, Form.PLAIN, vocabulary.wire_value(field, text), operator)
