"""A server's life: listen, trade until told to stop, log the clients out, close the journal."""

import asyncio
import gc
import resource
import signal
import socket
import ssl
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import AbstractAsyncContextManager, AsyncExitStack, ExitStack, suppress
from functools import partial
from pathlib import Path

import uvloop

from xchg import _core, clock
from xchg.config import Configuration, ServerSettings
from xchg.config.setting import Table
from xchg.gateway.connection import Connection
from xchg.gateway.hub import Hub
from xchg.gateway.indexing import keep_indexed
from xchg.gateway.listening import accepting, address_of, bind, is_loopback
from xchg.gateway.notices import NoticePrinter
from xchg.gateway.opening import open_engine
from xchg.gateway.operator import operator_channel
from xchg.tls import server_context

Companion = Callable[[Hub, Path], AbstractAsyncContextManager[None]]
"""Something that runs beside the FIX ports for as long as they do. It is given the hub and the journal's path."""

_GOODBYE_WAIT_S = 2.0


def serve(
    configuration: Configuration,
    settings: ServerSettings,
    *,
    asked: Table,
    companions: Sequence[Companion] = (),
    quiet: bool = False,
) -> None:
    """Runs until SIGINT or SIGTERM. `asked` is as for `open_engine`."""
    _allow_many_sockets()
    tls = server_context(settings.tls_certificate, settings.tls_key, settings.tls_client_ca)
    with ExitStack() as stack:
        # The port comes first, so that one that is taken leaves no new journal behind and an old one as it was.
        listeners = {"main": stack.enter_context(bind(settings.host, settings.port))}
        engine = open_engine(configuration, settings, asked)
        stack.callback(engine.close)
        if "feed" in _core.ports(engine.config["venue"]):
            listeners["feed"] = stack.enter_context(bind(settings.host, settings.feed_port_or_next))
        _warn_if_exposed(listeners["main"], engine, configuration, settings)
        _warn_if_ahead(engine, settings.journal)
        notices = NoticePrinter(quiet=quiet)
        stack.callback(notices.close)
        uvloop.run(_run(engine, settings.journal, listeners, tls, notices, companions))


async def _run(
    engine: _core.Engine,
    journal: Path,
    listeners: dict[str, socket.socket],
    tls: ssl.SSLContext | None,
    notices: NoticePrinter,
    companions: Sequence[Companion],
) -> None:
    loop, hub = asyncio.get_running_loop(), Hub(engine, notices)
    for number in (signal.SIGINT, signal.SIGTERM):
        loop.add_signal_handler(number, hub.end)
    hub.call(engine.tick)
    async with AsyncExitStack() as stack:
        for companion in (operator_channel, *companions):
            await stack.enter_async_context(companion(hub, journal))
        stack.callback(loop.create_task(keep_indexed(engine, journal)).cancel)
        stack.push_async_callback(_say_goodbye, hub)
        limits = engine.config["limits"]["sessions"]
        for port, listener in reversed(listeners.items()):
            taking = accepting(
                listener,
                partial(Connection, hub, port),
                tls,
                hub.tell,
                handshakes_max=limits["connections_max"],
                handshake_wait_s=limits["logon_timeout_s"],
            )
            await stack.enter_async_context(taking)
            print(f"{'listening' if port == 'main' else port} on {address_of(listener)}", flush=True)
        # What starting up has made lives for good, and the collector need not walk it while clients wait.
        gc.freeze()
        await hub.ended


async def _say_goodbye(hub: Hub) -> None:
    hub.call(hub.engine.stop)
    closing = [connection.closed for connection in hub.connections.values()]
    if closing and not hub.engine.failure:
        await asyncio.wait(closing, timeout=_GOODBYE_WAIT_S)
    for connection in list(hub.connections.values()):
        connection.close()
    hub.connections.clear()


def _warn_if_exposed(
    listener: socket.socket, engine: _core.Engine, configuration: Configuration, settings: ServerSettings
) -> None:
    sessions = engine.config["session"]
    is_guarded = sessions and all(session["comp_id"] in configuration.passwords for session in sessions)
    if not (is_loopback(listener) or is_guarded or settings.tls_client_ca):
        print(
            f"Warning: anyone who can reach {address_of(listener)} can log on and trade. "
            "To close the exchange, name each [[session]] and give it a password.",
            file=sys.stderr,
        )


def _warn_if_ahead(engine: _core.Engine, journal: Path) -> None:
    if not engine.manual_clock and engine.now_ns > time.time_ns() + clock.SECOND_NS:
        print(
            f"Warning: {journal} has reached {clock.to_datetime(engine.now_ns):%Y-%m-%d %H:%M:%S} UTC, which is in "
            "the future. Time stands still until then, and a client's SendingTime may be refused. "
            "To carry on from there, serve it with --clock manual.",
            file=sys.stderr,
        )


def _allow_many_sockets() -> None:
    _, ceiling = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (ceiling, ceiling))
