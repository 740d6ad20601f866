"""When to send the next message."""

import asyncio
import os
import sys
import threading
import time
from contextlib import suppress

from xchg import clock
from xchg.notation import report
from xchg.playback.recording import Cue
from xchg.printing.text import printable


class Pace:
    """As fast as the peer goes."""

    async def before(self, cue: Cue, previous: "Mark | None") -> None:
        return


Mark = tuple[int, float]
"""When the last message was recorded, and when it was played."""


class Recorded(Pace):
    """Each message as long after the one before as it was, so that a slow peer delays all that follows."""

    def __init__(self, speed: float) -> None:
        self._speed = speed

    async def before(self, cue: Cue, previous: Mark | None) -> None:
        if previous:
            recorded_ns, played_s = previous
            due_s = played_s + (cue.time_ns - recorded_ns) / clock.SECOND_NS / self._speed
            await asyncio.sleep(max(due_s - time.monotonic(), 0))


class Stepped(Pace):
    """A message for each line of standard input. At its end, the rest goes freely."""

    def __init__(self) -> None:
        self._lines: asyncio.Queue[bool] = asyncio.Queue()
        self._is_reading = False

    async def before(self, cue: Cue, previous: Mark | None) -> None:
        if not self._is_reading:
            self._is_reading = True
            threading.Thread(target=self._read, args=[asyncio.get_running_loop()], daemon=True).start()
        what = f"#{cue.event} {printable(cue.session)}: {report.title(cue.message)}"
        print(f"{what} {report.one_line(cue.message)}\nPress Enter to send it.", file=sys.stderr, flush=True)
        if not await self._lines.get():
            self._lines.put_nowait(False)

    def _read(self, loop: asyncio.AbstractEventLoop) -> None:
        # The loop may have closed while this waited.
        with suppress(RuntimeError):
            with suppress(OSError):
                while data := os.read(sys.stdin.fileno(), 4096):
                    for _ in range(data.count(b"\n")):
                        loop.call_soon_threadsafe(self._lines.put_nowait, True)
            loop.call_soon_threadsafe(self._lines.put_nowait, False)
