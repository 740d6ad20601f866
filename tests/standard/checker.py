"""Checks a message against QuickFIX XML. It shares no code with xchg, and is stricter than any engine."""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

_TIME = r"\d\d:\d\d:\d\d(\.\d{3})?"
_FORMS = {
    r"-?\d+": ("INT", "LENGTH", "NUMINGROUP", "SEQNUM", "DAYOFMONTH"),
    r"-?\d+(\.\d+)?": ("FLOAT", "QTY", "PRICE", "PRICEOFFSET", "AMT", "PERCENTAGE"),
    r".": ("CHAR",),
    r"[YN]": ("BOOLEAN",),
    r"\d{8}": ("LOCALMKTDATE", "UTCDATE", "UTCDATEONLY"),
    _TIME: ("UTCTIMEONLY",),
    rf"\d{{8}}-{_TIME}": ("UTCTIMESTAMP",),
}
_FORM_OF_TYPE = {kind: form for form, kinds in _FORMS.items() for kind in kinds}


class Member(NamedTuple):
    required: bool
    entry: dict[int, "Member"] | None


class Checker:
    def __init__(self, transport: Path, application: Path) -> None:
        session, business = (ElementTree.parse(path).getroot() for path in (transport, application))
        self.fields = {
            int(it.get("number")): it for root in (business, session) for it in root.find("fields")
        }
        self._tags = {field.get("name"): tag for tag, field in self.fields.items()}
        self._components = {
            it.get("name"): it for root in (session, business) for it in root.findall("components/component")
        }
        self._header = self._members(session.find("header"))
        self._trailer = self._members(session.find("trailer"))
        self.messages = {
            it.get("msgtype"): it for root in (session, business) for it in root.find("messages")
        }

    def check(self, pairs: list[tuple[int, str]]) -> None:
        """Raises an AssertionError that names the first fault."""
        rest = list(reversed(pairs))
        for members in (self._header, self.body(dict(pairs)[35]), self._trailer):
            self._take(rest, members, in_group=False)
        assert not rest, f"tag {rest[-1][0]} does not belong here"

    def body(self, msg_type: str) -> dict[int, Member]:
        assert msg_type in self.messages, f"no message has the type {msg_type}"
        return self._members(self.messages[msg_type])

    def _take(self, rest: list[tuple[int, str]], members: dict[int, Member], *, in_group: bool) -> None:
        order, seen = list(members), []
        while rest and rest[-1][0] in members:
            if in_group and seen and rest[-1][0] == order[0]:
                break
            tag, value = rest.pop()
            assert tag not in seen, f"tag {tag} is repeated"
            assert not (in_group and seen) or order.index(tag) > order.index(seen[-1]), (
                f"tag {tag} is out of order"
            )
            seen.append(tag)
            self._check_value(tag, value)
            if entry := members[tag].entry:
                for _ in range(int(value)):
                    assert rest and rest[-1][0] == next(iter(entry)), f"group {tag} lacks an entry"
                    self._take(rest, entry, in_group=True)
        missing = [tag for tag, member in members.items() if member.required and tag not in seen]
        assert not missing, f"required tags {missing} are missing before {rest[-1:]}"

    def _check_value(self, tag: int, value: str) -> None:
        kind, listed = self.fields[tag].get("type"), {it.get("enum") for it in self.fields[tag]}
        assert re.fullmatch(_FORM_OF_TYPE.get(kind, ".+"), value, re.DOTALL), f"{tag}={value} is no {kind}"
        values = value.split(" ") if kind.startswith("MULTIPLE") else [value]
        assert not listed or listed.issuperset(values), f"{tag}={value} is not a listed value"

    @cache  # noqa: B019 - a checker lives as long as the test run
    def _members(self, parent: ElementTree.Element, required: bool = True) -> dict[int, Member]:
        members = {}
        for it in parent:
            is_required = required and it.get("required") == "Y"
            if it.tag == "component":
                members |= self._members(self._components[it.get("name")], is_required)
            else:
                entry = self._members(it) if it.tag == "group" else None
                members[self._tags[it.get("name")]] = Member(is_required, entry)
        return members


@cache
def checker_for(folder: Path, version: str) -> Checker | None:
    """None for a version, such as `FIX.4.0`, that the folder has no file for."""
    application = folder / f"{version.replace('.', '')}.xml"
    transport = folder / "FIXT11.xml" if version.startswith("FIX.5") else application
    return Checker(transport, application) if application.exists() else None
