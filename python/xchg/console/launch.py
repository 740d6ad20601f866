"""Giving the console an address, and starting its process beside an exchange."""

import json
import os
import socket
import subprocess
import sys
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from xchg.config import ServerSettings
from xchg.errors import XchgError
from xchg.gateway.listening import address_of, bind, is_loopback
from xchg.gateway.server import Companion

DEFAULT_PORT = 9880
TOKEN_VARIABLE = "XCHG_CONSOLE_TOKEN"

_TOKEN_CHARACTERS_MIN = 16


class Door(NamedTuple):
    """Where the console listens, and whom it lets in."""

    listener: socket.socket
    token: str
    names: list[str]
    """The host names by which it may be asked for, besides localhost and its addresses."""

    @property
    def url(self) -> str:
        address = address_of(self.listener).replace("0.0.0.0:", "127.0.0.1:").replace("[::]", "[::1]")
        return f"http://{address}/?token={self.token}"


def open_door(host: str, port: int | None, name: str | None, *, option_prefix: str = "--") -> Door:
    """With no port, the usual one if it is free and otherwise any."""
    import secrets  # It loads OpenSSL's hashes, which a server with no console need not wait for.

    token = os.environ.get(TOKEN_VARIABLE) or secrets.token_urlsafe(18)
    is_plain = token.isascii() and token.replace("-", "").replace("_", "").isalnum()
    if len(token) < _TOKEN_CHARACTERS_MIN or not is_plain:
        raise XchgError(f"{TOKEN_VARIABLE} must be {_TOKEN_CHARACTERS_MIN} or more letters, digits, - and _.")
    listener = None
    if port is None:
        with suppress(XchgError):
            listener = bind(host, DEFAULT_PORT)
    listener = listener or bind(host, port or 0, options=f"{option_prefix}host or {option_prefix}port")
    if not is_loopback(listener):
        print(
            f"Warning: the console on {address_of(listener)} speaks plain HTTP, so its token can be overheard.",
            file=sys.stderr,
        )
    return Door(listener, token, [host.lower(), *([name.lower()] if name else [])])


@contextmanager
def console_for(settings: ServerSettings) -> Iterator[list[Companion]]:
    """The console, if the settings ask for it. Its port is taken now, before a journal is touched."""
    if not (settings.console or settings.console_host or settings.console_port is not None):
        yield []
        return
    # One who asks for any FIX port is running several exchanges, and none should take the usual console port.
    port = 0 if settings.console_port is None and settings.port == 0 else settings.console_port
    host = settings.console_host or ServerSettings().host
    door = open_door(host, port, settings.console_name, option_prefix="--console-")
    with door.listener:
        yield [lambda _, journal: _running(door, journal)]


@asynccontextmanager
async def _running(door: Door, journal: Path) -> AsyncIterator[None]:
    # Its own session keeps Ctrl-C from it. It ends when its input does, even if the exchange is killed.
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "xchg.console"],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        pass_fds=[door.listener.fileno()],
        start_new_session=True,
        bufsize=0,
    ) as process:
        assert process.stdin is not None
        # Not as arguments, which every user of the machine can read.
        orders = [str(journal), door.listener.fileno(), door.token, door.names]
        process.stdin.write(json.dumps(orders).encode() + b"\n")
        print(f"console on {door.url}", flush=True)
        door.listener.close()
        try:
            yield
        finally:
            process.kill()
