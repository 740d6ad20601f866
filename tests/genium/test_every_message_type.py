"""No message of the dictionary goes untried."""

from pathlib import Path

import xchg
from xchg import _core

SCENARIOS = Path(__file__).parents[1] / "scenarios" / "genium"


def test_every_message_type_is_sent_or_received_by_some_scenario():
    journals = (xchg.Scenario.load(path).run().journal() for path in SCENARIOS.rglob("*.scenario"))
    seen = {entry.message[35] for journal in journals for entry in journal.entries()}
    known = _core.Dictionary("FIX.5.0SP1", "genium").messages()
    declared = [message for message in known if message["direction"] != "neither"]

    assert {"A", "D", "AB", "E", "i", "U0"} <= {message["msg_type"] for message in declared}
    assert [message["name"] for message in declared if message["msg_type"] not in seen] == []
