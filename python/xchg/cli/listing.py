"""The options that `xchg log` and `xchg decode` share, and the printing that they ask for."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import Annotated, Any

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


Sessions = Annotated[
    list[str] | None, Option("--session", "-s", metavar="COMPID", help="From or to this CompID.")
]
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


@dataclass
class Listing:
    output_format: Annotated[
        Format, Option("--format", "-f", case_sensitive=False, help="brief is one line a message.")
    ] = Format.PRETTY
    sessions: Sessions = None
    types: Annotated[
        list[str] | None, Option("--type", "-t", metavar="TYPE", help="Such as D,8 or ExecutionReport.")
    ] = None
    where: Annotated[
        list[str] | None,
        Option("--where", "--field", "-w", metavar="FIELD[=VALUE]", help="Such as 11=b1, Side=Buy or Text."),
    ] = None
    direction: Annotated[Way | None, Option(case_sensitive=False, help="To the venue, or from it.")] = None
    since: Since = None
    until: Until = None
    at: Annotated[str | None, Option(metavar="WHEN", help="That event, or all of that minute or second.")] = (
        None
    )
    no_admin: Annotated[
        bool, Option("--no-admin", help="Leave out logons, heartbeats and the like, but not Rejects.")
    ] = False
    columns: Annotated[
        str, Option(metavar="FIELDS", show_default=False, help="The fields that csv gives a column.")
    ] = DEFAULT_COLUMNS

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


def with_listing_options(command: Callable[..., None]) -> Callable[..., None]:
    """Shows typer each field of `Listing` as an option, in place of the command's parameter `wanted`."""
    options = signature(Listing).parameters
    parameters = [
        parameter.replace(kind=Parameter.KEYWORD_ONLY)
        for own in signature(command).parameters.values()
        for parameter in (options.values() if own.name == "wanted" else [own])
    ]

    @wraps(command)
    def gathering(**given: Any) -> None:
        wanted = Listing(**{name: given.pop(name) for name in options})
        command(wanted=wanted, **given)

    gathering.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    gathering.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return gathering
