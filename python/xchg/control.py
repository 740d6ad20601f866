"""Reaching the exchange that is serving a journal.

The channel is a Unix socket in a folder that only its user can enter, named after the journal's inode, so any path
to the same file finds it. A request is a line of JSON; the answer is `{"reply": …}` or `{"error": "…"}`.
"""

import json
import os
import socket
import stat
from pathlib import Path
from typing import Any

from xchg.errors import XchgError


def socket_path(journal: str | Path) -> Path:
    # Not TMPDIR: the server and its operator need not share an environment, and a socket's path must be short.
    folder = Path(f"/tmp/xchg-{os.geteuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.geteuid() or found.st_mode & 0o077:
        raise XchgError(f"{folder}: must be a folder that only you can open. Remove it, and try again.")
    try:
        file = Path(journal).stat()
    except OSError as error:
        raise XchgError(f"{journal}: cannot be read: {error.strerror}.") from None
    return folder / f"{file.st_dev:x}-{file.st_ino:x}"


def send(journal: str | Path, command: dict[str, Any]) -> Any:
    """Has the exchange carry out one of `xchg.verbs`' commands, and gives its reply."""
    with socket.socket(socket.AF_UNIX) as channel:
        try:
            channel.connect(str(socket_path(journal)))
            channel.sendall(json.dumps(command).encode() + b"\n")
            with channel.makefile("rb") as answers:
                line = answers.readline()
        except (FileNotFoundError, ConnectionError):
            raise XchgError(
                f"{journal}: no exchange of yours is serving it. Start one: xchg serve --journal {journal}"
            ) from None
    if not line.endswith(b"\n"):
        raise XchgError(f"{journal}: the exchange stopped before it answered.")
    answer = json.loads(line)
    if "error" in answer:
        raise XchgError(answer["error"])
    return answer["reply"]
