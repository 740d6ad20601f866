"""`xchg decode`."""

import sys
from collections.abc import Iterator
from typing import Annotated

from typer import Option

from xchg import config
from xchg.cli import log_options
from xchg.cli.listing import Listing, with_listing_options
from xchg.cli.progress import progress
from xchg.logs import Logs
from xchg.printing.glossary import Glossary
from xchg.printing.message import Message, batches


@with_listing_options
def command(
    files: log_options.Files = None,
    *,
    wanted: Listing,
    venue: Annotated[str, Option(help="The venue whose names for fields and values to use.")] = "standard",
    venue_comp_ids: log_options.VenueCompIds = None,
    verbose: log_options.Verbose = False,
) -> None:
    """Print the messages of any log, capture or paste.

    Several files are merged by time. What was skipped is reported on standard error. A file that cannot be
    opened, or broken FIXML, makes the exit status 2.
    """
    glossary = Glossary(config.resolve({"venue": venue}).settings["venue"])
    if not files and sys.stdin.isatty():
        print("Paste FIX messages, and end with Ctrl-D.", file=sys.stderr)
    logs = Logs(files or [], venue_comp_ids or [], verbatim=True)
    wanted.select(logs.messages, glossary)
    # A bar would be drawn over the messages, whether they reach the terminal directly or through a pager.
    is_to_file = sys.stdout.seekable() and not sys.stdout.isatty()
    wanted.show(_with_progress(logs) if is_to_file else batches(logs.messages), glossary, logs.names)
    log_options.report(logs, verbose)
    logs.check_read_through()


def _with_progress(logs: Logs) -> Iterator[list[Message]]:
    with progress("Decoding", logs.size_bytes) as show:
        for batch in batches(logs.messages):
            yield batch
            show(logs.bytes_read)
