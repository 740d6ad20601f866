"""A thread for reading the journal, which gives way to an exchange that is working hard."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

_Result = TypeVar("_Result")

# About 40,000 requests a second. Following less than that takes a few hundredths of a processor.
_BUSY_BYTES_A_SECOND = 20e6
# So a lane takes a twentieth of one processor while the exchange is busy, and the page falls behind instead.
_REST_OVER_WORK = 19
_REST_STEP_S = 0.05


class Lane:
    """Does one job at a time, so what its jobs share needs no lock."""

    def __init__(self, journal: Path) -> None:
        self._journal = journal
        self._thread = ThreadPoolExecutor(max_workers=1)
        self._rested_at_s = 0.0

    async def run(self, job: Callable[[], _Result]) -> _Result:
        return await asyncio.wrap_future(self._thread.submit(self._paced, job))

    def _paced(self, job: Callable[[], _Result]) -> _Result:
        while time.monotonic() < self._rested_at_s and self._is_busy_during(lambda: time.sleep(_REST_STEP_S)):
            pass
        results: list[_Result] = []
        started_s = time.thread_time()
        is_busy = self._is_busy_during(lambda: results.append(job()))
        self._rested_at_s = time.monotonic() + is_busy * _REST_OVER_WORK * (time.thread_time() - started_s)
        return results[0]

    def _is_busy_during(self, action: Callable[[], None]) -> bool:
        started_s, started_bytes = time.monotonic(), self._journal.stat().st_size
        action()
        grown_bytes = self._journal.stat().st_size - started_bytes
        return grown_bytes > _BUSY_BYTES_A_SECOND * (time.monotonic() - started_s)
