"""`xchg diff`."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from xchg import _core
from xchg.cli.progress import progress
from xchg.errors import XchgError
from xchg.printing.differences import describe_difference
from xchg.printing.formats import Printer
from xchg.printing.glossary import Glossary
from xchg.printing.selection import listed
from xchg.printing.style import Style
from xchg.printing.text import counted, printable


def command(
    first: Annotated[Path, Argument(metavar="A")],
    second: Annotated[Path | None, Argument(metavar="B")] = None,
    ignore: Annotated[
        list[str] | None, Option(metavar="FIELDS", help="Set these aside too, as Text,AvgPx.")
    ] = None,
    exact: Annotated[
        bool,
        Option(
            "--exact",
            help="Of two journals, compare times, sequence numbers and heartbeats too. "
            "Of one, compare order, rounding, pending states, and fields that only one side sends.",
        ),
    ] = False,
    limit: Annotated[
        int, Option(min=0, max=2**31, help="How many differences to print. All are counted.")
    ] = 100,
) -> None:
    """Compare two journals field by field, or the real venue with xchg in one that was imported.

    Times and sequence numbers are set aside, and so are another venue's identifiers. Exits with 1 if anything
    else differs.
    """
    header = _core.Reader(first).header
    if second is None and not header["imported"]:
        raise XchgError(
            f"{first}: was not imported, so it has only one side. Name a second journal to compare it with."
        )
    glossary = Glossary(header["config"]["venue"])
    leniency = {
        "is_another_venue": second is None,
        "is_exact": exact,
        "ignored_tags": [glossary.tag_named(name) for name in listed(ignore or [])],
    }
    with progress("Comparing", first.stat().st_size) as show:
        tally, differences = _core.compare(first, second, leniency, limit, show)
    names = ("venue", "xchg") if second is None else (str(first), str(second))
    printer = Printer(glossary, Style.of_standard_output())
    for difference in differences:
        print(describe_difference(difference, names, printer))
    sys.stdout.flush()
    _summarise(tally, len(differences), names, glossary)
    if tally["difference_count"]:
        raise typer.Exit(1)


def _summarise(tally: "_core.Tally", shown: int, names: tuple[str, str], glossary: Glossary) -> None:
    lines = [
        f"Not compared, as only {name} sends them: {', '.join(map(glossary.field_name, tags))}."
        for name, tags in zip(("the venue", names[1]), tally["unshared_tags"], strict=True)
        if tags
    ]
    if pending := tally["pending_count"]:
        lines.append(f"Not compared, as xchg acts at once: {counted(pending, 'report')} of a pending state.")
    if unheard := tally["unheard_sessions"]:
        lines.append(
            f"Not compared, as the log holds nothing from the venue: {', '.join(map(str, unheard))}."
        )
    count = tally["difference_count"]
    verdict = counted(count, "difference") if count else "No difference"
    more = f" The first {shown:,} are shown; --limit shows more." if shown < count else ""
    lines.append(f"{verdict}, with {counted(tally['pairs'], 'pair')} of messages compared.{more}")
    print(*map(printable, lines), sep="\n", file=sys.stderr)
