"""The server's resident memory."""

from benches import rig
from benches.figures import show, show_ratio

RESTING, DAY = 1_000_000, 10_000_000


def growth(requests, **plan):
    with rig.xchg() as server:
        idle = server.memory_bytes()
        rate = server.load(requests, **plan)["rate"]
        return rate, (server.memory_bytes() - idle) / requests, server.memory_bytes("VmHWM")


def main():
    (few_rate, _, _), (rate, each, _) = (
        growth(RESTING // 10, resting_only=True),
        growth(RESTING, resting_only=True),
    )
    show("for each of a million resting orders", [each], "bytes", at_most=300)
    show_ratio("rate of entering a million of them, over that of 100,000", [rate], [few_rate])
    (short_rate, _, _), (rate, each, peak) = growth(DAY // 10, sessions=10), growth(DAY, sessions=10)
    show("for each request of a 10-million-event day", [each], "bytes")
    show("at that day's peak", [peak / 2**20], "MiB")
    show_ratio("rate over that day, over that of its first tenth", [rate], [short_rate])
