"""`python -m benches [NAME…]` runs those benchmarks, or all of them, in a network namespace of their own."""

import importlib
import os
import subprocess
import sys
from pathlib import Path

from benches.rig import build_load_client

_NOT_BENCHMARKS = {"__init__", "__main__", "contenders", "dialects", "figures", "rig"}
_ISOLATED = "XCHG_BENCH_ISOLATED"


def main():
    known = sorted({path.stem for path in Path(__file__).parent.glob("*.py")} - _NOT_BENCHMARKS)
    names, sys.argv[1:] = sys.argv[1:] or known, []
    if unknown := set(names) - set(known):
        sys.exit(f"There is no benchmark called {', '.join(unknown)}. There are: {', '.join(known)}.")
    modules = [importlib.import_module(f"benches.{name}") for name in names]
    if _ISOLATED not in os.environ:
        # Whatever needs a registry comes first. The QuickFIX acceptor listens on every interface, so from here on
        # there is to be none but loopback.
        build_load_client()
        for module in modules:
            getattr(module, "prepare", lambda: None)()
        os.environ[_ISOLATED] = "1"
        os.execvp("unshare", ["unshare", "--map-root-user", "--net", sys.executable, "-m", "benches", *names])
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    for module in modules:
        print(f"\n{module.__doc__.splitlines()[0]}", flush=True)
        module.main()


main()
