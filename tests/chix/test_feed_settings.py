"""Mistakes in `[chix]` are named by line and cause."""

import pytest
import xchg

FIRM = '[[chix.participant]]\nid = "1011"\n'
READER = '[[chix.feed]]\ncomp_id = "A"\n'


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ('[chix]\nclearing_firm = "123"', 3, "five digits"),
        ("[chix]\natributed = []", 3, 'Did you mean "attributed"'),
        (f'[[chix.participant]]\nid = "{"1" * 16}"', 3, "longer than the 15"),
        (FIRM + FIRM, 5, "listed twice"),
        (READER + READER, 5, "listed twice"),
        (READER + 'clearing_firms = ["A"]', 4, "five digits"),
        (READER + '[[session]]\ncomp_id = "A"', 3, 'needs port = "feed"'),
        (FIRM + 'sessions = ["A"]\n[[session]]\ncomp_id = "B"', 4, 'no [[session]] has the comp_id "A"'),
        (f'[[instrument]]\nsymbol = "{"A" * 21}"', 3, "longer than 20"),
        ('[[instrument]]\nsymbol = "A"\nbids = [{ quantity = "0.5", price = 1 }]', 4, "not a multiple of 1"),
    ],
)
def test_a_mistake_is_refused(tmp_path, text, line, cause):
    path = tmp_path / "xchg.toml"
    path.write_text(f'venue = "chix"\n{text}\n')
    with pytest.raises(xchg.XchgError) as error:
        xchg.Exchange(config=path)
    assert f"line {line}:" in str(error.value)
    assert cause in str(error.value)
