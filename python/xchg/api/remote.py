"""Clients of an acceptor over TCP."""

import selectors
import socket
import ssl
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from xchg import clock, control, verbs
from xchg.api.client import Client
from xchg.api.network import Network, NoOperatorError
from xchg.errors import XchgError
from xchg.tls import cause_of

TIMEOUT_S = 10.0
QUIET_S = 0.1

_READ_BYTES = 1 << 16


class Remote(Network):
    """Any FIX acceptor. `venue` chooses the names of fields and the usual version.

    If the acceptor is `xchg serve`, naming its `journal` allows `ctl` and `book`, and with a manual clock makes
    `advance` move that clock rather than wait. Clients read and heartbeat only during calls: there is no thread.
    """

    def __init__(
        self,
        host: str,
        port: int,
        *,
        venue: str = "standard",
        comp_id: str | None = None,
        feed_port: int | None = None,
        journal: str | Path | None = None,
        timeout_s: float = TIMEOUT_S,
        tls: ssl.SSLContext | None = None,
    ) -> None:
        super().__init__(venue, comp_id)
        self.host = host
        self.port = port
        self.feed_port = feed_port
        self.journal_path = Path(journal) if journal else None
        self.timeout_s = timeout_s
        """How long to wait for a message that is expected."""
        self.quiet_s = QUIET_S
        """How long a silence must last to count as one."""
        self.memory.run_id = f"{time.time_ns() // 1000 % 16**10:010x}"
        self._tls = tls
        self._selector = selectors.DefaultSelector()
        self._sockets: dict[Client, socket.socket] = {}
        self._manual_now_ns: int | None = None
        if self.journal_path:
            self._read_clock()

    @property
    def now_ns(self) -> int:
        return self._manual_now_ns or time.time_ns()

    @property
    def has_manual_clock(self) -> bool:
        return self._manual_now_ns is not None

    def restart(self) -> None:
        raise NoOperatorError(f"The acceptor at {self.host}:{self.port} cannot be restarted from here.")

    def close(self) -> None:
        for client in list(self._sockets):
            client.disconnect()
        self._selector.close()

    def _ask(self, command: dict[str, Any]) -> Any:
        if self.journal_path is None:
            raise NoOperatorError(f"The acceptor at {self.host}:{self.port} takes no operator's commands.")
        return control.send(self.journal_path, command)

    def _command(self, command: dict[str, Any]) -> Any:
        reply = self._ask(command)
        self._read_clock()
        return reply

    def _read_clock(self) -> None:
        status = self._ask(verbs.parse(["status"]))
        self._manual_now_ns = status["time_ns"] if status["clock"] == "manual" else None

    def _pass_time(self, duration_ns: int) -> None:
        if self._manual_now_ns is None:
            self.wait(lambda: False, time.monotonic() + duration_ns / clock.SECOND_NS)
            return
        end_ns = self.now_ns + duration_ns
        while self.now_ns < end_ns:
            self._keep_alive()
            step_ns = min(self._heartbeat_due_ns() or end_ns, end_ns) - self.now_ns
            self._command({"advance": {"duration": f"{step_ns}ns"}})
            self._poll(0)
        self._keep_alive()

    def attach(self, client: Client, port: str) -> None:
        number = self.port if port == "main" else self.feed_port
        if number is None:
            raise NoOperatorError(f"The {port} port of the acceptor at {self.host} is not known.")
        try:
            connection = socket.create_connection((self.host, number), self.timeout_s)
            if self._tls:
                connection = self._tls.wrap_socket(connection, server_hostname=self.host)
        except OSError as error:
            cause = cause_of(error) if isinstance(error, ssl.SSLError) else error.strerror or error
            raise XchgError(f"Cannot connect to {self.host}:{number}: {cause}.") from None
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._sockets[client] = connection
        self._selector.register(connection, selectors.EVENT_READ, client)
        client.on_connect()

    def detach(self, client: Client) -> None:
        if connection := self._sockets.pop(client, None):
            self._selector.unregister(connection)
            connection.close()

    def carry(self, client: Client, data: bytes) -> None:
        try:
            self._sockets[client].sendall(data)
        except (ConnectionError, ssl.SSLError):
            # The acceptor has hung up. Reading finds that out, after whatever it said first.
            return
        except TimeoutError:
            raise self.conversation.failure(f"The acceptor has stopped reading from {client.name}.") from None

    def patience(self) -> float:
        return time.monotonic() + self.timeout_s

    def wait(self, until: Callable[[], object], deadline: float) -> None:
        while not until() and (left_s := deadline - time.monotonic()) > 0:
            self._keep_alive()
            due_ns = self._heartbeat_due_ns()
            if due_ns and self._manual_now_ns is None:
                left_s = min(left_s, (due_ns - self.now_ns) / clock.SECOND_NS)
            self._poll(left_s)

    def settle(self) -> None:
        deadline = self.patience()
        while self._sockets and self._poll(self.quiet_s) and time.monotonic() < deadline:
            self._keep_alive()

    def _poll(self, timeout_s: float) -> bool:
        """Delivers what has come, or else the first thing to come in that time. False if nothing does."""
        ready = self._selector.select(timeout_s)
        for key, _ in ready:
            client: Client = key.data
            if data := self._read(self._sockets[client]):
                client.on_bytes(data)
            elif data is not None:
                self.detach(client)
                client.on_hang_up()
        return bool(ready)

    def _read(self, connection: socket.socket) -> bytes | None:
        """No bytes if the acceptor has hung up; None if what came was only TLS's own."""
        connection.setblocking(False)
        try:
            return connection.recv(_READ_BYTES)
        except (ssl.SSLWantReadError, BlockingIOError):
            return None
        except OSError:
            return b""
        finally:
            connection.settimeout(self.timeout_s)
