"""The names of fields, values and messages, for people who would rather not write numbers."""

import re
from collections.abc import Iterator, Mapping, Sequence
from enum import Enum, auto
from functools import cache, cached_property
from itertools import groupby
from typing import Any, NamedTuple

from xchg import _core, tag
from xchg.errors import XchgError, did_you_mean

Key = int | str
"""A field's tag or its name."""

# Between them these have every standard name, those that later versions dropped or changed included.
_FALLBACK_VERSIONS = ("FIX.5.0SP2", "FIX.4.4", "FIX.4.2")
_MSG_TYPE_LETTERS_MAX = 2
_CLOCK_FIELDS = ("MDEntryDate", "MDEntryTime", "TradeDate", "SettlDate", "ClearingBusinessDate")
_TAG = re.compile(r"[0-9]{1,9}")
_NAME = re.compile(r"[A-Za-z]\w+")
_CAPITALISED = re.compile(r"[A-Z][a-z]{2}")


class Kind(Enum):
    """As much of a field's type as comparing and naming need."""

    TEXT = auto()
    LETTER = auto()
    LIST = auto()
    NUMBER = auto()
    TIMESTAMP = auto()


_KINDS = {
    **dict.fromkeys(("int", "Length", "NumInGroup", "SeqNum", "TagNum", "DayOfMonth"), Kind.NUMBER),
    **dict.fromkeys(("float", "Qty", "Price", "PriceOffset", "Amt", "Percentage"), Kind.NUMBER),
    **dict.fromkeys(("MultipleCharValue", "MultipleStringValue"), Kind.LIST),
    **dict.fromkeys(("char", "Boolean"), Kind.LETTER),
    "UTCTimestamp": Kind.TIMESTAMP,
}


class Field(NamedTuple):
    tag: int
    name: str
    kind: Kind
    value_names: Mapping[str, str]
    in_header: bool
    in_trailer: bool

    @property
    def reads_a_clock(self) -> bool:
        """Whether its value says when the message was sent, and so differs in every run."""
        return self.kind is Kind.TIMESTAMP or self.name in _CLOCK_FIELDS

    def __str__(self) -> str:
        return f"tag {self.tag}" if self.name.isdecimal() else f"{self.name} ({self.tag})"


def _folded(name: str) -> str:
    return name.replace("_", "").lower()


@cache
def camel_case(name: str) -> str:
    """The standard dictionaries say PARTIALLY_FILLED, where fields and messages are in the style of PartiallyFilled."""
    return name.title().replace("_", "") if name.isupper() else name


def _tags_in(layout: Sequence[Mapping[str, Any]]) -> Iterator[int]:
    for member in layout:
        yield member["tag"]
        yield from _tags_in(member["members"])


def _groups_in(layout: Sequence[Mapping[str, Any]]) -> Iterator[tuple[int, frozenset[int]]]:
    for member in layout:
        if member["members"]:
            yield member["tag"], frozenset(_tags_in(member["members"]))
            yield from _groups_in(member["members"])


class _Layout(NamedTuple):
    tags: frozenset[int]
    groups: dict[int, frozenset[int]]


class _Source:
    """One dictionary, indexed."""

    def __init__(self, dictionary: _core.Dictionary) -> None:
        self.dictionary = dictionary
        self.fields = {field["tag"]: field for field in dictionary.fields()}
        self.tags = {_folded(field["name"]): number for number, field in self.fields.items()}
        self.messages = {message["msg_type"]: message["name"] for message in dictionary.messages()}
        self._layouts: dict[str, _Layout] = {}

    def value_names(self, number: int) -> Mapping[str, str]:
        if number == tag.MSG_TYPE:
            return self.messages
        values = self.fields[number]["values"] if number in self.fields else {}
        return {value: camel_case(name) for value, name in values.items()}

    def layout(self, msg_type: str) -> _Layout:
        if msg_type not in self._layouts:
            members = self.dictionary.layout(msg_type) if msg_type in self.messages else []
            groups = dict(_groups_in([*self.dictionary.header(), *members]))
            self._layouts[msg_type] = _Layout(frozenset(member["tag"] for member in members), groups)
        return self._layouts[msg_type]


@cache
def _source(version: str, venue: str, port: str) -> _Source:
    return _Source(_core.Dictionary(version, venue, port))


class Vocabulary:
    """The names of one venue's port and version, and behind them those of its feed and of standard FIX."""

    def __init__(self, venue: str, port: str, version: str) -> None:
        self._own_key = (version, venue, port)
        self._fields: dict[Key, Field] = {}
        self._named_values: dict[tuple[int, str], str] = {}

    @cached_property
    def _own(self) -> _Source:
        return _source(*self._own_key)

    def _sources(self) -> Iterator[_Source]:
        yield self._own
        _, venue, own_port = self._own_key
        for port in _core.ports(venue):
            if port not in (own_port, "main"):
                yield _source(versions_of(venue, port)[0], venue, port)
        for version in _FALLBACK_VERSIONS:
            yield _source(version, "standard", "main")

    @cached_property
    def _header(self) -> frozenset[int]:
        return frozenset(_tags_in(self._own.dictionary.header()))

    @cached_property
    def _trailer(self) -> frozenset[int]:
        return frozenset(_tags_in(self._own.dictionary.trailer()))

    @cached_property
    def data_field(self) -> re.Pattern[str]:
        """Finds the start of a field that may hold SOH, with the SOH before it."""
        tags = sorted(str(number) for number, field in self._own.fields.items() if field["length_tag"])
        by_stem = groupby(tags, lambda digits: digits[:-1])
        choices = [f"{stem}[{''.join(digits[-1] for digits in alike)}]" for stem, alike in by_stem]
        return re.compile(f"\x01(?:{'|'.join(choices)})=")

    def field(self, key: Key) -> Field:
        """Any tag is a field, known or not. An unknown name is an error."""
        if key not in self._fields:
            self._fields[key] = self._describe(key if isinstance(key, int) else self._tag_named(key))
        return self._fields[key]

    def _tag_named(self, name: str) -> int:
        if _TAG.fullmatch(name):
            return int(name)
        for source in self._sources():
            if number := source.tags.get(_folded(name)):
                return int(number)
        known = [field["name"] for source in self._sources() for field in source.fields.values()]
        raise XchgError(f'No field is called "{name[:80]}".{did_you_mean(name[:80], known)}')

    def _describe(self, number: int) -> Field:
        places = number in self._header, number in self._trailer
        for source in self._sources():
            if known := source.fields.get(number):
                kind = _KINDS.get(known["type"], Kind.TEXT)
                return Field(number, known["name"], kind, source.value_names(number), *places)
        return Field(number, str(number), Kind.TEXT, {}, *places)

    def wire_value(self, field: Field, text: str) -> str:
        """The value that `text` names, or else `text`: a test may well send a value that no dictionary has."""
        if not field.value_names or text in field.value_names:
            return text
        if "=" in text and any(separator in text for separator in " ;,"):
            raise XchgError(
                f'"{text[:80]}" is not a value of {field}. Write TAG=VALUE, with | between fields.'
            )
        if field.kind is Kind.LIST and " " in text:
            return " ".join(self.wire_value(field, part) for part in text.split(" "))
        # In a field of text, capitals are how values themselves are spelt.
        if not _NAME.fullmatch(text) or (field.kind is Kind.TEXT and text.isupper()):
            return text
        if (field.tag, text) not in self._named_values:
            self._named_values[field.tag, text] = self._value_named(field, text)
        return self._named_values[field.tag, text]

    def _value_named(self, field: Field, name: str) -> str:
        folded = _folded(name).replace("cancelled", "canceled")
        for source in self._sources():
            for value, known in source.value_names(field.tag).items():
                if _folded(known).replace("cancelled", "canceled") == folded:
                    return value
        if _CAPITALISED.match(name) and (field.kind is not Kind.TEXT or field.tag == tag.MSG_TYPE):
            known_names = [
                known for source in self._sources() for known in source.value_names(field.tag).values()
            ]
            hint = did_you_mean(name[:80], field.value_names.values()) or did_you_mean(name[:80], known_names)
            raise XchgError(
                f'{field} has no value called "{name[:80]}".{hint} In quotes, it is taken as it is.'
            )
        return name

    def msg_type(self, word: str) -> str:
        """The type that a word at the start of a line names."""
        field = self.field(tag.MSG_TYPE)
        if len(word) <= _MSG_TYPE_LETTERS_MAX or word in field.value_names:
            return word
        if (field.tag, word) not in self._named_values:
            found = self._value_named(field, word)
            if found == word:
                close = did_you_mean(word[:80], field.value_names.values())
                raise XchgError(f'"{word[:80]}" is neither a message type nor a field such as 35=D.{close}')
            self._named_values[field.tag, word] = found
        return self._named_values[field.tag, word]

    def has_field(self, msg_type: str, number: int) -> bool:
        """Whether the message has that field, outside its groups."""
        return number in self._own.layout(msg_type).tags

    def members(self, msg_type: str, count_tag: int) -> frozenset[int]:
        """The tags of a group's entries at any depth. None at all, if no dictionary has that group there."""
        groups = (source.layout(msg_type).groups for source in self._sources())
        return next((found[count_tag] for found in groups if count_tag in found), frozenset())


@cache
def versions_of(venue: str, port: str = "main") -> list[str]:
    """The versions that a venue's port speaks, the usual one first."""
    spoken = _core.versions(venue, port) if port in _core.ports(venue) else None
    if not spoken:
        raise XchgError(f"The {venue} venue has no {port} port.")
    return spoken


@cache
def vocabulary_of(venue: str = "standard", port: str = "main", version: str | None = None) -> Vocabulary:
    """A version that the port does not speak has the standard's names, for the Logon that is to be refused."""
    spoken = versions_of(venue, port)
    if version is None:
        return vocabulary_of(venue, port, spoken[0])
    return Vocabulary(venue, port, version) if version in spoken else Vocabulary("standard", "main", version)
