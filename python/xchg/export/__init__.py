"""Writing a journal as a scenario (docs/replay.md).

`setup` writes the lines before the first step, `fields` and `commands` spell one step each, and `writer` walks the
journal. Each line is played as it is written, so a scenario is known to pass. The most readable form is tried first.
"""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from xchg.export.survey import Survey
from xchg.export.writer import Fidelity, Writer


class Exported(NamedTuple):
    text: str
    failure: str | None
    """Where even the most faithful form parts from the journal."""


def export(journal: Path, title: str, show: Callable[[int], None]) -> Exported:
    """`show` is told how many bytes of the journal have been read."""
    survey = Survey.of(journal)
    for fidelity in Fidelity:
        writer = Writer(survey, title, fidelity)
        writer.write(journal, show)
        if writer.failure is None:
            break
    return Exported("".join(f"{line}\n" for line in writer.lines), writer.failure)
