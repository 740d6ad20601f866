"""One client's socket, and what is done about a client that does not read."""

import asyncio
from typing import cast

from xchg.gateway.hub import Hub

# With this much unsent, the client is not read from until it catches up, so its own requests cannot add to the pile.
_PAUSE_AT_BYTES = 4 << 20
# The loop reads one socket many times over while its reads come full. One this large ends the client's turn.
_TURN_BYTES = 128 << 10
# How long a client that is being hung up on may take to read its last messages.
_LINGER_S = 5.0


class Connection(asyncio.Protocol):
    def __init__(self, hub: Hub, port: str) -> None:
        self.number = 0
        self._hub = hub
        self._port = port
        self._loop = asyncio.get_running_loop()
        self._is_full = False
        self._wants_more = False
        self._linger: asyncio.TimerHandle | None = None
        self.closed: asyncio.Future[None] = self._loop.create_future()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._transport.set_write_buffer_limits(min(_PAUSE_AT_BYTES, self._hub.unsent_bytes_max // 2))
        self._hub.connect(self, self._port)

    def data_received(self, data: bytes) -> None:
        self._hub.receive(self.number, data)
        if len(data) >= _TURN_BYTES:
            self._transport.pause_reading()
            self._loop.call_soon(self._read_on)

    def connection_lost(self, exc: Exception | None) -> None:
        if self._linger:
            self._linger.cancel()
        self.closed.set_result(None)
        self._hub.disconnect(self.number)

    def eof_received(self) -> None:
        # The session ends now, even if the client never reads what is still on its way.
        self._hub.disconnect(self.number)
        self.close()

    def pause_writing(self) -> None:
        self._is_full = True
        self._transport.pause_reading()

    def resume_writing(self) -> None:
        self._is_full = False
        self._read_on()
        if not self._transport.is_closing():
            self._offer_room()

    def send(self, data: bytes, close: bool, more: bool) -> None:
        if self._transport.is_closing():
            return
        if self._is_full and self._transport.get_write_buffer_size() > self._hub.unsent_bytes_max:
            # Others' orders keep filling this client's. It loses nothing: the journal serves its resend request.
            self._hub.tell(f"connection {self.number} is cut: it has left more than unsent_bytes_max unread")
            self._transport.abort()
            return
        self._transport.write(data)
        if close:
            self.close()
        elif more:
            self._wants_more = True
            self._offer_room()

    def close(self) -> None:
        if not self._transport.is_closing():
            self._transport.close()
            self._linger = self._loop.call_later(_LINGER_S, self._transport.abort)

    def _read_on(self) -> None:
        if not (self._is_full or self._transport.is_closing()):
            self._transport.resume_reading()

    def _offer_room(self) -> None:
        if self._wants_more and not self._is_full:
            self._wants_more = False
            # Through the loop, so that every other socket has its turn between the batches of a long resend.
            self._loop.call_soon(self._hub.drained, self.number)
