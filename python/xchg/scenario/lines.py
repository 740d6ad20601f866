"""From a scenario's text to its logical lines: comments dropped, continuations joined, includes read."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from xchg.errors import XchgError
from xchg.printing.text import printable
from xchg.textfile import named_path, read_text

LINES_MAX = 1_000_000
INCLUDE_DEPTH_MAX = 16

_SHOWN_LETTERS_MAX = 300
_INVISIBLE = "\u200b\ufeff"
_QUOTED_OR_COMMENT = re.compile(r'"(?:[^"\\]|\\.)*"?|\s#(?:\s|$)')
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
_SECRET_LABEL = r"(?i)((?:password|raw_?data|554|925|(?<!\d)96)\s*=\s*)"
_SECRET_IN_LINE = re.compile(_SECRET_LABEL + r'(?:"(?:[^"\\]|\\.)*"|[^|]*)')
_SECRET_IN_QUOTATION = re.compile(_SECRET_LABEL + r'[^|"]*')
_INCLUDE = re.compile(r"include(?:\s+(?![<>])(.*))?", re.IGNORECASE)


class Line(NamedTuple):
    path: Path
    number: int
    text: str
    block: str | None = None
    """The TOML under a `config` line."""

    def located(self, message: object) -> str:
        """The message, under this line's place and text. Neither shows a password, since reports end up in CI logs."""
        text = _SECRET_IN_LINE.sub(r"\1***", self.text.replace("\x01", "|").replace("\t", " "))
        cut = "…" if len(text) > _SHOWN_LETTERS_MAX else ""
        first, _, rest = str(message).partition("\n")
        first, shown = _SECRET_IN_QUOTATION.sub(r"\1***", first), printable(text[:_SHOWN_LETTERS_MAX])
        return f"{self.path}, line {self.number}: {printable(first)}\n    {shown}{cut}\n{rest}".rstrip()

    def error(self, message: object) -> XchgError:
        return XchgError(self.located(message))

    def neighbour(self, name: str) -> Path:
        """A file named in this line."""
        return named_path(self.path.parent, name.strip("\"'"))


def logical_lines(text: str, path: Path) -> list[Line]:
    lines: list[Line] = []
    _read(text, path, lines, [], {})
    return lines


def _read(text: str, path: Path, lines: list[Line], chain: list[Line], known: dict[Path, list[Line]]) -> None:
    for line in _joined(text, path):
        include = _INCLUDE.fullmatch(line.text)
        lines += _included(line, include[1], chain, known) if include else [line]
        if len(lines) > LINES_MAX:
            raise line.error(f"A scenario has at most {LINES_MAX:,} lines.")


def _included(line: Line, name: str | None, chain: list[Line], known: dict[Path, list[Line]]) -> list[Line]:
    if not name:
        raise line.error("Name a file. Write: include FILE")
    if len(chain) == INCLUDE_DEPTH_MAX:
        raise line.error(f"Includes nest more than {INCLUDE_DEPTH_MAX} deep. Does a file include itself?")
    try:
        path = line.neighbour(name)
    except XchgError as error:
        raise line.error(error) from None
    if path not in known:
        try:
            text = read_text(path)
        except XchgError as error:
            raise line.error(error) from None
        lines: list[Line] = []
        _read(text, path, lines, [*chain, line], known)
        known[path] = lines
    return known[path]


def _joined(text: str, path: Path) -> Iterator[Line]:
    plain = _COLOUR_CODE.sub("", text.removeprefix("\ufeff").replace("\r\n", "\n"))
    physical = enumerate(plain.split("\n"), 1)
    first_number, parts, is_open = 0, list[str](), False
    for number, raw in physical:
        part = _without_comment(raw.strip().strip(_INVISIBLE).strip())
        if not part or part.startswith("```"):
            continue
        if parts and not is_open and part[0] not in "|[\x01":
            yield Line(path, first_number, "".join(parts))
            parts = []
        if not parts and part.lower() == "config":
            yield _with_block(Line(path, number, part), physical)
            continue
        if not parts:
            first_number = number
        elif part[0] not in "|[\x01" and not parts[-1].endswith(("|", "\x01")):
            parts.append(" ")
        is_open = part[-1] == "\\" and (len(part) - len(part.rstrip("\\"))) % 2 == 1
        if piece := part[:-1].rstrip() if is_open else part:
            parts.append(piece)
    if text := "".join(parts):
        yield Line(path, first_number, text)


def _without_comment(text: str) -> str:
    if "#" not in text:
        return text
    if text[0] == "#":
        return ""
    for match in _QUOTED_OR_COMMENT.finditer(text):
        if match[0][0] != '"':
            return text[: match.start()].rstrip()
    return text


def _with_block(line: Line, physical: Iterator[tuple[int, str]]) -> Line:
    block: list[str] = []
    for _, raw in physical:
        if _without_comment(raw.strip()).lower() == "end":
            return line._replace(block="\n".join(block))
        block.append(raw)
    raise line.error('This configuration has no "end" line after it.')
