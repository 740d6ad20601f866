import bz2
import csv
import gzip
import html
import io
import json
import lzma
import subprocess
import sys
from pathlib import Path

import pytest

from logs.writing import SOH, Talk, framed, trading

SHAPES = {
    "quickfix file": lambda m: f"20260507-21:35:21.405546000 : {m}\n",
    "quickfix screen": lambda m: f"<20260507-21:35:21.405, FIX.4.4:A->B, incoming>\n  ({m})\n",
    "quickfixj screen": lambda m: f"<20260713-17:51:24, A->B, event> (Up)\n<20260713, outgoing> ({m})\n",
    "slf4j": lambda m: f"17:51:24 [main] INFO quickfixj.msg - FIX.4.4:A->B: {m.replace(SOH, '^A')}\r\n",
    "store": lambda m: m,
    "gateway": lambda m: f"16:35:23 - RX: {m.replace(SOH, ';')[:-1]}\n",
    "json lines": lambda m: json.dumps({"at": 1, "raw": m, "ok": True}) + "\n",
    "json in json": lambda m: json.dumps({"log": json.dumps({"raw": m})}) + "\n",
    "csv": lambda m: f'1,in,"{m.replace(SOH, "|")}",x\r\n',
}
PACKINGS = {
    "gzip": lambda text: gzip.compress(text.encode()),
    "two gzip members": lambda text: gzip.compress(text[:99].encode()) + gzip.compress(text[99:].encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_of_log_gives_the_same_messages(run, shape):
    talk = trading()
    Path("fix.log").write_bytes("".join(map(SHAPES[shape], talk.messages)).encode())
    assert run("decode", "fix.log", "--format", "fix").lines == talk.barred


@pytest.mark.parametrize("packing", PACKINGS)
def test_compression_and_encoding_are_known_by_content(run, packing):
    talk = trading()
    Path("log").write_bytes(PACKINGS[packing]("\n".join(talk.messages)))
    assert run("decode", "log", "-f", "fix").lines == talk.barred


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("logs/hffix/fix.4.1.set.1", 16),
        ("logs/hffix/fix.5.0.set.2", 65),
        ("logs/jspurefix/all-types.txt", 50),
        ("logs/jspurefix/trade-capture.txt", 15),
        ("captures/trace-fix4.0-mtu100.pcap", 4),
        ("captures/trace-fix4.2.pcap", 4),
        ("captures/trace-fix4.4.pcap", 5),
        ("captures/trace-fixt1.1.pcap", 4),
    ],
)
def test_public_logs_decode_import_and_replay(run, shared, name, count):
    path = shared / "reference" / name
    decoded = run("decode", path, "-f", "fix")
    assert len(decoded.lines) == count
    assert "skipped" not in decoded.err
    assert run("decode", path).out.count("BeginString") == count
    run("import", path, "-o", "day.xj", "--counterparty")
    run("replay", "day.xj")
    assert run("log", "day.xj", "--side", "venue", "-f", "fix").values(35, 34, 49) == decoded.values(
        35, 34, 49
    )


def test_rotated_files_in_a_folder_are_put_in_order_of_time(run):
    talk = trading()
    Path("logs").mkdir()
    Path("logs/fix.log").write_text(talk.messages[4])
    Path("logs/fix.log.1").write_text("".join(talk.messages[2:4]))
    Path("logs/fix.log.2.gz").write_bytes(gzip.compress("".join(talk.messages[:2]).encode()))
    Path("logs/events.log").write_text("Created session\n")
    done = run("decode", "logs", "-f", "fix")
    assert done.lines == talk.barred
    assert "events.log: found no FIX message" in done.err


def test_an_answer_follows_its_request_although_the_venues_clock_is_behind(run):
    talk = Talk().order("o1").wait(milliseconds=-500).report("o1", "V-1").wait(seconds=1).order("o2")
    talk.write("in.log", lambda message: "49=CLIENT" in message)
    talk.write("out.log", lambda message: "49=VENUE" in message)
    assert run("decode", "out.log", "in.log", "-f", "fix").lines == talk.barred


def test_a_pipe_is_decoded_as_it_is_written():
    command = [sys.executable, "-m", "xchg", "decode", "-f", "fix"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    talk = trading()
    with subprocess.Popen(command, text=True, **pipes) as process:
        for message, barred in zip(talk.messages, talk.barred, strict=True):
            print(message, file=process.stdin, flush=True)
            assert process.stdout.readline() == barred + "\n"
        assert "read 5 messages" in process.communicate()[1]


def test_pretty_names_fields_and_values_and_indents_groups(run):
    Talk().order("o1", "54=2|38=5|40=1|453=1|448=FIRM|447=D|452=1|9999=x").write()
    rows = [line.split() for line in run("decode", "fix.log").lines]
    assert rows[0][:6] == ["#1", "2026-03-02T14:00:00.001Z", "CLIENT", "->", "VENUE", "NewOrderSingle"]
    assert ["54", "Side", "2", "(Sell)"] in rows
    assert ["448", "-", "PartyID", "FIRM"] in rows
    assert ["9999", "x"] in rows


def test_json_says_which_way_each_message_went(run):
    talk = trading()
    assert run("decode", talk.write(), "-f", "json").objects[3] == {
        "event": 4,
        "time": "2026-03-02T14:00:00.004Z",
        "direction": "out",
        "session": "CLIENT",
        "type": "ExecutionReport",
        "fix": talk.barred[3],
        "file": "fix.log",
        "line": 4,
    }


@pytest.mark.parametrize(
    ("options", "events"),
    [
        (["--type", "D,Logon"], [1, 2, 3, 6]),
        (["--session", "OTHER"], [6]),
        (["--direction", "out", "--no-admin"], [4, 5]),
        (["--where", "Side=Buy", "--where", "11=o2"], [6]),
        (["--where", "11=o1", "--where", "11=o2", "-t", "D"], [3, 6]),
        (["--where", "LastPx=10.00"], [5]),
        (["--where", "LastQty"], [5]),
        (["--since", "2", "--until", "3"], [2, 3]),
        (["--at", "14:03"], [6]),
        (["--until", "14:00:00.002"], [1, 2]),
        (["--since", "2026-03-02T15:01+01:00"], [6]),
        (["--since", "20260302-14:00:00.005"], [5, 6]),
        (["--since", "14:02", "--until", "14:00:00.001"], [1, 6]),
        (["--at", "2026-03-03"], []),
    ],
)
def test_filters(run, options, events):
    trading().wait(minutes=3, seconds=30).order("o2", name="OTHER").write()
    assert [entry["event"] for entry in run("decode", "fix.log", "-f", "json", *options).objects] == events


@pytest.mark.parametrize(
    ("options", "error"),
    [
        (["--where", "Sied=1"], 'Did you mean "Side"'),
        (["--type", "ExecReport"], 'Did you mean "ExecutionReport"'),
        (["--since", "25:00"], "is not a time"),
        (["--since", "noon"], "neither an event number nor a time"),
        (["--since", "9", "--until", "3"], "The range is empty"),
    ],
)
def test_a_bad_filter_is_explained(run, options, error):
    assert error in run("decode", trading().write(), *options, status=2).err


@pytest.mark.parametrize("content", [b"", b"Dear diary\n", bytes(range(256)) * 50, gzip.compress(b"")[:12]])
def test_a_file_with_no_fix_is_an_error(run, content):
    Path("notes.txt").write_bytes(content)
    for command in (["decode"], ["check"], ["import", "-o", "day.xj"]):
        error = run(*command, "notes.txt", status=2).err
        assert "no fix message" in error.lower()
        assert "notes.txt" in error
    assert not Path("day.xj").exists()


def test_bad_lines_are_reported_by_number_and_lose_nothing_else(run):
    talk = trading()
    lines = [
        *talk.messages[:2],
        talk.messages[2][:50],
        "restarting",
        talk.messages[2][50:],
        *talk.messages[3:],
    ]
    Path("fix.log").write_text("\n".join(lines))
    done = run("decode", "fix.log", "-f", "fix")
    assert done.lines == talk.barred[:2] + talk.barred[3:]
    assert done.err.splitlines() == [
        "fix.log: read 4 messages",
        "  skipped 1 line with no message (line 4)",
        "  skipped 1 fragment of fields with no 8=FIX before them (line 5)",
        "  skipped 1 damaged message cut short before the CheckSum (line 3)",
    ]


def test_an_archive_cut_short_gives_what_it_holds(run):
    talk = Talk()
    for number in range(300):
        talk.order(f"o{number}")
    Path("fix.gz").write_bytes(gzip.compress("\n".join(talk.messages).encode())[:-200])
    done = run("decode", "fix.gz", "-f", "fix")
    assert len(done.lines) > 200
    assert done.lines == talk.barred[: len(done.lines)]
    assert "damaged or cut short" in done.err


@pytest.mark.parametrize("output_format", ["pretty", "brief", "fix", "json", "csv"])
def test_control_characters_do_not_reach_the_terminal(run, output_format):
    Path("fix.log").write_text(framed("35=\x1b|49=A\x07|56=B\x9b|58=\x1b[2J\r\u202e\x7f"))
    assert run("decode", "fix.log", "-f", output_format).out.replace("\n", "").isprintable()


def test_csv_holds_no_formula_and_keeps_negative_prices(run):
    Talk().order("=1+1", '54=1|44=-0.5|58=@SUM(A1), "x"', name="+cmd").write()
    (row,) = csv.DictReader(io.StringIO(run("decode", "fix.log", "-f", "csv").out))
    assert (row["session"], row["ClOrdID"], row["Text"]) == ("'+cmd", "'=1+1", '\'@SUM(A1), "x"')
    assert row["Price"] == "-0.5"


@pytest.mark.parametrize("output_format", ["fix", "json", "csv"])
def test_what_decode_prints_can_be_decoded_again(run, output_format):
    talk = trading().client("5", '58="bye" \x1b')
    expected = run("decode", talk.write(), "-f", "fix").lines
    Path("again").write_text(run("decode", "fix.log", "-f", output_format).out)
    assert run("decode", "again", "-f", "fix").lines == expected


@pytest.mark.parametrize(
    "logged",
    [
        lambda message: json.dumps({"m": message}).replace("=", "\\u003d"),
        lambda message: json.dumps({"log": json.dumps({"m": message})}),
        lambda message: f"<m>{html.escape(message).replace(SOH, '&#x1;')}</m>",
    ],
    ids=["gson", "container", "xml"],
)
def test_a_message_is_taken_out_of_whatever_quotes_it(run, logged):
    talk = trading().venue("5", '58=say "<a> & b"')
    Path("fix.log").write_text("\n".join(map(logged, talk.messages)))
    done = run("decode", "fix.log", "-f", "fix")
    assert (done.lines, done.err) == (talk.barred, "fix.log: read 6 messages\n")


def test_a_paste_that_has_lost_its_separators_is_told_so(run):
    Path("paste").write_text(trading().messages[2].replace(SOH, ""))
    assert "1 message with no separators" in run("decode", "paste", status=2).err
