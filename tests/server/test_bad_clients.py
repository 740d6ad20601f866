"""No client can crash the exchange, stall another or make it hold memory without bound."""

import os
import random
import signal
import socket
import subprocess
from contextlib import suppress

import xchg
from serving import frame, logon, order, read_until
from xchg import control


def assert_trades(server, name="GOOD"):
    with server.connect() as client:
        client.sendall(logon(name) + frame(name, 2, order("good", price="1")))
        read_until(client, b"\x01150=0\x01")


def slow_reader(server):
    client = socket.socket()
    client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    client.connect(("127.0.0.1", server.port))
    client.settimeout(30)
    return client


def test_noise_and_half_messages_harm_nobody(serve, cli):
    server, chance = serve(), random.Random(1)
    good = logon("NOISY")
    for noise in (
        chance.randbytes(100_000),
        good[:30],
        b"8=FIX.4.4\x019=99999999999\x01",
        b"GET / HTTP/1.1\r\n\r\n",
    ):
        with server.connect() as client, suppress(ConnectionError):
            client.sendall(noise)
    assert_trades(server)
    assert server.stop() == 0
    cli("replay", "day.xj")


def test_a_message_split_at_every_byte_is_one_message(serve):
    with serve().connect() as client:
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for byte in logon("BUYER") + frame("BUYER", 2, order("b1")):
            client.sendall(bytes([byte]))
        read_until(client, b"\x01150=0\x01")


def test_a_client_that_never_logs_on_is_dropped(serve):
    server = serve("--clock=manual")
    with server.connect() as idle:
        assert_trades(server)
        control.send(server.journal, {"advance": {"duration": "10s"}})
        assert read_until(idle, None) == b""


def test_a_client_that_never_reads_is_not_read_from(serve, tmp_path):
    (tmp_path / "xchg.toml").write_text("[limits]\nunsent_bytes_max = 65536\n")
    server, pad = serve("xchg.toml"), "x" * 50_000
    with slow_reader(server) as hog:
        hog.sendall(logon("HOG"))
        hog.settimeout(1)
        sent = 0
        with suppress(TimeoutError):
            for sent in range(2, 4000):
                hog.sendall(frame("HOG", sent, f"35=1|112={pad}"))
        assert sent < 3999, "the exchange took 200 MB of requests whose answers nobody read"
        assert_trades(server)


def test_a_client_that_leaves_its_fills_unread_is_cut_and_loses_none(serve, tmp_path):
    (tmp_path / "xchg.toml").write_text("[limits]\nunsent_bytes_max = 65536\n")
    server, fills = serve("xchg.toml"), 400
    with slow_reader(server) as hog, server.connect() as seller:
        hog.sendall(logon("HOG") + frame("HOG", 2, order("x" * 30_000, quantity=fills)))
        read_until(hog, b"\x01150=0\x01")
        seller.sendall(logon("SELLER"))
        for index in range(fills):
            seller.sendall(frame("SELLER", index + 2, order(index, side=2, quantity=1)))
            read_until(seller, b"\x0139=2\x01")
    with server.connect() as hog:
        hog.sendall(frame("HOG", 3, "35=A|98=0|108=30") + frame("HOG", 4, "35=2|7=3|16=0"))
        assert read_until(hog, b"\x01151=0\x01").count(b"\x01150=F\x01") == fills
    server.stop()
    assert "unsent_bytes_max" in server.errors


def test_a_client_with_much_to_say_gets_one_read_before_the_next_client(serve):
    server, pad = serve(), "x" * 50_000
    with server.connect() as hog, server.connect() as other:
        other.sendall(logon("OTHER"))
        read_until(other, b"\x0135=A\x01")
        # The first flood grows the kernel's buffers, so that they hold many reads of the second.
        flood = [frame("HOG", n, f"35=0|112={pad}") for n in range(2, 200)]
        hog.sendall(b"".join([logon("HOG"), *flood, frame("HOG", 200, "35=1|112=warm")]))
        read_until(hog, b"112=warm")
        server.process.send_signal(signal.SIGSTOP)
        os.waitpid(server.process.pid, os.WUNTRACED)
        hog.setblocking(False)
        hog.send(b"".join(frame("HOG", n, f"35=0|112={pad}") for n in range(201, 300)))
        other.sendall(frame("OTHER", 2, "35=1|112=turn"))
        server.process.send_signal(signal.SIGCONT)
        read_until(other, b"112=turn")
    said = [entry.message.get("TestReqID") for entry in xchg.load_journal(server.journal).entries()]
    # The loop reads 256,000 bytes at most, and may have been stopped in the hog's last turn.
    assert said[said.index("warm") : said.index("turn")].count(pad) <= 2 * 256_000 // len(pad)


def test_a_long_resend_comes_whole_and_in_order(serve):
    server, count = serve(), 3000
    with server.connect() as client:
        client.sendall(logon("BUYER") + b"".join(frame("BUYER", n, order(n)) for n in range(2, count + 2)))
        read_until(client, b"\x0111=%d\x01" % (count + 1))
        client.sendall(frame("BUYER", count + 2, "35=2|7=2|16=0"))
        assert_trades(server)
        resent = read_until(client, b"\x0111=%d\x01" % (count + 1))
    numbers = [int(part.partition(b"\x01")[0]) for part in resent.split(b"\x0134=")[1:]]
    assert numbers == list(range(2, count + 2))


def test_notices_that_nobody_reads_do_not_stall_trading(serve):
    server = serve(stderr=subprocess.PIPE)
    with server.process.stderr, server.connect() as client:
        client.sendall(logon("BUYER"))
        for sequence in range(2, 2500):
            client.sendall(frame("BUYER", sequence, "35=D|11=incomplete"))
            read_until(client, b"\x0145=%d\x01" % sequence)
        assert_trades(server)
        client.close()
        assert server.stop() == 0
