"""The arguments and options of the commands that read a journal."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from xchg.errors import XchgError

JournalFile = Annotated[Path, Argument(metavar="JOURNAL")]


class StateFormat(StrEnum):
    PRETTY = "pretty"
    JSON = "json"


StateFormats = Annotated[StateFormat, Option("--format", case_sensitive=False)]


class Side(StrEnum):
    XCHG = "xchg"
    VENUE = "venue"


SideShown = Annotated[Side, Option(help="In an imported journal, whose answers to show.")]


def check_side(journal: Path, header: dict[str, object], side: Side) -> None:
    if side is Side.VENUE and not header["imported"]:
        raise XchgError(f"{journal}: was not imported, so it holds no other venue's side.")
