"""`xchg dictionary` writes what QuickFIX loads."""

from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

import pytest
from xchg import _core
from xchg.dictionaries.export import dictionary_files


def layouts(text: str) -> dict[str, set[tuple[tuple[int, ...], bool]]]:
    """For each message, the path of tags to each field and whether it is required. Undefined names raise."""
    root = ElementTree.fromstring(text)
    tags = {field.attrib["name"]: int(field.attrib["number"]) for field in root.iterfind("fields/*")}
    assert len(tags) == len(root.findall("fields/*")), "two fields share a name"
    components = {component.get("name"): component for component in root.iterfind("components/*")}

    def paths(parent: ElementTree.Element, path: tuple[int, ...], required: bool) -> Iterator:
        for member in parent:
            is_required = required and member.get("required") == "Y"
            if member.tag == "component":
                yield from paths(components[member.get("name")], path, is_required)
            else:
                yield (*path, tags[member.attrib["name"]]), is_required
                yield from paths(member, (*path, tags[member.attrib["name"]]), True)

    parents = [*root.iterfind("messages/*"), *root.iterfind("header"), *root.iterfind("trailer")]
    return {parent.get("msgtype", parent.tag): set(paths(parent, (), True)) for parent in parents}


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.3", "FIX.4.4", "FIX.5.0", "FIX.5.0SP1"])
def test_a_standard_version_has_the_layouts_of_quickfix_s_own_file(shared, version):
    name, text = _core.Dictionary(version).quickfix_files()[-1]
    ours, theirs = layouts(text), layouts((shared / "reference/quickfix/dictionaries" / name).read_text())
    assert {msg_type: ours[msg_type] for msg_type in theirs} == theirs


@pytest.mark.parametrize("venue", _core.venues())
def test_a_venue_s_files_define_every_name_that_they_use(venue):
    found = [layouts(text) for text in dictionary_files(venue).values()]
    assert any(((98,), True) in messages.get("A", ()) for messages in found)


def test_the_command_writes_a_transport_file_an_application_file_and_a_page(cli, tmp_path: Path):
    result = cli("dictionary", "--fix", "5.0 sp1", "--pages", "-o", tmp_path / "new")
    assert result.stdout.split() == [
        str(tmp_path / "new" / name) for name in ("FIXT11.xml", "FIX50SP1.xml", "FIX50SP1.md")
    ]
    assert set(layouts((tmp_path / "new/FIXT11.xml").read_text())) == {*"012345A", "header", "trailer"}
    assert "## NewOrderSingle (D)" in (tmp_path / "new/FIX50SP1.md").read_text()


def test_an_unknown_venue_is_a_usage_error(cli):
    result = cli("dictionary", "--venue", "standrd", status=2)
    assert result.stderr == ('There is no venue called "standrd". Did you mean "standard"?\n')
