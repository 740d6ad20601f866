"""A FIX session with a live peer, which outlasts its connections.

It is as lenient as a session can be, since it is the peer's application that is on trial. It takes any number, asks
for what is missing, and keeps all that it sends so that it can resend it.
"""

import asyncio
import time
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress

from xchg import clock, framing, msg_type, tag
from xchg.message import Message, Pair
from xchg.playback.recording import Series
from xchg.vocabulary import Vocabulary

_READ_BYTES = 1 << 16
_MESSAGE_BYTES_MAX = 64 << 20
_GOODBYE_WAIT_S = 2.0
_WRITTEN_BY_LINK = frozenset(
    {
        *(tag.BEGIN_STRING, tag.BODY_LENGTH, tag.MSG_TYPE, tag.CHECK_SUM, tag.SENDER_COMP_ID),
        *(tag.TARGET_COMP_ID, tag.MSG_SEQ_NUM, tag.SENDING_TIME, tag.POSS_DUP_FLAG, tag.ORIG_SENDING_TIME),
        *(tag.LAST_MSG_SEQ_NUM_PROCESSED, tag.NEXT_EXPECTED_MSG_SEQ_NUM),
    }
)
_WHOLE_SECONDS_ONLY = ("FIX.4.0", "FIX.4.1")


class Wire:
    """One connection, cut into messages."""

    def __init__(
        self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, vocabulary: Vocabulary
    ) -> None:
        self.writer = writer
        self._reader, self._vocabulary = reader, vocabulary
        self._frames: deque[bytes] = deque()
        self._unframed = b""

    async def read(self) -> Message | None:
        """The next message that is not garbled, or None once the connection has ended."""
        with suppress(OSError):
            while len(self._unframed) < _MESSAGE_BYTES_MAX:
                if self._frames:
                    if framing.is_intact(frame := self._frames.popleft()):
                        return Message(frame, self._vocabulary)
                elif data := await self._reader.read(_READ_BYTES):
                    frames, self._unframed = framing.split(self._unframed + data)
                    self._frames.extend(frames)
                else:
                    break
        return None


class Link:
    def __init__(self, begin_string: str, sender: str, target: str) -> None:
        self.begin_string = begin_string
        self.inbox: deque[Message] = deque()
        """The peer's application messages and Rejects."""
        self.logons = 0
        self.farewell = ""
        """The Text of the peer's last Logout."""
        self._route = [(tag.SENDER_COMP_ID, sender), (tag.TARGET_COMP_ID, target)]
        self._wire: Wire | None = None
        self._changed = asyncio.Event()
        self._sent: dict[int, tuple[str, str, list[Pair]]] = {}
        self._next_outbound = 1
        self._inbound = Series()
        self._last_sent_s = 0.0
        self._has_logged_out = False
        self._tasks: list[asyncio.Task[None]] = []

    @property
    def is_connected(self) -> bool:
        return self._wire is not None

    def now(self) -> str:
        stamp = clock.fix_timestamp(time.time_ns())
        return stamp.partition(".")[0] if self.begin_string in _WHOLE_SECONDS_ONLY else stamp

    def attach(self, wire: Wire, heartbeat_interval_s: int) -> None:
        self.hang_up()
        self._wire, self._has_logged_out, self.farewell = wire, False, ""
        self._tasks = [asyncio.create_task(self._listen(wire))]
        if heartbeat_interval_s:
            self._tasks.append(asyncio.create_task(self._keep_alive(heartbeat_interval_s)))

    def hang_up(self) -> None:
        if self._wire:
            self._wire.writer.close()
        self._wire = None
        for task in self._tasks:
            task.cancel()
        self._changed.set()

    def number_from(self, sequence: int) -> None:
        self._next_outbound = sequence
        self._sent = {number: sent for number, sent in self._sent.items() if number < sequence}

    def send(self, kind: str, fields: Iterable[Pair]) -> int:
        """Gives the message's number. While the peer is away, the message waits to be asked for."""
        sequence, now = self._next_outbound, self.now()
        own = [pair for pair in fields if pair[0] not in _WRITTEN_BY_LINK]
        self._next_outbound += 1
        if kind not in msg_type.HOUSEKEEPING:
            self._sent[sequence] = kind, now, own
        self._has_logged_out |= kind == msg_type.LOGOUT
        self._write(kind, sequence, now, own)
        return sequence

    async def drain(self) -> None:
        """Waits for a slow reader, and lets the other sessions have their turn."""
        await asyncio.sleep(0)
        if self._wire:
            with suppress(OSError):
                await self._wire.writer.drain()

    async def until(self, holds: Callable[[], object], timeout_s: float | None = None) -> bool:
        """Says whether it came to hold in time."""
        with suppress(TimeoutError):
            async with asyncio.timeout(timeout_s):
                while not holds():
                    self._changed.clear()
                    await self._changed.wait()
        return bool(holds())

    async def log_out(self, fields: Iterable[Pair] = ()) -> None:
        if self._wire:
            self.send(msg_type.LOGOUT, fields)
        await self._await_end()

    async def drop(self) -> None:
        """Hangs up without a word, and waits until the peer has noticed."""
        if self._wire:
            if self._wire.writer.can_write_eof():
                self._wire.writer.write_eof()
            else:
                # TLS has no half-closed connection, but its closing is answered.
                self._wire.writer.close()
            self._has_logged_out = True
        await self._await_end()

    async def _await_end(self) -> None:
        if not await self.until(lambda: not self._wire, _GOODBYE_WAIT_S):
            self.hang_up()

    def take(self, message: Message) -> None:
        is_first, expected = not self.logons, self._inbound.next
        is_news = self._inbound.is_news(message)
        match message.msg_type:
            case msg_type.LOGON:
                self.logons += 1
            case msg_type.TEST_REQUEST if not self._has_logged_out:
                self.send(msg_type.HEARTBEAT, [(tag.TEST_REQ_ID, message.get(tag.TEST_REQ_ID) or "")])
            case msg_type.RESEND_REQUEST:
                self._resend(message.whole(tag.BEGIN_SEQ_NO), message.whole(tag.END_SEQ_NO))
            case msg_type.LOGOUT:
                self.farewell = message.get(tag.TEXT) or ""
                if not self._has_logged_out:
                    self.send(msg_type.LOGOUT, [])
                self.hang_up()
            case kind if kind not in msg_type.HOUSEKEEPING and is_news:
                self.inbox.append(message)
        if (sequence := message.whole(tag.MSG_SEQ_NUM)) > expected and not is_first and self._wire:
            self.send(
                msg_type.RESEND_REQUEST, [(tag.BEGIN_SEQ_NO, str(expected)), (tag.END_SEQ_NO, str(sequence))]
            )
        self._changed.set()

    async def _listen(self, wire: Wire) -> None:
        while self._wire is wire and (message := await wire.read()):
            self.take(message)
        if self._wire is wire:
            self.hang_up()

    async def _keep_alive(self, interval_s: int) -> None:
        while True:
            await asyncio.sleep(interval_s - (time.monotonic() - self._last_sent_s) % interval_s)
            if time.monotonic() - self._last_sent_s >= interval_s and not self._has_logged_out:
                self.send(msg_type.HEARTBEAT, [])

    def _resend(self, first: int, last: int) -> None:
        end = min(last + 1 if last else self._next_outbound, self._next_outbound)
        position, now = max(first, 1), self.now()
        for sequence in [*(number for number in self._sent if first <= number < end), end]:
            if position < sequence:
                gap_fill = [(tag.GAP_FILL_FLAG, "Y"), (tag.NEW_SEQ_NO, str(sequence))]
                self._write_again(position, msg_type.SEQUENCE_RESET, now, gap_fill)
            if sequence < end:
                self._write_again(sequence, *self._sent[sequence])
            position = sequence + 1

    def _write_again(self, sequence: int, kind: str, first_sent: str, fields: list[Pair]) -> None:
        self._write(
            kind,
            sequence,
            self.now(),
            [(tag.POSS_DUP_FLAG, "Y"), (tag.ORIG_SENDING_TIME, first_sent), *fields],
        )

    def _write(self, kind: str, sequence: int, now: str, fields: list[Pair]) -> None:
        header = [
            (tag.MSG_TYPE, kind),
            *self._route,
            (tag.MSG_SEQ_NUM, str(sequence)),
            (tag.SENDING_TIME, now),
        ]
        body = "".join([f"{number}={value}{framing.SOH}" for number, value in (*header, *fields)])
        self._last_sent_s = time.monotonic()
        if self._wire and not self._wire.writer.is_closing():
            # After `drop`, there is nowhere to write.
            with suppress(RuntimeError):
                self._wire.writer.write(framing.envelop(self.begin_string, body))
