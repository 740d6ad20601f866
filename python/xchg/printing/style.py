"""Colour, on a terminal only. Plain escape codes, because a million lines are too many for a markup library."""

import os
import sys
from dataclasses import dataclass

_BOLD, _DIM, _RED, _GREEN, _YELLOW, _CYAN = 1, 2, 31, 32, 33, 36


@dataclass(frozen=True)
class Style:
    is_coloured: bool = False

    @classmethod
    def of_standard_output(cls) -> "Style":
        return cls(
            sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
        )

    def bold(self, text: str) -> str:
        return self._paint(text, _BOLD)

    def dim(self, text: str) -> str:
        return self._paint(text, _DIM)

    def meaning(self, text: str) -> str:
        return self._paint(text, _YELLOW)

    def direction(self, text: str, direction: str | None) -> str:
        return self._paint(text, _GREEN if direction == "out" else _CYAN)

    def side(self, text: str, side: int) -> str:
        """One of the two things being compared."""
        return self._paint(text, (_RED, _GREEN)[side])

    def _paint(self, text: str, code: int) -> str:
        return f"\x1b[{code}m{text}\x1b[0m" if self.is_coloured and text else text
