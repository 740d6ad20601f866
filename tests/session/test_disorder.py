"""Whatever a client and the operator do, the numbers that the exchange sends stay honest."""

import contextlib
import random

import pytest
from xchg import verbs
from xchg.errors import XchgError

from .wire import Client, Fields, Rig

MSG_TYPE, MSG_SEQ_NUM, POSS_DUP_FLAG, EXEC_ID = 35, 34, 43, 17
STEPS = 300
EXTREMES = [0, 1, 2, 999999, 2**63 - 1, 2**63, 2**64 - 1, 2**64, -1]
COMMANDS = [
    "skip BUYER 3",
    "silence BUYER 20s",
    "logout BUYER",
    "disconnect BUYER",
    "proceed",
    "sequence BUYER inbound=2",
    "fault drop once",
    "fault duplicate once",
    "fault delay duration=3s once",
    "fault delay on=in duration=3s once",
    "fault hold once",
    "fault fill parts=1,2+1s once",
    "fault disconnect on=out once",
    "fault silence on=out duration=1s once",
]


def act(client: Client, chance: random.Random) -> None:
    rig = client.rig
    sessions = rig.engine.status()["sessions"]
    expected = sessions[0]["next_inbound"] if sessions else 1

    def number() -> int:
        return chance.choice(EXTREMES) if chance.random() < 0.1 else expected + chance.randint(-2, 3)

    messages = [
        ("A", f"98=0|108={chance.choice([0, 1, 30, 2**32 - 1])}" + chance.choice(["", f"|789={number()}"])),
        ("D", client.order(str(chance.random()))),
        ("D", client.order(str(chance.random()))),
        ("1", "112=x"),
        ("2", f"7={chance.choice([1, number()])}|16={chance.choice([0, number()])}"),
        ("4", f"123={chance.choice('YN')}|36={number()}"),
    ]
    match chance.randrange(10):
        case _ if client.is_closed:
            client.connection = rig.connect()
            rig.write(client.connection, client.encode(*messages[0], expected))
        case 0:
            with contextlib.suppress(XchgError):
                rig.engine.command(verbs.parse(chance.choice(COMMANDS).split()), rig.now_ns)
            rig.collect()
        case 1 if 0 < (rig.engine.deadline_ns or 0) < rig.now_ns + 10**12:
            rig.wait_for_next_timer()
        case 2 if client.connection in rig.wants_room:
            rig.drain(client.connection)
        case kind:
            rig.write(
                client.connection,
                client.encode(*chance.choice(messages), number() if kind == 3 else expected),
            )


@pytest.mark.parametrize("seed", range(6))
def test_a_number_always_stands_for_the_same_report(seed: int) -> None:
    chance, client = random.Random(seed), Client(Rig({"limits": {"resend_batch_max": 20}}))
    client.logon()
    reports: list[Fields] = []
    for _ in range(STEPS):
        act(client, chance)
        reports += [message for message in client.read() if message[MSG_TYPE] == "8"]

    pairs = {(report[MSG_SEQ_NUM], report[EXEC_ID]) for report in reports}
    assert len(pairs) == len({number for number, _ in pairs}) == len({exec_id for _, exec_id in pairs}) > 0
    first_sendings = [int(report[MSG_SEQ_NUM]) for report in reports if POSS_DUP_FLAG not in report]
    assert first_sendings == sorted(first_sendings)
