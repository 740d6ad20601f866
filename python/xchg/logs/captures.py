"""Reads the TCP streams of a pcap or pcapng capture."""

import itertools
import socket
import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO, NamedTuple

import dpkt

from xchg.logs.pieces import Piece
from xchg.logs.tcp import Reassembler

_DPKT_ERRORS = (dpkt.Error, ValueError, IndexError, struct.error)
_PCAPNG_MAGIC = b"\x0a\x0d\x0d\x0a"
_IP_VERSION_6 = 6
_BLOCK_BYTES_MAX = 16 << 20


def _bare_ip(frame: bytes) -> Any:
    return dpkt.ip6.IP6(frame) if frame[0] >> 4 == _IP_VERSION_6 else dpkt.ip.IP(frame)


# By the LINKTYPE numbers of capture files, which differ from the DLT numbers that dpkt names.
_LINK_LAYERS: dict[int, Callable[[bytes], Any]] = {
    0: lambda frame: _bare_ip(frame[4:]),  # BSD loopback
    1: dpkt.ethernet.Ethernet,
    12: _bare_ip,
    101: _bare_ip,
    108: lambda frame: _bare_ip(frame[4:]),  # OpenBSD loopback
    113: dpkt.sll.SLL,  # tcpdump -i any
    228: _bare_ip,
    229: _bare_ip,
    276: dpkt.sll2.SLL2,
}


class _Endpoint(NamedTuple):
    address: bytes
    port: int

    def __str__(self) -> str:
        family = socket.AF_INET if len(self.address) == 4 else socket.AF_INET6
        return f"{socket.inet_ntop(family, self.address)}:{self.port}"


@dataclass
class _Stream:
    number: int
    sender: _Endpoint
    from_acceptor: bool | None
    reassembler: Reassembler


class _Bounded:
    """A capture says how long each packet is, and reading as much as a damaged one says could take gigabytes."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file

    def read(self, size: int) -> bytes:
        if not 0 <= size <= _BLOCK_BYTES_MAX:
            raise ValueError(size)
        return self._file.read(size)


def read_capture(file: BinaryIO, magic: bytes, complain: Callable[[str], None]) -> Iterator[Piece]:
    """The bytes of every TCP stream, in the order in which they became whole."""
    streams = _Streams(complain)
    for packet, time_ns, ip in _tcp_packets(file, magic, complain):
        yield from streams.take(packet, time_ns, ip)
    yield from streams.finish()


def _tcp_packets(
    file: BinaryIO, magic: bytes, complain: Callable[[str], None]
) -> Iterator[tuple[int, int, Any]]:
    packet = 0
    unreadable = []
    try:
        reader = (dpkt.pcapng if magic == _PCAPNG_MAGIC else dpkt.pcap).Reader(_Bounded(file))
        link_layer = _LINK_LAYERS.get(reader.datalink())
        if link_layer is None:
            complain(f"its link type, {reader.datalink()}, is not Ethernet, loopback, Linux cooked or raw IP")
            return
        for packet, (seconds, frame) in enumerate(reader, start=1):
            try:
                ip = link_layer(frame)
            except _DPKT_ERRORS:
                unreadable.append(packet)
                continue
            while isinstance(ip, dpkt.Packet) and not isinstance(ip.data, dpkt.tcp.TCP):
                ip = ip.data
            if isinstance(ip, dpkt.ip.IP | dpkt.ip6.IP6):
                yield packet, _nanoseconds(seconds), ip
    except _DPKT_ERRORS:
        complain(f"the capture is damaged or cut short after packet {packet:,}")
    if unreadable:
        complain(
            f"{len(unreadable):,} of its packets cannot be read, the first being packet {unreadable[0]:,}"
        )


def _nanoseconds(seconds: Any) -> int:
    # dpkt gives a Decimal for nanosecond captures and otherwise a float, which is good to a microsecond.
    nanoseconds = round(seconds * 10**6) * 1000 if isinstance(seconds, float) else int(seconds * 10**9)
    return max(0, min(nanoseconds, 2**63 - 1))


class _Streams:
    """Each direction of each connection."""

    def __init__(self, complain: Callable[[str], None]) -> None:
        self._complain = complain
        self._open: dict[tuple[_Endpoint, _Endpoint], _Stream] = {}
        self._numbers = itertools.count()
        self._packet = 0
        self._time_ns = 0

    def take(self, packet: int, time_ns: int, ip: Any) -> Iterator[Piece]:
        self._packet, self._time_ns = packet, time_ns
        segment = ip.data
        route = _Endpoint(ip.src, segment.sport), _Endpoint(ip.dst, segment.dport)
        opens = bool(segment.flags & dpkt.tcp.TH_SYN)
        sequence = segment.seq + opens
        stream = self._open.get(route)
        if stream and opens and stream.reassembler.first_sequence != sequence:
            yield from self._end(stream)
            stream = None
        if stream is None:
            if not (opens or segment.data):
                return
            from_acceptor = bool(segment.flags & dpkt.tcp.TH_ACK) if opens else None
            stream = _Stream(next(self._numbers), route[0], from_acceptor, Reassembler(sequence))
            self._open[route] = stream
        if segment.data:
            yield from self._pieces(stream, stream.reassembler.add(sequence, bytes(segment.data)))
        if segment.flags & dpkt.tcp.TH_ACK and (opposite := self._open.get(route[::-1])):
            yield from self._pieces(opposite, opposite.reassembler.acknowledge(segment.ack))

    def finish(self) -> Iterator[Piece]:
        for stream in self._open.values():
            yield from self._end(stream)

    def _end(self, stream: _Stream) -> Iterator[Piece]:
        yield from self._pieces(stream, stream.reassembler.finish())
        yield self._piece(stream, b"")

    def _pieces(self, stream: _Stream, runs: Iterator[tuple[int, bytes]]) -> Iterator[Piece]:
        for missing, data in runs:
            if missing:
                self._complain(
                    f"packet {self._packet:,}: the capture lacks {missing:,} bytes from {stream.sender}"
                )
                yield self._piece(stream, b"")
            yield self._piece(stream, data)

    def _piece(self, stream: _Stream, data: bytes) -> Piece:
        return Piece(data, stream.number, self._packet, self._time_ns, stream.from_acceptor)
