import json
import re
from pathlib import Path

import pytest
import xchg

from logs.writing import Talk

SECRETS = ["BIGBANK", "VENUE", "ACME", "pension-7", "jsmith", "call me", "Acme Corporation", "abc"]
CONFIG = """
comp_id = "VENUE"
[[session]]
comp_id = "BIGBANK"
[[instrument]]
symbol = "ACME"
description = "Acme Corporation"
tick = "0.5"
"""


def test_every_name_is_replaced_consistently_and_the_story_is_the_same(run):
    who = {"name": "BIGBANK"}
    details = "1=pension-7|453=1|448=jsmith|447=D|452=11|58=call me|354=3|355=abc|9001=for jsmith"
    talk = Talk().logon(**who).order("BIGBANK-1", f"54=1|38=100|40=2|44=10|{details}", **who)
    talk.report("BIGBANK-1", "V-1", **who).order("o2", "54=1|38=5|40=2|44=10.1", **who)
    talk.order("o3", "54=1|38=5|40=1", **who).fill("o3", "V-3", 5, 5, price=11, of=5, **who)
    talk.cancel("c1", "41=BIGBANK-1", **who)
    Path("xchg.toml").write_text(CONFIG)
    run("import", talk.write(), "-o", "day.xj", "--config", "xchg.toml", "--counterparty")

    assert "differently" not in run("redact", "day.xj", "-o", "safe.xj", "--key", "key.json").err
    assert [secret for secret in SECRETS if secret.encode() in Path("safe.xj").read_bytes()] == []
    assert sorted(json.loads(Path("key.json").read_text()).values()) == sorted(SECRETS)
    run("replay", "safe.xj")
    story = run("log", "safe.xj", "-f", "fix", "-t", "8").values(150, 14)
    assert story == ["0 0", "8 0", "0 0", "F 5", "4 0"]


# Each name has "secret" or 777 in it. Some appear in no message, and some are numbers or in lower case.
OF_VENUES = {
    "genium": """
        [[genium.participant]]
        mnemonic = "secret1"
        id = "77701"
        name = "Secret Securities"
        units = ["secret2"]
        enters_for = ["secret3"]
        confirmations = "secret4"
        [[genium.participant]]
        mnemonic = "secret3"
        clears_for = ["secret1"]
        [[instrument]]
        symbol = "secret5"
        identifiers = { isin = "77702" }
        attributes = { underlying = "secret6", maturity = "2030-12-20" }
        ---
        participant secret7 id=77703 name=secret8
    """,
    "xstream": """
        [[xstream.firm]]
        id = "77701"
        sessions = ["secret1"]
        traders = ["77702"]
        ---
    """,
    "chix": """
        [chix]
        attributed = ["secret1"]
        [[chix.participant]]
        id = "77701"
        clearing_firm = "77702"
        [[chix.feed]]
        comp_id = "secret2"
        participants = ["77703"]
        clearing_firms = ["77704"]
        ---
        publish-trade secret3 10 5 buyer=77705 seller=77701 buy-account=secret4 sell-intermediary=77706
        A logon FIX.4.2
        A > D|11=b1|21=1|55=secret3|54=1|38=1|40=2|44=5|76=77701|6802=secret5|8138=77707|8139=77708
        A < 8|150=0
    """,
}


@pytest.mark.parametrize("venue", OF_VENUES)
def test_a_venues_own_settings_commands_and_fields_hold_no_name(run, venue):
    settings, steps = OF_VENUES[venue].split("---")
    Path("xchg.toml").write_text(f'venue = "{venue}"\n{settings}')
    xchg.Scenario.parse(f"config xchg.toml\nadvance 1s{steps}").run().save("day.xj")
    assert "differently" not in run("redact", "day.xj", "-o", "safe.xj").err
    assert re.findall(rb"(?i)secret.|7770.", Path("safe.xj").read_bytes()) == []
    run("replay", "safe.xj")


def test_more_fields_may_be_named(run):
    run("import", Talk().order("o1", "54=1|38=100|40=2|44=10|9001=xyzzy").write(), "-o", "day.xj")
    run("redact", "day.xj", "-o", "safe.xj", "--also", "9001")
    assert b"xyzzy" not in Path("safe.xj").read_bytes()


def test_commands_and_garbled_bytes_hold_no_name(run):
    exchange = xchg.Exchange()
    client = exchange.logon("BIGBANK")
    client.send_raw(b"8=FIX.4.4\x019=5\x0135=0\x0149=BIGBANK\x0110=000\x01")
    exchange.ctl("halt ACME --reason", "call me")
    exchange.ctl("news", "Acme Corporation", "--session", "BIGBANK")
    exchange.save("day.xj")
    assert "differently" not in run("redact", "day.xj", "-o", "safe.xj").err
    assert [secret for secret in SECRETS if secret.encode() in Path("safe.xj").read_bytes()] == []
