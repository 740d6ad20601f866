"""`xchg export`."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from xchg.cli.journal_options import JournalFile
from xchg.cli.progress import progress
from xchg.export import export
from xchg.files import new_file, write_text


def command(
    journal: JournalFile,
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
        with new_file(output):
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
        write_text(output, text)
    if failure:
        print(f"{output or journal}: the scenario does not pass, {failure}", file=sys.stderr)
    return failure is None
