"""The part of shrinking that needs the outside world: the clock, the terminal, and the user's own command."""

import os
import shlex
import signal
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from xchg.errors import XchgError
from xchg.printing.text import printable

_PLACEHOLDER = "{}"
# What a shell exits with when it cannot run a command at all.
_NOT_RUN = (126, 127)
_OUTPUT_LINES_SHOWN = 10


@dataclass
class Predicate:
    """A shell command that says, by its exit status, whether a journal shows the fault."""

    command: str
    status: int
    timeout_s: float
    last_outcome: str = ""

    def holds(self, journal: Path) -> bool:
        line = self.command if _PLACEHOLDER in self.command else f"{self.command} {_PLACEHOLDER}"
        log = journal.with_suffix(".out")
        with log.open("wb") as output:
            status = self._run(line.replace(_PLACEHOLDER, shlex.quote(str(journal))), output.fileno())
        lines = log.read_text(errors="replace").splitlines()[-_OUTPUT_LINES_SHOWN:]
        ending = f"exited with {status}" if status is not None else f"ran for over {self.timeout_s:g} s"
        self.last_outcome = "\n  ".join([f"The command {ending}.", *map(printable, lines)])
        if status in _NOT_RUN and status != self.status:
            raise XchgError(f"--command cannot be run. {self.last_outcome}")
        return status == self.status

    def _run(self, line: str, output: int) -> int | None:
        """In a group of its own, so that a server that it starts does not outlive it."""
        with subprocess.Popen(
            line, shell=True, stdin=subprocess.DEVNULL, stdout=output, stderr=output, start_new_session=True
        ) as process:
            try:
                return process.wait(self.timeout_s)
            except subprocess.TimeoutExpired:
                return None
            finally:
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(process.pid, signal.SIGKILL)


@dataclass
class Watcher:
    """What the core calls as it searches."""

    predicate: Predicate | None
    folder: Path
    time_limit_s: float
    show: Callable[[int], None]
    """Takes a share of `journal_bytes`: how much has been read, and later how much has been removed."""
    journal_bytes: int
    _started_s: float = field(default_factory=time.monotonic)
    _first_steps: int = 0
    _candidates: int = 0
    _is_interrupted: bool = False

    def reading(self, done_bytes: int) -> None:
        self.show(done_bytes)

    def wants_more(self, steps: int) -> bool:
        self._first_steps = self._first_steps or max(steps, 1)
        self.show(self.journal_bytes - self.journal_bytes * steps // self._first_steps)
        return not self._is_interrupted and time.monotonic() - self._started_s < self.time_limit_s

    def candidate_path(self) -> Path | None:
        """Where to save a candidate for `accepts`. None if any will do."""
        self._candidates += 1
        return self._candidate if self.predicate else None

    def accepts(self) -> bool:
        try:
            return self.predicate is None or self.predicate.holds(self._candidate)
        finally:
            self._candidate.unlink(missing_ok=True)

    @property
    def _candidate(self) -> Path:
        return self.folder / f"candidate-{self._candidates}.xj"

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """Once there is a result, the first Ctrl-C asks for it rather than lose it."""

        def interrupt(*_: object) -> None:
            if self._is_interrupted or not self._first_steps:
                raise KeyboardInterrupt
            self._is_interrupted = True

        usual = signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)
