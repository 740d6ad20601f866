"""Finds the dictionary that explains a message, when all there is to go by is the message."""

import re
from functools import cache

from xchg import _core, tag
from xchg.errors import XchgError
from xchg.printing.message import Message
from xchg.printing.text import decoded, shown
from xchg.vocabulary import camel_case, vocabulary_of

# Under FIXT only the Logon names the version. The newest has the names of all that came before it.
_NEWEST = "FIX.5.0SP2"
_BEGIN_STRING = slice(len("8="), len("8=FIX.4.4"))

Described = tuple[int, int, str | None, bytes, str | None, bool]
"""A field's depth in groups, its tag, name, value and meaning, and whether it starts an entry of a group."""


@cache
def _dictionary(venue: str, begin_string: bytes) -> _core.Dictionary:
    version = decoded(begin_string)
    for name in (venue, "standard"):
        spoken = [version for port in _core.ports(name) for version in _core.versions(name, port)]
        if version in spoken:
            return _core.Dictionary(version, name)
        if version.startswith("FIXT") and max(spoken).startswith("FIX.5"):
            return _core.Dictionary(max(spoken), name)
    return _core.Dictionary(_NEWEST)


@cache
def _further_ports(venue: str, begin_string: bytes) -> list[tuple[re.Pattern[bytes], _core.Dictionary]]:
    """The dictionary of each, with a search for the fields that it knows and the main port does not."""
    version, found = decoded(begin_string), []
    for port in _core.ports(venue):
        if port != "main" and version in _core.versions(venue, port):
            dictionary = _core.Dictionary(version, venue, port)
            own = _tags(dictionary) - _tags(_dictionary(venue, begin_string))
            choices = b"|".join(b"%d" % number for number in own)
            found.append((re.compile(b"\x01(?:%b)=" % choices), dictionary))
    return found


def _tags(dictionary: _core.Dictionary) -> set[int]:
    return {field["tag"] for field in dictionary.fields()}


class Glossary:
    """The names that one venue gives to messages, fields and values, and behind them those of standard FIX."""

    def __init__(self, venue: str) -> None:
        self._venue = venue
        self._vocabulary = vocabulary_of(venue)
        self._message_names: dict[tuple[bytes, bytes], str] = {}

    def dictionary(self, message: Message) -> _core.Dictionary:
        begin_string = message.data[_BEGIN_STRING]
        for own_field, dictionary in _further_ports(self._venue, begin_string):
            if own_field.search(message.data):
                return dictionary
        return _dictionary(self._venue, begin_string)

    def describe(self, message: Message) -> list[Described]:
        if message.delivery == "garbled":
            return []
        fields = self.dictionary(message).describe(message.data)
        return [(*field[:4], camel_case(field[4]), field[5]) if field[4] else field for field in fields]

    def message_name(self, message: Message) -> str:
        key = message.data[_BEGIN_STRING], message.msg_type
        if not message.msg_type:
            return ""
        if key not in self._message_names:
            dictionaries = (_dictionary(self._venue, key[0]), _dictionary("standard", b""))
            names = (dictionary.message_name(decoded(message.msg_type)) for dictionary in dictionaries)
            self._message_names[key] = next(filter(None, names), f"35={shown(message.msg_type)}")
        return self._message_names[key]

    def field_name(self, number: int) -> str:
        return self._vocabulary.field(number).name

    def tag_named(self, name: str) -> int:
        return self._vocabulary.field(name).tag

    def msg_type_named(self, name: str) -> str:
        return self._vocabulary.msg_type(name)

    def value_named(self, number: int, text: str) -> str:
        if number == tag.MSG_TYPE:
            return self.msg_type_named(text)
        if not text:
            raise XchgError(f"{self.field_name(number)}= lacks a value. Without the = it matches any value.")
        return self._vocabulary.wire_value(self._vocabulary.field(number), text)
