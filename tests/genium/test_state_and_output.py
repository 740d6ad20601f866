"""All that the scenarios make the venue send is valid, and all that it knows is in a snapshot."""

from pathlib import Path

import xchg
from xchg import _core
from xchg.config import resolve

SCENARIOS = Path(__file__).parents[1] / "scenarios" / "genium"
EVENTS_BEFORE_A_SNAPSHOT = 50_000
ORDER = "55=ACME|40=2|44=10|60=20260105-10:00:00"
TRADE = "1003=1|55=ACME|32=40|31=10|75=19700101|552=1"


def test_every_message_sent_in_a_scenario_fits_the_dictionary():
    dictionary = _core.Dictionary("FIX.5.0SP1", "genium")
    journals = {path: xchg.Scenario.load(path).run().journal() for path in SCENARIOS.rglob("*.scenario")}
    sent = [
        (path.stem, entry.message)
        for path, journal in journals.items()
        for entry in journal.entries()
        if entry.direction == "out"
    ]
    faults = [(name, dictionary.validate(bytes(message), strict=True, sent=True)) for name, message in sent]

    assert len(sent) > len(journals) > 0
    assert [(name, fault) for name, fault in faults if fault] == []


def test_a_snapshot_holds_orders_feeds_waiting_news_and_proposals(tmp_path):
    path = tmp_path / "day.xj"
    config = {"venue": "genium", "genium": {"feed": [{"comp_id": "FEED", "depth": 2}]}}
    engine = _core.Engine.create(resolve(config).settings, path, 0, manual_clock=True)
    connections = {name: engine.connect(0) for name in ("FEED", "A", "B")}
    sequences = dict.fromkeys(connections, 0)

    def send(name, msg_type, fields):
        sequences[name] += 1
        text = f"35={msg_type}|49={name}|56=XCHG|34={sequences[name]}|52=19700101-00:00:00|{fields}|"
        engine.receive(connections[name], _core.envelope(b"FIXT.1.1", text.replace("|", "\x01").encode()), 0)

    for name in connections:
        send(name, "A", "98=0|108=30|1137=8")
    send("A", "D", f"11=b|54=1|38=100|{ORDER}|78=1|79=ACCOUNT")
    send("B", "D", f"11=s|54=2|38=40|{ORDER}")
    send("A", "AE", f"571=ask|856=7|{TRADE}|54=1")
    send("A", "U7", "20072=n|148=Later|20075=19700101-00:00:01")
    for _ in range(EVENTS_BEFORE_A_SNAPSHOT):
        engine.drained(connections["A"], 0)
    engine.flush()
    send("B", "AE", f"571=agree|856=2|{TRADE}|54=2")
    send("A", "F", f"11=c|41=b|54=1|{ORDER}")
    engine.tick(10**9)
    late = b"".join(data for _, data, _, _ in engine.flush())
    assert all(part in late for part in (b"\x01856=7\x01", b"79=ACCOUNT", b"\x01279=2\x01", b"148=Later"))

    # The first pass leaves the snapshot from which the second starts.
    for start in (0, EVENTS_BEFORE_A_SNAPSHOT):
        replayer = _core.Replayer(path)
        replayer.approach(engine.events)
        assert replayer.events == start
        replayer.seek(engine.events)
        assert replayer.difference is None
