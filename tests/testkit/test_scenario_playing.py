import pytest
from xchg import ExpectationError, Scenario

ORDER = "A logon\nA > D|11=a1|55=X|54=1|38=5|40=2|44=10\n"
ACKNOWLEDGED = ORDER + "A < 8|150=0\n"


def failure_of(text):
    with pytest.raises(ExpectationError) as failure:
        Scenario.parse(text, "a.scenario").run()
    return str(failure.value)


def test_a_failure_shows_the_place_both_values_by_name_and_the_conversation():
    report = failure_of(ORDER + "A < 35=8|OrdStatus=Filled|LeavesQty=5")
    lines = [" ".join(line.split()) for line in report.splitlines()]
    assert lines[0] == "a.scenario, line 3: A's next message, ExecutionReport, is not as expected."
    assert "✗ OrdStatus (39) 2 (Filled) 0 (New)" in lines
    assert "LeavesQty (151) 5 5" in lines
    assert any(line.startswith("10:00:00.000 A > 35=D|34=2|") for line in lines)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ORDER, "never expected: ExecutionReport"),
        ("A logon\nA > D|11=a1", "never expected: Reject"),
        (ORDER + "A disconnect", "never expected"),
        (ORDER + "A < nothing", "where silence was expected"),
        (ORDER + "A < disconnect", "in place of a disconnect"),
        (ORDER + "A < garbled", "in place of garbled bytes"),
        (ORDER + "A < ... 8|150=F", "last such message"),
        (ORDER + "A < 8|150=0|150=0", "is not as expected"),
        (ORDER + "A << 8|150=0", "is not as expected"),
        (ORDER + "A ignore 8|150=F", "never expected"),
        (ACKNOWLEDGED + "A < 8", "No message came to A"),
        (ACKNOWLEDGED + "A < disconnect", "still connected"),
        (ACKNOWLEDGED + "A logon", "already connected"),
        (ACKNOWLEDGED + "A logout\nA > 0", "not connected"),
        (ACKNOWLEDGED + "book X bids 4@10", "actual    5@10"),
        (ACKNOWLEDGED + "book X bids none", "actual    5@10"),
        (ACKNOWLEDGED + "fails halt X", "The command succeeded"),
        (ACKNOWLEDGED + 'fails "moon" advance never', 'does not say "moon"'),
        ("config\n[[instrument]]\nsymbol = 'X'\nend\nhalt Y", "The command was refused"),
        ("A logon\nA > 1|112=ping\nA < 0|112=pong", "✗  TestReqID"),
        ("A logon\nA mute\nA < nothing for 5m\nA > 0", "Logout|not connected"),
    ],
)
def test_what_does_not_hold_fails(text, cause):
    report = failure_of(text)
    assert any(part in report for part in cause.split("|"))


@pytest.mark.parametrize(
    "text",
    [
        ORDER + "A ignore 8|150=0",
        ORDER + "A ignore 8\nA < 8|150=0\nA < nothing",
        ORDER + "A > F|11=a2|41=a1|55=X|54=1|38=5\nA < ... 8|150=4",
        ORDER + "A < 8|37=$order\nA > F|11=a2|41=a1|37=$order|55=X|54=1|38=5\nA < 8|150=4|37=$order",
        "A logon\nA < nothing for 10m\nA > 1|112=here\nA < 0|112=here|52=20260105-10:10:00",
        "A logon\nA mute\nadvance 40s\nA < 1|112=$id\nA > 0|112=$id\nA unmute\nadvance 5m\nA logout",
        "A logon\nA logout\nA connect\nA > A\nA < A|34=3",
        "A logon\nA logout\nA connect\nA > A|141=Y\nA < A|34=1\nA > 1|112=x\nA < 0|112=x",
        "A logon\nA raw 8=FIX.4.4|9=5|35=0|10=000|\nA > 1|112=x\nA < 0|112=x",
        "A logon\nA default 55=X|40=2\nA default D|54=2\nA > D|11=a|38=1|44=3|55=Y\nA < 8|55=Y|54=2\nA logout",
        "A logon\nA > D|11=a1|55=X|54=1|38=5|40=2|44=10|!TransactTime\nA < 3|371=60",
        "A logon FIX.4.2 57=DESK|56=V\nA > 1|112=x\nA < 0|8=FIX.4.2|49=V",
        "A connect FIXT.1.1\nA > A\nA < A|8=FIXT.1.1|1137=8",
        "start 2030-06-03T12:00:00+02:00\nA connect\nA > A\nA < A|52=20300603-10:00:00",
        ACKNOWLEDGED + "restart\nA < disconnect\nrestart\nA logon\nbook X bids 5@10 asks none",
    ],
)
def test_what_holds_passes_and_replays(text):
    Scenario.parse(text).run().journal().replay()


def test_a_failure_shows_no_password_and_no_control_character():
    report = failure_of('A logon 553=a|554=hunter2\nA > D|11="\\x1b[2J"|55=X|54=1|38=5|40=2|44=10\nA < 9')
    assert "hunter2" not in report
    assert "\x1b" not in report
    assert r"11=\x1b[2J" in report
