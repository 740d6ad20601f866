"""Who gets in, and what whoever runs the exchange is told about those who do not."""

from typing import Any

import pytest

from .wire import SECOND_NS, SOH, START_NS, Client, Rig, seal

MSG_TYPE, SENDING_TIME, END_SEQ_NO, DEFAULT_APPL_VER_ID = 35, 52, 16, 1137
LOGON = "8=FIX.4.4|35=A|49=BUYER|56=XCHG|34=1|52=20260105-10:00:00|98=0|108=30"


@pytest.mark.parametrize(
    ("settings", "right", "wrong", "cause"),
    [
        ({}, "35=A", "35=D", "35=D, not a Logon"),
        ({}, "FIX.4.4", "FIX.3.0", "speaks FIX.3.0, but this port speaks FIX.4.0"),
        ({}, "FIX.4.4", "FIX.5.0", "that version has FIXT.1.1 there"),
        ({}, "FIX.4.4", "FIXT.1.1", "no DefaultApplVerID"),
        ({}, "|49=BUYER", "", "no SenderCompID"),
        ({}, "49=BUYER", "49=" + "B" * 257, "more than 256 bytes"),
        ({}, "98=0", "98=1", "EncryptMethod (98) must be 0"),
        ({}, "108=30", "108=-1", "HeartBtInt"),
        ({}, "|108=30", "", "HeartBtInt"),
        ({}, "34=1", "34=18446744073709551615", "MsgSeqNum"),
        ({}, "10:00:00", "11:00:00", "more than 120 s from the exchange's time"),
        ({}, "108=30", "108=30|789=9", "ResetSeqNumFlag=Y"),
        ({"comp_id": "XCHG"}, "56=XCHG", "56=NYSE", "TargetCompID NYSE, but this exchange is XCHG"),
        (
            {"session": [{"comp_id": "BUYER"}]},
            "49=BUYER",
            "49=\x1b[2J",
            'no [[session]] has comp_id "\\u{1b}[2J"',
        ),
        ({"session": [{"comp_id": "BUYER", "version": "FIX.4.2"}]}, "", "", "speaks FIX.4.2, not FIX.4.4"),
        ({"session": [{"comp_id": "BUYER", "username": "anna"}]}, "", "", "username or password"),
    ],
)
def test_a_refusal_names_its_cause(settings: dict[str, Any], right: str, wrong: str, cause: str) -> None:
    client = Client(Rig(settings))
    client.rig.write(client.connection, seal(LOGON.replace(right, wrong).replace("|", SOH)))

    assert client.is_closed
    assert "A" not in [message[MSG_TYPE] for message in client.read()]
    [notice] = client.rig.engine.take_notices()
    assert cause in notice


def test_a_manual_clock_does_not_judge_sending_time() -> None:
    client = Client(Rig(manual_clock=True))
    client.rig.write(client.connection, seal(LOGON.replace("2026", "1999").replace("|", SOH)))
    assert [message[MSG_TYPE] for message in client.read()] == ["A"]


def test_a_connection_that_never_logs_on_is_closed_after_ten_seconds() -> None:
    client = Client(Rig())
    client.rig.wait_for_next_timer()
    assert client.is_closed
    assert client.rig.now_ns - START_NS == 10 * SECOND_NS


@pytest.mark.parametrize("limit", ["connections_max", "sessions_max"])
def test_one_more_than_the_limit_is_refused(limit: str) -> None:
    rig = Rig({"limits": {limit: 2}})
    answers = [len(Client(rig, name).logon()) for name in ("A", "B", "C")]
    assert answers == [1, 1, 0]
    assert f"limits.{limit}" in rig.engine.take_notices()[-1]


@pytest.mark.parametrize("appl_ver_id", ["4", "6", "7", "8", "9"])
def test_fixt_carries_any_version(appl_ver_id: str) -> None:
    client = Client(Rig(), begin_string="FIXT.1.1")
    [logon] = client.logon(f"1137={appl_ver_id}")
    [report] = client.send("D", client.order("a"))
    assert (logon[DEFAULT_APPL_VER_ID], report[8], report[MSG_TYPE]) == (appl_ver_id, "FIXT.1.1", "8")


@pytest.mark.parametrize("begin_string", ["FIX.4.0", "FIX.4.1"])
def test_old_versions_get_only_what_they_define(begin_string: str) -> None:
    client = Client(Rig(), begin_string=begin_string)
    [logon] = client.logon()
    [reject] = client.send("1")
    [unsupported] = client.send("C", "164=t|94=0|147=s|33=1|58=x")
    [request] = client.send("0", sequence=9)

    assert logon[SENDING_TIME] == "20260105-10:00:00"
    for message in (reject, unsupported):
        assert message[MSG_TYPE] == "3"
        assert message.keys() == {8, 9, 35, 49, 56, 34, 52, 45, 58, 10}
    assert request[END_SEQ_NO] == "999999"
