"""One message of a log or a journal."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from xchg import _core


class Message(NamedTuple):
    data: bytes
    event: int
    """A journal's event, or a log's count of messages."""
    time_ns: int | None
    direction: Literal["in", "out"] | None
    """As the venue sees it. None where a log does not show which side the venue is."""
    sender: bytes
    target: bytes
    msg_type: bytes
    delivery: Literal["sent", "held", "garbled"]
    source: int
    line: int

    @property
    def session(self) -> bytes:
        return self.target if self.direction == "out" else self.sender


def batches(messages: _core.Messages) -> Iterator[list[Message]]:
    while (batch := messages.read()) is not None:
        yield list(map(Message._make, batch))
