"""The server's end of the channel that `xchg.control` describes."""

import asyncio
import json
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing, suppress
from pathlib import Path

from xchg.control import socket_path
from xchg.errors import XchgError
from xchg.gateway.advancing import carry_out
from xchg.gateway.hub import Hub

_REQUEST_BYTES_MAX = 256 << 20


@asynccontextmanager
async def operator_channel(hub: Hub, journal: Path) -> AsyncIterator[None]:
    async def answer(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with closing(writer), suppress(ConnectionError):
            try:
                response = {"reply": await carry_out(hub, json.loads(await reader.readline()))}
            except (XchgError, ValueError) as error:
                response = {"error": str(error)}
            writer.write(json.dumps(response).encode() + b"\n")
            await writer.drain()

    path = socket_path(journal)
    # This process holds the journal's lock, so a socket that is there was left by one that was killed.
    path.unlink(missing_ok=True)
    server = await asyncio.start_unix_server(answer, str(path), limit=_REQUEST_BYTES_MAX)
    path.chmod(0o600)
    try:
        yield
    finally:
        server.close()
        path.unlink(missing_ok=True)
