"""Planting takes a build of its own, so this only keeps the faults from going stale."""

import pytest

from proof.planted import FAULTS, ROOT


@pytest.mark.parametrize("name", FAULTS)
def test_the_code_that_a_fault_replaces_is_still_there(name):
    file, sound, _ = FAULTS[name]
    assert sound in (ROOT / "rust" / file).read_text()
