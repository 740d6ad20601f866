"""An exchange in this process, on virtual time."""

from collections.abc import Callable, Mapping
from datetime import datetime
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from xchg import _core, clock
from xchg import config as configs
from xchg.api.client import Client
from xchg.api.journal import Journal
from xchg.api.network import Network
from xchg.config import Configuration
from xchg.errors import XchgError
from xchg.files import Scratch, replace_file

Config = str | Path | Mapping[str, Any] | Configuration | None

DEFAULT_START = "2026-01-05 10:00:00"


def configuration_of(venue: str | None, config: Config) -> Configuration:
    match config:
        case Configuration():
            return config
        case None:
            return _open_configuration(venue or "standard")
        case str() | Path():
            return configs.load(config, venue=venue)
        case _:
            return configs.resolve({**config, **({"venue": venue} if venue else {})})


@cache
def _open_configuration(venue: str) -> Configuration:
    return configs.resolve({"venue": venue})


class Exchange(Network):
    """The same engine that `xchg serve` runs, with no socket and no real clock.

    Whatever a call causes has happened by the time it returns, and the same calls always write the same journal.
    """

    def __init__(
        self, venue: str | None = None, *, config: Config = None, start: str | datetime | None = None
    ) -> None:
        settings, self._passwords, server = configuration_of(venue, config)
        super().__init__(settings["venue"], settings["comp_id"])
        self._now_ns = clock.time_ns(start or server.start or DEFAULT_START)
        self._engine = _core.Engine.create(
            settings, None, self._now_ns, manual_clock=True, passwords=self._passwords
        )
        # As a server does, so that what is due at the start, such as a recorded day's first row, is there to be seen.
        self._engine.tick(self._now_ns)
        self._connections: dict[Client, int] = {}
        self._connected: dict[int, Client] = {}
        self._is_delivering = False

    @property
    def now_ns(self) -> int:
        return self._now_ns

    def save(self, path: str | Path) -> Path:
        """Writes the journal so far, in place of any file of that name."""
        return replace_file(Path(path), self._engine.save)

    def journal(self) -> Journal:
        """The journal so far."""
        return Journal.temporary(self.save)

    def restart(self) -> None:
        self.conversation.add(self._now_ns, "", "", "restart")
        path = self._scratch.new_journal()
        self._engine.save(path)
        for client in list(self._connections):
            self._forget(client)
            client.on_hang_up()
        self._engine = _core.Engine.resume(path, manual_clock=True, passwords=self._passwords)
        self._deliver()

    def close(self) -> None:
        """There is nothing to let go of that would not go with the object, and the journal stays readable."""

    @cached_property
    def _scratch(self) -> Scratch:
        return Scratch()

    def _command(self, command: dict[str, Any]) -> Any:
        try:
            return self._engine.command(command, self._now_ns)
        finally:
            self._now_ns = max(self._now_ns, self._engine.now_ns)
            self._deliver()

    def _pass_time(self, duration_ns: int) -> None:
        end_ns = self._now_ns + duration_ns
        if end_ns > clock.LATEST_NS:
            raise XchgError("That is further than the clock can go.")
        # Time stops at each deadline, so that a client can answer before the next.
        while True:
            times_ns = (self._heartbeat_due_ns() or end_ns, self._engine.deadline_ns or end_ns, end_ns)
            self._now_ns = max(self._now_ns, min(times_ns))
            if self._now_ns == end_ns:
                break
            self._keep_alive()
            self._engine.tick(self._now_ns)
            self._deliver()
        self._keep_alive()
        # This puts the time in the journal even if nothing was due, so that a fork of it carries on from here.
        self._engine.command({"advance": {"duration": "0s"}}, end_ns)
        self._deliver()

    def _deliver(self) -> None:
        # A client may answer at once, which must not overtake the rest of what it is being sent.
        if self._is_delivering:
            return
        self._is_delivering = True
        try:
            while deliveries := self._engine.flush():
                for connection, data, close, more in deliveries:
                    if client := self._connected.get(connection):
                        client.on_bytes(data)
                        if close:
                            self.detach(client)
                            client.on_hang_up()
                        elif more:
                            self._engine.drained(connection, self._now_ns)
        finally:
            self._is_delivering = False

    def _forget(self, client: Client) -> int:
        connection = self._connections.pop(client)
        del self._connected[connection]
        return connection

    def attach(self, client: Client, port: str) -> None:
        connection = self._engine.connect(self._now_ns, port)
        self._connections[client], self._connected[connection] = connection, client
        client.on_connect()
        self._deliver()

    def detach(self, client: Client) -> None:
        self._engine.disconnect(self._forget(client), self._now_ns)
        self._deliver()

    def carry(self, client: Client, data: bytes) -> None:
        self._engine.receive(self._connections[client], data, self._now_ns)
        self._deliver()

    # Nothing is ever on its way, so there is nothing to wait for.

    def patience(self) -> float:
        return 0.0

    def wait(self, until: Callable[[], object], deadline: float) -> None:
        return

    def settle(self) -> None:
        return
