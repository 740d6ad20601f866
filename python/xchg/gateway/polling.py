"""Staying awake for a client that answers at once.

Waking a sleeping process takes longer than dealing with an order. So while reads follow each other closely, the loop
looks at its sockets again and again instead of sleeping. The first pause ends that, and a quiet exchange costs nothing.
"""

import asyncio
import os
from time import monotonic_ns

_PATIENCE_NS = 200_000


class Poller:
    def __init__(self) -> None:
        self._call_soon = asyncio.get_running_loop().call_soon
        self._until_ns = 0
        self._is_polling = False

    def note_read(self) -> None:
        now_ns = monotonic_ns()
        if now_ns < self._until_ns and not self._is_polling:
            self._is_polling = True
            self._call_soon(self._poll)
        self._until_ns = now_ns + _PATIENCE_NS

    def _poll(self) -> None:
        """A loop that has a callback waiting does not sleep."""
        self._is_polling = monotonic_ns() < self._until_ns
        if self._is_polling:
            # The client may be waiting for this very core.
            os.sched_yield()
            self._call_soon(self._poll)
