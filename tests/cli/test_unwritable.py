"""Every command that writes, in a folder that is read-only and on a disk that is full."""

import ctypes
import resource

import pytest
import xchg

SCENARIO = """A logon
A > 35=D|11=b1|55=ACME|54=1|38=100|40=2|44=10
A < 35=8|150=0
"""
WRITERS = [
    ("init", "xchg.toml"),
    ("dictionary --fix=4.4", "FIX44.xml"),
    ("fork day.xj -o new.xj", "new.xj"),
    ("redact day.xj -o new.xj", "new.xj"),
    ("shrink day.xj --keep=150=0 -o new.xj", "new.xj"),
    ("export day.xj -o new.scenario", "new.scenario"),
    ("test a.scenario --junit=report.xml", "report.xml"),
    ("test a.scenario --update", "a.golden.xj"),
]
PR_CAPBSET_DROP, CAP_DAC_OVERRIDE = 24, 1


def obey_permissions():
    """Root gives up its power to write anywhere. For any other user this fails, and is not needed."""
    ctypes.CDLL(None).prctl(PR_CAPBSET_DROP, CAP_DAC_OVERRIDE, 0, 0, 0)


def fill_the_disk():
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))


@pytest.fixture
def folder(tmp_path):
    """Holds a scenario and its journal, and must hold no more afterwards."""
    (tmp_path / "a.scenario").write_text(SCENARIO)
    xchg.Scenario.parse(SCENARIO).run().save(tmp_path / "day.xj")
    yield tmp_path
    tmp_path.chmod(0o700)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.scenario", "day.xj"]


@pytest.mark.parametrize(
    ("line", "name"), [*WRITERS, ("serve --port=0", "xchg.xj"), ("index day.xj", "day.xj.cache")]
)
def test_a_read_only_folder_is_an_error_that_names_the_file(cli, folder, line, name):
    folder.chmod(0o500)
    assert f"{name}: cannot be written" in cli(*line.split(), status=2, preexec_fn=obey_permissions).stderr


@pytest.mark.parametrize("line", ["replay day.xj", "log day.xj", "book day.xj ACME", "order day.xj b1"])
def test_a_journal_is_read_in_a_read_only_folder(cli, folder, line):
    folder.chmod(0o500)
    cli(*line.split(), preexec_fn=obey_permissions)


@pytest.mark.parametrize(("line", "name"), WRITERS)
def test_a_full_disk_is_an_error_that_names_the_file_and_leaves_no_part_of_it(cli, folder, line, name):
    refusal = cli(*line.split(), status=2, preexec_fn=fill_the_disk).stderr
    assert f"{name}: cannot be written: File too large." in refusal
