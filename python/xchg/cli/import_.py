"""`xchg import`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from xchg import config as configs
from xchg.cli import log_options
from xchg.cli.progress import progress
from xchg.errors import XchgError
from xchg.files import new_file
from xchg.logs import Logs
from xchg.logs.dialect import likely_venue
from xchg.printing.text import counted, printable

_SESSIONS_SHOWN = 10


def command(
    output: Annotated[Path, Option("--output", "-o", metavar="JOURNAL", help="The journal to make.")],
    files: log_options.Files = None,
    counterparty: Annotated[
        bool,
        Option(
            "--counterparty", help="Fill and cancel orders as the venue did, so that they follow the log."
        ),
    ] = False,
    venue: Annotated[str | None, Option(help="The venue to behave as. [default: standard]")] = None,
    config: Annotated[Path | None, Option(help="A configuration. With none, the exchange is open.")] = None,
    venue_comp_ids: log_options.VenueCompIds = None,
    verbose: log_options.Verbose = False,
) -> None:
    """Turn logs and captures into a journal.

    What the clients sent is run through xchg, and what the venue answered is kept beside xchg's answers.
    Passwords are masked. What was repaired, skipped or supplied is reported on standard error.
    """
    configuration = (
        configs.load(config, venue=venue) if config else configs.resolve({"venue": venue} if venue else {})
    )
    with new_file(output):
        logs = Logs(files or [], venue_comp_ids or [])
        with progress("Importing", logs.size_bytes) as show:
            options = {"supplies_counterparty": counterparty}
            imported = logs.messages.import_to(
                output, configuration.settings, options, lambda _: show(logs.bytes_read)
            )
        log_options.report(logs, verbose)
        if not imported["sessions"]:
            wanted = (
                f" from or to {' or '.join(venue_comp_ids)}" if venue_comp_ids else " with a whole header"
            )
            raise XchgError(f"{logs.names[0]}: holds no message{wanted}, so there is nothing to import.")
    for client, venue_comp_id in imported["sessions"][: None if verbose else _SESSIONS_SHOWN]:
        print(printable(f"{client} is a client of {venue_comp_id}."), file=sys.stderr)
    print(
        f"{output}: {counted(imported['events'], 'event')} in {counted(len(imported['sessions']), 'session')}, "
        f"with {counted(imported['from_clients'], 'message')} from clients "
        f"and {imported['from_venue']:,} from the venue.",
        file=sys.stderr,
    )
    if not (venue or config) and (likely := likely_venue(output)):
        print(
            f"The reports look like {likely}'s. To answer as it does, add --venue {likely}.", file=sys.stderr
        )
