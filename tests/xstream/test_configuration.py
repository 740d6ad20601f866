"""Mistakes in `[xstream]` are named by line and cause."""

import re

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


def test_every_setting_that_init_comments_out_works(cli, tmp_path):
    cli("init", "--venue", "xstream")
    path = tmp_path / "xchg.toml"
    path.write_text(re.sub(r"(?m)^# (?=\[|\w+ = )", "", path.read_text()))
    exchange = xchg.Exchange(config=path)
    buyer, copy = exchange.logon("BUYER", Username="buyer", Password="secret"), exchange.logon("BACKOFFICE")
    buyer.send("35=D|11=b1|453=1|448=TRADER2|447=C|452=12|55=MEG|762=O|1=ACC|38=7|40=2|44=4.5|54=1")
    copy.expect("35=8|150=0|797=Y|NoPartyIDs=[448=101|452=1]...")
