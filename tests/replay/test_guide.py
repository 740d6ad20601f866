"""The investigation in docs/replay.md goes as it is printed there."""

import re
import shlex
import shutil
from pathlib import Path

ROOT = Path(__file__).parents[2]
STEP = re.compile(r"^\$ (\w+) (.*)\n((?:(?!\$ |```).*\n)*)", re.MULTILINE)
SCENARIO = re.compile(r"^```\n(DESK1 logon.*?)```", re.MULTILINE | re.DOTALL)
TIMING = re.compile(r" in [\d.]+ ?m?s")


def lines(text):
    """In any order, since a terminal interleaves the two streams."""
    return sorted(line.rstrip() for line in TIMING.sub("", text).splitlines())


def test_the_investigation(run, playback):
    shutil.copy(ROOT / "examples/gateway.log", ".")
    guide = (ROOT / "docs/replay.md").read_text()
    for program, arguments, shown in STEP.findall(guide):
        if program == "cat":
            assert Path(arguments).read_text() == shown
        else:
            done = run(*shlex.split(arguments), status=int(arguments.startswith(("check", "diff"))))
            assert lines(done.out + done.err) == lines(shown)

    Path("gateway.scenario").write_text(SCENARIO.search(guide)[1])
    played = playback("small.xj")
    done = run("test", "gateway.scenario", "--connect", played.port, status=1)
    assert re.search(
        r"line 7: .* where silence was expected.*LastQty \(32\) +300", done.out + done.err, re.DOTALL
    )
    played.end()
