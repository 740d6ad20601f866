"""Undoing what a tool has done to a log, where that would hide a message or end up inside one."""

import re
from collections.abc import Iterable, Iterator

# Only the pair of codes that `grep --color=always` writes, because a lone one may be what a field held on the wire.
_COLOUR = re.compile(rb"\x1b\[[0-9;]{0,20}m\x1b\[K")
# Gson, and other writers of JSON that is safe in HTML, escape every equals sign.
_EQUALS = re.compile(rb"\\{1,2}u003[dD]")
_UNFINISHED = re.compile(rb"(?:\x1b(?:\[[0-9;]{0,20}(?:m(?:\x1b\[?)?)?)?|\\{1,2}(?:u0?0?3?)?)\Z")
_UNFINISHED_BYTES_MAX = 26


def undressed(blocks: Iterable[bytes]) -> Iterator[bytes]:
    held = b""
    for block in blocks:
        text, held = held + block, b""
        if b"\x1b" in text:
            text = _COLOUR.sub(b"", text)
        if b"\\" in text and b"u003" in text:
            text = _EQUALS.sub(b"=", text)
        if unfinished := _UNFINISHED.search(text, max(len(text) - _UNFINISHED_BYTES_MAX, 0)):
            text, held = text[: unfinished.start()], unfinished[0]
        if text:
            yield text
    if held:
        yield held
