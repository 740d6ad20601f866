"""Every declared message can be written in full."""

from collections.abc import Iterator

import pytest
from xchg import _core, fixml

SAMPLES = {
    "Boolean": "Y",
    "Country": "SE",
    "Currency": "SEK",
    "Language": "sv",
    "MonthYear": "202612",
    "UTCTimestamp": "20261218-09:00:00",
    "UTCTimeOnly": "09:00:00",
    "UTCDateOnly": "20261218",
    "LocalMktDate": "20261218",
    "TZTimeOnly": "09:00Z",
    "TZTimestamp": "20261218-09:00+01",
}
ENVELOPE = {8, 9, 35, 10}
SPOKEN = [
    (version, venue, port)
    for venue in _core.venues()
    for port in _core.ports(venue)
    for version in _core.versions(venue, port)
]


def filled(members: list, fields: dict) -> Iterator[str]:
    """Each member once. A count, a length and a data field that are all `1` agree with each other."""
    for tag, entry in {member["tag"]: member["members"] for member in members}.items():
        field = fields[tag]
        listed = next(iter(field["values"])) if field["closed"] and not entry else None
        if tag not in ENVELOPE:
            yield f"{tag}={listed or SAMPLES.get(field['type'], '1')}\x01"
        yield from filled(entry, fields)


@pytest.mark.parametrize(("version", "venue", "port"), SPOKEN)
def test_a_message_with_every_field_is_sound(version, venue, port):
    dictionary = _core.Dictionary(version, venue, port)
    fields = {field["tag"]: field for field in dictionary.fields()}
    messages = dictionary.messages()
    msg_types = [message["msg_type"] for message in messages]
    faults = {}
    for message in messages:
        msg_type = message["msg_type"]
        # Where there is a layout for each direction, `layout` gives their union, which neither admits.
        if message["direction"] == "neither" or msg_types.count(msg_type) > 1:
            continue
        members = [*dictionary.header(), *dictionary.layout(msg_type), *dictionary.trailer()]
        body = f"35={msg_type}\x01{''.join(filled(members, fields))}"
        data = _core.envelope(dictionary.begin_string.encode(), body.encode())
        if fault := dictionary.validate(data, strict=True, sent=message["direction"] == "out"):
            faults[msg_type] = fault
        if msg_type == "8":
            assert list(fixml.read_messages([fixml.write_message(data, dictionary).encode()])) == [data]
    assert faults == {}
