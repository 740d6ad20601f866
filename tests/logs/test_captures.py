import random
import struct
from pathlib import Path

import dpkt
import pytest

from logs.writing import Talk, trading

CLIENT, VENUE = (b"\x0a\0\0\x01", 40000), (b"\x0a\0\0\x02", 9878)
SYN, ACK = dpkt.tcp.TH_SYN, dpkt.tcp.TH_ACK
# So near the end of the sequence space that every stream wraps.
FIRST = 2**32 - 50


def packet(route, offset, data=b"", flags=0, acknowledged=0):
    (source, source_port), (target, target_port) = route
    numbers = {"seq": (FIRST + offset) % 2**32, "ack": (FIRST + acknowledged) % 2**32}
    segment = dpkt.tcp.TCP(sport=source_port, dport=target_port, flags=flags, data=data, **numbers)
    return dpkt.ip.IP(src=source, dst=target, p=dpkt.ip.IP_PROTO_TCP, data=segment)


def handshake():
    return [packet((CLIENT, VENUE), -1, flags=SYN), packet((VENUE, CLIENT), -1, flags=SYN | ACK)]


def segments(route, text, size):
    data = text.encode()
    return [packet(route, start, data[start : start + size]) for start in range(0, len(data), size)]


def write(packets, module=dpkt.pcap, link_type=1, wrap=lambda ip: dpkt.ethernet.Ethernet(data=ip)):
    with Path("capture").open("wb") as file:
        writer = module.Writer(file, snaplen=65535, linktype=link_type)
        for index, ip in enumerate(packets):
            writer.writepkt(bytes(wrap(ip)), ts=1_772_460_000 + index / 1000)
    return "capture"


def orders(count):
    talk = Talk()
    for number in range(count):
        talk.order(f"o{number}")
    return talk


@pytest.mark.parametrize("module", [dpkt.pcap, dpkt.pcapng])
@pytest.mark.parametrize("seed", range(4))
def test_split_reordered_and_retransmitted_segments_give_each_message_once(run, module, seed):
    talk, chance = orders(8), random.Random(seed)
    text = "".join(talk.messages)
    packets = segments((CLIENT, VENUE), text, 37) + chance.sample(segments((CLIENT, VENUE), text, 90), 5)
    chance.shuffle(packets)
    assert run("decode", write(handshake() + packets, module), "-f", "fix").lines == talk.barred


@pytest.mark.parametrize(
    ("link_type", "wrap"),
    [
        (0, lambda ip: b"\2\0\0\0" + bytes(ip)),
        (101, bytes),
        (0x44000065, lambda ip: bytes(ip) + b"FCS!"),
        (113, lambda ip: dpkt.sll.SLL(data=ip)),
    ],
)
def test_link_layers(run, link_type, wrap):
    talk = orders(2)
    capture = write(segments((CLIENT, VENUE), "".join(talk.messages), 100), link_type=link_type, wrap=wrap)
    assert run("decode", capture, "-f", "fix").lines == talk.barred


def test_the_first_segment_may_be_late_in_a_capture_with_no_handshake(run):
    talk = orders(2)
    packets = segments((CLIENT, VENUE), "".join(talk.messages), 50)
    assert run("decode", write(packets[::-1]), "-f", "fix").lines == talk.barred


def test_a_segment_may_be_captured_after_the_answer_that_acknowledges_it(run):
    talk = Talk().order("o1").report("o1", "V-1")
    request, answer = (message.encode() for message in talk.messages)
    first, late, *rest = segments((CLIENT, VENUE), talk.messages[0], 50)
    acknowledgement = packet((VENUE, CLIENT), 0, answer, ACK, len(request))
    done = run("decode", write([*handshake(), first, *rest, acknowledgement, late]), "-f", "fix")
    assert (done.lines, done.err) == (talk.barred, "capture: read 2 messages\n")


def test_each_interface_and_section_of_a_pcapng_has_its_own_link_and_clock(run):
    def block(order, kind, layout, *values, data=b""):
        body = struct.pack(order + layout, *values) + data + bytes(-len(data) % 4)
        size = struct.pack(f"{order}I", len(body) + 12)
        return struct.pack(f"{order}I", kind) + size + body + size

    def section(order):
        return block(order, 0x0A0D0D0A, "IHHq", 0x1A2B3C4D, 1, 0, -1)

    def enhanced(order, interface, ticks, data):
        return block(order, 6, "5I", interface, *divmod(ticks, 2**32), len(data), len(data), data=data)

    talk = orders(3)
    one, two, three = segments((CLIENT, VENUE), "".join(talk.messages), len(talk.messages[0]))
    blocks = [
        section("<"),
        block("<", 1, "HHI", 1, 0, 0),
        block("<", 1, "HHIHHB3x", 101, 0, 0, 9, 1, 9),  # Raw IP, in nanoseconds
        enhanced("<", 1, 1_772_460_001 * 10**9, bytes(one)),
        enhanced("<", 0, 1_772_460_002 * 10**6, bytes(dpkt.ethernet.Ethernet(data=two))),
        section(">"),
        block(">", 1, "HHI", 101, 0, 0),
        block(">", 3, "I", len(three), data=bytes(three)),  # A simple packet, which has no time
    ]
    Path("capture").write_bytes(b"".join(blocks))
    entries = run("decode", "capture", "-f", "json").objects
    assert [entry["fix"] for entry in entries] == talk.barred
    assert [entry["time"][17:] for entry in entries] == ["01.000Z", "02.000Z", "00.003Z"]


def test_a_lost_packet_costs_only_its_message_and_is_reported(run):
    talk = orders(3)
    size = len(talk.messages[0])
    packets = segments((CLIENT, VENUE), "".join(talk.messages), 20)
    del packets[size // 20 + 2]
    done = run("decode", write(handshake() + packets), "-f", "fix")
    assert done.lines == [talk.barred[0], talk.barred[2]]
    assert "lacks 20 bytes from 10.0.0.1:40000" in done.err


def test_whoever_accepted_the_connection_is_the_venue_and_other_traffic_is_ignored(run):
    heartbeat = Talk().venue("0").messages[0]
    web = segments(((CLIENT[0], 40001), (VENUE[0], 80)), "GET /?a1=2&b2=3&c3=4 HTTP/1.1\r\n", 99)
    done = run("decode", write(handshake() + web + segments((VENUE, CLIENT), heartbeat, 99)), "-f", "json")
    assert [(entry["direction"], entry["time"]) for entry in done.objects] == [
        ("out", "2026-03-02T14:00:00.003Z")
    ]
    assert done.err == "capture: read 1 message\n"


def test_a_capture_cut_short_gives_what_it_holds(run):
    talk = trading()
    capture = Path(write(segments((CLIENT, VENUE), talk.messages[0], 999) * 2))
    capture.write_bytes(capture.read_bytes()[: -len(talk.messages[0]) - 60])
    done = run("decode", capture, "-f", "fix")
    assert done.lines == talk.barred[:1]
    assert "cut short after packet 1" in done.err


@pytest.mark.parametrize(("module", "length_at"), [(dpkt.pcap, 8), (dpkt.pcapng, 4)])
def test_a_packet_that_claims_gigabytes_is_damage(run, module, length_at):
    talk = trading()
    capture = Path(write(segments((CLIENT, VENUE), talk.messages[0], 999), module))
    capture.write_bytes(capture.read_bytes() + b"\6\0\0\0".ljust(length_at, b"\0") + b"\xf0\xff\xff\xf0" * 8)
    done = run("decode", capture, "-f", "fix")
    assert done.lines == talk.barred[:1]
    assert "damaged or cut short after packet 1" in done.err
