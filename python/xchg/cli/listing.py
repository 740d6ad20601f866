"""The options that `xchg log` and `xchg decode` share, and the printing that they ask for."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated

from typer import Option

from xchg import _core
from xchg.errors import XchgError
from xchg.printing.formats import DEFAULT_COLUMNS, Format, Printer, print_messages
from xchg.printing.glossary import Glossary
from xchg.printing.message import Message
from xchg.printing.selection import build_filter, listed
from xchg.printing.style import Style


class Way(StrEnum):
    IN = "in"
    OUT = "out"


Formats = Annotated[
    Format, Option("--format", "-f", case_sensitive=False, help="brief is one line a message.")
]
Sessions = Annotated[
    list[str] | None, Option("--session", "-s", metavar="COMPID", help="From or to this CompID.")
]
Types = Annotated[
    list[str] | None, Option("--type", "-t", metavar="TYPE", help="Such as D,8 or ExecutionReport.")
]
Where = Annotated[
    list[str] | None,
    Option("--where", "--field", "-w", metavar="FIELD[=VALUE]", help="Such as 11=b1, Side=Buy or Text."),
]
Direction = Annotated[Way | None, Option(case_sensitive=False, help="To the venue, or from it.")]
Since = Annotated[
    str | None,
    Option(
        "--since",
        "--from",
        metavar="WHEN",
        help="An event number, or a time (UTC): 14:03, 2026-03-02T14:03:05.",
    ),
]
Until = Annotated[str | None, Option("--until", "--to", metavar="WHEN", help="The same. It is included.")]
At = Annotated[str | None, Option(metavar="WHEN", help="That event, or all of that minute or second.")]
NoAdmin = Annotated[
    bool, Option("--no-admin", help="Leave out logons, heartbeats and the like, but not Rejects.")
]
Columns = Annotated[
    str, Option(metavar="FIELDS", show_default=False, help="The fields that csv gives a column.")
]


@dataclass
class Listing:
    output_format: Format
    sessions: list[str] | None
    types: list[str] | None
    where: list[str] | None
    direction: Way | None
    since: str | None
    until: str | None
    at: str | None
    no_admin: bool
    columns: str = DEFAULT_COLUMNS

    def select(self, messages: _core.Messages, glossary: Glossary) -> None:
        if self.at and (self.since or self.until):
            raise XchgError("--at stands for both --since and --until, so it cannot go with either.")
        conditions = build_filter(
            glossary,
            sessions=self.sessions or (),
            types=self.types or (),
            where=self.where or (),
            direction=self.direction and self.direction.value,
            since=self.since or self.at,
            until=self.until or self.at,
            hides_admin=self.no_admin,
        )
        messages.select(conditions)

    def show(
        self, batches: Iterable[list[Message]], glossary: Glossary, file_names: Sequence[str] = ()
    ) -> int:
        is_csv = self.output_format is Format.CSV
        columns = [glossary.tag_named(name) for name in listed([self.columns]) if is_csv]
        printer = Printer(glossary, Style.of_standard_output(), file_names, columns)
        return print_messages(batches, self.output_format, printer)
