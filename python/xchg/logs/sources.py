"""Turns the paths on a command line into streams of bytes: files, folders, archives and standard input."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import sys
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any

from xchg import _core, fixml
from xchg.errors import XchgError
from xchg.logs.dressing import undressed
from xchg.logs.frames import PCAP_MAGICS, PCAPNG_MAGIC
from xchg.logs.pieces import Piece
from xchg.xmltree import XmlError

STANDARD_INPUT = Path("-")
_BLOCK_BYTES = 64 << 10
_SNIFF_BYTES = 64
_SENDING_TIME = re.compile(rb"(?:\D|\\u0001)52=(\d{8}-\d\d:\d\d:\d\d(?:\.\d+)?)(?=[^\d.])")

_DECOMPRESSORS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
_UNREAD_FORMATS = {b"PK\x03\x04": "a zip archive", b"\x28\xb5\x2f\xfd": "compressed with zstd"}


@dataclass
class Source:
    """One file. What goes wrong while reading it is kept in `problems`, and loses no other file."""

    path: Path
    is_capture: bool = False
    is_broken_off: bool = False
    bytes_read: int = 0
    problems: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return "standard input" if self.path == STANDARD_INPUT else str(self.path)

    @property
    def size_bytes(self) -> int | None:
        return self.path.stat().st_size if self.path != STANDARD_INPUT and self.path.is_file() else None

    def pieces(self) -> Iterator[Piece]:
        try:
            with ExitStack() as stack:
                file = stack.enter_context(io.BufferedReader(_Counted(self), _BLOCK_BYTES))
                for magic, decompressor in _DECOMPRESSORS.items():
                    if file.peek(_SNIFF_BYTES).startswith(magic):
                        file = stack.enter_context(decompressor(file))
                yield from self._read(file)
        except (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile):
            self.problems.append(
                "its compressed data is damaged or cut short; what came before that was read"
            )
        except OSError as error:
            self._break_off(f"it cannot be read: {error.strerror or error}")

    def _break_off(self, problem: str) -> None:
        self.problems.append(problem)
        self.is_broken_off = True

    def _read(self, file: "io.BufferedReader[Any]") -> Iterator[Piece]:
        start = file.peek(_SNIFF_BYTES)[:_SNIFF_BYTES]
        if start.startswith((PCAPNG_MAGIC, *PCAP_MAGICS)):
            # dpkt takes a tenth of a second to import.
            from xchg.logs.captures import read_capture

            self.is_capture = True
            yield from read_capture(file, self.problems.append)
        elif start.startswith(_core.JOURNAL_MAGIC):
            self.problems.append("it is a journal, not a log: read it with xchg log")
        elif kinds := [kind for magic, kind in _UNREAD_FORMATS.items() if start.startswith(magic)]:
            self.problems.append(f"it is {kinds[0]}: unpack it first")
        else:
            blocks: Iterator[bytes] = iter(lambda: file.read1(_BLOCK_BYTES), b"")
            if encoding := _wide_encoding(start):
                blocks = (text.encode() for text in codecs.iterdecode(blocks, encoding, errors="replace"))
            yield from map(Piece, self._as_tag_value(undressed(blocks)))

    def _as_tag_value(self, blocks: Iterator[bytes]) -> Iterator[bytes]:
        first = next(blocks, b"")
        blocks = chain([first] if first else [], blocks)
        if _is_newest_first(first):
            self.problems.append(
                "it runs from newest to oldest: turn it round, as tac does, to check or import it"
            )
        try:
            yield from (
                (message + b"\n" for message in fixml.read_messages(blocks))
                if fixml.is_fixml(first)
                else blocks
            )
        except XmlError as error:
            self._break_off(f"its FIXML cannot be read past {error}")


class _Counted(io.RawIOBase):
    """Reads a source and counts its bytes.

    A regular file is open only during a read, because a merge may have thousands of rotated files in hand.
    """

    def __init__(self, source: Source) -> None:
        self._source = source
        self._pipe: io.FileIO | None = None
        if source.path == STANDARD_INPUT:
            self._pipe = io.FileIO(sys.stdin.fileno(), closefd=False)
        elif not source.path.is_file():
            self._pipe = io.FileIO(source.path)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if self._pipe:
            count = self._pipe.readinto(buffer) or 0
        else:
            with io.FileIO(self._source.path) as file:
                file.seek(self._source.bytes_read)
                count = file.readinto(buffer) or 0
        self._source.bytes_read += count
        return count

    def close(self) -> None:
        if self._pipe:
            self._pipe.close()
        super().close()


def _is_newest_first(start: bytes) -> bool:
    """As a log search exports it."""
    times = _SENDING_TIME.findall(start)
    return len(set(times)) > 2 and times == sorted(times, reverse=True)


def _wide_encoding(start: bytes) -> str | None:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if re.match(rb"([^\0]\0){4}", start):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(\0[^\0]){4}", start) else None


def find_sources(paths: Sequence[Path]) -> list[Source]:
    """A source for each file, and for each file under each folder. No path at all means standard input."""
    files: list[Path] = []
    for path in paths or [STANDARD_INPUT]:
        if path == STANDARD_INPUT:
            files.append(path)
        elif path.is_dir():
            files += _files_under(path)
        elif path.exists():
            files.append(path)
        else:
            raise XchgError(f"{path}: there is no such file or folder.")
    return [Source(file) for file in dict.fromkeys(files)]


def _files_under(folder: Path) -> list[Path]:
    files = sorted(
        path
        for path in folder.rglob("*")
        if path.is_file() and not any(part.startswith(".") for part in path.relative_to(folder).parts)
    )
    if not files:
        raise XchgError(f"{folder}: the folder holds no file.")
    return files
