"""Reading a text file as editors and spreadsheets save it."""

import codecs
import os
import re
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
)


def named_path(folder: Path, name: str) -> Path:
    """A path as a file in `folder` names it, perhaps with `~` or with the backslashes of Windows."""
    if re.search(r"[\x00-\x1f]", name):
        raise XchgError(
            f"the path {name!r} holds a control character. In double quotes, a backslash starts an escape: use /."
        )
    path = folder / os.path.expanduser(name)  # noqa: PTH111 (Path's raises for an unknown user)
    return folder / name.replace("\\", "/") if "\\" in name and not os.path.lexists(path) else path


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
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    # Files that were joined keep each one's byte-order mark, and `copy` ends them with Ctrl-Z.
    return text.replace("\n\ufeff", "\n").removeprefix("\ufeff").replace("\n\x1a", "\n").removesuffix("\x1a")


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    if len(data) > 1 and data[:2].count(0) == 1:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", errors="replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        # Line by line, because an older editor may have added to a file of UTF-8.
        return "".join(map(_decode_line, data.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)))


def _decode_line(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace")
