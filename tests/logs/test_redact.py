import json
from pathlib import Path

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
