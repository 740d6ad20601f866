from pathlib import Path

import pytest
from xchg.scenario import Scenario

from logs.writing import Talk, trading

CANCELED = "150=4|39=4|38=100|14=40|151=0"


def cancelled():
    return trading().cancel("c1", "41=o1").report("c1", "V-1", f"41=o1|{CANCELED}")


def next_day(talk):
    talk.wait(days=1).sent.clear()
    return talk.logon()


SOUND = {
    "a cancel": cancelled,
    "a resent fill": lambda: cancelled().fill("o1", "V-1", 40, 40, resend=3),
    "a bust": lambda: trading().report("o1", "V-1", "150=H|39=0|38=100|14=0").fill("o1", "V-1", 100, 100),
    "a larger replacement": lambda: (
        trading()
        .client("G", "11=r1|41=o1|38=200")
        .report("r1", "V-2", "41=o1|150=5|39=1|38=200|14=40")
        .fill("r1", "V-2", 160, 200, of=200)
    ),
    "a rejected duplicate": lambda: trading().order("o1").report("o1", "NONE", "150=8|39=8|14=0"),
    "a session-level reject": lambda: trading().order("o2").venue("3", "45=3"),
    "a gap fill": lambda: trading().venue("0").lose_last().venue("0").venue("4", "123=Y|36=5", resend=4),
    "a fill resent late": lambda: (
        trading().venue("0").lose_last().fill("o1", "V-1", 10, 60).fill("o1", "V-1", 10, 50, resend=4)
    ),
    "identifiers used again next day": lambda: (
        next_day(cancelled()).order("o1").report("o1", "V-1").fill("o1", "V-1", 100, 100)
    ),
    "one direction only": lambda: Talk().order("o1"),
}
WRONG = {
    "line 6: VENUE -> CLIENT: overfill: order o1 is for 100 and has 110 filled": lambda: trading().fill(
        "o1", "V-1", 70, 110
    ),
    "line 6: VENUE -> CLIENT: overfill: order o1 is for 100 and has 120 filled": lambda: trading().fill(
        "o1", "V-1", 80, 100
    ),
    "line 6: VENUE -> CLIENT: CumQty goes backwards: order o1 had 40 and now has 30": lambda: trading().fill(
        "o1", "V-1", 10, 30
    ),
    "line 8: VENUE -> CLIENT: fill after cancel: order o1 trades 10 after it ended": lambda: cancelled().fill(
        "o1", "V-1", 10, 50
    ),
    "line 6: CLIENT -> VENUE: unanswered request: OrderCancelRequest c1": lambda: trading().cancel(
        "c1", "41=o1"
    ),
    "line 6: VENUE -> CLIENT: unfilled gap: MsgSeqNum 4 to 5 never came": lambda: (
        trading().venue("0").lose_last().venue("0").lose_last().venue("0")
    ),
}


@pytest.mark.parametrize("case", SOUND)
def test_what_may_happen_is_not_reported(run, case):
    assert run("check", SOUND[case]().write()).out == ""


@pytest.mark.parametrize("finding", WRONG)
def test_what_cannot_be_right_is_reported_in_the_log_and_in_its_journal(run, finding):
    assert run("check", WRONG[finding]().write(), status=1).lines == [f"fix.log, {finding}"]
    run("import", "fix.log", "-o", "day.xj")
    (line,) = run("check", "day.xj", status=1).lines
    assert line.startswith("day.xj, event ")
    assert line.endswith(finding.partition(":")[2])


def test_a_sequence_number_used_twice_is_reported(run):
    talk = trading()
    talk.sent["VENUE", "CLIENT"] = 1
    (finding,) = run("check", talk.venue("0").write(), "--json", status=1).objects
    assert (finding["kind"], finding["expected"], finding["found"]) == ("sequence_backwards", 4, 2)


def test_xchgs_own_side_of_an_overfill_is_sound(run):
    run("import", trading().fill("o1", "V-1", 70, 110).write(), "-o", "day.xj", "--counterparty")
    run("check", "day.xj", "--side", "xchg")


def test_a_feed_of_fills_may_have_one_cl_ord_id_for_several_orders(run):
    talk = Talk().fill("o1", "V-1", 100, 100).fill("o1", "V-2", 60, 60).fill("o1", "V-3", 10, 10)
    run("check", talk.fill("o1", "V-2", 40, 100).write())
    assert "overfill" in run("check", talk.fill("o1", "V-2", 100, 100).write(), status=1).out


@pytest.mark.parametrize(
    "scenario",
    [
        "chix/4.1.2-next-day",
        "chix/5.5-report-types",
        "genium/06_multileg/section_6.2.3.10_currencies",
        "genium/08_quotes/table_111_restatement",
    ],
)
def test_what_a_specification_prescribes_is_no_fault(run, scenario):
    Scenario.load(Path(__file__).parents[1] / f"scenarios/{scenario}.scenario").run().save("day.xj")
    run("check", "day.xj")
