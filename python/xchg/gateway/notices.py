"""The lines that tell whoever runs the exchange about logons, rejects and their reasons."""

import os
import queue
import sys
import threading
import time
from contextlib import suppress

_WAITING_MAX = 1000
_LAST_LINES_WAIT_S = 1.0


class NoticePrinter:
    """Writes to standard error from a thread of its own, since a pipe that nobody reads must not stall trading."""

    def __init__(self, *, quiet: bool = False) -> None:
        self._quiet = quiet
        self._lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        self._dropped = 0
        self._thread = threading.Thread(target=self._write_lines, daemon=True)
        self._thread.start()

    def print(self, text: str, time_ns: int) -> None:
        if self._quiet:
            return
        if self._lines.qsize() >= _WAITING_MAX:
            self._dropped += 1
            return
        if self._dropped:
            self._lines.put(f"({self._dropped} lines were not shown; xchg log has every message)\n")
            self._dropped = 0
        seconds, millis = divmod(time_ns // 1_000_000, 1000)
        self._lines.put(f"{time.strftime('%H:%M:%S', time.gmtime(seconds))}.{millis:03} {text}\n")

    def close(self) -> None:
        self._lines.put(None)
        self._thread.join(_LAST_LINES_WAIT_S)

    def _write_lines(self) -> None:
        # Not through sys.stderr, whose lock a blocked thread would hold against the interpreter's exit.
        while (line := self._lines.get()) is not None:
            with suppress(OSError):
                os.write(sys.stderr.fileno(), line.encode(errors="replace"))
