"""The harness against a scripted peer: were it blind to a bad message, no test that uses it could fail."""

import socket
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from pathlib import Path

import pytest

from quickfix.driver import PATIENCE_S, SOH, Initiator
from quickfix.fixtures import QuickFix


class Peer:
    def __init__(self, connection: socket.socket) -> None:
        self.connection = connection
        self.connection.settimeout(PATIENCE_S)
        self.sequence = 0

    def read(self) -> str:
        text = ""
        while "|10=" not in text or not text.endswith("|"):
            data = self.connection.recv(4096)
            assert data, "the client hung up"
            text += data.decode().replace(SOH, "|")
        return text

    def write(self, msg_type: str, fields: str) -> None:
        self.sequence += 1
        now = f"{datetime.now(UTC):%Y%m%d-%H:%M:%S}"
        body = f"35={msg_type}|49=XCHG|56=BUYER|34={self.sequence}|52={now}|{fields}|"
        data = f"8=FIXT.1.1|9={len(body)}|{body}".replace("|", SOH).encode()
        self.connection.sendall(data + f"10={sum(data) % 256:03}{SOH}".encode())


@pytest.fixture
def pair(quickfix: QuickFix, shared: Path) -> Iterator[tuple[Initiator, Peer]]:
    folder = shared / "reference/quickfix/dictionaries"
    with socket.create_server(("127.0.0.1", 0)) as listener, ThreadPoolExecutor() as pool:
        listener.settimeout(PATIENCE_S)
        port = listener.getsockname()[1]
        client = pool.submit(
            quickfix.connect, port, "BUYER", folder / "FIXT11.xml", folder / "FIX50SP1.xml", Password="secret"
        )
        with listener.accept()[0] as connection:
            peer = Peer(connection)
            assert "|554=secret|1137=8|" in peer.read()
            peer.write("A", "98=0|108=30|1137=8")
            yield client.result(), peer


def test_nested_groups_are_sent_intact(pair: tuple[Initiator, Peer]) -> None:
    client, peer = pair
    sides = "552=2|54=1|11=b|453=2|448=T|447=C|452=12|448=F|447=C|452=14|38=5|54=2|11=s|38=5"
    client.send(f"35=s|548=x|{sides}|55=ACME")
    assert f"|{sides}|" in peer.read()


def test_a_valid_message_is_received_and_an_invalid_one_fails_the_test(pair: tuple[Initiator, Peer]) -> None:
    client, peer = pair
    peer.write("B", "148=a\\b\nc|33=2|58=one|58=two")
    assert client.expect("35=B|148=a\\b\nc").all(58) == ["one", "two"]
    peer.write("B", "33=1|58=no headline")
    with pytest.raises(AssertionError, match=r"sent a reject: .*371=148"):
        client.receive()
