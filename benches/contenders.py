"""The programs that time one piece of work, in xchg's own crates and in their peers."""

import subprocess

from benches.figures import ROUNDS, show, show_ratio
from benches.rig import ROOT

_TARGET = ROOT / "build/crates"
CRATES = _TARGET / "release/xchg-beside-crates"


def build_crates():
    command = ["cargo", "build", "--quiet", "--release", f"--target-dir={_TARGET}"]
    subprocess.run(command, cwd=ROOT / "benches/crates", check=True)


def race(label, *commands):
    """Runs the commands in turn, round after round. Shows and gives each contender's nanoseconds, by its name."""
    times = {}
    for command in commands * ROUNDS:
        for line in subprocess.check_output(command, text=True).splitlines():
            name, nanoseconds = line.split("\t")
            times.setdefault(name, []).append(float(nanoseconds))
    for name, each in times.items():
        show(f"{label}: {name}", each, "ns")
    return times


def show_lead(label, times, peers, *, ours="xchg", **goal):
    """How many times as fast xchg is as the fastest of `peers`."""
    fastest = min(peers, key=lambda name: min(times[name]))
    show_ratio(f"{label}: speed of {ours} over {fastest}", times[fastest], times[ours], **goal)
