"""The servers that are measured, and the load client that is pointed at them."""

import json
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from benches.dialects import DIALECTS
from tests.quickfix.compiler import compiled

ROOT = Path(__file__).parents[1]
XCHG = str(Path(sys.executable).with_name("xchg"))

_IN_FLIGHT = 4000
_WINDOW_MIN = 100


@dataclass
class Server:
    process: subprocess.Popen
    lines: list[str]
    """What it printed, ending with `listening on`."""
    venue: str = "standard"

    @property
    def port(self):
        return int(self.lines[-1].rpartition(":")[2])

    def memory_bytes(self, kind="VmRSS"):
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.partition(f"{kind}:")[2].split()[0]) * 1024

    def load(self, requests, *, sessions=1, symbols=10, pace=None, resting_only=False):
        """Runs the load client, and gives what it measured."""
        plan = {
            "port": self.port,
            "dialect": DIALECTS[self.venue],
            "sending_time": time.strftime("%Y%m%d-%H:%M:%S.000", time.gmtime()),
            "sessions": sessions,
            "symbols": symbols,
            "requests_each": requests // sessions,
            "resting_only": resting_only,
            "pace": pace or {"window": max(_IN_FLIGHT // sessions, _WINDOW_MIN)},
        }
        measured = json.loads(subprocess.check_output([ROOT / "target/release/xchg-load", json.dumps(plan)]))
        return measured | {"rate": measured["requests"] / measured["seconds"]}


def build_load_client():
    subprocess.run(["cargo", "build", "--quiet", "--release", "--package", "xchg-load"], cwd=ROOT, check=True)


@contextmanager
def scratch():
    """A folder on the repository's own disk, since a temporary one may be in memory."""
    (ROOT / "build").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=ROOT / "build") as folder:
        yield Path(folder)


@contextmanager
def running(*command, venue="standard"):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, **pipes, text=True, process_group=0) as process:
        try:
            lines = []
            for line in process.stdout:
                lines.append(line.strip())
                if line.startswith("listening on "):
                    break
            yield Server(process, lines, venue)
        finally:
            # With its indexer, which would go on writing beside the journal.
            os.killpg(process.pid, signal.SIGKILL)


@contextmanager
def xchg(*arguments, venue="standard", journal=None):
    """With its journal and validation on, as always. SendingTime goes unjudged, since it is set before the run."""
    with scratch() as folder:
        (folder / "xchg.toml").write_text(f'venue = "{venue}"\n[limits]\nsending_time_skew_s = 3600\n')
        options = ["--quiet", "--port=0", f"--journal={journal or folder / 'day.xj'}", *arguments]
        with running(XCHG, "serve", folder / "xchg.toml", *options, venue=venue) as server:
            yield server


def echo():
    return running(sys.executable, ROOT / "benches/peers/echo.py")


@contextmanager
def quickfix(sessions=1):
    """With a file store, no log, and no dictionary, which spares it the validation that xchg does."""
    if len(socket.if_nameindex()) > 1 and any(Path("/proc/net/route").read_text().splitlines()[1:]):
        sys.exit("The QuickFIX acceptor listens on every interface. Run it through: python -m benches")
    with scratch() as folder, socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
        probe.close()
        (folder / "acceptor.cfg").write_text(
            f"[DEFAULT]\nConnectionType=acceptor\nSocketAcceptPort={port}\nSocketNodelay=Y\nFileStorePath={folder}\n"
            "StartTime=00:00:00\nEndTime=00:00:00\nUseDataDictionary=N\nCheckLatency=N\nBeginString=FIX.4.4\n"
            "SenderCompID=XCHG\n"
            + "".join(f"[SESSION]\nTargetCompID=LOAD{index}\n" for index in range(sessions))
        )
        with running(compiled(ROOT / "benches/peers/acceptor.cpp", "-O3"), folder / "acceptor.cfg") as server:
            yield server


def measure(start, requests, **plan):
    """Starts a server, loads it once, and stops it."""
    with start as server:
        return server.load(requests, **plan)


def recorded_day(folder, events):
    """A journal of about so many events of the usual workload, from ten sessions."""
    measure(xchg(journal=folder / "day.xj"), events, sessions=10)
    return folder / "day.xj"
