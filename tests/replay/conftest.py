import subprocess
import sys

import pytest
import xchg
from logs.conftest import run
from serving import PATIENCE_S

__all__ = ["run"]


class Playback:
    """`xchg playback` as a process that listens."""

    def __init__(self, arguments):
        command = [sys.executable, "-m", "xchg", "playback", "--port=0", *map(str, arguments)]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        self.process = subprocess.Popen(command, text=True, **pipes)
        line = self.process.stdout.readline()
        assert line.startswith("listening on 127.0.0.1:"), self.process.stderr.read()
        self.port = int(line.rpartition(":")[2])

    def remote(self, **options):
        return xchg.Remote("127.0.0.1", self.port, timeout_s=PATIENCE_S, **options)

    def end(self, status=0):
        """All that it printed."""
        printed = "".join(self.process.communicate(timeout=PATIENCE_S))
        assert self.process.returncode == status and "Traceback" not in printed, printed
        return printed


@pytest.fixture
def playback(run):
    started = []

    def start(*arguments):
        started.append(Playback(arguments))
        return started[-1]

    yield start
    for one in started:
        one.process.kill()
        one.process.wait()
