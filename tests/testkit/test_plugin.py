"""The pytest plugin, in a project of its own that knows nothing of it."""

import re
import subprocess
import sys

import xchg

RESTING = "A logon\nA > D|11=a1|55=X|54=1|38=5|40=2|44=10\nA < 8|150=0\n"
SUITE = """
import os
import pytest

@pytest.mark.xchg(config="venue.toml", start="2030-01-07 09:00")
def test_marked(exchange):
    assert exchange.comp_id == "VENUE" and exchange.now.year == 2030

def test_failing(exchange):
    exchange.logon("LOST").expect("ExecutionReport")

def test_golden(exchange, fix_golden):
    exchange.advance(os.environ["DELAY"])
    order = f"D|11={os.environ['DELAY']}|55=X|54=1|38={os.environ['SIZE']}|40=2|44=10|58=a\\\\b"
    exchange.logon("A").send(order)
    fix_golden(exchange.journal().sent_by("A"), ignore=["ClOrdID"])
"""


def pytest_in(folder, *words, delay="1s", size="5"):
    (folder / "venue.toml").write_text('comp_id = "VENUE"')
    (folder / "test_mine.py").write_text(SUITE)
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:hypothesispytest", "--xchg-keep=.kept", *words]
    environment = {"DELAY": delay, "SIZE": size}
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, check=False
    ).stdout


def test_files_are_items_that_spread_over_workers_and_failures_keep_their_journals(tmp_path):
    (tmp_path / "good.scenario").write_text(RESTING)
    (tmp_path / "bad.scenario").write_text(RESTING + "A < 9")
    xchg.Scenario.parse(RESTING).run().save(tmp_path / "day.xj")
    output = pytest_in(tmp_path, "-n", "2", "-k", "not golden")
    assert "2 failed, 3 passed" in output
    assert "bad.scenario, line 4: No message came to A" in output
    kept = {xchg.load_journal(tmp_path / path) for path in re.findall(r"kept: xchg log (\S+\.xj)", output)}
    assert {next(journal.entries()).session for journal in kept} == {"A", "LOST"}


def test_a_golden_ignores_times_and_the_fields_named_and_nothing_else(tmp_path):
    assert "no golden yet" in pytest_in(tmp_path, "-k", "golden")
    assert "1 passed" in pytest_in(tmp_path, "-k", "golden", "--xchg-update")
    assert "1 passed" in pytest_in(tmp_path, "-k", "golden", delay="2s")
    assert re.search(r"✗ +OrderQty \(38\) +5 +6", pytest_in(tmp_path, "-k", "golden", size="6"))


def test_loading_the_plugin_loads_no_exchange():
    code = "import sys, xchg.pytest_plugin; print(sorted(m for m in sys.modules if m.startswith('xchg')))"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "xchg.pytest_plugin" in loaded
    assert "_core" not in loaded
    assert "xchg.api" not in loaded
