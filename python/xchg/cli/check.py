"""`xchg check`."""

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from xchg import _core
from xchg.cli import log_options
from xchg.cli.journal_options import Side
from xchg.cli.progress import progress
from xchg.logs import Logs, is_journal
from xchg.logs.findings import describe_finding
from xchg.printing.text import counted, printable

Checked = tuple[list[dict[str, Any]], list[tuple[str, str]]]


def command(
    files: Annotated[
        list[Path] | None,
        Argument(metavar="FILE", help="Journals, or logs, captures and folders, which are checked as one."),
    ] = None,
    side: Annotated[Side, Option(help="In an imported journal, whose answers to check.")] = Side.VENUE,
    as_json: Annotated[bool, Option("--json", help="Print one object a line.")] = False,
    verbose: log_options.Verbose = False,
) -> None:
    """Find what cannot be right in a log or a journal.

    That is an overfill, CumQty going backwards, a fill after a cancel, an unanswered request, an unfilled gap
    or a sequence number used twice. Exits with 1 if there is any.
    """
    journals = [file for file in files or [] if is_journal(file)]
    others = [file for file in files or [] if file not in journals]
    count = sum(_check_journal(journal, side, as_json) for journal in journals)
    logs = None
    if others or not journals:
        logs = Logs(others)
        with progress("Checking", logs.size_bytes) as show:
            checked = logs.messages.check(lambda _: show(logs.bytes_read))
        log_options.report(logs, verbose)
        count += _print(checked, logs.place, as_json)
    sys.stdout.flush()
    print(f"Found {counted(count, 'problem')}." if count else "Found nothing wrong.", file=sys.stderr)
    if logs:
        logs.check_read_through()
    if count:
        raise typer.Exit(1)


def _check_journal(journal: Path, side: Side, as_json: bool) -> int:
    speaker = side if _core.Reader(journal).header["imported"] else Side.XCHG
    with progress(str(journal), journal.stat().st_size) as show:
        checked = _core.Messages.of_journal(journal, speaker.value).check(show)
    return _print(checked, lambda _, event: f"{journal}, event {event}", as_json)


def _print(checked: Checked, place_of: Callable[[int, int], str], as_json: bool) -> int:
    findings, one_way = checked
    for finding in findings:
        place = place_of(finding["place"]["source"], finding["place"]["number"])
        if as_json:
            print(json.dumps(finding | {"place": place}, default=str))
        else:
            print(
                printable(f"{place}: {finding['sender']} -> {finding['target']}: {describe_finding(finding)}")
            )
    for sender, target in one_way:
        note = f"There is nothing from {target} to {sender}, so requests were not checked for answers."
        print(printable(note), file=sys.stderr)
    return len(findings)
