"""Writing a journal that is either whole or not there."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from xchg.errors import XchgError


@contextmanager
def new_journal(path: Path) -> Iterator[None]:
    """A journal is evidence, so none is ever overwritten, and none is left half made."""
    if path.exists() or path.is_symlink():
        raise XchgError(f"{path}: exists already. Choose another name, or remove it first.")
    try:
        yield
    except BaseException:
        path.unlink(missing_ok=True)
        raise
