"""Every scenario, Python and TOML block of the README and the manual runs."""

import re
import textwrap
from pathlib import Path

import pytest
import xchg

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^( *)```(scenario|python|toml)\n(.*?)^\1```", re.MULTILINE | re.DOTALL)


def blocks(language):
    found = []
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]:
        text = page.read_text()
        for block in BLOCK.finditer(text):
            if block[2] == language:
                place = f"{page.relative_to(ROOT)}:{text.count(chr(10), 0, block.start()) + 1}"
                found.append(pytest.param(textwrap.dedent(block[3]), id=place))
    return pytest.mark.parametrize("block", found)


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@blocks("scenario")
def test_a_scenario_passes(block):
    xchg.Scenario.parse(block).run()


@blocks("toml")
def test_a_configuration_starts_an_exchange(block):
    Path("xchg.toml").write_text(block)
    xchg.Exchange(config="xchg.toml")


@blocks("python")
def test_python_runs(block, pytester):
    if "def test_" in block:
        pytester.makepyfile(test_block=block)
        assert pytester.runpytest_inprocess("-p", "no:hypothesispytest").ret == pytest.ExitCode.OK
    else:
        exec(compile(block, "block", "exec"), {"__name__": "__main__"})
