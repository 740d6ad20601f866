"""What scenarios cannot say about faults: chance, replay, and mistakes in a configuration file."""

from pathlib import Path

import pytest
from xchg import _core, config
from xchg.errors import XchgError

from .wire import Client, Rig

CL_ORD_ID, ORDERS = 11, 200
RULES = [
    {"action": "drop", "chance": "0.25"},
    {"action": "delay", "on": "in", "duration": "1s", "chance": "0.5"},
    {"action": "hold", "duration": "2s", "chance": "0.1"},
    {"action": "fill", "parts": "10%,rest+1s", "chance": "0.5"},
]


def trade(seed: int, rules: list[dict[str, str]]) -> Client:
    client = Client(Rig({"seed": seed, "fault": rules}))
    client.logon()
    for number in range(ORDERS):
        client.rig.write(client.connection, client.encode("D", client.order(str(number))))
    return client


def test_chance_follows_the_seed() -> None:
    first, again, other = (
        [report[CL_ORD_ID] for report in trade(seed, RULES[:1]).read()] for seed in (1, 1, 2)
    )
    assert first == again != other
    # Three quarters of 200 is 150, with a standard deviation of 6.1.
    assert 125 < len(first) < 175


def test_a_run_with_faults_replays_exactly(tmp_path: Path) -> None:
    client = trade(7, RULES)
    while not client.is_closed:
        client.rig.wait_for_next_timer()
    client.rig.engine.save(tmp_path / "faults.xj")

    replayer = _core.Replayer(tmp_path / "faults.xj")
    replayer.verify()

    assert replayer.difference is None
    assert replayer.events == client.rig.engine.events


@pytest.mark.parametrize(
    ("lines", "error"),
    [
        ('action = "fill"\nparts = "half"', 'line 3.*"half" is not a part'),
        ('action = "drop"\nchanse = "0.5"', 'line 3.*Did you mean "chance"'),
        ('action = "garbel"', "line 2.*garble"),
        ('action = "drop"\nsession = "B"\n[[session]]\ncomp_id = "A"', 'line 3.*comp_id "B"'),
    ],
)
def test_a_mistake_in_a_rule_names_its_line(lines: str, error: str) -> None:
    with pytest.raises(XchgError, match=error):
        config.loads(f"[[fault]]\n{lines}\n", name="xchg.toml")
