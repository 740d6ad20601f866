"""Reading a text file as editors and spreadsheets save it."""

import codecs
from pathlib import Path

from xchg.errors import XchgError

FILE_BYTES_MAX = 64 << 20
_SMALL_BYTES = 64 << 10

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_text(path: str | Path, *, bytes_max: int = FILE_BYTES_MAX) -> str:
    """The file's text with `\\n` line ends, whatever its encoding, byte-order mark and line ends."""
    try:
        with Path(path).open("rb") as file:
            # A read allocates all that it asks for, and most files are small.
            data = file.read(_SMALL_BYTES)
            if len(data) == _SMALL_BYTES:
                data += file.read(bytes_max)
    except OSError as error:
        raise XchgError(f"{path}: cannot be read: {error.strerror}.") from None
    if len(data) > bytes_max:
        raise XchgError(f"{path}: is larger than the limit of {bytes_max >> 20} MiB.")
    text = _decode(data)
    if "\0" in text:
        raise XchgError(f"{path}: is not a text file.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    if len(data) > 1 and data[:2].count(0) == 1:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", errors="replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")
