"""`xchg redact`."""

import json
import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from xchg import _core
from xchg.cli.journal_options import JournalFile
from xchg.cli.progress import progress
from xchg.errors import XchgError
from xchg.files import new_file, write_text
from xchg.printing.glossary import Glossary
from xchg.printing.selection import listed
from xchg.printing.text import counted


def command(
    journal: JournalFile,
    output: Annotated[Path, Option("--output", "-o", metavar="JOURNAL", help="The journal to make.")],
    also: Annotated[
        list[str] | None, Option(metavar="FIELDS", help="Replace these too, as ClOrdID,9001.")
    ] = None,
    key: Annotated[
        Path | None, Option(metavar="FILE", help="Write what each alias stands for, as JSON.")
    ] = None,
) -> None:
    """Make a journal that can be shared, and that still replays.

    CompIDs, parties, accounts, symbols and free text are replaced, each by the same alias throughout.
    Prices, quantities and times are kept.
    """
    glossary = Glossary(_core.Reader(journal).header["config"]["venue"])
    extra_tags = [glossary.tag_named(name) for name in listed(also or [])]
    if key and (key.exists() or key == output):
        raise XchgError(f"{key}: exists already. Choose another name, or remove it first.")
    with new_file(output), progress("Redacting", journal.stat().st_size) as show:
        redacted = _core.redact(journal, output, extra_tags, show)
        if key:
            originals = {alias: original for original, alias in redacted["aliases"]}
            write_text(key, json.dumps(originals, indent=2, default=str) + "\n")
    replaced = counted(len(redacted["aliases"]), "value")
    print(f"{output}: {counted(redacted['events'], 'event')}, with {replaced} replaced.", file=sys.stderr)
    if event := redacted["first_changed_event"]:
        print(f"{output}: from event {event} the exchange answers the aliases differently.", file=sys.stderr)
