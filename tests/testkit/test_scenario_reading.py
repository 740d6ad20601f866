import pytest
from xchg import Scenario, XchgError

RESTING_BID = """\
venue standard
config
  [[instrument]]
  symbol = "ACME"
end
BUYER logon FIX.4.4
BUYER > 35=D|11=b1|55=ACME|54=1|38=100|40=2|44=10.50
BUYER < 35=8|150=0
"""


@pytest.mark.parametrize(
    "saved",
    [
        RESTING_BID.replace("\n", "\r\n").encode(),
        RESTING_BID.replace("\n", "\r").encode(),
        RESTING_BID.encode("utf-8-sig"),
        RESTING_BID.encode("utf-16"),
        RESTING_BID.replace("BUYER", "\x1b[1;32mBUYER\x1b[0m").encode(),
        RESTING_BID.replace(" ", "\t").encode(),
        RESTING_BID.replace("BUYER ", "BUYER\xa0").encode(),
        RESTING_BID.replace("|", "\x01").encode(),
        RESTING_BID.replace("|", "^A").encode(),
        RESTING_BID.replace("|", " | ").encode(),
        RESTING_BID.replace("|", "\n  |").encode(),
        RESTING_BID.replace("|", "| \\\n  ").encode(),
        RESTING_BID.replace("50\n", "50|\n").replace("=0\n", "=0| \n").encode(),
        RESTING_BID.replace("\n", "  # why\n\n").encode(),
        RESTING_BID.replace(" > ", ">").replace(" < ", "<").encode(),
        RESTING_BID.replace("venue standard", "VENUE Standard").replace("logon FIX", "Logon fix").encode(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(saved, tmp_path):
    (tmp_path / "clean.scenario").write_text(RESTING_BID)
    (tmp_path / "saved.scenario").write_bytes(saved)
    clean, variant = (
        Scenario.load(tmp_path / f"{name}.scenario").run().save(tmp_path / f"{name}.xj").read_bytes()
        for name in ("clean", "saved")
    )
    assert variant == clean


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("BUYER sends 35=D", "BUYER > FIELDS"),
        ("BUYER logn", 'Did you mean "logon"'),
        ("advnce 5s", 'Did you mean "advance"'),
        ("advance soon", "soon"),
        ("BUYR > 35=0", 'Did you mean "BUYER"'),
        ("> 35=D", "Write: BUYER > FIELDS"),
        ("BUYER >", "Fields must follow"),
        ("BUYER > 55=ACME", "needs a type"),
        ("BUYER > 35=D 11=a1 55", "with | between fields"),
        ("BUYER > 35=D;11=a1;55=ACME", "with | between fields"),
        ("BUYER < 35=8|ExecTipe=0", 'Did you mean "ExecType"'),
        ("BUYER < nothing for ever", "not a length of time"),
        ("BUYER < ...", "Fields must follow"),
        ("BUYER logout now", "Nothing follows"),
        ("SELLER logon FIX.4.9", "not a FIX version"),
        ("SELLER logon on feed", "no feed port"),
        ("SELLER connect 553=x", "connect sends nothing"),
        ("venue standard", "before the first step"),
        ("fails hlat ACME", 'Did you mean "halt"'),
        ("book ACME 100@10", "book SYMBOL bids"),
        ("book ACME", "book SYMBOL bids"),
        ('halt "ACME', "No closing quotation"),
        ("include missing.steps", "cannot be read"),
        ("config", 'no "end"'),
    ],
)
def test_a_mistake_names_its_line_and_the_right_form(line, cause):
    with pytest.raises(XchgError, match=r"^a\.scenario, line 3: ") as error:
        Scenario.parse(f"BUYER logon\n\n{line}\n", "a.scenario")
    assert cause in str(error.value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# nothing\n", "has no steps"),
        ("venue standrd\nA logon", 'line 1: .*Did you mean "standard"'),
        ("start tomorrow\nA logon", "line 1: .*not a time"),
        ("\nconfig\n[[instrument]]\nsymbol = 'A'\ntik = 1\nend\nA logon", 'line 5: .*"tik"'),
        ("\nconfig\nseed = 1\nseed 2\nend\nA logon", "line 4"),
    ],
)
def test_a_mistake_in_the_setup_is_placed(text, cause):
    with pytest.raises(XchgError, match=cause):
        Scenario.parse(text).run()


def test_configurations_add_up_and_files_are_found_from_the_line_that_names_them(tmp_path):
    (tmp_path / "base").mkdir()
    (tmp_path / "base/venue.toml").write_text('comp_id = "OLD"\n[[session]]\ncomp_id = "A"\n')
    (tmp_path / "base/setup.steps").write_text("config venue.toml\n")
    text = 'include base/setup.steps\nconfig\ncomp_id = "NEW"\n[[session]]\ncomp_id = "B"\nend\nA logon\nB logon\n'
    exchange = Scenario.parse(text, tmp_path / "a.scenario").run()
    assert exchange.journal().sent_to("B", admin=True)[0]["SenderCompID"] == "NEW"
    with pytest.raises(AssertionError):
        exchange.logon("C")


def test_a_file_that_includes_itself_is_refused(tmp_path):
    (tmp_path / "a.scenario").write_text("include a.scenario\n")
    with pytest.raises(XchgError, match="include itself"):
        Scenario.load(tmp_path / "a.scenario")


def test_includes_cannot_multiply_without_bound(tmp_path):
    (tmp_path / "0.steps").write_text("advance 1s\n")
    for level in range(1, 12):
        (tmp_path / f"{level}.steps").write_text(f"include {level - 1}.steps\n" * 10)
    with pytest.raises(XchgError, match="at most 1,000,000 lines"):
        Scenario.load(tmp_path / "11.steps")


@pytest.mark.parametrize("start", ["2026-03-02 9:30", "2026/3/2 09:30:00", "20260302-09:30:00"])
def test_a_start_with_the_year_first_is_read_however_it_is_padded(start):
    assert Scenario.parse(f"start {start}\nA logon").run().now.isoformat() == "2026-03-02T09:30:00+00:00"


@pytest.mark.parametrize("text", ["A logon\n\\\n\\", "\\\n\\\nA logon", "A \\\n\\\nlogon"])
def test_a_line_that_only_continues_adds_nothing(text):
    assert len(Scenario.parse(text).steps) == 1


def test_a_scenario_pasted_from_a_page_plays():
    scenario = Scenario.parse("```scenario\nA logon\n\u200bFails Advance yesterday\n```\n")
    assert len(scenario.steps) == 2
    scenario.run()


@pytest.mark.parametrize(
    "line",
    [
        "A logon Password=hush",
        'A logon FIX.4.4 554="a|hush"|HeartBtInt=5',
        "A logon 95=4|96=hush",
        "A logon new_password = hush",
        "A connect\nA > 35=A 554=hush",
    ],
)
def test_a_report_shows_no_password(line):
    protected = "config\n[[session]]\ncomp_id = 'A'\npassword = 'other'\nend\n"
    with pytest.raises((XchgError, AssertionError), match=r"= ?\*\*\*") as error:
        Scenario.parse(protected + line).run()
    assert "hush" not in str(error.value)
