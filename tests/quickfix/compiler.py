"""Compiles C++ programs against the system's QuickFIX, once for each version of their source."""

import fcntl
import hashlib
import shutil
import subprocess
from pathlib import Path

BUILD = Path(__file__).parents[2] / "build" / "quickfix"

# QuickFIX 1.15's headers use exception specifications, which C++17 removed.
FLAGS = ("-std=c++14", "-w", "-pthread")


def quickfix_is_installed() -> bool:
    if not (shutil.which("c++") and shutil.which("pkg-config")):
        return False
    return subprocess.run(["pkg-config", "--exists", "quickfix"], check=False).returncode == 0


def compiled(source: Path, *flags: str) -> Path:
    """The program built from `source`. Of processes that ask at once, one builds and the rest wait."""
    library = _pkg_config("--cflags", "--libs")
    recipe = " ".join([*FLAGS, *flags, *library, *_pkg_config("--modversion")])
    digest = hashlib.sha256(source.read_bytes() + recipe.encode()).hexdigest()[:12]
    program = BUILD / f"{source.stem}-{digest}"
    BUILD.mkdir(parents=True, exist_ok=True)
    with (BUILD / f"{source.stem}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not program.exists():
            unfinished = program.with_suffix(".part")
            subprocess.run(["c++", *FLAGS, *flags, source, "-o", unfinished, *library], check=True)
            unfinished.rename(program)
    return program


def _pkg_config(*options: str) -> list[str]:
    return subprocess.check_output(["pkg-config", *options, "quickfix"], text=True).split()
