"""Where the API puts journals: in a folder that goes when it is no longer needed, or over an earlier file."""

import os
import shutil
import tempfile
import weakref
from collections.abc import Callable
from pathlib import Path

from xchg.errors import XchgError


class Scratch:
    """A temporary folder that lasts as long as this object."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="xchg-"))
        self._files = 0
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)

    def new_journal(self) -> Path:
        self._files += 1
        return self.path / f"{self._files}.xj"


def replace_file(path: Path, write: Callable[[Path], object]) -> Path:
    """Has `write` make a new file, which takes the name only once it is whole."""
    unfinished = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        if not path.parent.is_dir():
            raise XchgError(f"{path}: cannot be written: there is no such folder.")
        write(unfinished)
        unfinished.replace(path)
    except OSError as error:
        raise XchgError(f"{path}: cannot be written: {error.strerror}.") from None
    finally:
        unfinished.unlink(missing_ok=True)
    return path
