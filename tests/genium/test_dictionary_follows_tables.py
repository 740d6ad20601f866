"""The dictionary against the specification's own message tables."""

import re

from xchg import _core

SESSION_TYPES = set("012345A")
#: Chapters 3 to 5, 8 to 11 and 13 to 18.
TABLES = [*range(1, 39), *range(89, 135), *range(139, 217)]


def test_each_message_has_the_fields_of_its_table(shared):
    text = (shared / "specs" / "genium-2.0.2.txt").read_text()
    dictionary = _core.Dictionary("FIX.5.0SP1", "genium")
    checked = set()
    for number, table in re.findall(r"^Table (\d+):(.*?)(?=^Table \d+:)", text, re.MULTILINE | re.DOTALL):
        header = re.search(r"MsgType = (\w+)", table)
        if header is None or int(number) not in TABLES:
            continue
        required = {member["tag"]: member["required"] for member in dictionary.layout(header[1])}
        for tag, mark in re.findall(r"^(\d+) *\t[^\t]+\t *(Y|N)", table, re.MULTILINE):
            assert required.get(int(tag)) == (mark == "Y"), f"tag {tag} in table {number}"
        checked.add(header[1])

    assert len(checked - SESSION_TYPES) == 42
