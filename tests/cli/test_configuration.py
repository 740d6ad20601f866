"""A configuration's errors name the line and the key; a file reads the same however it was saved."""

from importlib.resources import files

import pytest
import xchg
from xchg import XchgError, _core, config

CLEAN = """venue = "standard"
comp_id = "XCHG"

[[session]]
comp_id = "BUYER"
password = "secret"

[[instrument]]
symbol = "ACME"
tick = "0.01"

[[instrument]]
symbol = "BETA"
tick = "0.05"
lot = 1

[limits]
connections_max = 5
"""


@pytest.mark.parametrize(
    ("old", "new", "error"),
    [
        (
            'tick = "0.05"',
            'tik = "0.05"',
            'line 14: unknown key "tik" in [[instrument]]. Did you mean "tick"?',
        ),
        ('"0.05"', '"0,05"', 'line 14: "tick" in [[instrument]]: "0,05" is not a decimal number.'),
        ('"0.05"', '"-1"', 'line 14: "tick" in [[instrument]]: '),
        ('"standard"', '"standrad"', 'line 1: "venue": "standrad" is not known. Did you mean "standard"?'),
        ('"standard"', "standard", "line 1: this is not TOML."),
        ('comp_id = "XCHG"', "comp_id = true", 'line 2: "comp_id": must be text in quotes.'),
        ("password =", "pasword =", 'line 6: unknown key "pasword" in [[session]]. Did you mean "password"?'),
        ('password = "secret"', 'strict = "yes"', 'line 6: "strict" in [[session]]: must be true or false.'),
        ('password = "secret"', 'password_env = "XCHG_UNSET"', "line 6: "),
        (
            "[[session]]",
            "[session]",
            'line 4: "session": there can be several, so each has the header [[session]].',
        ),
        ("[[session]]", "[[sesion]]", 'line 4: unknown key "sesion". Did you mean "session"?'),
        ("[[session]]", "[[drop_cpy]]", 'line 4: unknown key "drop_cpy". Did you mean "drop_copy"?'),
        (
            "connections_max",
            "connection_max",
            'line 18: unknown key "connection_max" in [limits]. Did you mean',
        ),
        pytest.param(
            "max = 5", "max = " + "9" * 5000, "line 18: this number has too many digits.", id="long"
        ),
        ('"0.05"', "1e" + "9" * 30, "line 14: this number has too many digits."),
        ("max = 5", "max = -5", 'line 18: "connections_max" in [limits]: must be a whole number'),
        (
            "[limits]\nconnections_max = 5",
            "[server]\nport = 70000",
            'line 18: "port" in [server]: must be from 0',
        ),
        ('"BETA"', '"ACME"', "line 13: "),
    ],
)
def test_an_error_names_the_line_and_the_key(old, new, error):
    with pytest.raises(XchgError) as raised:
        config.loads(CLEAN.replace(old, new), name="xchg.toml")
    assert str(raised.value).startswith(f"xchg.toml, {error}")
    assert "secret" not in str(raised.value)


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        ("# café\n" + CLEAN).encode("cp1252"),
        CLEAN.replace('"0.05"', "0.05").replace('"standard"', '"Standard"').encode(),
        CLEAN.replace('"0.05"', "5e-2").encode(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, saved):
    (tmp_path / "xchg.toml").write_bytes(saved)
    loaded = config.load(tmp_path / "xchg.toml")
    assert loaded.settings == config.loads(CLEAN).settings
    assert loaded.settings["instrument"][1]["tick"] == "0.05"
    assert loaded.passwords == {"BUYER": "secret"} and "secret" not in repr(loaded.settings)


@pytest.mark.parametrize("venue", _core.venues())
def test_init_writes_a_configuration_that_serves_and_settings_that_find_their_files(
    venue, cli, serve, tmp_path
):
    cli("init", "new", f"--venue={venue}")
    settings = (tmp_path / "new/client.cfg").read_text().splitlines()
    dictionaries = [line.partition("=")[2] for line in settings if line.endswith(".xml")]
    assert dictionaries and all((tmp_path / "new" / name).is_file() for name in dictionaries)
    assert serve("new/xchg.toml").stop() == 0
    assert "exists already" in cli("init", "new", status=2).stderr


def test_what_the_standard_template_comments_out_works_too():
    template = (files("xchg") / "templates/standard.toml").read_text()
    lines = [
        line[2:] if line.startswith(("# [", "# ]")) or (" = " in line[:30] and line[0] == "#") else line
        for line in template.split("\n")
    ]
    loaded = config.loads("\n".join(lines))
    assert [session["comp_id"] for session in loaded.settings["session"]] == ["BUYER", "SELLER", "RISK"]
    tables = loaded.settings | loaded.settings["venues"]
    assert all(tables[name] for name in ("order_entry", "drop_copy", "traders", "schedule"))
    assert xchg.Exchange(config=loaded).book("ACME").phase == "closed"
    assert loaded.server.clock == "manual"


@pytest.mark.parametrize(
    ("line", "fix"),
    [
        ("tick = 0,01", "a decimal point and no grouping"),
        ("fsync = True", "true or false, in lower case"),
        ("static_band_percent = 5%", "without %"),
        ("start = 02/03/2026", "like 2026-03-02"),
        ("venue: chix", "Put = between"),
        ("venue = \u201cchix\u201d", "straight quotes"),
        ("\u00a0seed = 1", "no-break"),
        ("; a note", "starts with #"),
        ('comp_id = "B"', "already set above"),
        (r'instruments = "C:\Users\a.csv"', "Use / in a path"),
        (r'server.journal = "C:\temp\new.xj"', "a backslash starts an escape"),
    ],
)
def test_a_habit_from_elsewhere_is_told_its_fix(line, fix):
    with pytest.raises(XchgError, match=f"line 2: .*{fix}"):
        config.loads(f'comp_id = "A"\n{line}\n')


@pytest.mark.parametrize("name", ["data\\listed.csv", "~/data/listed.csv"])
def test_a_path_may_have_backslashes_or_start_from_home(tmp_path, monkeypatch, name):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "data").mkdir()
    (tmp_path / "data/listed.csv").write_text("symbol\nACME\n")
    settings = config.loads(f"instruments = '{name}'", base=tmp_path).settings
    assert [instrument["symbol"] for instrument in settings["instrument"]] == ["ACME"]


def test_files_that_were_joined_read_as_one(tmp_path):
    parts = ["seed = 7\r\n", '[server]\r\nclock = "Manual"\r\n\x1a']
    (tmp_path / "xchg.toml").write_bytes(b"".join(part.encode("utf-8-sig") for part in parts))
    settings, _, server = config.load(tmp_path / "xchg.toml")
    assert (settings["seed"], server.clock) == (7, "manual")
