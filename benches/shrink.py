"""Shrinking a million events to a planted fault, beside one replay of them."""

import subprocess

import xchg

from benches import rig
from benches.figures import show, show_ratio, side_by_side
from benches.replay import replay, seconds

EVENTS = 1_000_000
BUSY_SYMBOL = "S3"

# Each is planted at the start and at the end of the day, with the whole load in between.
FAULTS = {
    "a partly filled order is cancelled": (
        "35=D|11=first|54=1|38=777|40=2|44=1|55=QUIET",
        ["35=D|11=second|54=2|38=333|40=2|44=1|55=QUIET", "35=F|11=last|41=first|54=1|38=777|55=QUIET"],
        "35=8|150=4|14=333",
    ),
    "market data shows an order that nothing names": (
        f"35=D|11=deep|54=1|38=777|40=2|44=0.07|55={BUSY_SYMBOL}",
        [f"35=V|262=m|263=0|264=0|267=1|269=0|146=1|55={BUSY_SYMBOL}"],
        "35=W|270=0.07",
    ),
}


def planted_day(folder):
    journal = folder / "day.xj"
    with rig.xchg(journal=journal) as server:
        send(server, [first for first, _, _ in FAULTS.values()])
        server.load(EVENTS, sessions=10)
        send(server, [message for _, last, _ in FAULTS.values() for message in last])
    return journal


def send(server, messages):
    with xchg.Remote("127.0.0.1", server.port) as remote:
        client = remote.logon("PLANTER", ResetSeqNumFlag=True)
        for message in messages:
            client.send(message)
        client.drain()
        client.logout()


def shrink(journal, keep):
    small = journal.with_name("small.xj")
    small.unlink(missing_ok=True)
    subprocess.run(
        [rig.XCHG, "shrink", journal, "--keep", keep, "-o", small], check=True, capture_output=True
    )
    return small


def main():
    with rig.scratch() as folder:
        journal = planted_day(folder)
        for name, (_, _, keep) in FAULTS.items():
            shrinks, replays = side_by_side(
                lambda keep=keep: seconds(lambda: shrink(journal, keep)),
                lambda: seconds(lambda: replay(journal)),
            )
            entries = list(xchg.load_journal(folder / "small.xj").entries())
            show(name, shrinks, "s", at_most=30)
            show_ratio("its time over one replay", shrinks, replays)
            show("messages left, in both directions", [len(entries)], at_most=10)
