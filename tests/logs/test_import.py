from pathlib import Path

import pytest
from xchg import _core
from xchg.scenario import Scenario

from logs.writing import SOH, Talk, trading

CANCELED = "150=4|39=4|151=0"


@pytest.fixture
def imported(run):
    """Imports and replays a conversation. Gives the report, and those fields of xchg's execution reports."""

    def imported(talk, *options, tags=(11, 150, 14)):
        report = run("import", talk.write(), "-o", "day.xj", *options).err
        run("replay", "day.xj")
        assert run("log", "day.xj", "-f", "fix", "--direction", "out", "-t", "3,j").lines == []
        return report, run("log", "day.xj", "-f", "fix", "-t", "8,9", "--direction", "out").values(*tags)

    return imported


def test_the_journal_keeps_both_sides(run, imported):
    talk = trading()
    report, answers = imported(talk)
    assert answers == ["o1 0 0"]
    assert run("log", "day.xj", "--side", "venue", "-f", "fix").lines == talk.barred
    assert "CLIENT is a client of VENUE" in report
    assert (
        "did not follow 1 fill against an unseen counterparty; --counterparty supplies one (line 5)" in report
    )


def test_a_cancel_by_the_venues_order_id_finds_its_order(run, imported):
    # The venue's number for the second order is the one that xchg gives the first.
    talk = Talk().logon().order("o1").report("o1", "2").order("o2", "54=1|38=100|40=2|44=9").report("o2", "1")
    talk.cancel("c1", "37=1|41=o2")
    assert imported(talk, tags=(11, 150, 44))[1][-1] == "c1 4 9"
    assert run("log", "day.xj", "--side", "venue", "-f", "fix").lines == talk.barred


def test_the_counterparty_fills_a_resting_order_as_the_venue_did(run, imported):
    talk = trading().fill("o1", "V-1", 60, 100, price="9.99")
    answers = imported(talk, "--counterparty", tags=(150, 32, 31, 14))[1]
    assert answers[1:] == ["F 40 10 40", "F 60 9.99 100"]
    run("diff", "day.xj")


@pytest.mark.parametrize("terms", ["40=1", "40=2|44=11|59=3", "40=2|44=11|59=4"])
def test_the_counterparty_is_waiting_for_an_order_that_never_rests(run, imported, terms):
    talk = Talk().logon().order("o1", f"54=1|38=100|{terms}").report("o1", "V-1")
    talk.fill("o1", "V-1", 30, 30, price=10).fill("o1", "V-1", 70, 100, price="10.5")
    assert imported(talk, "--counterparty", tags=(150, 32, 31))[1][1:] == ["F 30 10", "F 70 10.5"]


def test_a_market_order_may_be_worked_for_minutes(imported):
    talk = Talk().logon().order("o1", "54=1|38=100|40=1").report("o1", "V-1").wait(minutes=3)
    assert imported(talk.fill("o1", "V-1", 100, 100), "--counterparty")[1] == ["o1 0 0", "o1 F 100"]


def test_an_order_stays_as_it_was_when_the_venue_refuses_a_change_and_diff_shows_the_refusal(run, imported):
    talk = Talk().logon().order("o1").report("o1", "V-1")
    talk.client("G", "11=r1|41=o1|21=1|55=ACME|54=1|38=50|40=2|44=10|60=NOW")
    talk.venue("9", "37=V-1|11=r1|41=o1|39=0|434=2")
    talk.cancel("c1", "41=o1").report("c1", "V-1", "41=o1|150=6|39=6")
    talk.venue("9", "37=V-1|11=c1|41=o1|39=0|434=1").fill("o1", "V-1", 100, 100)
    report, answers = imported(talk, "--counterparty", tags=(35, 11, 39, 14))
    assert answers == ["8 o1 0 0", "9 r1 0 -", "9 c1 0 -", "8 o1 2 100"]
    assert "refused 2 requests that the venue refused (lines 5, 7)" in report
    assert run("diff", "day.xj", status=1).out.count("xchg Refused as in the log") == 2
    run("redact", "day.xj", "-o", "shared.xj")
    run("replay", "shared.xj")


def test_an_order_that_the_venue_rejected_trades_with_nobody(imported):
    talk = Talk().logon().order("o1").report("o1", "V-1").order("o2", "54=2|38=100|40=2|44=1")
    talk.report("o2", "NONE", "150=8|39=8|58=Outside the band")
    assert imported(talk, "--counterparty")[1] == ["o1 0 0", "o2 8 0"]


@pytest.mark.parametrize("name", ["o1", "c1", "V-1"])
def test_the_venues_side_tells_an_order_that_was_placed_before_the_log_begins(run, name):
    talk = Talk().fill("o1", "V-1", 40, 40).cancel("c1", "41=o1").report("c1", "V-1", f"41=o1|{CANCELED}")
    run("import", talk.write(), "-o", "day.xj")
    title, *lines = run("order", "day.xj", name, "--side", "venue").lines
    assert title == "CLIENT: order V-1, which only the venue has"
    assert [line.split()[1] for line in lines[1::2]] == [
        "ExecutionReport",
        "OrderCancelRequest",
        "ExecutionReport",
    ]


def test_an_order_is_found_by_the_venues_order_id_unasked(run):
    run("import", trading().write(), "-o", "day.xj")
    assert "OrderID=V-1 LastQty=40" in run("order", "day.xj", "V-1").out


def test_a_fill_that_beat_a_cancel_is_supplied_before_it(imported):
    talk = Talk().logon().order("o1").report("o1", "V-1").cancel("c1", "41=o1").fill("o1", "V-1", 100, 100)
    talk.venue("9", "37=V-1|11=c1|41=o1|39=2|434=1|102=0")
    assert imported(talk, "--counterparty", tags=(35, 11, 39))[1] == ["8 o1 0", "8 o1 2", "9 c1 2"]


def test_a_fill_that_follows_an_amendment_is_supplied_after_it(imported):
    talk = Talk().logon().order("o1").report("o1", "V-1")
    talk.client("G", "11=r1|41=o1|37=V-1|21=1|55=ACME|54=1|38=100|40=2|44=11|60=NOW")
    talk.report("r1", "V-2", "41=o1|150=5|39=0|14=0").fill("r1", "V-2", 40, 40, price=11).cancel(
        "c1", "37=V-2|41=r1"
    )
    assert imported(talk, "--counterparty")[1] == ["o1 0 0", "r1 5 0", "r1 F 40", "c1 4 40"]


@pytest.mark.parametrize("time_in_force", ["0", "3"])
def test_a_trade_between_two_clients_of_the_log_is_not_made_twice(imported, time_in_force):
    talk = Talk().logon().logon(name="OTHER").order("o1").report("o1", "V-1")
    talk.order("o1", f"54=2|38=40|40=2|44=10|59={time_in_force}", name="OTHER")
    talk.fill("o1", "V-2", 40, 40, of=40, name="OTHER").fill("o1", "V-1", 40, 40)
    report, answers = imported(talk, "--counterparty", tags=(56, 150, 14))
    assert sorted(answer for answer in answers if " F " in answer) == ["CLIENT F 40", "OTHER F 40"]
    assert "supplied" not in report


def test_orders_that_the_venue_ended_are_ended_but_a_duplicates_rejection_ends_nothing(imported):
    rejected = "150=8|39=8|14=0|151=0"
    talk = Talk().logon().order("o1").report("o1", "V-1").order("o1").report("o1", "NONE", rejected)
    talk.order("o2").report("o2", "NONE", rejected).order("o3").report("o3", "V-3").report(
        "o3", "V-3", CANCELED
    )
    answers = imported(talk, "--counterparty", tags=(11, 150))[1]
    assert answers == ["o1 0", "o1 8", "o2 0", "o2 4", "o3 0", "o3 4"]


@pytest.mark.parametrize("begin_string", ["FIX.4.2", "FIX.4.4", "FIXT.1.1"])
def test_a_log_may_start_in_mid_session_and_have_gaps_and_long_silences(run, imported, begin_string):
    talk = Talk(begin_string)
    talk.sent["CLIENT", "VENUE"] = 500
    talk.order("o1").client("0").lose_last().wait(hours=2).order("o2")
    report, answers = imported(talk)
    assert answers == ["o1 0 0", "o2 0 0"]
    assert "supplied 1 Logon that the log lacks (line 1)" in report
    assert "stepped over 1 gap in sequence numbers (line 2)" in report
    assert run("log", "day.xj", "--side", "venue", "-f", "fix").lines == talk.barred


@pytest.mark.parametrize("venue", _core.venues())
def test_every_venue_takes_the_logon_that_is_supplied(run, venue):
    version = _core.versions(venue, "main")[0]
    talk = Talk("FIXT.1.1" if version.startswith("FIX.5") else version).client("1", "112=ping")
    run("import", talk.write(), "-o", "day.xj", "--venue", venue, "--venue-comp-id", "VENUE")
    assert run("log", "day.xj", "-f", "fix", "--direction", "out", "-t", "0,3,5").values(35, 112) == [
        "0 ping"
    ]


def test_a_first_logon_may_carry_on_from_earlier_numbers(imported):
    talk = Talk()
    talk.sent.update({("CLIENT", "VENUE"): 70, ("VENUE", "CLIENT"): 90})
    report, answers = imported(talk.logon().order("o1").client("2", "7=80|16=0").order("o2"))
    assert answers == ["o1 0 0", "o2 0 0"]
    assert "gap" not in report


def test_a_gap_that_a_resend_fills_is_run_in_sequence_and_once(imported):
    talk = Talk().logon().order("o1").lose_last().cancel("c1", "41=o1").venue("2", "7=2|16=0")
    talk.order("o1", resend=2).cancel("c1", "41=o1", resend=3).order("o2")
    assert imported(talk)[1] == ["o1 0 0", "c1 4 0", "o2 0 0"]


@pytest.mark.parametrize("logon", ["", "141=Y"])
def test_a_new_day_expires_orders_and_frees_their_cl_ord_ids(imported, logon):
    talk = Talk().logon().order("o1").wait(days=1)
    talk.sent.clear()
    assert imported(talk.logon(logon).order("o1"))[1] == ["o1 0 0", "o1 C 0", "o1 0 0"]


def test_one_wild_time_does_not_carry_the_clock_away(run, imported):
    talk = Talk().order("o1").wait(days=400).order("o2").wait(days=-400).order("o3")
    assert "ignored 1 time" in imported(talk)[0]
    assert run("log", "day.xj", "-f", "json").objects[-1]["time"] == "2026-03-02T14:00:00.003Z"


def test_masked_fields_are_repaired(imported):
    talk = Talk().logon().order("o1", "54=1|38=100|40=2|44=10|1=12345678")
    talk.messages[2] = talk.messages[2].replace("12345678", "***")
    report, answers = imported(talk, tags=(11, 150, 1))
    assert answers == ["o1 0 ***"]
    assert "repaired 1 message whose BodyLength does not hold (line 3)" in report


@pytest.mark.parametrize("separator", [SOH, "|"])
def test_no_password_reaches_the_journal(run, separator):
    talk = Talk().client("A", "98=0|108=30|95=7|96=hunter1|554=hunter2").venue("5", "58=bad password hunter2")
    talk.client("BE", "923=1|924=3|553=me|554=hunter3|925=hunter4").venue("A", "98=0|108=30|554=hunter5")
    talk.order("o1").client("A", "554=hunter6|oops").venue("5", "58=refused: 553=me^A554=hunter7^A")
    talk.messages = [
        message.replace(SOH, separator).replace("108=30", "108=300") for message in talk.messages
    ]
    report = run("import", talk.write(), "-o", "day.xj").err
    assert b"hunter" not in Path("day.xj").read_bytes() + report.encode()


def test_both_parties_logs_of_one_conversation_count_once(run):
    talk = trading()
    run("import", talk.write("ours.log"), talk.write("theirs.log"), "-o", "day.xj")
    assert run("log", "day.xj", "--side", "venue", "-f", "fix").lines == talk.barred


def test_the_venues_side_alone_is_kept(run):
    talk = trading()
    run("import", talk.write(keep=lambda message: "49=VENUE" in message), "-o", "day.xj")
    assert run("log", "day.xj", "--side", "venue", "-f", "fix").values(35) == ["A", "8", "8"]


def test_the_venue_is_asked_for_where_the_log_does_not_show_it(run):
    log = Talk().client("0").venue("0").write()
    assert "--venue-comp-id" in run("import", log, "-o", "day.xj", status=2).err
    assert (
        "no message from or to TYPO"
        in run("import", log, "-o", "day.xj", "--venue-comp-id", "TYPO", status=2).err
    )
    assert "CLIENT is a client of VENUE" in run("import", log, "-o", "day.xj", "--venue-comp-id", "VENUE").err


def test_a_journal_is_never_overwritten(run):
    Path("day.xj").write_text("evidence")
    assert "exists already" in run("import", trading().write(), "-o", "day.xj", status=2).err
    assert Path("day.xj").read_text() == "evidence"


@pytest.mark.parametrize(
    ("scenario", "hint"),
    [
        ("genium/05_orders/identifiers.scenario", "--venue genium."),
        ("xstream/4.3.1-market-order.scenario", "--venue xstream."),
        ("standard/versions/fix50sp1.scenario", None),
        ("standard/versions/fix42.scenario", None),
    ],
)
def test_a_log_of_another_venue_gets_a_hint(run, scenario, hint):
    Scenario.load(Path(__file__).parents[1] / "scenarios" / scenario).run().save("venue.xj")
    Path("fix.log").write_text(run("log", "venue.xj", "-f", "fix").out)
    report = run("import", "fix.log", "-o", "day.xj").err
    assert report.rstrip().endswith(hint or "from the venue.")
    assert "look like" not in run("import", "fix.log", "-o", "chosen.xj", "--venue", "standard").err
