"""The process that `xchg.console.launch` starts beside an exchange."""

import json
import os
import socket
import sys
import threading
from pathlib import Path

from xchg.console.launch import Door
from xchg.console.server import run
from xchg.errors import XchgError


def _end_with_the_exchange() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


journal, descriptor, token, names = json.loads(sys.stdin.readline())
threading.Thread(target=_end_with_the_exchange, daemon=True).start()
try:
    run(Path(journal), Door(socket.socket(fileno=descriptor), token, names))
except XchgError as error:
    sys.exit(f"The console has stopped: {error}")
