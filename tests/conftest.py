import subprocess
import sys
from pathlib import Path

import pytest
from quickfix.fixtures import quickfix, quickfix_program
from serving import certificate, serve

__all__ = ["certificate", "quickfix", "quickfix_program", "serve"]


def pytest_addoption(parser):
    parser.addoption("--fail-on-skip", action="store_true", help="Count a skipped test as a failure.")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("fail_on_skip"):
        report.outcome, report.longrepr = "failed", f"must not be skipped here: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def shared() -> Path:
    """The specifications and public test data, which are not ours to keep in the repository."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs the specifications and reference data in ../shared")
    return folder.resolve()


@pytest.fixture
def cli(tmp_path):
    """Runs `xchg` in the test's folder, checks its exit status, and gives the finished process."""

    def run(*arguments, status=0, **options):
        command = [sys.executable, "-m", "xchg", *map(str, arguments)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120, **options)
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == status, done.stdout + done.stderr
        return done

    return run
