"""Replay with verification, beside reading and checksumming the same file; and seeking, beside a full replay."""

import random
import shutil
import time

from xchg import _core

from benches import rig
from benches.figures import ROUNDS, show, show_ratio, side_by_side

EVENTS, LONG_DAY = 2_000_000, 10_000_000
END = 2**60


def seconds(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def replay(journal):
    replayer = _core.Replayer(journal)
    replayer.verify()
    assert replayer.difference is None


def checksum(journal):
    """Seeking with no index reads every record and checks its checksum, and runs none."""
    _core.Reader(journal).seek(END)
    shutil.rmtree(f"{journal}.cache", ignore_errors=True)


def main():
    with rig.scratch() as folder:
        journal = rig.recorded_day(folder, EVENTS)
        replays, reads = side_by_side(
            lambda: seconds(lambda: replay(journal)), lambda: seconds(lambda: checksum(journal))
        )
        show("replay", [EVENTS / one for one in replays], "a second", at_least=1_000_000)
        show_ratio("its time over reading and checksumming", replays, reads, at_most=10)
        show("the journal, for each request with its replies", [journal.stat().st_size / EVENTS], "bytes")
    with rig.scratch() as folder:
        journal, chance = rig.recorded_day(folder, LONG_DAY), random.Random(1)
        full = seconds(lambda: replay(journal))
        _core.Replayer(journal).seek(END)
        events = [chance.randrange(LONG_DAY) for _ in range(4 * ROUNDS)]
        seeks = [seconds(lambda event=event: _core.Replayer(journal).seek(event)) for event in events]
        show("a seek to a random one of 10 million events, once indexed", seeks, "s", at_most=1)
        show_ratio("a full replay over that seek", [full] * len(seeks), seeks, at_least=20)
