"""The recent past of a network, kept to be shown when an expectation fails."""

from collections import deque
from typing import Any

from xchg import clock
from xchg.message import Message
from xchg.notation.report import one_line
from xchg.printing.text import printable

_LINES_SHOWN = 40
_LETTERS_SHOWN = 1000


class ExpectationError(AssertionError):
    """What came is not what a test expected."""


def hides_from_pytest(raised: Any) -> bool:
    """As a module's `__tracebackhide__`, this ends pytest's traceback at the test's own line."""
    return raised is not None and raised.errisinstance(ExpectationError)


class Conversation:
    def __init__(self) -> None:
        self._lines: deque[tuple[int, str, str, Message | str]] = deque(maxlen=_LINES_SHOWN)
        self._count = 0

    def add(self, now_ns: int, name: str, arrow: str, what: Message | str) -> None:
        self._lines.append((now_ns, name, arrow, what))
        self._count += 1

    def failure(self, summary: str, detail: str = "") -> ExpectationError:
        return ExpectationError("\n\n".join(part for part in (summary, detail, str(self)) if part))

    def __str__(self) -> str:
        if not self._lines:
            return ""
        earlier = self._count - len(self._lines)
        width = max(len(name) for _, name, _, _ in self._lines)
        lines = [f"The conversation so far{f', after {earlier:,} earlier lines' if earlier else ''}:"]
        for now_ns, name, arrow, what in self._lines:
            time = clock.fix_timestamp(now_ns).partition("-")[2]
            lines.append(f"  {time}  {printable(name):{width}} {arrow:1} {_shown(what)}")
        return "\n".join(lines)


def _shown(what: Message | str) -> str:
    if isinstance(what, str):
        return printable(what)
    line = one_line(what)
    if len(line) > _LETTERS_SHOWN:
        line = f"{line[:_LETTERS_SHOWN]}…"
    return f"{line}  (garbled)".lstrip() if what.garbled else line
