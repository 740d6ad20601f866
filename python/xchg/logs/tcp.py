"""Puts one direction of a TCP connection back in order."""

import heapq
from collections.abc import Iterator

_SEQUENCE_SPACE = 1 << 32
# A hole that this much later data has not filled is a packet that the capture dropped.
HELD_BYTES_MAX = 4 << 20


def distance(start: int, end: int) -> int:
    """From one sequence number to another, the shorter way round, since they wrap."""
    half = _SEQUENCE_SPACE // 2
    return (end - start + half) % _SEQUENCE_SPACE - half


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

    def has_hole_before(self, sequence: int) -> bool:
        return bool(self._held) and self._held[0][0] < self._offset(sequence)

    def acknowledge(self, sequence: int) -> Iterator[tuple[int, bytes]]:
        """The receiver has all before `sequence`, so nothing will be sent again to fill a hole there."""
        while self.has_hole_before(sequence):
            yield from self._release()
        yield from self._release_ready()

    def finish(self) -> Iterator[tuple[int, bytes]]:
        """Gives up on every hole."""
        while self._held:
            yield from self._release()

    def _offset(self, sequence: int) -> int:
        return self._delivered + distance(self.first_sequence + self._delivered, sequence)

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
