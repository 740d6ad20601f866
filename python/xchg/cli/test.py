"""`xchg test`: runs scenarios and journals."""

import sys
import time
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from xchg import clock
from xchg.cli import tls_options
from xchg.config.server import PORT_MAX
from xchg.errors import XchgError
from xchg.printing.text import printable
from xchg.suite.checks import Checker, Keeper
from xchg.suite.discovery import find_tests
from xchg.suite.junit import write_junit
from xchg.suite.outcome import Outcome, Verdict
from xchg.suite.target import Target, parse_address
from xchg.tls import client_context

_COLOURS = {
    Verdict.PASSED: "green",
    Verdict.UPDATED: "green",
    Verdict.SKIPPED: "yellow",
    Verdict.FAILED: "red",
    Verdict.INVALID: "red",
}


def command(
    paths: Annotated[list[Path], Argument(metavar="PATH", help="Scenarios, journals, or folders of them.")],
    junit: Annotated[Path | None, Option(metavar="FILE", help="Write the outcomes as JUnit XML.")] = None,
    update: Annotated[bool, Option("--update", help="Write each scenario's golden journal.")] = False,
    keep: Annotated[Path | None, Option(metavar="DIR", help="Keep failed tests' journals here.")] = None,
    verbose: Annotated[bool, Option("--verbose", "-v", help="Name the tests that pass too.")] = False,
    fail_fast: Annotated[bool, Option("--fail-fast", "-x", help="Stop at the first failure.")] = False,
    connect: Annotated[str | None, Option(metavar="HOST:PORT", help="Run against this acceptor.")] = None,
    feed_port: Annotated[int | None, Option(min=1, max=PORT_MAX, help="The acceptor's feed port.")] = None,
    journal: Annotated[Path | None, Option(help="Its journal, if it is xchg: allows ctl steps.")] = None,
    logon: Annotated[list[str] | None, Option(metavar="[NAME:]FIELDS", help="Add fields to Logons.")] = None,
    reset: Annotated[bool, Option(help="Put ResetSeqNumFlag in each client's first Logon.")] = True,
    timeout: Annotated[str, Option(metavar="TIME", help="How long to wait for a message.")] = "10s",
    tls: tls_options.Wanted = False,
    tls_ca: tls_options.Ca = None,
    tls_certificate: tls_options.Certificate = None,
    tls_key: tls_options.Key = None,
) -> None:
    """Run scenarios and journals: in memory, or with --connect against an acceptor over TCP."""
    target = None
    if connect is not None:
        if update:
            raise XchgError("Goldens come from runs in memory, so --update cannot go with --connect.")
        timeout_s = clock.duration_s(timeout)
        context = client_context(tls, tls_ca, tls_certificate, tls_key)
        target = Target(*parse_address(connect), feed_port, journal, logon or (), reset, timeout_s, context)
    elif feed_port or journal or logon or tls or tls_ca or tls_certificate or tls_key:
        raise XchgError("Those options describe an acceptor. Name it with --connect HOST:PORT.")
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
