"""The frames of a pcap or pcapng file, each with its time and its kind of link."""

import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

PCAPNG_MAGIC = b"\x0a\x0d\x0d\x0a"
# The byte order, and how many parts of a second a time has.
PCAP_MAGICS = {
    b"\xa1\xb2\xc3\xd4": (">", 10**6),
    b"\xd4\xc3\xb2\xa1": ("<", 10**6),
    b"\xa1\xb2\x3c\x4d": (">", 10**9),
    b"\x4d\x3c\xb2\xa1": ("<", 10**9),
}
_BYTE_ORDERS = {b"\x1a\x2b\x3c\x4d": ">", b"\x4d\x3c\x2b\x1a": "<"}
_BLOCK_BYTES_MAX = 16 << 20
# The rest of pcap's field says whether frames end in a check sequence.
_LINK_TYPE_BITS = 0xFFFF
_INTERFACE_BLOCK, _OLD_PACKET_BLOCK, _SIMPLE_PACKET_BLOCK, _PACKET_BLOCK = 1, 2, 3, 6
_PACKET_LAYOUTS = {_PACKET_BLOCK: "IIII4x", _OLD_PACKET_BLOCK: "H2xIII4x"}
_RESOLUTION_OPTION, _OFFSET_OPTION = 9, 14
_IS_BINARY_RESOLUTION = 0x80


class Frame(NamedTuple):
    link_type: int
    time_ns: int | None
    data: bytes


class _Interface(NamedTuple):
    link_type: int
    ticks_per_s: int = 10**6
    offset_s: int = 0

    def frame(self, ticks: int, data: bytes) -> Frame:
        time_ns = ticks * 10**9 // self.ticks_per_s + self.offset_s * 10**9
        return Frame(self.link_type, max(0, min(time_ns, 2**63 - 1)), data)


def read_frames(file: BinaryIO) -> Iterator[Frame]:
    """Raises ValueError where the file is damaged or cut short."""
    magic = _read(file, 4)
    try:
        yield from _of_pcapng(file) if magic == PCAPNG_MAGIC else _of_pcap(file, *PCAP_MAGICS[magic])
    except (struct.error, LookupError) as error:
        raise ValueError from error


def _read(file: BinaryIO, size: int) -> bytes:
    # Reading as much as a damaged file says could take gigabytes.
    if not 0 <= size <= _BLOCK_BYTES_MAX or len(data := file.read(size)) < size:
        raise ValueError(size)
    return data


def _of_pcap(file: BinaryIO, order: str, ticks_per_s: int) -> Iterator[Frame]:
    (link_type,) = struct.unpack(f"{order}16xI", _read(file, 20))
    interface, record = _Interface(link_type & _LINK_TYPE_BITS, ticks_per_s), struct.Struct(f"{order}III4x")
    while header := file.read(record.size):
        seconds, ticks, size = record.unpack(header)
        yield interface.frame(seconds * ticks_per_s + ticks, _read(file, size))


def _of_pcapng(file: BinaryIO) -> Iterator[Frame]:
    """Files that have been joined are several sections, each with its own byte order and interfaces."""
    interfaces: list[_Interface] = []
    header, order = PCAPNG_MAGIC + _read(file, 4), "<"
    while header:
        if header.startswith(PCAPNG_MAGIC):
            header += _read(file, 4)
            order, interfaces = _BYTE_ORDERS[header[-4:]], []
        kind, size = struct.unpack_from(f"{order}II", header)
        body = _read(file, size - len(header))[:-4]
        if kind == _INTERFACE_BLOCK:
            interfaces.append(_interface(body, order))
        elif layout := _PACKET_LAYOUTS.get(kind):
            index, high, low, captured = struct.unpack_from(order + layout, body)
            yield interfaces[index].frame(high << 32 | low, body[20 : 20 + captured])
        elif kind == _SIMPLE_PACKET_BLOCK:
            (length,) = struct.unpack_from(f"{order}I", body)
            yield Frame(interfaces[0].link_type, None, body[4 : 4 + length])
        header = file.read(8)


def _interface(body: bytes, order: str) -> _Interface:
    interface, at = _Interface(*struct.unpack_from(f"{order}H", body)), 8
    while at < len(body):
        option, size = struct.unpack_from(f"{order}HH", body, at)
        value, at = body[at + 4 : at + 4 + size], at + 4 + size + -size % 4
        if option == _RESOLUTION_OPTION:
            base = 2 if value[0] & _IS_BINARY_RESOLUTION else 10
            interface = interface._replace(ticks_per_s=base ** (value[0] & ~_IS_BINARY_RESOLUTION))
        elif option == _OFFSET_OPTION:
            interface = interface._replace(offset_s=struct.unpack(f"{order}q", value)[0])
    return interface
