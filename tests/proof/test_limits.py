"""Each limit of docs/limits.md, on a real server that has little memory and little processor time."""

import re
import resource
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest
import xchg
from serving import frame, logon, order, read_until
from xchg import _core, control

MEMORY_BYTES_MAX = 256 << 20
PROCESSOR_S_MAX = 20
ACCEPTED = b"\x01150=0\x01"
MEBIBYTE = b"x" * (1 << 20)


def cap():
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES_MAX, MEMORY_BYTES_MAX))
    resource.setrlimit(resource.RLIMIT_CPU, (PROCESSOR_S_MAX, PROCESSOR_S_MAX))


@pytest.fixture
def limited(serve, tmp_path):
    """Starts a capped server with these limits. Whatever the test does, it must then stop in good order."""
    servers = []

    def start(**limits):
        (tmp_path / "xchg.toml").write_text(
            "\n".join(["[limits]", *(f"{k} = {v}" for k, v in limits.items())])
        )
        servers.append(serve("xchg.toml", "--clock=manual", preexec_fn=cap))
        return servers[-1]

    yield start
    for server in servers:
        assert server.stop() == 0, server.errors


def answers(client, name, first_number, bodies):
    """Sends the messages, and gives all that comes of them."""
    frames = [
        frame(name, number, body) for number, body in enumerate([*bodies, "35=1|112=end"], first_number)
    ]
    client.sendall(b"".join(frames))
    return read_until(client, b"\x01112=end\x01")


def logged_on(server, name="A"):
    client = server.connect()
    client.sendall(logon(name))
    read_until(client, b"\x0135=A\x01")
    return client


def test_the_table_has_every_limit_with_its_default():
    limits = _core.check_config({})["limits"]
    defaults = {**limits.pop("sessions"), **limits.pop("market"), **limits}
    page = (Path(__file__).parents[2] / "docs/limits.md").read_text()
    stated = dict(re.findall(r"^\| `(\w+)` \| ([^|]*) \|", page, re.MULTILINE))

    def number(text):
        digits, _, unit = text.replace(",", "").partition(" ")
        return None if text == "none" else int(digits) << (20 if unit == "MiB" else 0)

    assert {key: number(text) for key, text in stated.items()} == defaults


def test_a_body_length_larger_than_memory_reserves_nothing(limited):
    server = limited()
    with logged_on(server) as client, suppress(ConnectionError):
        client.sendall(b"8=FIX.4.4\x019=%d\x0135=D\x0158=" % (2 * MEMORY_BYTES_MAX))
        for _ in range(8):
            client.sendall(MEBIBYTE)
    with logged_on(server, "B") as client:
        assert ACCEPTED in answers(client, "B", 2, [order("b")])


def test_message_size(limited):
    with logged_on(limited(message_bytes_max=1000)) as client:
        assert ACCEPTED in answers(client, "A", 2, [order("a") + "|58=" + "x" * 800])
        client.sendall(frame("A", 4, order("long") + "|58=" + "x" * 1000))
        assert b"11=long" not in answers(client, "A", 4, [])


def parties(count):
    return f"|453={count}" + "|448=P|447=D|452=3" * count


def test_group_entries(limited):
    with logged_on(limited(group_entries_max=100)) as client:
        assert ACCEPTED in answers(client, "A", 2, [order("a") + parties(100)])
        assert b"group_entries_max" in answers(client, "A", 4, [order("b") + parties(101)])
        nested = "|453=1|448=P|802=100" + "|523=s|803=1" * 100
        assert b"group_entries_max" in answers(client, "A", 6, [order("c") + nested])


def test_a_count_reserves_nothing_and_groups_nest_no_deeper_than_their_dictionary(limited):
    with logged_on(limited()) as client:
        assert b"\x01373=16\x01" in answers(client, "A", 2, [order("a") + "|453=4000000000|448=P"])
        assert b"\x0135=3\x01" in answers(
            client, "A", 4, [order("b") + "|453=1|448=P" + "|802=1|523=s" * 80_000]
        )


def test_connections(limited):
    server = limited(connections_max=20)
    with ExitStack() as stack:
        first, *_ = (stack.enter_context(logged_on(server, f"C{index}")) for index in range(20))
        for _ in range(100):
            with server.connect() as extra:
                assert read_until(extra, None) == b""
        assert ACCEPTED in answers(first, "C0", 2, [order("a")])


def test_sessions(limited):
    server = limited(sessions_max=20)
    for index in range(20):
        logged_on(server, f"C{index}").close()
    with server.connect() as client:
        client.sendall(logon("EXTRA"))
        assert b"\x0135=A\x01" not in read_until(client, None)
    assert len(control.send(server.journal, {"query": {"status": {}}})["sessions"]) == 20


def test_instruments(limited):
    server = limited(instruments_max=50)
    with logged_on(server) as client:
        said = answers(client, "A", 2, [order(index).replace("ACME", f"S{index}") for index in range(200)])
    assert (said.count(ACCEPTED), said.count(b"instruments_max")) == (50, 150)
    with pytest.raises(xchg.XchgError, match="instruments_max"):
        control.send(server.journal, {"market": {"instrument": {"symbol": "MORE"}}})


def test_more_instruments_than_the_limit_are_no_configuration():
    with pytest.raises(xchg.XchgError, match=r"instruments_max.* 2 instruments"):
        xchg.Exchange(
            config={"limits": {"instruments_max": 1}, "instrument": [{"symbol": "A"}, {"symbol": "B"}]}
        )


def test_open_orders(limited):
    with logged_on(limited(open_orders_max=50)) as client:
        said = answers(client, "A", 2, [order(index) for index in range(200)])
        assert (said.count(ACCEPTED), said.count(b"open_orders_max")) == (50, 150)
        cancel = "35=F|11=c|41=0|55=ACME|54=1|60=20260302-09:30:00"
        assert answers(client, "A", 203, [cancel, order("a"), order("b")]).count(ACCEPTED) == 1


def test_orders_in_a_day(limited):
    server = limited(day_orders_max=50)
    with logged_on(server) as client:
        said = answers(client, "A", 2, [order(index) + "|59=3" for index in range(200)])
        assert (said.count(ACCEPTED), said.count(b"day_orders_max")) == (50, 150)
        control.send(server.journal, {"market": {"end-of-day": {}}})
        assert ACCEPTED in answers(client, "A", 203, [order("tomorrow")])


def test_messages_behind_a_gap_that_would_not_fit_in_memory(limited):
    server, pad = limited(), "x" * 1_000_000
    with logged_on(server) as client:
        # Numbers whose digits have one sum share a checksum, which spares working it out again.
        numbers = [number for number in range(1000, 10_000) if sum(map(int, str(number))) == 18][:300]
        sealed = frame("A", numbers[0], f"35=0|58={pad}")
        for number in numbers:
            client.sendall(sealed.replace(b"\x0134=%d" % numbers[0], b"\x0134=%d" % number, 1))
        assert ACCEPTED in answers(client, "A", 2, [order("a")])
    server.journal.unlink()


def test_queued_messages(limited):
    with logged_on(limited(queued_messages_max=10)) as client:
        client.sendall(b"".join(frame("A", number, order(number)) for number in range(3, 100)))
        client.sendall(frame("A", 2, "35=0"))
        assert answers(client, "A", 13, []).count(ACCEPTED) == 10


def test_unsent_output_that_would_not_fit_in_memory(limited):
    server, fills = limited(unsent_bytes_max=1 << 20), 100
    with logged_on(server, "HOG") as hog, logged_on(server, "B") as seller:
        answers(hog, "HOG", 2, [order("x" * 500_000, quantity=fills)])
        for index in range(fills):
            assert b"\x0139=2\x01" in answers(seller, "B", 2 + 2 * index, [order(index, side=2, quantity=1)])
        with suppress(ConnectionError):
            assert read_until(hog, None).count(b"\x01150=F\x01") < fills


def test_time_to_log_on(limited):
    server = limited(logon_timeout_s=3, connections_max=30)
    with ExitStack() as stack:
        idle = [stack.enter_context(server.connect()) for _ in range(29)]
        stack.enter_context(logged_on(server))
        control.send(server.journal, {"advance": {"duration": "3s"}})
        assert [read_until(client, None) for client in idle] == [b""] * 29
        logged_on(server, "B").close()


def test_repeated_resend_requests_starve_nobody(limited):
    server, orders, requests = limited(resend_batch_max=100), 500, 1000
    with logged_on(server, "HOG") as hog, logged_on(server, "B") as other:
        answers(hog, "HOG", 2, [order(index) for index in range(orders)])
        hog.sendall(b"".join(frame("HOG", orders + 3 + index, "35=2|7=1|16=0") for index in range(requests)))
        assert ACCEPTED in answers(other, "B", 2, [order("b")])
        resent = answers(hog, "HOG", orders + 3 + requests, []).count(ACCEPTED)
    # Requests that come while one is being served join it, so all of them cost a few resends and not a thousand.
    assert orders <= resent <= 10 * orders
