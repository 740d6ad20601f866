"""The pytest plugin: scenarios and journals as items, and fixtures that give an exchange (docs/testing.md).

pytest loads this in every project on the machine, so the rest of xchg is imported only when a test needs it.
"""

from __future__ import annotations

import re
from collections.abc import Generator, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

from xchg.suite.discovery import golden_of, is_test
from xchg.suite.outcome import Verdict

if TYPE_CHECKING:
    from xchg.api.exchange import Exchange
    from xchg.api.served import ServedExchange
    from xchg.message import Message
    from xchg.suite.checks import Keeper
    from xchg.vocabulary import Key

_KEEPER = pytest.StashKey["Keeper"]()
_EXCHANGES = pytest.StashKey["dict[str, Exchange | ServedExchange]"]()


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("xchg")
    group.addoption(
        "--xchg-update", action="store_true", help="Write goldens instead of comparing with them."
    )
    group.addoption("--xchg-keep", metavar="DIR", type=Path, help="Keep the journals of failed tests here.")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "xchg(venue, config, start, clock): set up the test's exchange")


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.File | None:
    return CheckedFile.from_parent(parent, path=file_path) if is_test(file_path) else None


class CheckedFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        yield CheckedItem.from_parent(self, name=self.path.stem)


class CheckedItem(pytest.Item):
    """A scenario or a journal."""

    def runtest(self) -> None:
        from xchg.suite.checks import Checker

        here = Path.cwd()
        path = self.path.relative_to(here) if self.path.is_relative_to(here) else self.path
        # Asking to update must not give a golden to each scenario that never had one.
        update = self.config.getoption("xchg_update") and golden_of(path).exists()
        outcome = Checker(_keeper(self.config), update_goldens=update).check(path)
        if outcome.verdict is Verdict.SKIPPED:
            pytest.skip(outcome.report)
        if outcome.verdict in (Verdict.FAILED, Verdict.INVALID):
            pytest.fail(outcome.report, pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.path.name


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    if report.failed and report.when != "teardown":
        for fixture, exchange in item.stash.get(_EXCHANGES, {}).items():
            report.sections.append(("xchg", _keeper(item.config).keep(exchange, f"{item.nodeid}-{fixture}")))
    return report


@pytest.fixture
def exchange(request: pytest.FixtureRequest) -> Iterator[Exchange]:
    """An exchange in memory, on virtual time."""
    from xchg.api.exchange import Exchange

    settings = _marked(request)
    settings.pop("clock", None)
    with Exchange(**settings) as exchange:
        request.node.stash.setdefault(_EXCHANGES, {})["exchange"] = exchange
        yield exchange


@pytest.fixture
def served_exchange(request: pytest.FixtureRequest) -> Iterator[ServedExchange]:
    """An exchange on a free port of this machine, for a client in any language."""
    from xchg.api.served import ServedExchange

    with ServedExchange(**_marked(request)) as exchange:
        request.node.stash.setdefault(_EXCHANGES, {})["served"] = exchange
        yield exchange


class Golden:
    """Compares messages with `goldens/MODULE/TEST.fix` beside the test, or writes it under `--xchg-update`."""

    def __init__(self, path: Path, *, update: bool) -> None:
        self.path = path
        self._update = update

    def __call__(self, messages: Iterable[Message], *, ignore: Iterable[Key] = ()) -> None:
        from xchg.golden import compare_with_golden

        __tracebackhide__ = True
        compare_with_golden(messages, self.path, ignore=ignore, update=self._update)


@pytest.fixture
def fix_golden(request: pytest.FixtureRequest) -> Golden:
    """A function that compares FIX messages with this test's golden."""
    name = re.sub(r"[^\w.-]+", "-", request.node.nodeid.partition("::")[2]).strip("-")
    path = request.path.parent / "goldens" / request.path.stem / f"{name}.fix"
    return Golden(path, update=request.config.getoption("xchg_update"))


def _marked(request: pytest.FixtureRequest) -> dict[str, Any]:
    """The arguments of the test's `xchg` marks, the nearest winning. A file is named relative to the test."""
    settings: dict[str, Any] = {}
    for mark in reversed(list(request.node.iter_markers("xchg"))):
        settings |= dict(zip(("venue",), mark.args, strict=False)) | dict(mark.kwargs)
    if isinstance(settings.get("config"), str | Path):
        settings["config"] = request.path.parent / settings["config"]
    return settings


def _keeper(config: pytest.Config) -> Keeper:
    from xchg.suite.checks import Keeper

    return config.stash.setdefault(_KEEPER, Keeper(config.getoption("xchg_keep")))
