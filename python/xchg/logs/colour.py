"""Taking out the colour that `grep --color=always` puts around a match, in the middle of a message."""

import re
from collections.abc import Iterable, Iterator

# Only grep's own pair of codes, because a lone one may be what a field held on the wire.
_CODES = re.compile(rb"\x1b\[[0-9;]{0,20}m\x1b\[K")
_UNFINISHED = re.compile(rb"\x1b(?:\[[0-9;]{0,20}(?:m(?:\x1b\[?)?)?)?\Z")
_CODES_BYTES_MAX = 26


def without_colour(blocks: Iterable[bytes]) -> Iterator[bytes]:
    held = b""
    for block in blocks:
        text, held = held + block, b""
        if b"\x1b" in text:
            text = _CODES.sub(b"", text)
            if unfinished := _UNFINISHED.search(text, max(len(text) - _CODES_BYTES_MAX, 0)):
                text, held = text[: unfinished.start()], unfinished[0]
        if text:
            yield text
    if held:
        yield held
