"""An exchange served by a process of its own, for clients that need a socket."""

import pickle
import subprocess
import sys
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Literal

from xchg import _core
from xchg.api.exchange import Config, configuration_of
from xchg.api.journal import Journal
from xchg.api.remote import Remote
from xchg.clock import time_ns, to_datetime
from xchg.config.server import CLOCKS, ServerSettings
from xchg.errors import XchgError
from xchg.files import Scratch, replace_file
from xchg.moments import END

_LOOPBACK = "127.0.0.1"
_STOP_WAIT_S = 10.0


class ServedExchange(Remote):
    """What `xchg serve` runs, on free ports of this machine. It ends with `close`, or with this process.

    A manual clock starts at the present unless told otherwise, since FIX engines refuse a stale SendingTime.
    """

    journal_path: Path

    def __init__(
        self,
        venue: str | None = None,
        *,
        config: Config = None,
        clock: Literal["manual", "wall"] = "manual",
        start: str | datetime | None = None,
        journal: str | Path | None = None,
    ) -> None:
        if clock not in CLOCKS:
            raise XchgError(f'The clock must be "manual" or "wall", not {clock!r}.')
        self._configuration = configuration_of(venue, config)
        self._scratch = Scratch()
        settings = self._configuration.settings
        self._server = ServerSettings(
            host=_LOOPBACK,
            port=0,
            journal=Path(journal).absolute() if journal else self._scratch.new_journal(),
            clock=clock,
            start=to_datetime(time_ns(start)).isoformat() if start else None,
        )
        self._start()
        super().__init__(
            _LOOPBACK,
            self._server.port,
            venue=settings["venue"],
            comp_id=settings["comp_id"],
            feed_port=self._server.feed_port,
            journal=self._server.journal,
        )

    def save(self, path: str | Path) -> Path:
        """Writes the journal so far, in place of any file of that name."""
        reader = _core.Reader(self.journal_path)
        reader.seek(END)
        return replace_file(Path(path), reader.fork)

    def journal(self) -> Journal:
        """The journal so far."""
        return Journal.temporary(self.save)

    def restart(self) -> None:
        """Sends the server SIGKILL, and starts another on the same journal and ports."""
        self.conversation.add(self.now_ns, "", "", "restart")
        self._process.kill()
        self._reap()
        self.wait(lambda: not any(client.connected for client in self.clients.values()), self.patience())
        self._start()

    def close(self) -> None:
        super().close()
        self._process.terminate()
        self._reap()

    def _start(self) -> None:
        complaints = self._scratch.path / "stderr"
        with complaints.open("wb") as stderr:
            command = [sys.executable, "-P", "-m", "xchg.api.serving"]
            self._process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=stderr
            )
        assert self._process.stdin
        assert self._process.stdout
        with suppress(BrokenPipeError):
            pickle.dump((self._configuration, self._server), self._process.stdin)
            self._process.stdin.flush()
        for line in self._process.stdout:
            port = line.rpartition(b":")[2]
            if line.startswith(b"feed on "):
                self._server = self._server._replace(feed_port=int(port))
            elif line.startswith(b"listening on "):
                self._server = self._server._replace(port=int(port))
                return
        self._reap()
        raise XchgError(
            complaints.read_text(errors="replace").strip() or "The server ended before it listened."
        )

    def _reap(self) -> None:
        # Leaving the block closes the pipes and waits.
        with suppress(BrokenPipeError), self._process:
            try:
                self._process.wait(_STOP_WAIT_S)
            except subprocess.TimeoutExpired:
                self._process.kill()
