"""Where everything that happens meets the engine, and what the engine says goes out."""

import asyncio
import sys
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from xchg import _core
from xchg.errors import XchgError
from xchg.gateway.notices import NoticePrinter
from xchg.gateway.polling import Poller

if TYPE_CHECKING:
    from xchg.gateway.connection import Connection

# The wall clock can be set, and the machine can sleep. Waking this often keeps timers near their time regardless.
_WAIT_MAX_S = 1.0


class Hub:
    def __init__(self, engine: _core.Engine, notices: NoticePrinter) -> None:
        self.engine = engine
        self.notices = notices
        self.connections: dict[int, Connection] = {}
        self.unsent_bytes_max: int = engine.config["limits"]["unsent_bytes_max"]
        self._loop = asyncio.get_running_loop()
        self.ended: asyncio.Future[None] = self._loop.create_future()
        """Done when the exchange is to stop; it holds the error if that is why."""
        self.clock_lock = asyncio.Lock()
        self._is_manual = engine.manual_clock
        # The engine never lets time go back, so asking for zero leaves a manual clock where it is.
        self._now_ns: Callable[[], int] = int if self._is_manual else time.time_ns
        self._poller = Poller()
        self._timer: asyncio.TimerHandle | None = None
        self._timer_ns = sys.maxsize

    def connect(self, connection: "Connection", port: str) -> None:
        def register(now_ns: int) -> None:
            connection.number = self.engine.connect(now_ns, port)
            self.connections[connection.number] = connection

        self.call(register)

    def receive(self, number: int, data: bytes) -> None:
        """The hot path: one crossing into the core for the whole read."""
        try:
            deliveries, deadline_ns, has_notices = self.engine.turn(number, data, self._now_ns())
        except XchgError as error:
            self.end(error)
            return
        self._deliver(deliveries)
        if has_notices or deadline_ns < self._timer_ns:
            self._attend()
        self._poller.note_read()

    def disconnect(self, number: int) -> None:
        if self.connections.pop(number, None):
            self.call(lambda now_ns: self.engine.disconnect(number, now_ns))

    def drained(self, number: int) -> None:
        self.call(lambda now_ns: self.engine.drained(number, now_ns))

    def command(self, command: dict[str, Any]) -> Any:
        """Carries out an operator's command. One that is refused raises, and the exchange carries on."""
        try:
            return self.engine.command(command, self._now_ns())
        finally:
            self.call(self.engine.tick)
            if self.engine.failure:
                raise XchgError(self.engine.failure)

    def call(self, action: Callable[[int], object]) -> None:
        """Gives `action` the time, and then sends whatever it caused."""
        if self.engine.failure:
            self.end(XchgError(self.engine.failure))
            return
        try:
            action(self._now_ns())
            deliveries = self.engine.flush()
        except XchgError as error:
            self.end(error)
            return
        self._deliver(deliveries)
        self._attend()

    def tell(self, notice: str) -> None:
        """Shows a notice of the gateway's own, which is no event."""
        self.notices.print(notice, max(self._now_ns(), self.engine.now_ns))

    def end(self, error: XchgError | None = None) -> None:
        if self.ended.done():
            return
        if error is None:
            self.ended.set_result(None)
        else:
            self.ended.set_exception(error)

    def _deliver(self, deliveries: list[tuple[int, bytes, bool, bool]]) -> None:
        for number, data, close, more in deliveries:
            if connection := self.connections.get(number):
                connection.send(data, close, more)

    def _attend(self) -> None:
        """Shows the notices, and sets the timer if the next deadline has come nearer."""
        for notice in self.engine.take_notices():
            self.notices.print(notice, self.engine.now_ns)
        deadline_ns = self.engine.deadline_ns
        if self._is_manual:
            self._timer_ns = 0
        elif deadline_ns is not None and deadline_ns < self._timer_ns:
            if self._timer:
                self._timer.cancel()
            # The loop counts in milliseconds, and would spin on less.
            wait_s = min(max((deadline_ns - time.time_ns()) / 1e9, 0.001), _WAIT_MAX_S)
            self._timer, self._timer_ns = self._loop.call_later(wait_s, self._on_timer), deadline_ns

    def _on_timer(self) -> None:
        self._timer, self._timer_ns = None, sys.maxsize
        self.call(self.engine.tick)
