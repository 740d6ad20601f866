"""`xchg view`."""

from typing import Annotated

from typer import Option

from xchg.cli.journal_options import JournalFile
from xchg.config import ServerSettings
from xchg.config.server import PORT_MAX
from xchg.console.launch import DEFAULT_PORT, open_door
from xchg.console.server import run

_LOOPBACK = ServerSettings().host


def command(
    journal: JournalFile,
    host: Annotated[str, Option(help="The address to listen on.")] = _LOOPBACK,
    port: Annotated[
        int | None, Option(min=0, max=PORT_MAX, help=f"0 picks a free one. [default: {DEFAULT_PORT}]")
    ] = None,
    console_name: Annotated[str | None, Option(help="Another host name to answer to.")] = None,
) -> None:
    """Show a journal in a browser, at any event.

    If an exchange is serving the journal, the page follows it and offers the operator's actions.
    """
    door = open_door(host, port, console_name)
    run(journal, door, on_ready=lambda: print(f"console on {door.url}", flush=True))
