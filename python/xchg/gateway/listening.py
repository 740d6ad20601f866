"""Opening a port, and taking its connections with or without TLS."""

import asyncio
import ipaddress
import socket
import ssl
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, closing

from xchg.errors import XchgError
from xchg.tls import cause_of

_BACKLOG = 4096
_OUT_OF_SOCKETS_WAIT_S = 0.1


def bind(host: str, port: int, *, options: str = "--host or --port") -> socket.socket:
    """One listening socket, so that port 0 means one port even for a name with several addresses."""
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        family, _, _, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        return socket.create_server(address, family=family, backlog=_BACKLOG)
    except (OSError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise XchgError(f"Cannot listen on {host}:{port}: {cause}. Choose another with {options}.") from None


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def is_loopback(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_loopback


@asynccontextmanager
async def accepting(
    listener: socket.socket,
    protocol: Callable[[], asyncio.Protocol],
    tls: ssl.SSLContext | None,
    tell: Callable[[str], None],
    *,
    handshakes_max: int = 10_000,
    handshake_wait_s: float = 10.0,
) -> AsyncIterator[None]:
    """Gives each connection a `protocol`, and tells why any fails its TLS handshake.

    The loop's own server would keep that to itself, so with TLS the accepting is done here.
    """
    loop = asyncio.get_running_loop()
    if tls is None:
        with closing(await loop.create_server(protocol, sock=listener, backlog=_BACKLOG)):
            yield
        return

    async def shake_hands(client: socket.socket, host: str) -> None:
        try:
            await loop.connect_accepted_socket(
                protocol, client, ssl=tls, ssl_handshake_timeout=handshake_wait_s
            )
        except OSError as error:
            cause = cause_of(error) if isinstance(error, ssl.SSLError) else "it hung up or fell silent"
            tell(f"refused a connection from {host} in the TLS handshake: {cause}")

    async def accept() -> None:
        while True:
            try:
                client, address = await loop.sock_accept(listener)
            except OSError:
                await asyncio.sleep(_OUT_OF_SOCKETS_WAIT_S)
                continue
            if len(handshakes) >= handshakes_max:
                client.close()
                tell(
                    f"refused a connection from {address[0]}: {handshakes_max} are in the TLS handshake already"
                )
                continue
            handshakes.add(task := loop.create_task(shake_hands(client, address[0])))
            task.add_done_callback(handshakes.discard)

    listener.setblocking(False)
    handshakes: set[asyncio.Task[None]] = set()
    acceptor = loop.create_task(accept())
    try:
        yield
    finally:
        tasks = [acceptor, *handshakes]
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks)
        listener.close()
