"""What the readers of files and captures hand to the extension."""

from typing import NamedTuple


class Piece(NamedTuple):
    """The next bytes of one stream. A text file is one stream; a capture has two for each connection."""

    data: bytes
    """Empty where the stream ends or breaks off."""
    stream: int = 0
    packet: int | None = None
    time_ns: int | None = None
    from_acceptor: bool | None = None
