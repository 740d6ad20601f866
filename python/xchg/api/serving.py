"""The process behind a `ServedExchange`. Its settings come on standard input, and it stops when that closes."""

import os
import pickle
import signal
import sys
import threading

from xchg.errors import XchgError
from xchg.gateway.server import serve


def _stop_with_parent() -> None:
    # Not through sys.stdin, whose lock this thread would still hold when the interpreter exits.
    os.read(sys.stdin.fileno(), 1)
    os.kill(os.getpid(), signal.SIGTERM)


def main() -> None:
    configuration, settings = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    try:
        serve(configuration, settings, asked=configuration.settings, quiet=True)
    except XchgError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
