"""From tag=value to FIXML."""

import base64
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from html import escape
from typing import NamedTuple

from xchg import _core
from xchg.fixml.vocabulary import (
    CHOICES,
    CONTAINERS,
    PARTIES,
    Field,
    Tag,
    encode,
    in_sent_order,
    message_shape,
    shape_of,
)
from xchg.vocabulary import camel_case

DOCUMENT_START = '<?xml version="1.0" encoding="UTF-8"?>\n<FIXML>\n'
DOCUMENT_END = "</FIXML>\n"

_PARTY_OF = {tag: (party, name) for party, names in PARTIES.items() for name, tag in names.items()}


@dataclass(slots=True)
class _Item:
    tag: int
    name: str | None
    value: bytes
    meaning: str | None
    entries: list[list["_Item"]] = field(default_factory=list)


@dataclass(slots=True)
class _Node:
    name: str
    children: list["_Node"] = field(default_factory=list)
    attributes: dict[str, str] = field(default_factory=dict)
    text: str = ""
    carries: Field | None = None


class _Facts(NamedTuple):
    types: dict[int, str]
    header: dict[int, int]
    trailer: dict[int, int]
    admin: set[str]


@cache
def _facts(dictionary: _core.Dictionary) -> _Facts:
    return _Facts(
        {field["tag"]: field["type"] for field in dictionary.fields()},
        shape_of(dictionary.header()).ranks,
        shape_of(dictionary.trailer()).ranks,
        {message["msg_type"] for message in dictionary.messages() if message["admin"]},
    )


def write_message(data: bytes, dictionary: _core.Dictionary) -> str:
    """One `FIXMLMessage` element, to stand between `DOCUMENT_START` and `DOCUMENT_END`."""
    described = dictionary.describe(data)
    unsealed = [row for row in described if row[1] not in (Tag.BODY_LENGTH, Tag.CHECK_SUM)]
    if encode([(tag, value) for _, tag, _, value, _, _ in unsealed]) == data:
        described = unsealed
    sent = [(tag, value) for _, tag, _, value, _, _ in described]
    order = [tag for tag, _ in sent]
    writer = _Writer(dictionary)
    root = _Node("FIXMLMessage", writer.sections(_nest(described)), {"FieldOrder": " ".join(map(str, order))})
    if in_sent_order(list(_fields(root)), order) != sent:
        # A damaged message can repeat a tag in such places that sorting would swap its values.
        root.children = [writer.leaf(_Item(*row[1:5])) for row in described]
    return "".join(_lines(root, 1))


def _nest(described: list[tuple[int, int, str | None, bytes, str | None, bool]]) -> list[_Item]:
    levels: list[list[_Item]] = [[]]
    for depth, tag, name, value, meaning, starts_entry in described:
        del levels[depth + (not starts_entry) :]
        if starts_entry:
            count = next((item for item in reversed(levels[-1]) if item.name), levels[-1][-1])
            count.entries.append([])
            levels.append(count.entries[-1])
        levels[-1].append(_Item(tag, name, value, meaning))
    return levels[0]


class _Writer:
    def __init__(self, dictionary: _core.Dictionary) -> None:
        self._dictionary = dictionary
        self._facts = _facts(dictionary)
        self._ranks: dict[int, int] = {}

    def sections(self, items: list[_Item]) -> list[_Node]:
        kind = next((item for item in items if item.tag == Tag.MSG_TYPE), None)
        if kind is None or (msg_type := _text(kind.value)) is None:
            return self._nodes(items)
        self._ranks = message_shape(self._dictionary, msg_type if kind.meaning else "").ranks
        header: list[_Item] = []
        body: list[_Item] = []
        trailer: list[_Item] = []
        for item in items:
            if item is not kind:
                is_header, is_trailer = item.tag in self._facts.header, item.tag in self._facts.trailer
                (header if is_header else trailer if is_trailer else body).append(item)
        attributes = {"FIXTag": str(kind.tag), "Value": msg_type}
        message = _Node(
            _name(kind.meaning or "Message"), self._nodes(body), attributes, carries=(kind.tag, kind.value)
        )
        sections = [
            _Node("Header", self._nodes(header)),
            _Node("SessionMessage" if msg_type in self._facts.admin else "ApplicationMessage", [message]),
            _Node("Trailer", self._nodes(trailer)),
        ]
        return [section for section in sections if section.children]

    def _nodes(self, items: list[_Item]) -> list[_Node]:
        """In the dictionary's order, with each field that belongs inside another element moved there."""
        items = sorted(items, key=lambda item: self._ranks.get(item.tag, len(self._ranks)))
        homes: dict[int, _Node] = {}
        nodes = [self._node(item, homes) for item in items]
        parties: dict[str, _Node] = {}
        kept = []
        for item, node in zip(items, nodes, strict=True):
            if item.tag in _PARTY_OF and not item.entries:
                party, node.name = _PARTY_OF[item.tag]
                node.attributes = {f"{party}FIXTag": node.attributes.pop("FIXTag"), **node.attributes}
                if party not in parties:
                    kept.append(parties.setdefault(party, _Node(party)))
                parties[party].children.append(node)
            else:
                (homes[item.tag].children if item.tag in homes else kept).append(node)
        return kept

    def _node(self, item: _Item, homes: dict[int, _Node]) -> _Node:
        node = self.leaf(item)
        if item.entries:
            stem = _name(re.sub("s$", "", re.sub("ies$", "y", re.sub("^No(?=[A-Z])", "", node.name))))
            return _Node(
                f"{stem}List", [node, *(_Node(f"{stem}Group", self._nodes(entry)) for entry in item.entries)]
            )
        if choice := CHOICES.get((item.tag, item.value)):
            node.name, node.text, node.attributes["Value"] = choice.name, "", item.value.decode()
            homes |= dict.fromkeys(choice.dependents, node)
            return _Node(choice.container, [node])
        return _Node(CONTAINERS[item.tag], [node]) if item.tag in CONTAINERS else node

    def leaf(self, item: _Item) -> _Node:
        name = item.name or ("Unparsed" if item.tag == Tag.UNPARSED else "CustomField")
        node = _Node(_name(name), attributes={"FIXTag": str(item.tag)}, carries=(item.tag, item.value))
        if data_type := self._facts.types.get(item.tag):
            node.attributes["DataType"] = data_type
        if (text := _text(item.value, spacing="" if item.meaning else "\t\n")) is None:
            node.attributes["Encoding"], node.text = "base64", base64.b64encode(item.value).decode()
        elif item.meaning:
            node.attributes |= {"Value": text, "SDValue": camel_case(item.meaning)}
        else:
            node.text = text
        return node


def _text(value: bytes, spacing: str = "") -> str | None:
    """The value, if XML and a terminal can both hold it as it is."""
    try:
        text = value.decode()
    except UnicodeDecodeError:
        return None
    return (
        text
        if text.isprintable() or all(letter.isprintable() or letter in spacing for letter in text)
        else None
    )


def _name(name: str) -> str:
    name = re.sub("^(IOI|DK)(?=[A-Za-z])", r"\1_", re.sub("[^A-Za-z0-9_]", "_", name))
    return name if name[:1].isalpha() else f"_{name}"


def _fields(node: _Node) -> Iterator[Field]:
    if node.carries:
        yield node.carries
    for child in node.children:
        yield from _fields(child)


def _lines(node: _Node, depth: int) -> Iterator[str]:
    indent = "  " * depth
    start = node.name + "".join(f' {name}="{escape(value)}"' for name, value in node.attributes.items())
    if node.children:
        yield f"{indent}<{start}>\n"
        for child in node.children:
            yield from _lines(child, depth + 1)
        yield f"{indent}</{node.name}>\n"
    elif node.text:
        yield f"{indent}<{start}>{escape(node.text, quote=False)}</{node.name}>\n"
    else:
        yield f"{indent}<{start}/>\n"
