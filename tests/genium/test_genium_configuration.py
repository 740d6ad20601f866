"""Settings that cannot work are named, and long lists are sent in parts."""

import pytest
import xchg

ACME = {"symbol": "ACME"}


@pytest.mark.parametrize(
    ("config", "cause"),
    [
        ({"genium": {"segment": [{"id": "A"}, {"id": "A"}]}}, "two segments"),
        ({"genium": {"segment": [{"id": "A", "parent": "B"}]}}, "no earlier segment"),
        ({"genium": {"participant": [{"mnemonic": "A", "enters_for": ["B"]}]}}, "no participant has"),
        ({"genium": {"participant": [{"mnemonic": "A"}, {"mnemonic": "B", "id": "A"}]}}, "two participants"),
        ({"genium": {"feed": [{"comp_id": "F", "depth": 0}]}}, "at least 1"),
        ({"genium": {"feed": [{"comp_id": "F", "segments": ["X"]}]}}, "no segment"),
        ({"session": [{"comp_id": "A"}], "genium": {"feed": [{"comp_id": "F"}]}}, "has the comp_id"),
        ({"instrument": [ACME | {"attributes": {"maturity": "soon"}}]}, "is not a date"),
        ({"instrument": [ACME | {"attributes": {"put_or_call": "both"}}]}, "put, call"),
        ({"instrument": [ACME, {"symbol": "B", "identifiers": {"exchange": "1"}}]}, "SecurityID 1"),
    ],
)
def test_a_setting_that_cannot_work_is_refused(config, cause):
    with pytest.raises(xchg.XchgError, match=cause):
        xchg.Exchange("genium", config=config)


def test_a_long_security_list_comes_in_fragments():
    symbols = [f"S{number}" for number in range(150)]
    feed = {"comp_id": "FEED", "content": ["reference_data"]}
    config = {"instrument": [{"symbol": symbol} for symbol in symbols], "genium": {"feed": [feed]}}

    messages = xchg.Exchange("genium", config=config).logon("FEED").drain()

    parts = [message for message in messages if message.msg_type == "y"]
    assert [(part["TotNoRelatedSym"], part["LastFragment"]) for part in parts] == [("150", "N"), ("150", "Y")]
    assert [symbol for part in parts for symbol in part.all("Symbol")] == symbols
