"""`xchg test`: runs scenarios and journals."""

import sys
import time
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from xchg import clock
from xchg.errors import XchgError
from xchg.notation.report import printable
from xchg.suite.checks import Checker, Keeper
from xchg.suite.discovery import find_tests
from xchg.suite.junit import write_junit
from xchg.suite.outcome import Outcome, Verdict
from xchg.suite.target import Target, parse_address

_OVER_TCP = "Against an acceptor over TCP"
_COLOURS = {
    Verdict.PASSED: "green",
    Verdict.UPDATED: "green",
    Verdict.SKIPPED: "yellow",
    Verdict.FAILED: "red",
    Verdict.INVALID: "red",
}


def _over_tcp(metavar: str | None, text: str) -> object:
    return typer.Option(metavar=metavar, help=text, rich_help_panel=_OVER_TCP, show_default=False)


def command(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH…", help="Scenarios, journals, or folders of them.")
    ],
    junit: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the outcomes as JUnit XML.")
    ] = None,
    update: Annotated[bool, typer.Option("--update", help="Write each scenario's golden journal.")] = False,
    keep: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep failed tests' journals here.")
    ] = None,
    verbose: Annotated[bool, typer.Option("--verbose", "-v", help="Name the tests that pass too.")] = False,
    fail_fast: Annotated[bool, typer.Option("--fail-fast", "-x", help="Stop at the first failure.")] = False,
    connect: Annotated[
        str | None, _over_tcp("HOST:PORT", "The acceptor to run the scenarios against.")
    ] = None,
    feed_port: Annotated[int | None, _over_tcp("N", "Its feed port.")] = None,
    journal: Annotated[
        Path | None, _over_tcp("FILE", "Its journal, if it is xchg: allows ctl steps.")
    ] = None,
    logon: Annotated[
        list[str] | None, _over_tcp("[NAME:]FIELDS", "Fields for every Logon, or NAME's.")
    ] = None,
    reset: Annotated[
        bool, _over_tcp(None, "Start each session from 1 with ResetSeqNumFlag, as by default.")
    ] = True,
    timeout: Annotated[str, _over_tcp("TIME", "How long to wait for a message. The default is 10s.")] = "10s",
) -> None:
    """Run scenarios and journals."""
    if connect is None and (feed_port or journal or logon):
        raise XchgError(
            "--feed-port, --journal and --logon describe an acceptor. Name it with --connect HOST:PORT."
        )
    if connect and update:
        raise XchgError("Goldens come from runs in memory, so --update cannot go with --connect.")
    timeout_s = clock.duration_ns(timeout) / clock.SECOND_NS
    target = (
        Target(*parse_address(connect), feed_port, journal, logon or (), reset, timeout_s)
        if connect
        else None
    )
    checker = Checker(Keeper(keep), update, target)

    started_s = time.perf_counter()
    outcomes = []
    for path in find_tests(paths):
        outcomes.append(checker.check(path))
        _show(outcomes[-1], verbose=verbose)
        if fail_fast and outcomes[-1].verdict in (Verdict.FAILED, Verdict.INVALID):
            break
    if junit:
        write_junit(outcomes, junit)
    raise typer.Exit(_conclude(outcomes, time.perf_counter() - started_s))


def _show(outcome: Outcome, *, verbose: bool) -> None:
    if outcome.report or verbose:
        label = typer.style(outcome.verdict.upper(), fg=_COLOURS[outcome.verdict], bold=True)
        text = f"{outcome.report}\n" if outcome.report else printable(str(outcome.path))
        typer.echo(f"{label} {text}", err=outcome.verdict is Verdict.INVALID)


def _conclude(outcomes: list[Outcome], duration_s: float) -> int:
    """Prints the summary, and gives the exit status."""
    counts = Counter(outcome.verdict for outcome in outcomes)
    summary = ", ".join(f"{counts[verdict]:,} {verdict}" for verdict in Verdict if counts[verdict])
    print(f"{summary} in {duration_s:.2f} s", file=sys.stderr)
    if counts[Verdict.SKIPPED] == len(outcomes):
        raise XchgError("Every test was skipped, so nothing was checked.")
    return 2 if counts[Verdict.INVALID] else 1 if counts[Verdict.FAILED] else 0
