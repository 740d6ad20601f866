"""The bytes of a FIX message, as a client writes and reads them.

This is deliberately apart from the exchange's own codec: a test client that shared it would agree with its mistakes.
"""

import re

SOH = "\x01"

_START = re.compile(rb"8=FIX[^\x01]{0,16}\x019=(\d{1,9})\x01")
_TRAILER = re.compile(rb"\x0110=(\d{3})\x01")
_TRAILER_BYTES = len("10=000\x01")
_NEXT_START = re.compile(rb"\x0110=[^\x01]{0,8}\x01(?=8=FIX)")


def to_bytes(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


def to_text(data: bytes) -> str:
    """UTF-8 in which any other byte survives the way back through `to_bytes`."""
    return data.decode("utf-8", "surrogateescape")


def checksum(data: bytes) -> int:
    return sum(data) % 256


def envelop(begin_string: str, body: str) -> bytes:
    """A whole message, from its fields between BodyLength and CheckSum."""
    encoded = to_bytes(body)
    start = b"8=%b\x019=%d\x01%b" % (to_bytes(begin_string), len(encoded), encoded)
    return b"%b10=%03d\x01" % (start, checksum(start))


def is_intact(frame: bytes) -> bool:
    """Whether BodyLength and CheckSum are right."""
    start = _START.match(frame)
    body_end = len(frame) - _TRAILER_BYTES
    if start is None or start.end() + int(start[1]) != body_end:
        return False
    trailer = _TRAILER.match(frame, body_end - 1)
    return trailer is not None and int(trailer[1]) == checksum(frame[:body_end])


def split(stream: bytes) -> tuple[list[bytes], bytes]:
    """The frames at the start of a stream, intact or not, and the unfinished rest."""
    frames = []
    position = 0
    while position < len(stream) and (end := _frame_end(stream, position)):
        frames.append(stream[position:end])
        position = end
    return frames, stream[position:]


def _frame_end(stream: bytes, position: int) -> int | None:
    if start := _START.match(stream, position):
        body_end = start.end() + int(start[1])
        if trailer := _TRAILER.match(stream, body_end - 1):
            return trailer.end()
        if len(stream) < body_end + _TRAILER_BYTES:
            # The rest may be on its way, or BodyLength may be too large: only the next message can tell.
            following = _NEXT_START.search(stream, position)
            return following and following.end()
    trailer = _TRAILER.search(stream, position)
    return trailer and trailer.end()
