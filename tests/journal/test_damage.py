"""A journal that is cut or damaged gives recovery or a clear refusal, never a wrong state."""

import io
import struct
import zlib

import msgpack
import pytest
import xchg
from serving import order
from xchg import _core


@pytest.fixture
def journal(tmp_path):
    exchange = xchg.Exchange()
    buyer = exchange.logon("BUYER", "FIX.4.4")
    buyer.send(order("b1"))
    buyer.send(order("b2", side=2, quantity=40))
    return exchange.save(tmp_path / "day.xj")


def frame_ends(data):
    """Where the header and each record end, by an independent MessagePack reader."""
    unpacker = msgpack.Unpacker(io.BytesIO(data))
    return [unpacker.tell() for _ in unpacker][1:]


def rewritten(data, old, new):
    """The journal with other bytes in it and checksums to match, as docs/journal.md defines them."""
    data, checksum, ends = bytearray(data.replace(old, new)), 0, frame_ends(data)
    for start, end in zip([15, *ends], ends, strict=False):
        checksum = zlib.crc32(data[start + 14 : end], checksum)
        data[start + 10 : start + 14] = struct.pack(">I", checksum)
    return bytes(data)


def resume(path):
    engine = _core.Engine.resume(path, manual_clock=True)
    engine.close()
    return engine


def test_truncation_at_every_byte_keeps_exactly_the_whole_records(journal):
    data = journal.read_bytes()
    ends = frame_ends(data)
    for length in range(len(data) + 1):
        journal.write_bytes(data[:length])
        if length < ends[0]:
            with pytest.raises(xchg.XchgError, match=r"cut short|not an xchg journal"):
                resume(journal)
            continue
        whole = [end for end in ends if end <= length]
        engine = resume(journal)
        # The header is no event, and the restart is one.
        assert engine.events == len(whole)
        assert journal.read_bytes().startswith(data[: whole[-1]])
        assert any("torn" in notice for notice in engine.take_notices()) == (length not in ends)


def test_a_flipped_bit_at_every_byte_is_refused_and_the_file_left_alone(journal):
    data = journal.read_bytes()
    ends = frame_ends(data)
    for place in range(len(data)):
        damaged = bytearray(data)
        damaged[place] ^= 1 << place % 8
        journal.write_bytes(damaged)
        record = sum(end <= place for end in ends)
        with pytest.raises(xchg.XchgError, match=f"record {record} " if record else "header|journal|version"):
            resume(journal)
        assert journal.read_bytes() == damaged


@pytest.mark.parametrize("kept_bytes", [0, 5, 14, 60])
def test_zeros_left_by_a_loss_of_power_are_a_torn_end(journal, kept_bytes):
    data = journal.read_bytes()
    ends = frame_ends(data)
    journal.write_bytes(data[: ends[-2] + kept_bytes] + bytes(8192))
    assert resume(journal).events == len(ends) - 1


def test_the_way_out_that_a_refusal_gives_works(journal, cli):
    journal.write_bytes(journal.read_bytes().replace(b"11=b2", b"11=bX", 1))
    for command in ("replay", "log"):
        assert "record 4 fails its checksum" in cli(command, "day.xj", status=2).stderr
    refusal = cli("serve", "--port=0", "--journal=day.xj", status=2).stderr
    assert refusal.endswith("Events 1 to 3 are intact: xchg fork day.xj --at 3 -o intact.xj\n")
    cli(*refusal.rpartition("xchg ")[2].split())
    assert "3 events" in cli("replay", "intact.xj").stderr


def test_an_output_that_today_differs_is_named_and_never_served_from(journal, cli):
    journal.write_bytes(rewritten(journal.read_bytes(), b"\x01151=60\x01", b"\x01151=61\x01"))
    said = 'LeavesQty (151) was recorded as "61", and now is "60"'
    assert f"event 4, output 3: {said}" in cli("replay", "day.xj", status=1).stdout
    assert said in cli("serve", "--port=0", "--journal=day.xj", status=2).stderr
    assert said in cli("book", "day.xj", "ACME").stderr
    assert "|151=61|" in cli("log", "day.xj", "--format=fix").stdout


def test_a_journal_from_a_later_release_asks_for_an_upgrade(journal, cli):
    journal.write_bytes(journal.read_bytes().replace(b"journal\x01", b"journal\x02", 1))
    assert "format version 2" in cli("replay", "day.xj", status=2).stderr


def test_a_wall_clock_that_steps_back_never_turns_time_back(tmp_path):
    engine = _core.Engine.create({}, tmp_path / "day.xj", 5_000, manual_clock=False)
    for now_ns in (6_000, 2_000, 7_000):
        engine.connect(now_ns)
    engine.close()
    assert [record.time_ns for record in _core.Reader(tmp_path / "day.xj")] == [6_000, 6_000, 7_000]
