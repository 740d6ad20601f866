"""Finding the line of a setting in TOML text, which `tomllib` does not keep."""

import re
from collections import Counter
from collections.abc import Iterator

from xchg.config.setting import Place

_KEY = r"""(?:[\w-]+|"[^"]*"|'[^']*')"""
_DOTTED = rf"{_KEY}(?:\s*\.\s*{_KEY})*"
_HEADER = re.compile(rf"\s*(\[\[?)\s*({_DOTTED})\s*\]\]?\s*(?:#.*)?$")
_ASSIGNMENT = re.compile(rf"\s*({_DOTTED})\s*=")


def line_of(text: str, place: Place) -> int | None:
    """The line that sets `place`, or else the nearest table or value that holds it."""
    best_depth, best_line = 0, None
    for line, found in _places(text):
        depth = min(len(found), len(place))
        if depth > best_depth and found[:depth] == place[:depth]:
            best_depth, best_line = depth, line
    return best_line


def _places(text: str) -> Iterator[tuple[int, Place]]:
    table: Place = ()
    lengths: Counter[Place] = Counter()
    for number, line in enumerate(text.split("\n"), start=1):
        if header := _HEADER.match(line):
            table, keys = (), _keys(header[2])
            for depth, key in enumerate(keys, start=1):
                table += (key,)
                if header[1] == "[[" and depth == len(keys):
                    lengths[table] += 1
                if table in lengths:
                    table += (lengths[table] - 1,)
            yield number, table
        elif assignment := _ASSIGNMENT.match(line):
            yield number, table + _keys(assignment[1])


def _keys(dotted: str) -> tuple[str, ...]:
    return tuple(key.strip("\"'") for key in re.findall(_KEY, dotted))
