"""Reads the TCP streams of a pcap or pcapng capture."""

import itertools
import socket
import struct
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO, NamedTuple

import dpkt

from xchg.logs.frames import read_frames
from xchg.logs.pieces import Piece
from xchg.logs.tcp import Reassembler, distance

_DPKT_ERRORS = (dpkt.Error, ValueError, IndexError, struct.error)
_IP_VERSION_6 = 6
# How far to look for a segment that was captured late.
_AHEAD_PACKETS_MAX = 256
_AHEAD_NS_MAX = 5 * 10**9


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


_Route = tuple[_Endpoint, _Endpoint]


class _Packet(NamedTuple):
    number: int
    time_ns: int | None
    route: _Route
    segment: Any


def read_capture(file: BinaryIO, complain: Callable[[str], None]) -> Iterator[Piece]:
    """The bytes of every TCP stream, in the order in which they became whole."""
    return _Streams(_tcp_packets(file, complain), complain).pieces()


def _tcp_packets(file: BinaryIO, complain: Callable[[str], None]) -> Iterator[_Packet]:
    number = 0
    unreadable = []
    unknown_links = set()
    try:
        for number, (link_type, time_ns, data) in enumerate(read_frames(file), start=1):
            if (link_layer := _LINK_LAYERS.get(link_type)) is None:
                if link_type not in unknown_links:
                    complain(f"its link type, {link_type}, is not Ethernet, loopback, Linux cooked or raw IP")
                unknown_links.add(link_type)
                continue
            try:
                ip = link_layer(data)
            except _DPKT_ERRORS:
                unreadable.append(number)
                continue
            while isinstance(ip, dpkt.Packet) and not isinstance(ip.data, dpkt.tcp.TCP):
                ip = ip.data
            if isinstance(ip, dpkt.ip.IP | dpkt.ip6.IP6):
                route = _Endpoint(ip.src, ip.data.sport), _Endpoint(ip.dst, ip.data.dport)
                yield _Packet(number, time_ns, route, ip.data)
    except ValueError:
        complain(f"the capture is damaged or cut short after packet {number:,}")
    if unreadable:
        complain(
            f"{len(unreadable):,} of its packets cannot be read, the first being packet {unreadable[0]:,}"
        )


class _Streams:
    """Each direction of each connection."""

    def __init__(self, packets: Iterator[_Packet], complain: Callable[[str], None]) -> None:
        self._packets, self._complain = packets, complain
        self._ahead: deque[_Packet] = deque()
        self._open: dict[_Route, _Stream] = {}
        self._numbers = itertools.count()
        self._packet = 0
        self._time_ns: int | None = None

    def pieces(self) -> Iterator[Piece]:
        while packet := self._ahead.popleft() if self._ahead else next(self._packets, None):
            self._packet, self._time_ns = packet.number, packet.time_ns
            yield from self._take(packet.route, packet.segment)
        for stream in self._open.values():
            yield from self._end(stream)

    def _take(self, route: _Route, segment: Any) -> Iterator[Piece]:
        opens = bool(segment.flags & dpkt.tcp.TH_SYN)
        sequence = segment.seq + opens
        stream = self._open.get(route)
        if stream and opens and stream.reassembler.first_sequence != sequence:
            yield from self._end(stream)
            stream = None
        if stream is None and (opens or segment.data):
            from_acceptor = bool(segment.flags & dpkt.tcp.TH_ACK) if opens else None
            # With no SYN to say where the stream starts, this segment may have overtaken the first.
            early = 0 if opens else min([0, *(distance(sequence, late.seq) for late in self._to_come(route))])
            stream = _Stream(next(self._numbers), route[0], from_acceptor, Reassembler(sequence + early))
            self._open[route] = stream
        if segment.flags & dpkt.tcp.TH_ACK and (opposite := self._open.get(route[::-1])):
            yield from self._acknowledge(opposite, route[::-1], segment.ack)
        if stream and segment.data:
            yield from self._pieces(stream, stream.reassembler.add(sequence, bytes(segment.data)))

    def _acknowledge(self, stream: _Stream, route: _Route, sequence: int) -> Iterator[Piece]:
        """A tap may record a segment after its acknowledgement. Only if it does not come has the capture lost it."""
        if stream.reassembler.has_hole_before(sequence):
            for late in self._to_come(route):
                if distance(late.seq, sequence) > 0:
                    yield from self._pieces(stream, stream.reassembler.add(late.seq, bytes(late.data)))
            yield from self._pieces(stream, stream.reassembler.acknowledge(sequence))

    def _to_come(self, route: _Route) -> Iterator[Any]:
        """The next segments of that connection that hold data."""
        while len(self._ahead) < _AHEAD_PACKETS_MAX and not self._sees_far_enough():
            if (packet := next(self._packets, None)) is None:
                break
            self._ahead.append(packet)
        own = (packet.segment for packet in self._ahead if packet.route == route)
        before_next_connection = itertools.takewhile(lambda segment: not segment.flags & dpkt.tcp.TH_SYN, own)
        return (segment for segment in before_next_connection if segment.data)

    def _sees_far_enough(self) -> bool:
        return bool(self._ahead) and (self._ahead[-1].time_ns or 0) - (self._time_ns or 0) > _AHEAD_NS_MAX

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
