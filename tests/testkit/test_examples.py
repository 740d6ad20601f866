"""The example scenarios check what they appear to check, and always write the same journal."""

import re
from pathlib import Path

import pytest
from xchg import ExpectationError, Scenario

EXAMPLES = sorted((Path(__file__).parents[2] / "examples").rglob("*.scenario"))
EXPECTED_VALUE = re.compile(r"(?<![!<>])=(?![\[$])([^|\]\n]+)")

each_example = pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)


def mutants(text):
    """The text with one expected value changed, for each such value."""
    for line in re.finditer(r"^\w+ +<<? .*(?:\n +[|\[].*)*|^book .*", text, re.MULTILINE):
        pattern = re.compile(r"([0-9.]+)") if line[0].startswith("book") else EXPECTED_VALUE
        for value in pattern.finditer(text, *line.span()):
            other = "1" + value[1] if value[1][0].isdigit() else '"other"'
            yield text[: value.start(1)] + other + text[value.end(1) :]


@each_example
def test_changing_any_expected_value_makes_an_example_fail(path):
    changed = list(mutants(path.read_text()))
    assert changed
    for text in changed:
        with pytest.raises(ExpectationError):
            Scenario.parse(text, path).run()


@each_example
def test_a_scenario_always_writes_the_same_journal(path, tmp_path):
    first, second = (Scenario.load(path).run().save(tmp_path / name) for name in ("first.xj", "second.xj"))
    assert first.read_bytes() == second.read_bytes()
