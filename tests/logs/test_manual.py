"""The investigation in docs/logs.md goes as it is printed there."""

import re
import shlex
import shutil
from pathlib import Path

ROOT = Path(__file__).parents[2]
STEP = re.compile(r"^\$ xchg (.*)\n((?:[^$`].*\n)*)", re.MULTILINE)


def test_the_investigation(run):
    shutil.copy(ROOT / "examples/gateway.log", ".")
    steps = STEP.findall((ROOT / "docs/logs.md").read_text())
    assert steps
    for command, shown in steps:
        done = run(*shlex.split(command), status=int(command.startswith(("check", "diff"))))
        # A terminal interleaves the two streams.
        assert sorted((done.out + done.err).splitlines()) == sorted(shown.splitlines())
