"""`xchg shrink`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from xchg import _core, clock
from xchg.cli.export import write_scenario
from xchg.cli.journal_options import JournalFile, Side, check_side
from xchg.cli.progress import progress
from xchg.errors import XchgError
from xchg.files import Scratch, new_file
from xchg.printing.glossary import Glossary
from xchg.printing.message import batches
from xchg.printing.selection import build_filter
from xchg.printing.text import counted, printable
from xchg.shrinking import Predicate, Watcher

# The exchange counts these up, so to keep one's value is to keep all that came before it.
_COUNTED_FIELDS = ("OrderID", "ExecID", "TrdMatchID", "TradeID", "MsgSeqNum")


def command(
    journal: JournalFile,
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="The journal to make, or NAME.scenario.")
    ],
    keep: Annotated[
        str | None, Option(metavar="FIELDS", help="A message that must still be sent, as '35=9|102=0'.")
    ] = None,
    side: Annotated[
        Side,
        Option(help="In an imported journal, who must still send it. The venue's orders are kept whole."),
    ] = Side.XCHG,
    test: Annotated[
        str | None,
        Option(
            "--command", metavar="LINE", help="A shell command to judge each candidate, whose path is {}."
        ),
    ] = None,
    status: Annotated[int, Option(help="The command's exit status while the fault is still there.")] = 0,
    command_timeout: Annotated[
        str, Option(metavar="TIME", help="A command that takes longer has not found the fault.")
    ] = "1m",
    time_limit: Annotated[
        str, Option(metavar="TIME", help="Then write the best so far, as Ctrl-C does.")
    ] = "10m",
) -> None:
    """Find a minimal journal that still shows a fault.

    Logons, sequence numbers and identifiers are kept right as messages go.
    """
    header = _core.Reader(journal).header
    check_side(journal, header, side)
    if keep is None and test is None:
        raise XchgError("Say what must still happen: --keep '35=9|102=0', or --command './crashes {}'.")
    is_scenario = output.suffix == ".scenario"
    if is_scenario and side is Side.VENUE:
        raise XchgError(
            f"{output}: a scenario holds xchg's answers, so --side venue needs a journal to write."
        )
    goal = None if keep is None else _goal(keep, side, Glossary(header["config"]["venue"]))
    predicate = Predicate(test, status, clock.duration_s(command_timeout)) if test else None
    scratch, size = Scratch(), journal.stat().st_size
    shrunk = scratch.new_journal() if is_scenario else output
    with new_file(output):
        with progress("Shrinking", size) as show:
            watcher = Watcher(predicate, scratch.path, clock.duration_s(time_limit), show, size)
            with watcher.interruptible():
                outcome = _core.shrink(journal, shrunk, goal, watcher)
        if "written" not in outcome:
            raise XchgError(f"{journal}: {_why_not(outcome, keep, side, header, predicate)}")
        passes = not is_scenario or write_scenario(shrunk, output, f"Shrunk from {journal.name}.")
    print(f"{output}: {_summary(shrunk, outcome['written'], is_scenario)}", file=sys.stderr)
    if not passes:
        raise typer.Exit(1)


def _goal(keep: str, side: Side, glossary: Glossary) -> dict[str, Any]:
    wanted = build_filter(glossary, where=[keep.replace("\x01", "|")])
    if not wanted["fields"]:
        raise XchgError("--keep needs a field, as in --keep '35=8|150=8'.")
    for number, values in wanted["fields"]:
        if values and side is Side.XCHG and (name := glossary.field_name(number)) in _COUNTED_FIELDS:
            print(
                f"Note: to keep {name} is to keep all that it counts. ClOrdID shrinks further.",
                file=sys.stderr,
            )
    return {"filter": wanted, "speaker": side.value}


def _why_not(
    outcome: dict[str, Any], keep: str | None, side: Side, header: dict[str, Any], predicate: Predicate | None
) -> str:
    if "never_sent" in outcome:
        sender = "venue" if side is Side.VENUE else "exchange"
        hint = " For the real venue's, add --side venue." if header["imported"] and side is Side.XCHG else ""
        return f"the {sender} never sends a message with {printable(keep or '')}.{hint}"
    if predicate and predicate.last_outcome:
        return (
            f"--command must exit with {predicate.status} (--status) for all of it. {predicate.last_outcome}"
        )
    return "it has such a message, but this xchg does not send it. See where they part with xchg replay."


def _summary(journal: Path, written: dict[str, Any], is_scenario: bool) -> str:
    side = Side.VENUE if _core.Reader(journal).header["imported"] and not is_scenario else Side.XCHG
    directions = [
        row.direction for rows in batches(_core.Messages.of_journal(journal, side.value)) for row in rows
    ]
    sizes = (
        f"{counted(directions.count('in'), 'message')} from clients and {directions.count('out'):,} in answer"
    )
    return f"{sizes}." if written["is_minimal"] else f"{sizes}. It was stopped early, so more may go."
