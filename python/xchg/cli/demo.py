"""`xchg demo`."""

import sys
import tempfile
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Annotated

from typer import Option

from xchg.config import ServerSettings
from xchg.config.server import PORT_MAX
from xchg.console.launch import console_for
from xchg.console.showcase import CONFIGURATION, INSTRUMENTS, record_opening
from xchg.gateway.hub import Hub
from xchg.gateway.server import serve

_DEFAULTS = ServerSettings()


def command(
    host: Annotated[str, Option(help="The address that FIX clients connect to.")] = _DEFAULTS.host,
    port: Annotated[int, Option(min=0, max=PORT_MAX, help="0 picks a free one.")] = _DEFAULTS.port,
    console_host: Annotated[str, Option(help="The address of the console.")] = _DEFAULTS.host,
    console_port: Annotated[int | None, Option(min=0, max=PORT_MAX, help="Its port. [default: 9880]")] = None,
    journal: Annotated[
        Path | None, Option(help="Keep the journal here, or resume it. [default: discard it]")
    ] = None,
) -> None:
    """Show a busy market in a browser, with no set-up.

    It is an open exchange with simulated traders and half an hour of history. Any FIX client can join in.
    """
    with tempfile.TemporaryDirectory(prefix="xchg-") as folder:
        journal = journal or Path(folder, "demo.xj")
        settings = ServerSettings(
            host, port, journal=journal, console_host=console_host, console_port=console_port
        )
        with console_for(settings) as console:
            if not journal.exists():
                record_opening(journal)
            serve(CONFIGURATION, settings, asked={}, companions=[_welcome, *console])


@asynccontextmanager
async def _welcome(_: Hub, journal: Path) -> AsyncIterator[None]:
    print(
        f"Simulated traders are at work in {', '.join(INSTRUMENTS)}.\n"
        "Open the console's address in a browser. Point a FIX client of any version, with any CompIDs, at the\n"
        f"address after it. The journal is {journal}. Ctrl-C stops the exchange.\n",
        file=sys.stderr,
    )
    yield
