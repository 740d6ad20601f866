"""The real QuickFIX engine finds its way back from each fault, and ends with every report once and in order."""

from collections.abc import Iterator
from pathlib import Path

import pytest
import xchg
from quickfix.fixtures import QuickFix

CL_ORD_ID = 11


@pytest.fixture(scope="module")
def served() -> Iterator[xchg.ServedExchange]:
    with xchg.ServedExchange(clock="wall") as exchange:
        yield exchange


@pytest.mark.parametrize(
    "fault",
    ["drop", "garble", "skip count=5", "delay duration=50ms", "disconnect", "disconnect on=out", "logout"],
)
def test_quickfix_recovers(fault: str, served: xchg.ServedExchange, quickfix: QuickFix, shared: Path) -> None:
    name = "".join(filter(str.isalnum, fault))
    client = quickfix.connect(served.port, name, shared / "reference/quickfix/dictionaries/FIX44.xml")
    served.ctl(f"fault {fault} match=11=second session={name} once")
    orders = ["first", "second", "third", "fourth"]

    for order in orders:
        client.send(f"35=D|11={order}|55=ACME|54=1|38=100|40=2|44=10|60=<TIME>")

    assert [client.expect("35=8|150=0")[CL_ORD_ID] for _ in orders] == orders
    assert client.drain() == []
    assert served.ctl("faults") == []
