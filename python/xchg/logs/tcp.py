"""Puts one direction of a TCP connection back in order."""

import heapq
from collections.abc import Iterator

_SEQUENCE_SPACE = 1 << 32
# A hole that this much later data has not filled is a packet that the capture dropped.
HELD_BYTES_MAX = 4 << 20


class Reassembler:
    """Takes segments as they were captured (split, reordered, repeated) and gives each byte once, in order.

    Each piece comes with the number of bytes missing before it, which is 0 unless the capture lost some.
    """

    def __init__(self, first_sequence: int) -> None:
        self.first_sequence = first_sequence
        self._delivered = 0
        self._held: list[tuple[int, bytes]] = []
        self._held_bytes = 0

    def add(self, sequence: int, data: bytes) -> Iterator[tuple[int, bytes]]:
        heapq.heappush(self._held, (self._offset(sequence), data))
        self._held_bytes += len(data)
        yield from self._release_ready()

    def acknowledge(self, sequence: int) -> Iterator[tuple[int, bytes]]:
        """The receiver has all before `sequence`, so nothing will be sent again to fill a hole there."""
        while self._held and self._held[0][0] < self._offset(sequence):
            yield from self._release()
        yield from self._release_ready()

    def finish(self) -> Iterator[tuple[int, bytes]]:
        """Gives up on every hole."""
        while self._held:
            yield from self._release()

    def _offset(self, sequence: int) -> int:
        # Sequence numbers wrap, so a number means the offset nearest to where the stream stands.
        half = _SEQUENCE_SPACE // 2
        return (
            self._delivered
            + (sequence - self.first_sequence - self._delivered + half) % _SEQUENCE_SPACE
            - half
        )

    def _release_ready(self) -> Iterator[tuple[int, bytes]]:
        while self._held and (self._held[0][0] <= self._delivered or self._held_bytes > HELD_BYTES_MAX):
            yield from self._release()

    def _release(self) -> Iterator[tuple[int, bytes]]:
        offset, data = heapq.heappop(self._held)
        self._held_bytes -= len(data)
        missing = max(offset - self._delivered, 0)
        if fresh := data[max(self._delivered - offset, 0) :]:
            self._delivered += missing + len(fresh)
            yield missing, fresh
