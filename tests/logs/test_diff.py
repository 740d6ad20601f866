from logs.writing import Talk, trading


def journal(run, name, talk, *options):
    run("import", talk.write(), "-o", name, *options)
    return name


def test_identifiers_times_and_spellings_of_a_price_are_set_aside(run):
    talk = Talk().logon().order("o1").wait(seconds=5).venue("0")
    talk.report("o1", "V-1", "150=0|39=0|44=10.000|60=NOW|9000=x")
    done = run("diff", journal(run, "day.xj", talk))
    assert "only the venue sends them: 9000" in done.err
    assert "9000 (9000): venue x, xchg (absent)" in run("diff", "day.xj", "--exact", status=1).out


def test_a_rejection_is_shown_beside_the_acceptance_that_took_its_place(run):
    journal(run, "day.xj", Talk().logon().order("o1").report("o1", "NONE", "150=8|39=8"))
    heading, *fields = run("diff", "day.xj", status=1).lines
    assert "ClOrdID=o1" in heading
    assert fields == [
        "    OrdStatus (39): venue 8 (Rejected), xchg 0 (New)",
        "    ExecType (150): venue 8 (Rejected), xchg 0 (New)",
    ]
    run("diff", "day.xj", "--ignore", "OrdStatus,150")


def test_a_fill_that_only_the_venue_made_is_one_difference_however_often_it_is_resent(run):
    talk = trading().fill("o1", "V-1", 40, 40, resend=3).order("o2").report("o2", "V-2")
    done = run("diff", journal(run, "day.xj", talk), status=1)
    assert done.lines[1].startswith("    only in venue: ClOrdID=o1")
    assert "1 difference, with 2 pairs" in done.err


def test_pending_reports_and_a_rounded_average_are_no_disagreement(run):
    def day(average):
        talk = Talk().logon().order("o1").report("o1", "V-1", "150=A|39=A").report("o1", "V-1")
        talk.fill("o1", "V-1", 10, 10, price=10)
        talk.report("o1", "V-1", f"150=F|39=1|32=20|31=9.9|14=30|6={average}")
        return journal(run, f"{average}.xj", talk, "--counterparty")

    # (10 * 10 + 20 * 9.9) / 30 is 9.9333...
    assert "1 report of a pending state" in run("diff", day("9.9333")).err
    exact = run("diff", "9.9333.xj", "--exact", status=1).out
    assert "PendingNew" in exact and "AvgPx (6): venue 9.9333, xchg 9.93333" in exact
    for wrong in ("9.9335", "9.9"):
        assert "AvgPx" in run("diff", day(wrong), status=1).out


def test_two_runs_at_different_times_do_not_differ_unless_asked(run):
    journal(run, "a.xj", Talk().logon().order("o1"))
    journal(run, "b.xj", Talk().wait(days=3).logon().client("0").order("o1"))
    run("diff", "a.xj", "b.xj")
    run("diff", "a.xj", "a.xj", "--exact")
    assert "SendingTime" in run("diff", "a.xj", "b.xj", "--exact", status=1).out


def test_two_journals_differ_in_a_field(run):
    journal(run, "a.xj", Talk().order("o1").order("o2"))
    journal(run, "b.xj", Talk().order("o1").order("o2", "54=1|38=100|40=2|44=11"))
    lines = run("diff", "a.xj", "b.xj", status=1).lines
    assert lines[1::2] == ["    Price (44): a.xj 10, b.xj 11"] * 2
    assert "first 1 are shown" in run("diff", "a.xj", "b.xj", "--limit", "1", status=1).err


def test_two_journals_differ_in_order_or_in_length(run):
    journal(run, "a.xj", Talk().order("o1").order("o2"))
    journal(run, "b.xj", Talk().order("o2").order("o1"))
    journal(run, "c.xj", Talk().order("o1"))
    assert "comes in another order" in run("diff", "a.xj", "b.xj", status=1).out
    assert run("diff", "c.xj", "a.xj", status=1).out.count("only in a.xj: ClOrdID=o2") == 2
