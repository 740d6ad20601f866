"""Mistakes in `[xstream]` are named by line and cause."""

import pytest
import xchg

FIRM = '[[xstream.firm]]\nid = "101"\nsessions = ["A"]\n'


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ('[xstream]\nblock_timeout = "0s"', 3, "longer than zero"),
        ("[xstream]\nspecial_block_value = 0", 3, "more than zero"),
        ("[xstream]\nsettlement_dys = 2", 3, 'Did you mean "settlement_days"'),
        ('[xstream]\norder_id_on_amend = "kep"', 3, "keep"),
        ('[[xstream.firm]]\nid = "101"\nsessions = []', 4, "at least one session"),
        (f'[[xstream.firm]]\nid = "{"1" * 31}"\nsessions = ["A"]', 3, "longer than 30"),
        (FIRM + FIRM, 6, '"101" is listed twice'),
        (FIRM + FIRM.replace("101", "102"), 7, '"A" is listed twice'),
        (FIRM + '[[session]]\ncomp_id = "B"', 4, 'no [[session]] has the comp_id "A"'),
    ],
)
def test_a_mistake_is_refused(tmp_path, text, line, cause):
    path = tmp_path / "xchg.toml"
    path.write_text(f'venue = "xstream"\n{text}\n')
    with pytest.raises(xchg.XchgError) as error:
        xchg.Exchange(config=path)
    assert f"line {line}:" in str(error.value)
    assert cause in str(error.value)
