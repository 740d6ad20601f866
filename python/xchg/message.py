"""FIX messages whose fields can be read by tag or by name."""

import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal, InvalidOperation
from functools import cached_property

from xchg import framing, tag
from xchg.errors import XchgError
from xchg.framing import SOH
from xchg.notation.compose import compose
from xchg.notation.terms import Given, Memory, terms_of
from xchg.vocabulary import Key, Vocabulary, vocabulary_of

Pair = tuple[int, str]

_MSG_TYPE = f"{SOH}{tag.MSG_TYPE}="
_FIELD = re.compile(r"\x01([0-9]{1,9})=([^\x01]*)")


def whole_or_zero(text: str | None) -> int:
    """The number, or 0 for anything else: tests send bad numbers on purpose."""
    return int(text) if text and text.isdecimal() and len(text) < 20 else 0


class Fields:
    """Fields in the order of the wire: a whole message, or one entry of a repeating group."""

    def __init__(self, pairs: Sequence[Pair], msg_type: str, vocabulary: Vocabulary) -> None:
        self.pairs = pairs
        self.msg_type = msg_type
        self.vocabulary = vocabulary

    def _tag(self, key: Key) -> int:
        return key if isinstance(key, int) else self.vocabulary.field(key).tag

    @cached_property
    def _every(self) -> dict[int, list[str]]:
        values: dict[int, list[str]] = {}
        for found, value in self.pairs:
            values.setdefault(found, []).append(value)
        return values

    def get(self, key: Key, *, occurrence: int = 0) -> str | None:
        """The field's value as it is on the wire, or None. Occurrences count from 0."""
        values = self._every.get(self._tag(key), [])
        return values[occurrence] if occurrence < len(values) else None

    def __getitem__(self, key: Key) -> str:
        value = self.get(key)
        if value is None:
            raise KeyError(f"{self.vocabulary.field(key)} is not in {self}")
        return value

    def __contains__(self, key: Key) -> bool:
        return self.get(key) is not None

    def __iter__(self) -> Iterator[Pair]:
        return iter(self.pairs)

    def all(self, key: Key) -> list[str]:
        """Every value of a field that repeats."""
        return list(self._every.get(self._tag(key), []))

    def decimal(self, key: Key) -> Decimal:
        """A price or a quantity, exactly."""
        try:
            return Decimal(self[key])
        except InvalidOperation:
            raise ValueError(f"{self.vocabulary.field(key)} is {self[key]!r}, not a number") from None

    def whole(self, key: Key) -> int:
        """A count or a sequence number; 0 if it is absent or is not one."""
        return whole_or_zero(self.get(key))

    def name(self, key: Key) -> str:
        """The name of an enumerated value, such as `"Buy"`; the value itself if it has none."""
        return self.vocabulary.field(key).value_names.get(self[key], self[key])

    def group(self, key: Key) -> list["Fields"]:
        """The entries of the repeating group that this field counts."""
        return [
            Fields(self.pairs[entry], self.msg_type, self.vocabulary)
            for entry in self._entries(self._tag(key))
        ]

    def without_group(self, key: Key) -> "Fields":
        """These fields less the entries of a group. Its count stays."""
        entries = self._entries(self._tag(key))
        if not entries:
            return self
        rest = [*self.pairs[: entries[0].start], *self.pairs[entries[-1].stop :]]
        return Fields(rest, self.msg_type, self.vocabulary)

    def _entries(self, count_tag: int) -> list[slice]:
        tags = [found for found, _ in self.pairs]
        if count_tag not in tags:
            return []
        first = tags.index(count_tag) + 1
        count = self.pairs[first - 1][1]
        if first == len(tags) or not count.isdecimal():
            return []
        starts = [at for at in range(first, len(tags)) if tags[at] == tags[first]][: int(count)]
        if not starts:
            return []
        # Nothing on the wire marks the end of the last entry: it runs while its fields are the group's.
        members = self.vocabulary.members(self.msg_type, count_tag)
        strangers = (at for at in range(starts[-1] + 1, len(tags)) if members and tags[at] not in members)
        stops = [*starts[1:], next(strangers, len(tags))]
        return [slice(start, stop) for start, stop in zip(starts, stops, strict=True)]

    def __str__(self) -> str:
        return "".join(f"{found}={value}|" for found, value in self.pairs)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self}>"


class Message(Fields):
    """One FIX message. `message["Price"]` and `message[44]` are the same text; `bytes(message)` is the wire's."""

    def __init__(self, raw: bytes, vocabulary: Vocabulary | None = None) -> None:
        self.raw = raw
        self._text = SOH + framing.to_text(raw)
        self._has_data: bool | None = None
        self.msg_type = self._text.partition(_MSG_TYPE)[2].partition(SOH)[0]
        self.vocabulary = vocabulary or vocabulary_of()

    @classmethod
    def parse(cls, text: str | bytes, *, venue: str = "standard") -> "Message":
        """Reads `TAG=VALUE` fields separated by SOH, or else by `|` or `^A`."""
        raw = (framing.to_bytes(text) if isinstance(text, str) else text).strip()
        if b"\x01" not in raw:
            raw = raw.replace(b"^A", b"\x01").replace(b"|", b"\x01")
        message = cls(raw.removesuffix(b"\x01") + b"\x01", vocabulary_of(venue))
        if not message.pairs:
            raise XchgError(f"{text[:80]!r} has no TAG=VALUE field.")
        return message

    @classmethod
    def build(cls, fields: str = "", /, *, venue: str = "standard", **named: Given) -> "Message":
        """A message of just these fields, in a FIX 4.4 envelope unless BeginString is one of them."""
        vocabulary = vocabulary_of(venue)
        terms = terms_of(fields, named, vocabulary)
        return cls(compose(terms, Memory()).encode("FIX.4.4", {}, {}), vocabulary)

    @classmethod
    def from_pairs(cls, pairs: Iterable[Pair], vocabulary: Vocabulary | None = None) -> "Message":
        """Just these fields, with nothing added."""
        return cls(framing.to_bytes("".join(f"{number}={value}{SOH}" for number, value in pairs)), vocabulary)

    @cached_property
    def pairs(self) -> Sequence[Pair]:  # type: ignore[override]
        """Every field as `(tag, value)`. Most messages are never looked into, so this waits until asked."""
        return list(_pairs(self._text, self.vocabulary.data_field))

    def get(self, key: Key, *, occurrence: int = 0) -> str | None:
        # Searching the text is far quicker than taking it apart, and as good unless a value may hold SOH.
        if self._has_data is None:
            self._has_data = self.vocabulary.data_field.search(self._text) is not None
        if occurrence or self._has_data:
            return super().get(key, occurrence=occurrence)
        _, found, rest = self._text.partition(f"{SOH}{self._tag(key)}=")
        return rest.partition(SOH)[0] if found else None

    @property
    def garbled(self) -> bool:
        """Whether BodyLength or CheckSum is wrong or missing."""
        return not framing.is_intact(self.raw)

    @property
    def sequence(self) -> int:
        return int(self[tag.MSG_SEQ_NUM])

    def __bytes__(self) -> bytes:
        return self.raw

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message) and self.raw == other.raw

    def __hash__(self) -> int:
        return hash(self.raw)


def _pairs(text: str, data_field: re.Pattern[str]) -> Iterator[Pair]:
    """A data field may hold SOH, so its length comes from the field before it."""
    position, previous = 0, ""
    while field := _FIELD.search(text, position):
        found, value = int(field[1]), field[2]
        if data_field.match(field[0]) and previous.isdecimal() and len(previous) < 10:
            start, length = field.start(2), int(previous)
            data = framing.to_text(framing.to_bytes(text[start : start + length])[:length])
            if text.startswith(SOH, start + len(data)):
                value = data
        yield found, value
        position, previous = field.start(2) + len(value), value
