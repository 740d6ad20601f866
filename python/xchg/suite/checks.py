"""Running one scenario or journal."""

import re
import shlex
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from xchg.api.conversation import ExpectationError
from xchg.api.exchange import Exchange
from xchg.api.journal import load_journal
from xchg.api.network import NoOperatorError
from xchg.api.served import ServedExchange
from xchg.errors import XchgError
from xchg.golden import compare_journals
from xchg.scenario import Scenario
from xchg.suite.discovery import golden_of, is_scenario
from xchg.suite.outcome import Outcome, Verdict
from xchg.suite.target import Target

_NAME_LETTERS_MAX = 100


@dataclass
class Keeper:
    """Keeps the journals of failed tests: in the folder given, or else in a temporary one."""

    folder: Path | None = None

    def keep(self, exchange: Exchange | ServedExchange, test_name: str) -> str:
        """Saves the journal, and says how to open it."""
        stem = re.sub(r"[^\w.-]+", "-", test_name).strip("-.")[-_NAME_LETTERS_MAX:]
        try:
            self.folder = self.folder or Path(tempfile.mkdtemp(prefix="xchg-failed-"))
            self.folder.mkdir(parents=True, exist_ok=True)
            path = exchange.save(self.folder / f"{stem}.xj")
        except (OSError, XchgError) as error:
            return f"The journal could not be kept: {error}"
        return f"The journal is kept: xchg log {shlex.quote(str(path))}"


@dataclass
class Checker:
    keeper: Keeper
    update_goldens: bool = False
    target: Target | None = None

    def check(self, path: Path) -> Outcome:
        started_s = time.perf_counter()
        try:
            verdict, report = self._scenario(path) if is_scenario(path) else self._journal(path), ""
        except ExpectationError as failure:
            verdict, report = Verdict.FAILED, str(failure)
        except NoOperatorError as reason:
            verdict, report = Verdict.SKIPPED, str(reason)
        except XchgError as error:
            verdict, report = Verdict.INVALID, str(error)
        return Outcome(path, verdict, report, time.perf_counter() - started_s)

    def _journal(self, path: Path) -> Verdict:
        if self.target:
            raise NoOperatorError(f"{path}: a journal replays only in memory.")
        load_journal(path).replay()
        return Verdict.PASSED

    def _scenario(self, path: Path) -> Verdict:
        scenario = Scenario.load(path)
        if self.target:
            self.target.play(scenario, path)
            return Verdict.PASSED
        golden = golden_of(path)
        with scenario.exchange() as exchange:
            try:
                scenario.play(exchange)
                if not self.update_goldens and golden.exists():
                    compare_journals(exchange.journal(), load_journal(golden))
            except ExpectationError as failure:
                kept = self.keeper.keep(exchange, str(path.with_suffix("")))
                raise ExpectationError(f"{failure}\n\n{kept}") from None
            if self.update_goldens:
                exchange.save(golden)
                return Verdict.UPDATED
        return Verdict.PASSED
