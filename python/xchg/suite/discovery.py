"""Which files are tests. This imports nothing heavy, since pytest asks it about every file of every project."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from xchg.errors import XchgError

SCENARIO_SUFFIX = ".scenario"
JOURNAL_SUFFIX = ".xj"
GOLDEN_SUFFIX = ".golden.xj"


def is_scenario(path: Path) -> bool:
    return path.suffix.lower() == SCENARIO_SUFFIX


def golden_of(scenario: Path) -> Path:
    return scenario.with_suffix(GOLDEN_SUFFIX)


def is_test(path: Path) -> bool:
    """A scenario or a journal. A scenario's golden is checked with its scenario, not by itself."""
    if path.name.endswith(GOLDEN_SUFFIX):
        return not path.with_name(path.name.removesuffix(GOLDEN_SUFFIX) + SCENARIO_SUFFIX).exists()
    return is_scenario(path) or path.suffix.lower() == JOURNAL_SUFFIX


def find_tests(paths: Iterable[Path]) -> list[Path]:
    """The files named, and the tests in the folders named, each once. A path that holds none is an error."""
    found: dict[Path, Path] = {}
    for path in paths:
        if not path.exists():
            raise XchgError(f"{path}: no such file or folder.")
        tests = list(_tests_under(path)) if path.is_dir() else [path]
        if not tests:
            raise XchgError(f"{path}: holds no {SCENARIO_SUFFIX} or {JOURNAL_SUFFIX} file.")
        if tests == [path] and path.suffix.lower() not in (SCENARIO_SUFFIX, JOURNAL_SUFFIX):
            raise XchgError(
                f"{path}: is not a test. A test's name ends in {SCENARIO_SUFFIX} or {JOURNAL_SUFFIX}."
            )
        found |= {real: test for test in tests if (real := test.absolute()) not in found}
    return list(found.values())


def _tests_under(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        paths = (Path(parent, name) for name in sorted(names) if not name.startswith("."))
        yield from filter(is_test, paths)
