"""The first seeds of each fuzzer."""

from itertools import islice

import pytest

from proof.fuzz import cases, is_taken
from proof.parsers import PARSERS


@pytest.mark.parametrize("name", PARSERS)
def test_spoilt_input_gets_a_result_or_a_refusal(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    taken = [is_taken(name, data) for _, data in islice(cases(name), 50)]
    assert any(taken), "all is refused, so the inputs never get far"
