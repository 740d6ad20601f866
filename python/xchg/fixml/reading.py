"""From FIXML to tag=value.

The DTD fixes each element's FIXTag, so most writers leave it out, and the counts of groups and the lengths of
data as well. Those are then found from the names.
"""

import base64
import binascii
import codecs
import re
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain
from typing import NamedTuple

from xchg import _core
from xchg.fixml.vocabulary import CHOICES, PARTIES, Field, Tag, encode, in_sent_order, message_shape
from xchg.xmltree import Element, XmlError, read_elements

_VERSION = "FIX.4.3"
"""What a message is taken to be if it has no BeginString, which the DTD has no element for."""
_BODIES = ("ApplicationMessage", "SessionMessage")
_STRUCTURE = ("FIXMLMessage", "Header", "Trailer", *_BODIES)
_DTD_MESSAGE_NAMES = {"order": "D", "indication": "6", "quotereq": "R"}
_CHOSEN = {choice.name: field for field, choice in CHOICES.items()}
_TAG = re.compile("[0-9]{1,9}")


class _Names(NamedTuple):
    tags: dict[str, int]
    msg_types: dict[str, str]
    length_tags: dict[int, int]
    dictionary: _core.Dictionary


@cache
def _names() -> _Names:
    dictionaries = [_core.Dictionary(version) for version in ("FIX.5.0SP2", "FIX.4.2", _VERSION)]
    fields = [field for dictionary in dictionaries for field in dictionary.fields()]
    messages = [message for dictionary in dictionaries for message in dictionary.messages()]
    return _Names(
        {_key(field["name"]): field["tag"] for field in fields},
        {_key(message["name"]): message["msg_type"] for message in messages} | _DTD_MESSAGE_NAMES,
        {field["tag"]: field["length_tag"] for field in fields if field["length_tag"]},
        dictionaries[-1],
    )


def _key(name: str) -> str:
    return name.replace("_", "").lower()


def is_fixml(start: bytes) -> bool:
    """Whether a file that starts with these bytes is a FIXML document."""
    return (
        re.match(rb"(\xef\xbb\xbf)?\s*(<[?!].*?)?<(\w+:)?FIXML", start, re.DOTALL | re.IGNORECASE) is not None
    )


def read_messages(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Each message of a document. An `XmlError` follows the messages that came before the fault."""
    for element in read_elements(_decoded(iter(blocks)), record="FIXMLMessage"):
        if element.name == "FIXMLMessage":
            yield _message(element)
        elif element.children:
            stray = element.children[0]
            stray.fail(
                f"<{stray.name}> is not a <FIXMLMessage>. The schema of FIXML 4.4 and later is not read"
            )


def _decoded(blocks: Iterator[bytes]) -> Iterator[str]:
    first = next(blocks, b"")
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)", first)
    name = declared[1].decode() if declared else "utf-8"
    try:
        # A declaration that reads as ASCII is not in UTF-16, whatever it says.
        encoding = name if b"<?xml".decode(name, errors="replace") == "<?xml" else "utf-8"
    except (LookupError, UnicodeError):
        raise XmlError(1, f"the encoding {name} is not known") from None
    # An undecodable byte becomes a character that XML forbids, so that the parser gives its line.
    for text in codecs.iterdecode(chain([first], blocks), encoding, errors="surrogateescape"):
        yield re.sub("[\udc80-\udcff]", "\0", text)


def _message(root: Element) -> bytes:
    fields = _Reader(root).fields
    order = [int(word) for word in root.attributes.get("FieldOrder", "").split() if _TAG.fullmatch(word)]
    if sorted(order) == sorted(tag for tag, _ in fields):
        return encode(in_sent_order(fields, order))
    if not any(tag == Tag.MSG_TYPE for tag, _ in fields):
        root.fail("the message has no <ApplicationMessage>")
    if not any(tag == Tag.BEGIN_STRING for tag, _ in fields):
        fields.append((Tag.BEGIN_STRING, _VERSION.encode()))
    leading = {Tag.BEGIN_STRING.value: 0, Tag.MSG_TYPE.value: 1}
    unsealed = [field for field in fields if field[0] not in (Tag.BODY_LENGTH, Tag.CHECK_SUM)]
    return encode(sorted(unsealed, key=lambda field: leading.get(field[0], len(leading))))


class _Reader:
    """Gathers one message's fields in the order of the document."""

    def __init__(self, root: Element) -> None:
        self.fields: list[Field] = []
        self._msg_type = ""
        self._is_exact = "FieldOrder" in root.attributes
        self._children(root)

    def _children(self, parent: Element) -> None:
        start = len(self.fields)
        for element in parent.children:
            if field := self._field(element, parent):
                self._add(*field)
            self._children(element)
        is_uncounted = parent.name.endswith("List") and all(
            child.name.endswith("Group") for child in parent.children
        )
        if is_uncounted and len(self.fields) > start and "Value" not in parent.attributes:
            counts = message_shape(_names().dictionary, self._msg_type).counts
            if (count := counts.get(self.fields[start][0])) is None:
                parent.fail(f"<{parent.name}> has no count, and is no group of this message")
            self.fields.insert(start, (count, b"%d" % len(parent.children)))

    def _add(self, tag: int, value: bytes) -> None:
        length_tag = None if self._is_exact else _names().length_tags.get(tag)
        if length_tag and not (self.fields and self.fields[-1][0] == length_tag):
            self.fields.append((length_tag, b"%d" % len(value)))
        self.fields.append((tag, value))

    def _field(self, element: Element, parent: Element) -> Field | None:
        """The field that the element is, or `None` if it only holds others."""
        if parent.name in _BODIES:
            return self._kind(element)
        if tag := PARTIES.get(parent.name, {}).get(element.name):
            return tag, _value(element)
        if element.name in _CHOSEN:
            return _CHOSEN[element.name]
        if element.children and "Value" not in element.attributes:
            return None
        if _TAG.fullmatch(number := element.attributes.get("FIXTag", "")):
            return int(number), _value(element)
        if element.name in _STRUCTURE:
            return None
        if (tag := _names().tags.get(_key(element.name))) is None:
            element.fail(f'<{element.name}> is no FIX field. Give it its tag, as in FIXTag="5001"')
        return tag, _value(element)

    def _kind(self, element: Element) -> Field:
        msg_type = element.attributes.get("Value", _names().msg_types.get(_key(element.name)))
        if msg_type is None:
            element.fail(f'<{element.name}> is no FIX message. Give it its MsgType, as in Value="U1"')
        self._msg_type = msg_type if _names().dictionary.message_name(msg_type) else ""
        return Tag.MSG_TYPE, msg_type.encode()


def _value(element: Element) -> bytes:
    text = element.attributes.get("Value", element.text)
    if element.attributes.get("Encoding") != "base64":
        return text.encode()
    try:
        return base64.b64decode("".join(text.split()), validate=True)
    except (binascii.Error, ValueError):
        element.fail(f"<{element.name}> does not hold base64")
