"""What a user's QuickFIX XML adds to the standard of its version, as statements of a declaration."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from xchg import _core
from xchg.dictionaries import spelling
from xchg.errors import XchgError, did_you_mean
from xchg.textfile import read_text
from xchg.xmltree import Element, XmlError, read_elements

if TYPE_CHECKING:
    from xchg._core import FieldInfo, MemberInfo

FILE_BYTES_MAX = 16 << 20
MEMBERS_MAX = 2_000_000
"""In all the messages together, with their components expanded."""
DEPTH_MAX = 30

_SECTIONS = ("header", "trailer", "messages", "components", "fields")
_DATA_TYPES = ("data", "XMLData")


class Extension(NamedTuple):
    statements: str
    tags: dict[str, int]
    """Every field that the file can name."""


def read_extension(path: Path) -> Extension:
    """The file may be a whole dictionary, or hold only the additions. What it leaves out is not taken away."""
    text = read_text(path, bytes_max=FILE_BYTES_MAX)
    try:
        (root,) = read_elements([text])
        spelling.normalise(root)
        return _Reader(root).extension()
    except XmlError as error:
        cause = str(error).removesuffix(".") + ("" if str(error).endswith("?") else ".")
        if "well-formed" in cause:
            cause += spelling.hint("".join(text.split("\n")[error.line - 1 : error.line]))
        raise XchgError(f"{path}, {cause}") from None


class _Reader:
    def __init__(self, root: Element) -> None:
        if root.name != "fix":
            root.fail(f"a QuickFIX dictionary starts with <fix>, not <{root.name}>")
        self._root = root
        for section in root.children:
            if section.name not in _SECTIONS:
                section.fail(
                    f"<{section.name}> has no place in <fix>.{did_you_mean(section.name, _SECTIONS)}"
                )
        self._standard = _standard_of(root)
        self._known = {field["tag"]: field for field in self._standard.fields()}
        self._tags = {field["name"]: tag for tag, field in self._known.items()}
        self._fields = self._defined_fields()
        self._components = {element["name"]: element for element in self._section("components", "component")}
        self._allowance = MEMBERS_MAX
        self._preceding: dict[int, int] = {}

    def extension(self) -> Extension:
        layouts = list(self._layout_statements())
        fields = [(element, self._field_statement(tag, element)) for tag, element in self._fields.items()]
        statements = [(element, text) for element, text in (*fields, *layouts) if text]
        text = "".join(f"{statement}\n" for _, statement in statements)
        if fault := self._standard.extension_fault(text):
            line, cause = fault
            statements[line - 1][0].fail(cause)
        return Extension(text, self._tags)

    def _section(self, name: str, child: str) -> Iterator[Element]:
        for section in self._root.children:
            for element in section.children if section.name == name else ():
                if element.name != child:
                    element.fail(f"<{name}> holds <{child}> elements, not <{element.name}>")
                yield element

    def _defined_fields(self) -> dict[int, Element]:
        fields: dict[int, Element] = {}
        named: dict[str, Element] = {}
        for element in self._section("fields", "field"):
            if not re.fullmatch(r"0*[1-9][0-9]{0,8}", element["number"]):
                element.fail(f"{element['number']!r} is not a tag")
            tag = int(element["number"].lstrip("0"))
            for earlier in (fields.setdefault(tag, element), named.setdefault(element["name"], element)):
                if earlier is not element:
                    element.fail(f"this field repeats the tag or the name of the one on line {earlier.line}")
            self._tags[element["name"]] = tag
        return fields

    def _field_statement(self, tag: int, element: Element) -> str:
        if (data_type := _core.data_type(element["type"])) is None:
            element.fail(f"{element['type']!r} is not a FIX type")
        values = {value["enum"]: value for value in element.children}
        known = self._known.get(tag)
        if known and _is_same_type(known, data_type):
            subject = ""
        else:
            subject = f"{tag} {_word(element['name'])} {data_type}"
            if data_type in _DATA_TYPES and (length_tag := self._length_tag(tag, element)):
                subject += f" length {length_tag}"
        added = [_value(value) for text, value in values.items() if not known or text not in known["values"]]
        options = f" values {' '.join(added)}" if added else ""
        if known and known["closed"] and not values and data_type != "Boolean":
            options = " any"
        if not subject and known and options:
            subject = known["name"]
        return subject and f"field {subject}{options}"

    def _length_tag(self, tag: int, element: Element) -> int | None:
        named = (self._tags.get(element["name"] + suffix) for suffix in ("Len", "Length"))
        return next(filter(None, named), self._preceding.get(tag))

    def _layout_statements(self) -> Iterator[tuple[Element, str]]:
        for section in self._root.children:
            if section.name in ("header", "trailer"):
                standard = self._standard.header() if section.name == "header" else self._standard.trailer()
                added = _additions(self._members(section), standard)
                yield section, added and f"extend {section.name} {added}"
        for message in self._section("messages", "message"):
            if not re.fullmatch("[0-9A-Za-z_]+", msg_type := message["msgtype"]):
                message.fail(f"{msg_type!r} is not a MsgType")
            if self._standard.message_name(msg_type) is None:
                yield message, f"message {msg_type} {_word(message['name'])} both"
            added = _additions(self._members(message), self._standard.layout(msg_type))
            yield message, added and f"extend message {msg_type} {added}"

    def _members(self, parent: Element, *, required: bool = True, depth: int = 0) -> list["MemberInfo"]:
        """Components are expanded, because the session's version may not have the same ones."""
        self._allowance -= len(parent.children)
        if depth > DEPTH_MAX or self._allowance < 0:
            parent.fail(f"{parent['name']} holds itself, or is nested too deeply or too often")
        members: list[MemberInfo] = []
        for child in parent.children:
            is_required = required and _is_required(child)
            if child.name == "component":
                members += self._members(self._component(child), required=is_required, depth=depth + 1)
            elif child.name in ("field", "group"):
                tag, entry = self._tag(child), self._members(child, depth=depth + 1)
                if child.name == "group" and not entry:
                    child.fail(f"the group {child['name']} has no members")
                if members:
                    self._preceding[tag] = members[-1]["tag"]
                members.append({"tag": tag, "required": is_required, "members": entry})
            else:
                child.fail(f"expected <field>, <group> or <component>, not <{child.name}>")
        return members

    def _component(self, reference: Element) -> Element:
        if (name := reference["name"]) not in self._components:
            reference.fail(f"no component is called {name!r}.{did_you_mean(name, self._components)}")
        return self._components[name]

    def _tag(self, reference: Element) -> int:
        if (name := reference["name"]) not in self._tags:
            reference.fail(f"no field is called {name!r}.{did_you_mean(name, self._tags)}")
        return self._tags[name]


def _standard_of(root: Element) -> _core.Dictionary:
    if root.attributes.get("type", "").upper() == "FIXT":
        return _core.Dictionary("FIX.5.0SP2")
    pack = root.attributes.get("servicepack", "0").strip()
    version = f"FIX.{root['major']}.{root['minor']}{'' if pack in ('', '0') else f'SP{pack}'}"
    try:
        return _core.Dictionary(version)
    except XchgError as error:
        root.fail(str(error))


def _is_required(member: Element) -> bool:
    flag = member.attributes.get("required", "N").strip().upper()
    if flag not in ("Y", "N"):
        member.fail(f'"required" is Y or N, not {flag!r}')
    return flag == "Y"


def _is_same_type(known: "FieldInfo", data_type: str) -> bool:
    """Dictionaries of one version disagree on which kind of text some fields are."""
    kinds = {known["type"], data_type}
    return (
        len(kinds) == 1
        or kinds <= {"MultipleCharValue", "MultipleStringValue"}
        or (data_type == "char" and known["type"] in ("String", "MultipleCharValue"))
    )


def _additions(members: list["MemberInfo"], standard: list["MemberInfo"], *, whole: bool = False) -> str:
    """The members that are new, newly required, or groups that hold such.

    A group that changes is given whole, so that a new member finds its place in the order.
    """
    by_tag = {member["tag"]: member for member in standard}
    words = []
    for member in members:
        known = by_tag.get(member["tag"])
        known_entry = known["members"] if known else []
        mark = "!" if member["required"] and not (known and known["required"]) else ""
        if whole or mark or not known or _additions(member["members"], known_entry):
            entry = _additions(member["members"], known_entry, whole=True)
            words.append(f"{member['tag']}{mark}" + (entry and f" {{ {entry} }}"))
    return " ".join(words)


def _value(element: Element) -> str:
    if "'" in (value := element["enum"]) or not value.isprintable():
        element.fail(
            f"the value {value!r} holds an apostrophe or a control character, which is not supported"
        )
    name = element.attributes.get("description", "").strip()
    return f"'{value}'" + (name and f"={_word(name)}")


def _word(name: str) -> str:
    return re.sub(r"\W", "_", name)
