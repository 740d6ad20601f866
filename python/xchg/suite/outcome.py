"""How a test went."""

from enum import StrEnum
from pathlib import Path
from typing import NamedTuple


class Verdict(StrEnum):
    PASSED = "passed"
    UPDATED = "updated"
    """It passed, and its golden was written."""
    SKIPPED = "skipped"
    FAILED = "failed"
    INVALID = "invalid"
    """It could not be run: the file has a mistake, or the acceptor cannot be reached."""


class Outcome(NamedTuple):
    path: Path
    verdict: Verdict
    report: str = ""
    duration_s: float = 0.0
