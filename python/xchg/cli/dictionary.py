"""`xchg dictionary`."""

from pathlib import Path
from typing import Annotated

import typer

from xchg.dictionaries.export import dictionary_files, write_files


def command(
    venue: Annotated[str, typer.Option(metavar="V", help="Whose dictionaries.")] = "standard",
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write in.")
    ] = Path(),
    version: Annotated[
        str | None, typer.Option("--fix", metavar="VERSION", help="Only this version, such as 4.4 or 5.0SP1.")
    ] = None,
    pages: Annotated[
        bool, typer.Option("--pages", help="Also write a Markdown reference page for each.")
    ] = False,
) -> None:
    """Write a venue's QuickFIX XML dictionaries, and print their paths."""
    for path in write_files(dictionary_files(venue.strip().lower(), version=version, pages=pages), output):
        print(path)
