from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from xchg import Message, XchgError, framing

PARTIES = "35=D|453=2|448=A|452=1|802=1|523=desk|803=1|448=B|452=3|55=ACME|"


def test_the_envelope_of_real_messages_is_rebuilt_to_the_byte(shared):
    streams = [path.read_bytes() for path in (shared / "reference/logs/hffix").iterdir() if path.is_file()]
    frames = [
        frame for stream in streams if stream.startswith(b"8=FIX") for frame in framing.split(stream)[0]
    ]
    assert len(frames) == 16 + 65
    for frame in frames:
        message = Message(frame)
        body = "".join(f"{tag}={value}\x01" for tag, value in message.pairs[2:-1])
        assert not message.garbled
        assert framing.envelop(message["BeginString"], body) == frame


@pytest.mark.parametrize(
    "text", ["35=D|44=1.50", "35=D\x0144=1.50\x01", "35=D^A44=1.50^A\r\n", b"35=D|44=1.50|"]
)
def test_any_usual_separator_is_read(text):
    assert Message.parse(text).pairs == [(35, "D"), (44, "1.50")]


def test_a_field_is_found_by_tag_or_by_name():
    message = Message.parse("35=8|54=2|44=1.50")
    assert message[44] == message["44"] == message["Price"] == message["price"] == "1.50"
    assert message.decimal("Price") == Decimal("1.5")
    assert message.name("Side") == "Sell"
    assert message.get("Text") is None
    with pytest.raises(KeyError, match="Text"):
        message["Text"]
    with pytest.raises(XchgError, match='Did you mean "Price"'):
        message["Prise"]


def test_groups_nest_and_end_at_the_first_stranger():
    first, second = Message.parse(PARTIES).group("NoPartyIDs")
    assert [entry.pairs for entry in first.group("NoPartySubIDs")] == [[(523, "desk"), (803, "1")]]
    assert second.pairs == [(448, "B"), (452, "3")]


def test_a_data_field_may_hold_the_separator():
    message = Message("35=B\x01354=9\x01355=é\x0158=abc\x01148=x\x01".encode())
    assert message.pairs == [(35, "B"), (354, "9"), (355, "é\x0158=abc"), (148, "x")]


def test_python_values_are_written_as_fix_writes_them():
    message = Message.build(
        "D",
        Price=Decimal("1E+2"),
        StopPx=0.0000001,
        LocateReqd=False,
        ExpireDate=date(2026, 3, 2),
        ExpireTime=datetime(2026, 3, 2, 9, 5, 7, 250_000, UTC),
        Text="$5 *only*",
        Account=None,
    )
    assert "|35=D|44=100|99=0.0000001|114=N|432=20260302|126=20260302-09:05:07.250|58=$5 *only*|10=" in str(
        message
    )


def test_a_header_field_goes_before_the_body_wherever_it_is_given():
    assert [tag for tag, _ in Message.build("55=X|SenderSubID=S|35=D")] == [8, 9, 35, 50, 55, 10]


@pytest.mark.parametrize("fields", ["35=0|9=4", "35=0|9=6", "35=0|10=000", "35=0|!CheckSum"])
def test_a_wrong_envelope_can_be_asked_for(fields):
    assert not Message.build("35=0").garbled
    assert Message.build(fields).garbled


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.sampled_from(["35=0", "35=0|9=3", "35=0|9=40", "35=0|10=001"])), st.integers(1, 60))
def test_frames_are_the_same_however_the_stream_is_cut(kinds, read_bytes):
    sent = [bytes(Message.build(fields)) for fields in [*kinds, "35=5"]]
    stream, frames, rest = b"".join(sent), [], b""
    for start in range(0, len(stream), read_bytes):
        found, rest = framing.split(rest + stream[start : start + read_bytes])
        frames += found
    assert (frames, rest) == (sent, b"")
