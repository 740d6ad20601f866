"""Writing files so that each is whole or not there, and so that an error names the file."""

import os
import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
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


@contextmanager
def new_file(path: Path) -> Iterator[None]:
    """Around the making of a file. A journal is evidence, so none is ever overwritten, and none is left half made."""
    if path.exists() or path.is_symlink():
        raise XchgError(f"{path}: exists already. Choose another name, or remove it first.")
    try:
        yield
    except BaseException:
        with suppress(OSError):
            path.unlink()
        raise


def replace_file(path: Path, write: Callable[[Path], object]) -> Path:
    """Has `write` make a new file, which takes the name only once it is whole."""
    if not path.parent.is_dir():
        raise XchgError(f"{path}: cannot be written: there is no such folder.")
    unfinished = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        write(unfinished)
        unfinished.replace(path)
    except OSError as error:
        raise _unwritable(path, error) from None
    except XchgError as error:
        raise XchgError(str(error).replace(str(unfinished), str(path))) from None
    finally:
        with suppress(OSError):
            unfinished.unlink()
    return path


def write_text(path: Path, text: str) -> None:
    """Makes its folder too. It writes in place, so that the path may be a link or /dev/stdout."""
    is_new = not os.path.lexists(path)
    try:
        with suppress(FileExistsError):
            path.parent.mkdir(parents=True)
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        if is_new:
            with suppress(OSError):
                path.unlink()
        raise _unwritable(path, error) from None


def _unwritable(path: Path, error: OSError) -> XchgError:
    return XchgError(f"{path}: cannot be written: {error.strerror}.")
