"""Starting up, beside a bare `python -c pass`."""

import compileall
import subprocess
import sys
import time

from benches import rig
from benches.figures import show, show_ratio, side_by_side


def to_exit_ms(*command):
    started = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return (time.perf_counter() - started) * 1000


def to_listening_ms():
    with rig.scratch() as folder:
        started = time.perf_counter()
        with rig.running(rig.XCHG, "serve", "--port=0", f"--journal={folder / 'day.xj'}"):
            return (time.perf_counter() - started) * 1000


def main():
    # As pip does, even where Python has been told to write no bytecode.
    compileall.compile_dir(rig.ROOT / "python", quiet=1)
    bare, helped, served = side_by_side(
        lambda: to_exit_ms(sys.executable, "-c", "pass"),
        lambda: to_exit_ms(rig.XCHG, "--help"),
        to_listening_ms,
        rounds=15,
    )
    show("python -c pass", bare, "ms")
    show_ratio("xchg --help", helped, bare, at_most=10)
    show_ratio("xchg serve, to listening", served, bare, at_most=10)
