"""Playing scenarios against an acceptor over TCP."""

import re
import ssl
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from xchg import clock
from xchg.api.conversation import ExpectationError
from xchg.api.network import NoOperatorError
from xchg.api.remote import TIMEOUT_S, Remote
from xchg.errors import XchgError
from xchg.scenario import Scenario

WAITING_MAX_S = 60

_ADDRESS = re.compile(r"(?:\[?(.+?)\]?:)?([0-9]{1,5})")
_FOR_ONE_CLIENT = re.compile(r"\s*([^\s=|:]+):(.*)", re.DOTALL)
_PORTS = range(1, 1 << 16)


def parse_address(text: str) -> tuple[str, int]:
    """`HOST:PORT`, or a port of this machine."""
    address = _ADDRESS.fullmatch(text.strip())
    if not address or int(address[2]) not in _PORTS:
        raise XchgError(f'"{text}" is not an address. Write HOST:PORT, such as 127.0.0.1:9878.')
    return address[1] or "127.0.0.1", int(address[2])


@dataclass(frozen=True)
class Target:
    host: str
    port: int
    feed_port: int | None = None
    journal: Path | None = None
    logon_fields: Sequence[str] = ()
    """Fields for every Logon, or after `NAME:` for one client's."""
    reset: bool = True
    timeout_s: float = TIMEOUT_S
    tls: ssl.SSLContext | None = None

    def play(self, scenario: Scenario, path: Path) -> None:
        if scenario.needs_operator and not self.journal:
            raise NoOperatorError(f"{path}: needs an operator. If the acceptor is xchg, give its --journal.")
        with Remote(
            self.host,
            self.port,
            venue=scenario.setup.venue,
            comp_id=scenario.setup.comp_id,
            feed_port=self.feed_port,
            journal=self.journal,
            timeout_s=self.timeout_s,
            tls=self.tls,
        ) as remote:
            if not remote.has_manual_clock and scenario.waiting_ns > WAITING_MAX_S * clock.SECOND_NS:
                raise NoOperatorError(
                    f"{path}: would wait for more than {WAITING_MAX_S} seconds of real time."
                )
            remote.resets_first_logon = self.reset
            self._add_logon_fields(remote, scenario.clients)
            try:
                scenario.play(remote)
            finally:
                _log_out(remote)

    def _add_logon_fields(self, remote: Remote, clients: list[str]) -> None:
        for fields in self.logon_fields:
            for_one = _FOR_ONE_CLIENT.fullmatch(fields)
            for name in clients:
                if not for_one or for_one[1] == name:
                    remote.client(name).default(f"Logon|{for_one[2] if for_one else fields}")


def _log_out(remote: Remote) -> None:
    """The next scenario may use the same sessions, which the acceptor must by then have let go."""
    for client in remote.clients.values():
        if client.logged_on:
            with suppress(ExpectationError):
                client.send("Logout")
                client.skip_to("Logout")
