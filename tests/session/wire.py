"""An exchange in memory and the bytes to talk to it, written apart from xchg's own FIX code."""

import re
from collections import defaultdict, deque
from datetime import UTC, datetime
from typing import Any

from xchg import _core, config

SOH = "\x01"
SECOND_NS = 10**9
START_NS = int(datetime(2026, 1, 5, 10, tzinfo=UTC).timestamp()) * SECOND_NS

Fields = dict[int, str]


def seal(text: str) -> bytes:
    """Give a message its BodyLength and CheckSum, unless it has them."""
    fields = text.rstrip(SOH).split(SOH)
    trailer = [fields.pop()] if fields[-1].startswith("10=") else []
    if not any(field.startswith("9=") for field in fields):
        after = next(index for index, field in enumerate(fields) if field.startswith("8=")) + 1
        fields.insert(after, f"9={sum(len(field) + 1 for field in fields[after:])}")
    head = "".join(field + SOH for field in fields).encode("latin-1")
    return head + (trailer or [f"10={sum(head) % 256:03}"])[0].encode() + SOH.encode()


def read_fields(text: str) -> Fields:
    return {int(tag): value for tag, value in re.findall(f"(?:^|{SOH})(\\d+)=([^{SOH}]*)", text)}


def cut_messages(data: bytes) -> list[bytes]:
    """Cut a stream at its BodyLengths, and check each CheckSum."""
    messages = []
    while data:
        head = re.match(rb"8=[^\x01]+\x019=(\d+)\x01", data)
        assert head, data
        end = head.end() + int(head[1])
        trailer = b"10=%03d\x01" % (sum(data[:end]) % 256)
        assert data[end:].startswith(trailer), data
        messages.append(data[:end] + trailer)
        data = data[end + len(trailer) :]
    return messages


class Rig:
    """Plays the gateway: it brings the time, and keeps what each connection was sent."""

    def __init__(self, settings: dict[str, Any] | None = None, *, manual_clock: bool = False) -> None:
        self.now_ns = START_NS
        resolved = config.resolve(settings or {}).settings
        self.engine = _core.Engine.create(resolved, None, self.now_ns, manual_clock=manual_clock)
        self.inbox: defaultdict[int, deque[bytes]] = defaultdict(deque)
        self.closed: set[int] = set()
        self.wants_room: set[int] = set()

    def timestamp(self, offset_s: int = 0) -> str:
        return datetime.fromtimestamp(self.now_ns // SECOND_NS + offset_s, UTC).strftime("%Y%m%d-%H:%M:%S")

    def connect(self) -> int:
        connection = self.engine.connect(self.now_ns)
        self.collect()
        return connection

    def disconnect(self, connection: int) -> None:
        self.engine.disconnect(connection, self.now_ns)
        self.collect()

    def write(self, connection: int, data: bytes) -> None:
        if connection not in self.closed:
            self.engine.receive(connection, data, self.now_ns)
            self.collect()

    def drain(self, connection: int) -> None:
        self.wants_room.remove(connection)
        self.engine.drained(connection, self.now_ns)
        self.collect()

    def wait_for_next_timer(self) -> None:
        assert self.engine.deadline_ns is not None, "nothing is due, ever"
        self.now_ns = max(self.now_ns, self.engine.deadline_ns)
        self.engine.tick(self.now_ns)
        self.collect()

    def collect(self) -> None:
        for connection, data, close, more in self.engine.flush():
            self.inbox[connection].extend(cut_messages(data))
            if close:
                self.closed.add(connection)
            if more:
                self.wants_room.add(connection)


class Client:
    """Writes headers and counts its own messages. It answers nothing by itself."""

    def __init__(self, rig: Rig, comp_id: str = "BUYER", begin_string: str = "FIX.4.4") -> None:
        self.rig = rig
        self.comp_id = comp_id
        self.begin_string = begin_string
        self.sequence = 0
        self.connection = rig.connect()

    def encode(self, msg_type: str, body: str = "", sequence: int | None = None) -> bytes:
        if sequence is None:
            sequence = self.sequence = self.sequence + 1
        header = f"8={self.begin_string}|35={msg_type}|49={self.comp_id}|56=XCHG|34={sequence}"
        return seal(f"{header}|52={self.rig.timestamp()}|{body}".replace("|", SOH))

    def send(self, msg_type: str, body: str = "", sequence: int | None = None) -> list[Fields]:
        self.rig.write(self.connection, self.encode(msg_type, body, sequence))
        return self.read()

    def logon(self, body: str = "") -> list[Fields]:
        return self.send("A", f"98=0|108=30|{body}")

    def order(self, cl_ord_id: str) -> str:
        return f"11={cl_ord_id}|21=1|55=ACME|54=1|60={self.rig.timestamp()}|38=100|40=2|44=10"

    def read_bytes(self) -> list[bytes]:
        return list(self.rig.inbox.pop(self.connection, ()))

    def read(self) -> list[Fields]:
        return [read_fields(message.decode("latin-1")) for message in self.read_bytes()]

    @property
    def is_closed(self) -> bool:
        return self.connection in self.rig.closed
