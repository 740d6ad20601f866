"""`xchg export`."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from xchg.cli.new_journal import new_journal
from xchg.cli.progress import progress
from xchg.export import export


def command(
    journal: Annotated[Path, Argument()],
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="SCENARIO", help="The file to make. [default: standard output]"),
    ] = None,
) -> None:
    """Write a journal as a scenario.

    The scenario is run as it is written. Exits with 1 if no scenario can get the recorded answers.
    """
    title = f"Exported from {journal.name}."
    if output is None:
        passes = write_scenario(journal, None, title)
    else:
        with new_journal(output):
            passes = write_scenario(journal, output, title)
    if not passes:
        raise typer.Exit(1)


def write_scenario(journal: Path, output: Path | None, title: str) -> bool:
    """Says whether it passes."""
    with progress("Exporting", journal.stat().st_size) as show:
        text, failure = export(journal, title, show)
    if output is None:
        sys.stdout.write(text)
    else:
        output.write_text(text, encoding="utf-8")
    if failure:
        print(f"{output or journal}: the scenario does not pass, {failure}", file=sys.stderr)
    return failure is None
